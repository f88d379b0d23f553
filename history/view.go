package history

import "github.com/ccverify/ccverify/adt"

// EventView reads an event in place. On a long history that is several times as fast as copying
// out an Event. Its methods return what the fields of an Event hold, and share memory as those do.
type EventView struct {
	h *History
	i int
}

// View returns event i.
func (h *History) View(i int) EventView { return EventView{h, i} }

// Status says whether the event happened.
func (e EventView) Status() Status { return e.h.records[e.i].status }

// Forever reports whether it repeats without end.
func (e EventView) Forever() bool { return e.h.records[e.i].flags&isForever != 0 }

// Start is nil if it is not known.
func (e EventView) Start() *int64 { return e.time(hasStart, 0) }

// End is nil if it is not known.
func (e EventView) End() *int64 { return e.time(hasEnd, 1) }

// Answered is End or, for an unknown outcome, when the client stopped waiting. It is nil if that is not known.
func (e EventView) Answered() *int64 {
	if start := e.Start(); start != nil && e.Status() == Unknown {
		if at, known := e.h.timing.GaveUp[*start]; known {
			return &at
		}
	}
	return e.End()
}

func (e EventView) time(known flags, which int) *int64 {
	if e.h.records[e.i].flags&known == 0 {
		return nil
	}
	return &e.h.times[e.i][which]
}

// Calls returns how many it has: one, unless it is a transaction.
func (e EventView) Calls() int { return e.h.width(e.i) }

// Call returns the one that ran k-th, counting from 0.
func (e EventView) Call(k int) CallView { return CallView{e.h, e.h.call(e.i, k)} }

// CallView is to a Call what an EventView is to an Event.
type CallView struct {
	h *History
	c *call
}

// Op returns the name of the operation.
func (c CallView) Op() string { return c.h.ops.Values[c.c.op] }

// Args returns the arguments.
func (c CallView) Args() []adt.Value { return c.h.arguments(c.c) }

// Key returns the key.
func (c CallView) Key() adt.Value { return c.h.keys.Values[c.c.key] }

// KeyNumber counts the distinct keys of the history from 0, and so can index a slice.
func (c CallView) KeyNumber() int { return int(c.c.key) }

// Out is nil if the output is hidden.
func (c CallView) Out() *adt.Value {
	if c.c.flags&hasOut == 0 {
		return nil
	}
	return &c.h.values[c.c.values+int32(c.c.arity)]
}

// Succeeded reports whether the call is known only to have gone well.
func (c CallView) Succeeded() bool { return c.c.flags&hasSucceeded != 0 }

func (c CallView) copied() Call {
	return Call{Op: c.Op(), Args: c.Args(), Key: c.Key(), Out: c.Out(), Succeeded: c.Succeeded()}
}
