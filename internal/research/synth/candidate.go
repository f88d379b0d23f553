package synth

import (
	"slices"
	"strconv"
	"strings"

	"github.com/ccverify/ccverify/history"
)

// call is an input of the alphabet on a key, with the number of its output.
type call struct {
	key, input int
	out        int32
}

// hidden stands for an output that is not chosen yet, or that a pure update does not have.
const hidden = -1

// candidate is a history within the bounds.
type candidate struct {
	*layout
	call [maxCalls]call
	// withTimes says that the history is to be written with its times.
	withTimes bool
	times     timing
	// updating has events that are to be given no pure query, since a rule would dismiss that anyway.
	updating set
}

func (c *candidate) callsOf(e int) []call { return c.call[c.first[e]:c.first[e+1]] }

// history writes the candidate out.
func (c *candidate) history(a *alphabet) (*history.History, error) {
	keyed := slices.ContainsFunc(c.call[:c.calls], func(call call) bool { return call.key > 0 })
	events := make([]history.Event, 0, c.n)
	for p, process := range c.processes {
		for e := range process.all() {
			event := history.Event{Process: "p" + strconv.Itoa(p+1), Forever: c.forever.has(e)}
			for _, call := range c.callsOf(e) {
				in := &a.inputs[call.input]
				written := history.Call{Op: in.Op, Args: in.Args, Key: keyName(call.key, keyed)}
				if call.out != hidden {
					written.Out = &a.outputs.values[call.out]
				}
				event.Txn = append(event.Txn, written)
			}
			if c.withTimes {
				event.Start, event.End = new(int64(c.times.start[e])), new(int64(c.times.end[e]))
			}
			events = append(events, event)
		}
	}
	return history.New(a.typ, events...)
}

// Line spells the sequential processes of a history on one line, as -e takes them.
func Line(h *history.History) string {
	var b strings.Builder
	if h.WriteText(&b, false) != nil {
		b.Reset()
		_ = h.WriteText(&b, true) // this refuses nothing, and a Builder takes every write
	}
	var processes []string
	for text := range strings.Lines(b.String()) {
		head, events, _ := strings.Cut(strings.TrimSpace(text), ": ")
		if head != "adt" && head != "init" && head != "expect" {
			processes = append(processes, events)
		}
	}
	return strings.Join(processes, " | ")
}
