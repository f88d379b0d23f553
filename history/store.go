package history

import (
	"errors"
	"fmt"
	"slices"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/history/internal/format"
	"github.com/ccverify/ccverify/internal/limit"
)

// store keeps events in flat arrays: 32 bytes each and 16 for each call of a transaction, beside their values.
type store struct {
	records   []record
	calls     []call      // of transactions
	values    []adt.Value // of each call its arguments, and then its output
	times     [][2]int64  // no longer than the last event with a time needs
	hints     []hint      // likewise
	extras    []extra     // extras[0] is empty
	processes format.Table[string]
	ops       format.Table[string]
	keys      format.Table[adt.Value]
	blanks    []Blank
	counts    []int32 // events so far in each process
}

// record is an event. If it has the flag isTxn, its calls are the store's from values up to key.
type record struct {
	call
	process, nth, line, extra int32
}

// call has room for the status and the flags of its event, which would make a record larger.
type call struct {
	op, key, values int32
	arity           uint8
	status          Status
	flags           flags
}

type flags uint8

const (
	hasOut flags = 1 << iota
	hasStart
	hasEnd
	isForever
	isFinal
	hasSucceeded
	isTxn
)

// extra holds the fields that few events have.
type extra struct {
	id    string
	after []string
	meta  adt.Value
}

var errCalls = fmt.Errorf("more calls in transactions than the limit of %d", limit.Events)

// add copies e into the store. What depends on the type or on other events is checked by finish.
func (h *History) add(e *format.Event) (err error) {
	switch {
	case len(h.records) == limit.Events:
		return limit.ErrEvents
	case e.Txn != nil && (e.Op != "" || len(e.Args) > 0 || e.Key != adt.Value{} || e.Out != nil || e.Succeeded):
		return errors.New("a transaction stands in place of an event's operation, arguments, key and output, and this event has both")
	case h.extras == nil:
		h.extras = make([]extra, 1)
	}
	h.records = append(h.records, record{})
	at := len(h.records) - 1
	r := &h.records[at]
	r.process, r.line, r.status = h.processes.Number(e.Process, e.Process), int32(e.Line), Status(e.Status)
	if e.Txn != nil {
		err = h.packTxn(at, e.Txn)
	} else {
		err = h.pack(&r.call, &e.Call, at, 0)
	}
	if err != nil {
		h.records = h.records[:at]
		return err
	}
	if int(r.process) == len(h.counts) {
		h.counts = append(h.counts, 0)
	}
	h.counts[r.process]++
	r.nth = h.counts[r.process]
	if e.Forever {
		r.flags |= isForever
	}
	if e.Final {
		r.flags |= isFinal
	}
	if e.Start != nil || e.End != nil {
		h.times = append(h.times, make([][2]int64, at+1-len(h.times))...)
	}
	if e.Start != nil {
		h.times[at][0], r.flags = *e.Start, r.flags|hasStart
	}
	if e.End != nil {
		h.times[at][1], r.flags = *e.End, r.flags|hasEnd
	}
	if e.ID != "" || len(e.After) > 0 || e.Meta != (adt.Value{}) {
		r.extra = int32(len(h.extras))
		h.extras = append(h.extras, extra{id: e.ID, after: slices.Clone(e.After), meta: e.Meta})
	}
	if e.HasHints() {
		h.hints = append(h.hints, make([]hint, at-len(h.hints))...)
		h.hints = append(h.hints, hint{saw: slices.Clone(e.Saw), stamp: e.Stamp})
	}
	return nil
}

// pack stores c, which is call k of event i, in one that has only its status and its event's flags.
func (h *History) pack(into *call, c *format.Call, i, k int) error {
	if c.Blank != nil {
		h.blanks = append(h.blanks, Blank{i, k, *c.Blank})
	}
	if len(c.Args) > limit.Arguments {
		return limit.ErrArguments
	}
	into.op, into.key = h.ops.Number(c.Op, c.Op), h.keys.Number(c.Key, c.Key.String())
	into.values, into.arity = int32(len(h.values)), uint8(len(c.Args))
	for _, v := range c.Args { //nolint:staticcheck // faster than a copy, for so few
		h.values = append(h.values, v)
	}
	if c.Out != nil {
		h.values = append(h.values, *c.Out)
		into.flags |= hasOut
	}
	if c.Succeeded {
		into.flags |= hasSucceeded
	}
	return nil
}

// packTxn gives event i these calls, in place of any single one that it has.
func (h *History) packTxn(i int, txn []format.Call) error {
	r := &h.records[i]
	r.hideOutput()
	switch {
	case len(txn) == 0:
		return format.ErrEmptyTxn
	case len(h.calls)+len(txn) > limit.Events:
		return errCalls
	case len(txn) > 1:
		r.values, r.key = int32(len(h.calls)), int32(len(h.calls)+len(txn))
		r.flags |= isTxn
		for range txn {
			h.calls = append(h.calls, call{status: r.status})
		}
	}
	for k := range txn {
		c := h.call(i, k)
		if err := h.pack(c, &txn[k], i, k); err != nil {
			return err
		}
		if c.status == Unknown {
			c.flags &^= hasOut // whether Succeeded stays depends on the type
		}
	}
	return nil
}

func (c *call) hideOutput() { c.flags &^= hasOut | hasSucceeded }

// width returns the number of calls of event i.
func (h *History) width(i int) int {
	if r := &h.records[i]; r.flags&isTxn != 0 {
		return int(r.key - r.values)
	}
	return 1
}

// call returns call k of event i.
func (h *History) call(i, k int) *call {
	r := &h.records[i]
	if r.flags&isTxn != 0 {
		return &h.calls[int(r.values)+k]
	}
	return &r.call
}

func (h *History) arguments(c *call) []adt.Value {
	end := c.values + int32(c.arity)
	return h.values[c.values:end:end]
}

// outOf returns ⊥ for a hidden output.
func (h *History) outOf(c *call) adt.Value {
	if c.flags&hasOut == 0 {
		return adt.Value{}
	}
	return h.values[c.values+int32(c.arity)]
}

func (h *History) unpack(c *call) format.Call { return CallView{h, c}.copied().forFormat() }

func (h *History) event(i int) format.Event {
	e := h.withoutTxn(i)
	if n := h.width(i); n > 1 {
		e.Txn = make([]format.Call, n)
		for k := range n {
			e.Txn[k] = h.unpack(h.call(i, k))
		}
	}
	for _, b := range h.blanks {
		if b.Event == i && e.Txn != nil {
			e.Txn[b.Call].Blank = new(b.Name)
		} else if b.Event == i {
			e.Blank = new(b.Name)
		}
	}
	return e
}

// withoutTxn returns all of event i that takes no allocation.
func (h *History) withoutTxn(i int) format.Event {
	r := &h.records[i]
	x := &h.extras[r.extra]
	e := format.Event{
		ID: x.id, After: x.after, Meta: x.meta, Process: h.processes.Values[r.process], Status: format.Status(r.status), Line: int(r.line),
		Forever: r.flags&isForever != 0, Final: r.flags&isFinal != 0,
	}
	if i < len(h.hints) {
		e.Saw, e.Stamp = h.hints[i].saw, h.hints[i].stamp
	}
	if r.flags&isTxn == 0 {
		e.Call = h.unpack(&r.call)
	}
	e.Start, e.End = h.View(i).Start(), h.View(i).End()
	return e
}
