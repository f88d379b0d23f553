package container

import (
	"context"
	"slices"
)

// A stack is taken apart from the bottom. From the first time at which some element is surely inside,
// it is busy until none need be and there have been hidden pops enough for the unread elements that
// came since. One element lies at the bottom all that while, so its push must start before that
// stretch and its pop end after it. That one is peeled off, and the rest is a stack again. An empty
// pop is the pop of an element that was pushed at time 0.
//
// In push(1)@1-2 push(2)@3-4 pop/1@5-6 pop/2@7-8 the stack is busy from 2 to 7. 1 leaves too soon
// to be the bottom and 2 comes too late.

// reckoning says how the hidden pops are shared among the busy stretches.
type reckoning int

const (
	// plenty supposes that there is always one at hand.
	plenty reckoning = iota
	// survey is plenty, but goes on past a stretch that lacks a bottom.
	survey
	// afresh gives each stretch all that may fall within it.
	afresh
	// overdue withholds those that an earlier stretch must have used by then.
	overdue
	// eager withholds those that it has used if it ends as soon as it can. Only this gives a
	// linearization, and only this can fail where there is one.
	eager
)

// stretch is a time during which the element of pop is at the bottom of what is left.
type stretch struct {
	pop, from, until int32
	// buried counts the unread elements that lie right on it.
	buried int
}

type peeling struct {
	*object
	reckoning
	// load is positive at the times when the stack is busy.
	load *sums
	// bottoms has the pops, by their ends, of the elements that are not peeled and whose pushes have started.
	bottoms      []int32
	peeled       []bool // by pop
	open, closed []stretch
	steps        []step
	// conflicts has, in a survey, calls of the stretches that lack a bottom.
	conflicts []int32
}

// inside outweighs any number of hidden pops.
const inside = 1 << 32

// surveyed is how far into a stretch a survey suspects the calls.
const surveyed = 200

// The steps of one time come in this order.
const (
	closing = iota
	passing
	opening
	phases
)

// stay returns when the element of a shown pop is surely inside. There is no such time if its push and its pop overlap.
func (o *object) stay(pop int32) (from, until int32) {
	if c := &o.calls[pop]; c.role == take {
		from = o.calls[c.mate].end
	}
	return from, o.calls[pop].start
}

func (o *object) stays(pop int32) bool {
	from, until := o.stay(pop)
	return from < until
}

// peel takes a stack apart. If a stretch has no bottom, it returns that with the pop of its first element.
func (o *object) peel(r reckoning) (p *peeling, stuck *stretch) {
	p = &peeling{object: o, reckoning: r, peeled: make([]bool, len(o.calls)), bottoms: o.sorted(true, has(empty))}
	changes := make([]int64, o.now())
	for i, c := range o.calls {
		switch {
		case c.shown() && o.stays(int32(i)):
			from, until := o.stay(int32(i))
			changes[from] += inside
			changes[until] -= inside
		case c.role == unread && r > survey:
			changes[c.end]++
		case c.role == hidden && r != overdue:
			changes[c.start]--
		}
	}
	if r == overdue {
		for _, pop := range o.spare() {
			changes[o.calls[pop].start]--
		}
	}
	p.load = newSums(changes)
	for len(p.bottoms) > 0 && stuck == nil {
		stuck = p.expose(0, p.bottoms[len(p.bottoms)-1])
	}
	for t := int32(1); t < o.now() && stuck == nil; t++ {
		for len(p.open) > 0 && p.open[len(p.open)-1].until < t {
			p.closed, p.open = append(p.closed, p.open[len(p.open)-1]), p.open[:len(p.open)-1]
		}
		switch i, c, ends := o.marks[t].of(), &o.calls[o.marks[t].of()], o.marks[t].isEnd(); {
		case c.role == put && !o.stays(c.mate):
			if !ends {
				at := max(t, o.calls[c.mate].start)
				p.place(at, passing, i)
				p.place(at, passing, c.mate)
			}
		case c.role == put && ends:
			stuck = p.expose(t, c.mate)
		case c.role == put:
			at, _ := slices.BinarySearchFunc(p.bottoms, o.calls[c.mate].end, func(pop, end int32) int { return int(o.calls[pop].end - end) })
			p.bottoms = slices.Insert(p.bottoms, at, c.mate)
		case c.role == unread && !ends && r > survey:
			p.bury(i)
		case c.role == hidden && ends && r == afresh:
			p.load.add(c.start, 1)
		}
	}
	return p, stuck
}

