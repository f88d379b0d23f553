package container

import (
	"context"
	"slices"
	"sort"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/internal/builtin"
	"github.com/ccverify/ccverify/internal/model"
)

// object is one queue or stack. Its times are ranks: each start and each end has its own, from 1. A
// call takes effect just after a time t with start ≤ t < end.
type object struct {
	lifo  bool
	calls []call
	// marks has the start or the end at each time.
	marks []mark
	// plain is set if each value is pushed once, and every other call is a pop that shows its output or may be dropped.
	plain bool
}

type call struct {
	event      model.ID
	start, end int32
	// mate is the pop of a push and the push of a pop, or none.
	mate     int32
	role     role
	optional bool
}

const none = -1

type role uint8

const (
	idle   role = iota // a query, or a push that may be dropped and that nothing shows
	put                // the push of a value that a pop shows
	take               // that pop
	empty              // a pop that shows that there was nothing
	unread             // a push that did take effect, of a value that no pop shows
	hidden             // a pop that may have returned anything
)

// mark is the start or the end of a call, or of an event.
type mark int32

func startOf(i int32) mark { return mark(2 * i) }
func endOf(i int32) mark   { return mark(2*i + 1) }
func (k mark) of() int32   { return int32(k >> 1) }
func (k mark) isEnd() bool { return k&1 == 1 }

// readObjects returns an object for each key, unless some pops plainly return what is not there.
func readObjects(m *model.History) (objects []*object, core []model.ID) {
	for _, events := range m.ByKey(m.Where(func(*model.Event) bool { return true })) {
		o := &object{lifo: m.Builtin.Family == builtin.Stack, calls: make([]call, len(events)), plain: true}
		for i, e := range events {
			o.calls[i] = call{event: e, mate: none, optional: m.Events[e].Optional}
		}
		objects, core = append(objects, o), smaller(core, o.match(m))
	}
	return objects, core
}

// match gives each call its role. It returns a pop whose value is not pushed in time, or two that share a push.
func (o *object) match(m *model.History) (core []model.ID) {
	const several = -2
	pushes := make(map[adt.Value]int32, len(o.calls)/2)
	for i, c := range o.calls {
		switch ev, op := &m.Events[c.event], m.Op(c.event); {
		case op == "rh":
			o.plain = false
			return nil
		case op == "push" && ev.Update:
			if _, again := pushes[m.Args(c.event)[0]]; again || m.Args(c.event)[0] == (adt.Value{}) {
				pushes[m.Args(c.event)[0]] = several
			} else {
				pushes[m.Args(c.event)[0]] = int32(i)
			}
		case op != "pop" || !ev.Update:
			o.plain = false
		}
	}
	for i := range o.calls {
		c, ev := &o.calls[i], &m.Events[o.calls[i].event]
		switch {
		case !ev.Update || c.role == put:
			continue
		case m.Op(c.event) == "push":
			c.hide(unread)
			continue
		}
		switch push, pushed := pushes[ev.Out()]; {
		case !ev.Shown || push == several || m.Source.View(int(ev.Source)).Call(0).Out() == nil:
			c.role, o.plain = hidden, o.plain && c.optional
		case ev.Out() == adt.Value{}:
			c.role = empty
		case !pushed || m.Span(c.event).End < m.Span(o.calls[push].event).Start:
			return []model.ID{c.event}
		case o.calls[push].role != put:
			c.role, c.mate, o.calls[push].role, o.calls[push].mate = take, push, put, int32(i)
		case core == nil:
			core = []model.ID{o.calls[o.calls[push].mate].event, c.event}
		}
	}
	return core
}

// hide makes c a hidden pop or an unread push.
func (c *call) hide(as role) {
	c.role, c.mate = as, none
	if as == unread && c.optional {
		c.role = idle
	}
}

func (c *call) shown() bool { return c.role == take || c.role == empty }

// named marks the given calls and their mates.
func (o *object) named(calls []int32) []bool {
	named := make([]bool, len(o.calls))
	for _, i := range calls {
		named[i] = true
		if mate := o.calls[i].mate; mate != none {
			named[mate] = true
		}
	}
	return named
}

// showing returns o with all but the given pops hidden.
func (o *object) showing(pops []int32) *object {
	part := *o
	part.calls = slices.Clone(o.calls)
	for i, c := range o.calls {
		if c.shown() {
			part.calls[i].hide(hidden)
		} else if c.role == put {
			part.calls[i].hide(unread)
		}
	}
	for _, i := range pops {
		part.calls[i] = o.calls[i]
		if push := o.calls[i].mate; push != none {
			part.calls[push] = o.calls[push]
		}
	}
	return &part
}

// now returns the time after the last.
func (o *object) now() int32 { return int32(len(o.marks)) }

// sorted lists the calls that pass the test, by their starts or by their ends.
func (o *object) sorted(byEnd bool, test func(*call) bool) (calls []int32) {
	for _, k := range o.marks[1:] {
		if k.isEnd() == byEnd && test(&o.calls[k.of()]) {
			calls = append(calls, k.of())
		}
	}
	return calls
}

func has(r role) func(*call) bool { return func(c *call) bool { return c.role == r } }

// spare returns, by their starts, the earliest hidden pops that can each have an unread element of
// its own. Where more have ended than such pushes have started, some found nothing.
func (o *object) spare() (pops []int32) {
	pushes := 0
	for _, k := range o.marks[1:] {
		if c := &o.calls[k.of()]; c.role == unread && !k.isEnd() {
			pushes++
		} else if c.role == hidden && k.isEnd() {
			at := sort.Search(len(pops), func(i int) bool { return o.calls[pops[i]].start > c.start })
			pops = slices.Insert(pops, at, k.of())
			pops = pops[:min(len(pops), pushes)]
		}
	}
	return pops
}

// early returns a pop that ends before its push starts, or none.
func (o *object) early() int32 {
	return int32(slices.IndexFunc(o.calls, func(c call) bool { return c.role == take && c.end < o.calls[c.mate].start }))
}

// linearize returns the calls of a plain object in an order that explains them, or nil if it finds none.
func (o *object) linearize(ctx context.Context) (steps []step) {
	switch {
	case o.early() != none:
	case o.lifo:
		steps = o.stackOrder(ctx)
	default:
		steps = o.queueOrder()
	}
	if steps == nil {
		return nil
	}
	return inOrder(steps)
}
