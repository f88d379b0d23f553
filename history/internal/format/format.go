// Package format is what the file formats have in common. Each of them is a package beside this
// one, which reads into a Reader and writes from a History.
package format

import (
	"errors"
	"fmt"
	"iter"
	"maps"
	"path/filepath"
	"slices"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/builtin"
)

// Status is history.Status.
type Status uint8

// The statuses.
const (
	OK Status = iota
	Failed
	Unknown
)

// Statuses lists them as a trace spells them.
var Statuses = []string{"ok", "fail", "unknown"}

// Event is history.Event, which documents the fields. That package imports the formats, so they cannot name it.
type Event struct {
	Call
	Txn            []Call
	ID, Process    string
	Meta, Stamp    adt.Value
	After, Saw     []string
	Start, End     *int64
	Status         Status
	Forever, Final bool
	Line           int
}

// Call is history.Call.
type Call struct {
	Op        string
	Args      []adt.Value
	Key       adt.Value
	Out       *adt.Value
	Succeeded bool
	// Blank is set if the output is asked for, to the name of the blank or to "".
	Blank *string
}

// HasBlank reports whether the output is asked for.
func (c Call) HasBlank() bool { return c.Blank != nil }

// The faults that a transaction can have in any format.
var (
	ErrEmptyTxn  = errors.New("the transaction is empty: it needs at least one call")
	ErrNestedTxn = errors.New("a transaction cannot hold another")
)

// HasHints reports whether the event says what it saw, or has a stamp.
func (e *Event) HasHints() bool { return len(e.Saw) > 0 || e.Stamp != adt.Value{} }

// Calls returns the calls of any event.
func (e *Event) Calls() []Call {
	if e.Txn != nil {
		return e.Txn
	}
	return []Call{e.Call}
}

// Annotation is history.Annotation.
type Annotation struct {
	Text       string
	Start, End *int64
}

// Header is what a history has beside its events and its type.
type Header struct {
	Expect      map[criterion.Criterion]criterion.Verdict
	Annotations []Annotation
	Meta        adt.Value
	Timing
}

// Timing says what the times of a history mean.
type Timing struct {
	// Dates is set if times are written as dates. They are then nanoseconds since 1970.
	Dates bool
	// Counted is set if times count the lines of a run. Clock then has the nanoseconds at each count, if the lines give them.
	Counted bool
	Clock   []int64
	// GaveUp has, by the start of a call of unknown outcome, when its client stopped waiting.
	GaveUp map[int64]int64
}

// History is a valid history, as a writer sees it.
type History struct {
	// Folder is where it is written to.
	Folder string
	Header
	Type adt.Type
	// TypeName and Init are what the file must say for its reader to get that type. Init may be nil.
	TypeName string
	Init     *adt.Value

	Len          int
	Event        func(i int) Event
	ID           func(i int) string
	ProgramOrder iter.Seq2[int, []int32]
}

// Error is a fault on one line of a file, or on none if that is 0.
type Error struct {
	Line  int
	Cause error
}

func (e *Error) Error() string { return e.Cause.Error() }
func (e *Error) Unwrap() error { return e.Cause }

// ErrorAt returns an Error.
func ErrorAt(line int, cause error) error { return &Error{line, cause} }

// ErrorIn returns an Error that names an event.
func (h *History) ErrorIn(i int, cause error) error {
	return ErrorAt(h.Event(i).Line, fmt.Errorf("event %s: %w", h.ID(i), cause))
}

// Name returns the text of a string or integer that names something.
func Name(v adt.Value) (string, bool) {
	if s, ok := v.Text(); ok {
		return s, true
	}
	return v.String(), builtin.IsInteger(v)
}

// Expectations yields the expected verdicts in the order of the criteria, by the names under which
// a file in Folder can read them back.
func (h *History) Expectations(yield func(string, criterion.Verdict) bool) {
	for _, c := range slices.SortedFunc(maps.Keys(h.Expect), criterion.Compare) {
		name := c.Source()
		if d := c.Definition(); d != nil && !d.BuiltIn() && !filepath.IsAbs(name) {
			folder, _ := filepath.Abs(h.Folder) // if there is no working directory, Rel fails
			file, _ := filepath.Abs(name)
			if relative, err := filepath.Rel(folder, file); err == nil {
				name = filepath.ToSlash(relative)
			}
		}
		if !yield(name, h.Expect[c]) {
			return
		}
	}
}