// expose peels until the element of the given pop, which is surely inside from now, is gone.
// The bottom that may stay longest goes first, so that what is left has the earliest deadlines.
func (p *peeling) expose(now, pop int32) (stuck *stretch) {
	for !p.peeled[pop] {
		until, at := p.load.firstIdle(now), len(p.bottoms)-1
		for from, _ := p.stay(p.bottoms[at]); from > until; from, _ = p.stay(p.bottoms[at]) {
			at--
		}
		bottom := p.bottoms[at]
		if p.calls[bottom].end <= until {
			if p.reckoning != survey {
				return &stretch{pop: pop, from: now, until: p.calls[bottom].end}
			}
			p.conflicts = append(p.conflicts, pop, bottom, p.marks[until].of())
			for _, k := range p.marks[max(now, 1):min(until, now+surveyed)] {
				p.conflicts = append(p.conflicts, k.of())
			}
		}
		p.peeled[bottom], p.bottoms, p.open = true, slices.Delete(p.bottoms, at, at+1), append(p.open, stretch{pop: bottom, from: now, until: until})
		from, leaves := p.stay(bottom)
		p.load.add(from, -inside)
		p.load.add(leaves, inside)
		if push := p.calls[bottom].mate; push != none {
			p.place(now-1, opening, push)
		}
	}
	return nil
}

// bury puts an unread element, whose push starts now, as deep as its end allows.
func (p *peeling) bury(push int32) {
	c := &p.calls[push]
	p.load.add(c.end, -1)
	at, depth := c.start, len(p.open)-1
	for ; depth >= 0 && p.open[depth].until < c.end; depth-- {
		at = p.open[depth].until
	}
	p.place(at, passing, push)
	if depth < 0 {
		return
	}
	switch s := &p.open[depth]; p.reckoning {
	case overdue:
		p.load.add(p.calls[s.pop].end, 1)
	case eager:
		s.buried++
		p.load.add(s.until, 1)
	}
}

func (p *peeling) place(time, phase, call int32) {
	if p.reckoning == eager {
		p.steps = append(p.steps, step{time*phases + phase, call})
	}
}

// stackOrder peels eagerly. Where that leaves too few hidden pops for a stretch, it lets a pop that
// took some, and that can wait, wait.
func (o *object) stackOrder(ctx context.Context) []step {
	waiting := *o
	waiting.calls = slices.Clone(o.calls)
	for round := 0; round < rounds && ctx.Err() == nil; round++ {
		p, stuck := waiting.peel(eager)
		if stuck == nil {
			return p.order()
		}
		longest := int32(none)
		for _, s := range p.closed {
			if s.buried > 0 && (longest == none || o.calls[s.pop].end > o.calls[longest].end) {
				longest = s.pop
			}
		}
		if longest == none || o.calls[longest].end <= stuck.until {
			break
		}
		waiting.calls[longest].start = stuck.from + 1
	}
	return nil
}

// order adds the pops to the steps.
func (p *peeling) order() []step {
	spare := p.sorted(false, has(hidden))
	for _, s := range p.closed {
		for _, pop := range spare[:s.buried] {
			p.place(s.until, closing, pop)
		}
		spare = spare[s.buried:]
		p.place(s.until, closing, s.pop)
	}
	if p.steps == nil {
		return []step{}
	}
	return p.steps
}

// stackViolation returns pops that no order explains, by the plainest reckoning that shows it. If
// that rests on hidden pops used in other stretches, they are all those up to some time.
func (o *object) stackViolation() []int32 {
	for _, r := range []reckoning{plenty, afresh, overdue} {
		p, stuck := o.peel(r)
		if stuck == nil {
			continue
		}
		if stuck.from > 0 { // else it is an empty pop, and neverEmpty finds the first
			if core := o.keepBusy(stuck.from, stuck.from, stuck.pop, func(pop int32) bool { return !p.peeled[pop] }); core != nil {
				return core
			}
		}
		return o.sorted(false, func(c *call) bool {
			return c.role == empty && c.start < stuck.until || c.role == take && min(c.start, o.calls[c.mate].end) < stuck.until
		})
	}
	return nil
}
