// Package history holds distributed histories (Def. 4 of the paper), and reads and writes them.
package history

import (
	"fmt"
	"iter"
	"slices"
	"strconv"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/history/internal/format"
)

// Status says whether an event happened.
type Status uint8

const (
	// OK is an event that happened.
	OK Status = iota
	// Failed is an event that did not happen.
	Failed
	// Unknown is an event that may take effect at any later time, or never. Its output is hidden,
	// it has no end, and later events of its process do not follow it.
	Unknown
)

// String returns the status as a trace spells it.
func (s Status) String() string {
	return format.Statuses[min(s, Unknown)]
}

// Event is one call on one object, or a transaction of several.
type Event struct {
	// ID names the event. By default it is PROCESS.N, counting from 1.
	ID string
	// Process names the caller. A process's events are in program order.
	Process string
	// Op and Args are the input. Key picks the object out of the pool; ⊥ is a key like any other.
	Op   string
	Args []adt.Value
	Key  adt.Value
	// Out is the output. Nil hides it, and then any output fits.
	Out *adt.Value
	// Succeeded stands in place of Out for an update that is known only to have gone well. Then the
	// outputs true, ⊥ and "ok" fit, and so does its argument, or the list of its several arguments.
	Succeeded bool
	// Txn makes the event a transaction: one operation of the pool, whose calls run in order. It
	// stands in place of Op, Args, Key, Out and Succeeded. A transaction of one call is that call,
	// and one of unknown outcome has all its outputs hidden. Only a withdrawal from an account
	// keeps Succeeded there: if the transaction took effect, that was covered.
	Txn []Call
	// After lists the IDs of further predecessors in the program order.
	After []string
	// Saw lists the IDs of events that had reached this one's replica. Their own pasts need not be listed.
	Saw []string
	// Stamp is an update's timestamp: an integer, or a list of integers and strings that are compared
	// in turn. The zero Value is none.
	Stamp adt.Value
	// Start and End are real time, if known.
	Start, End *int64
	Status     Status
	// Forever marks a pure query, or a transaction of them, that repeats without end with this output.
	Forever bool
	// Final marks a pure query that a run made at its end, once it had settled. See WithFinalReads.
	Final bool
	// Meta is shown and never interpreted.
	Meta adt.Value
	// Line is where the event stands in its file, or 0.
	Line int
}

// Call is one operation on one object. Its fields mean what those of an Event do.
type Call struct {
	Op        string
	Args      []adt.Value
	Key       adt.Value
	Out       *adt.Value
	Succeeded bool
}

func (c Call) forFormat() format.Call {
	return format.Call{Op: c.Op, Args: c.Args, Key: c.Key, Out: c.Out, Succeeded: c.Succeeded}
}

// Annotation is a remark on a stretch of real time, such as a fault that was injected.
type Annotation struct {
	Text       string
	Start, End *int64
}

// History is a valid history of one data type. Its events do not change once it is built.
type History struct {
	// File is the name under which the history was read, for messages.
	File string
	// Expect lists the verdicts that the history claims for itself.
	Expect      map[criterion.Criterion]criterion.Verdict
	Annotations []Annotation
	Meta        adt.Value
	// Warnings tells what was assumed or passed over in reading, and what looks like a mistake.
	Warnings []string

	typ          adt.Type
	timing       format.Timing
	transactions bool // see HasTransactions
	store
	order programOrder
}

// New builds a history of type t and validates it.
func New(t adt.Type, events ...Event) (*History, error) {
	h := &History{store: store{records: make([]record, 0, len(events))}}
	for _, e := range events {
		var txn []format.Call
		if e.Txn != nil {
			txn = make([]format.Call, len(e.Txn))
		}
		for k, c := range e.Txn {
			txn[k] = c.forFormat()
		}
		err := h.add(&format.Event{
			Call: Call{e.Op, e.Args, e.Key, e.Out, e.Succeeded}.forFormat(), Txn: txn,
			ID: e.ID, Process: e.Process, After: e.After, Saw: e.Saw, Stamp: e.Stamp,
			Start: e.Start, End: e.End, Status: format.Status(e.Status), Forever: e.Forever, Final: e.Final, Meta: e.Meta, Line: e.Line,
		})
		if err != nil {
			return nil, h.errorAt(e.Line, err)
		}
	}
	return h.finish(t)
}

