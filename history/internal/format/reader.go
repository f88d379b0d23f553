package format

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/history/internal/source"
	"github.com/ccverify/ccverify/internal/limit"
	"github.com/ccverify/ccverify/internal/script"
)

// Options is history.Options.
type Options struct {
	Format, ADT       string
	Type              adt.Type
	Init              *adt.Value
	AllowCut          bool
	Rename, Ignore    string
	Keyed             *bool
	Overdraft, Blanks bool
}

// Reader is a file that is being read, with all that it has said so far.
type Reader struct {
	Ctx     context.Context
	File    string
	Options Options
	Text    *source.Text
	Values  Interner
	Names   *Names
	Store   func(*Event) error
	// SetTxn gives the event that was stored i-th these calls, in place of its single one.
	SetTxn   func(i int, txn []Call) error
	Warnings []string
	// Expected is about how many events there will be, if the format has counted them.
	Expected int

	Header
	// TypeName and Init are what the file says of its type, or what follows from its events.
	TypeName string
	TypeLine int
	Init     *adt.Value

	typ    adt.Type
	wasCut bool
}

// Add takes the next event. It keeps none of the memory that e points to.
func (rd *Reader) Add(e *Event) error { return Locate(e.Line, rd.Store(e)) }

// AddRenamed is Add for an event that --rename and --ignore have yet to be applied to. One that is left with no call is left out.
func (rd *Reader) AddRenamed(e *Event) error {
	kept := true
	switch {
	case len(rd.Names.rules) == 0:
	case e.Txn == nil:
		e.Op, kept = rd.Names.Apply(e.Op)
	default:
		e.Txn = rd.Names.applyToAll(e.Txn)
	}
	if !kept || e.Txn != nil && len(e.Txn) == 0 {
		return nil
	}
	return rd.Add(e)
}

// Warn notes what was assumed or passed over, or looks like a mistake.
func (rd *Reader) Warn(warning string) { rd.Warnings = append(rd.Warnings, warning) }

// TypeGiven reports whether the caller has named the type, in place of the file.
func (rd *Reader) TypeGiven() bool { return rd.Options.ADT != "" || rd.Options.Type != nil }

// Type resolves the data type. Call it once the file has had its say.
func (rd *Reader) Type() (_ adt.Type, err error) {
	init, line := rd.Init, rd.TypeLine
	if rd.Options.Init != nil {
		init = rd.Options.Init
	}
	switch {
	case rd.typ != nil:
	case rd.Options.Type != nil:
		rd.typ = rd.Options.Type
	case rd.Options.ADT != "":
		rd.typ, err = script.Named(rd.Ctx, rd.Options.ADT, "", init)
		line = 0
	case rd.TypeName != "":
		rd.typ, err = script.Named(rd.Ctx, rd.TypeName, filepath.Dir(rd.File), init)
	default:
		err, line = errors.New(`the history names no data type: add "adt" to the file, or give --adt`), 1
	}
	return rd.typ, Locate(line, err)
}

// StartAt changes the initial value of the type, once the events have shown it.
func (rd *Reader) StartAt(init adt.Value) { rd.Init, rd.typ = &init, nil }

// Expects notes a verdict that the history claims for itself.
func (rd *Reader) Expects(name string, verdict criterion.Verdict) error {
	if strings.EqualFold(filepath.Ext(name), ".crit") && !filepath.IsAbs(name) {
		name = filepath.Join(filepath.Dir(rd.File), name)
	}
	c, err := criterion.Parse(name)
	if err != nil {
		return err
	}
	if rd.Expect == nil {
		rd.Expect = map[criterion.Criterion]criterion.Verdict{}
	}
	if earlier, ok := rd.Expect[c]; ok && earlier != verdict {
		return fmt.Errorf("%s is expected both to hold and to be violated", c)
	}
	rd.Expect[c] = verdict
	return nil
}

// RoomAfter guesses, by the size of the file, how many more events will follow the first n.
// Growing step by step would take a fifth of the time of reading. A guess may be far out, so it is capped.
func (rd *Reader) RoomAfter(n int) int {
	if rd.Expected > n {
		return rd.Expected - n
	}
	if n < 10_000 || rd.Text == nil {
		return n
	}
	return min(max(rd.Text.Extrapolate(n)*21/20-n, n/4), 16*n, max(4*n, 1<<21), limit.Events+1-n)
}

// WithRoom is slices.Grow, but leaves the room untouched, so that only what gets used becomes resident.
func WithRoom[T any](list []T, more int) []T {
	if len(list)+more <= cap(list) {
		return list
	}
	return append(make([]T, 0, len(list)+more), list...)
}

// ErrCut is history.ErrCut.
var ErrCut = errors.New("the file is cut off in its last line; --allow-cut goes on without that line")

// Cut refuses a file that ends within the record on the given line, unless that is allowed.
func (rd *Reader) Cut(line int) error {
	if !rd.Options.AllowCut {
		return ErrorAt(line, ErrCut)
	}
	if !rd.wasCut {
		rd.Warn(fmt.Sprintf("the file is cut off; what it holds from line %d on was left out", line))
	}
	rd.wasCut = true
	return nil
}

// Lines calls parse for each line that is not blank. Where parse returns io.ErrUnexpectedEOF
// for a last line with no line end, the file was cut off.
func (rd *Reader) Lines(parse func(line []byte, number int, ended bool) error) error {
	in := bufio.NewReaderSize(rd.Text, 1<<16)
	var long []byte
	for offset, ended := int64(0), true; ended; {
		line, err := in.ReadSlice('\n')
		if err != nil {
			for long = append(long[:0], line...); errors.Is(err, bufio.ErrBufferFull); long = append(long, line...) {
				line, err = in.ReadSlice('\n')
			}
			if err != nil && !errors.Is(err, io.EOF) {
				return err
			}
			line, ended = long, err == nil
		}
		start := offset
		offset += int64(len(line))
		line = bytes.TrimSpace(line)
		if len(line) == 0 {
			continue
		}
		number := rd.Text.LineAt(start)
		if !ended && rd.Text.Cut() {
			return rd.Cut(number)
		}
		err = parse(line, number, ended)
		if !ended && errors.Is(err, io.ErrUnexpectedEOF) {
			return rd.Cut(number)
		} else if err != nil {
			return Locate(number, err)
		}
	}
	return nil
}

// Locate gives err a line, unless it has one or is nil.
func Locate(line int, err error) error {
	if err == nil {
		return nil
	}
	if _, located := errors.AsType[*Error](err); located {
		return err
	}
	return ErrorAt(line, err)
}

// Unfinished marks a syntax error that more text could have mended.
func Unfinished(err error) error { return unfinished{err} }

type unfinished struct{ error }

func (unfinished) Is(target error) bool { return target == io.ErrUnexpectedEOF }