// Type returns the data type.
func (h *History) Type() adt.Type { return h.typ }

// Len returns the number of events, failed ones included.
func (h *History) Len() int { return len(h.records) }

// Event returns event i, in the order of the file. Its ID is empty unless one was given; see
// History.ID. Txn is set only for two calls or more, and is allocated: Calls and View are cheaper.
// Its slices and pointers share the history's memory and must not be written to.
func (h *History) Event(i int) Event {
	e := h.withoutTxn(i)
	var txn []Call
	if n := h.width(i); n > 1 {
		txn = slices.AppendSeq(make([]Call, 0, n), h.Calls(i))
	}
	return Event{
		ID: e.ID, Process: e.Process, Op: e.Op, Args: e.Args, Key: e.Key, Out: e.Out, Succeeded: e.Succeeded, Txn: txn, After: e.After,
		Saw: e.Saw, Stamp: e.Stamp,
		Start: e.Start, End: e.End, Status: Status(e.Status), Forever: e.Forever, Final: e.Final, Meta: e.Meta, Line: e.Line,
	}
}

// Calls yields the calls of event i, in the order in which they ran.
func (h *History) Calls(i int) iter.Seq[Call] {
	return func(yield func(Call) bool) {
		for k := range h.width(i) {
			if !yield(h.View(i).Call(k).copied()) {
				return
			}
		}
	}
}

// HasTransactions reports whether some event that did not fail has several calls.
func (h *History) HasTransactions() bool { return h.transactions }

// HasDates reports whether the file gave its times as dates. They are then nanoseconds since 1970.
func (h *History) HasDates() bool { return h.timing.Dates }

// Clock tells whether the times of h only count the lines of a Jepsen run, whose order is what a verdict goes by. If the lines
// have times of their own, it also returns the nanoseconds at each count. Those never fall, and must not be written to.
func (h *History) Clock() (nanoseconds []int64, counted bool) {
	return h.timing.Clock, h.timing.Counted
}

// Processes returns the names of the processes, in order of first appearance.
func (h *History) Processes() []string { return append([]string(nil), h.processes.Values...) }

// ID returns the name of event i.
func (h *History) ID(i int) string {
	r := &h.records[i]
	if id := h.extras[r.extra].id; id != "" {
		return id
	}
	return h.processes.Values[r.process] + "." + strconv.Itoa(int(r.nth))
}

// Error is a fault in a history or in its file.
type Error struct {
	File  string
	Line  int // 0 if the fault has no one line
	Cause error
}

func (e *Error) Error() string {
	switch {
	case e.File == "":
		return e.Cause.Error()
	case e.Line == 0:
		return fmt.Sprintf("%s: %v", e.File, e.Cause)
	default:
		return fmt.Sprintf("%s:%d: %v", e.File, e.Line, e.Cause)
	}
}

func (e *Error) Unwrap() error { return e.Cause }

func (h *History) errorAt(line int, cause error) error {
	return &Error{File: h.File, Line: line, Cause: cause}
}

func (h *History) errorIn(i int, cause error) error {
	return h.errorAt(int(h.records[i].line), fmt.Errorf("event %s: %w", h.ID(i), cause))
}

// errorInCall is errorIn that also names call k, if the event has several.
func (h *History) errorInCall(i, k int, cause error) error {
	if h.width(i) > 1 {
		cause = fmt.Errorf("call %d: %w", k+1, cause)
	}
	return h.errorIn(i, cause)
}

func (h *History) warn(warning string) { h.Warnings = append(h.Warnings, warning) }
