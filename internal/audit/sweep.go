package audit

import (
	"math"
	"slices"
)

// Sweep returns the impasse of all orders of the calls from a first state, or nil if some order explains them.
func Sweep[S any](calls []Call, model Model[S], initial S) (*Impasse[S], error) {
	s := &sweep[S]{calls: calls, model: model, situations: situations[S]{model: model}}
	starts, ends := inTime(calls)
	s.findBounds(starts)
	s.add(situation[S]{state: initial})
	for _, c := range ends {
		s.known = len(s.open)
		for ; s.begun < len(starts) && calls[starts[s.begun]].Start <= calls[c].End; s.begun++ {
			s.start(starts[s.begun])
		}
		for i := 0; i < len(s.all) && s.known < len(s.open); i++ {
			if err := s.extend(i); err != nil {
				return nil, err
			}
		}
		if !s.end(c) {
			return &Impasse[S]{Call: c, States: s.states(), Versioned: s.versioned}, nil
		}
	}
	return nil, nil
}

type sweep[S any] struct {
	calls []Call
	model Model[S]
	situations[S]
	// open lists the calls that have started and not ended. The first known of them have been tried in every old situation.
	open         []openCall
	known, begun int
	slots        set // those that are taken
	// bounds gives, for each number of calls begun, the least version that a later one shows.
	bounds    []int64
	stale     []int32
	versioned bool
	next      []S
	movers    []int32
}

// openCall has a slot in the sets of a situation, and twin is that of the last optional call of its kind, or -1.
type openCall struct{ call, slot, twin int32 }

// findBounds leaves out the stale outputs. They would end all orders long before their own turn.
func (s *sweep[S]) findBounds(starts []int32) {
	if !slices.ContainsFunc(s.calls, func(c Call) bool { return c.HasVersion }) {
		return
	}
	s.stale, s.bounds = Stale(s.calls), slices.Repeat([]int64{math.MaxInt64}, len(starts)+1)
	for i, c := range slices.Backward(starts) {
		s.bounds[i] = min(s.bounds[i+1], s.boundOf(c))
	}
}

func (s *sweep[S]) boundOf(c int32) int64 {
	if !s.calls[c].HasVersion || s.calls[c].Optional || s.stale[c] >= 0 {
		return math.MaxInt64
	}
	return s.calls[c].Version
}

func (s *sweep[S]) start(c int32) {
	o := openCall{call: c, twin: -1}
	for s.slots.has(o.slot) {
		o.slot++
	}
	s.slots = s.slots.with(o.slot)
	if s.calls[c].Optional {
		s.optional = s.optional.with(o.slot)
		for _, other := range s.open {
			if s.calls[other.call].Optional && s.calls[other.call].Kind == s.calls[c].Kind {
				o.twin = other.slot
			}
		}
	}
	for i := 0; i < len(s.all) && !s.calls[c].Optional; i++ {
		s.all[i].owed = s.all[i].owed.with(o.slot)
	}
	s.open = append(s.open, o)
}

// extend adds all that one step leads to from a situation.
//
// A call that fits and leaves the state alone is no longer owed. Nor is it spent, since it might as well
// happen later, and change the state then. So k concurrent reads make one situation, and not 2^k.
func (s *sweep[S]) extend(i int) error {
	here, from := s.all[i], 0
	if here.covered {
		return nil
	}
	if here.old {
		from = s.known
	}
	s.next, s.movers = s.next[:0], s.movers[:0]
	if err := s.try(&here, from, len(s.open)); err != nil {
		return err
	}
	if here.owed != s.all[i].owed { // what follows from it now owes less too
		if err := s.try(&here, 0, from); err != nil {
			return err
		}
	}
	s.all[i].owed = here.owed
	for k, q := range s.next {
		slot := s.open[s.movers[k]].slot
		next := situation[S]{state: q, spent: here.spent.with(slot), owed: here.owed.without(slot)}
		passes, err := s.passesBound(&next)
		if err != nil {
			return err
		}
		if s.versioned = s.versioned || passes; !passes {
			s.add(next)
		}
	}
	return nil
}

// try makes some of the open calls in a situation, and lists the other states that they lead to.
func (s *sweep[S]) try(here *situation[S], from, to int) (err error) {
	for k := from; k < to; k++ {
		o := s.open[k]
		if here.spent.has(o.slot) || o.twin >= 0 && !here.spent.has(o.twin) {
			continue
		}
		kept := len(s.next)
		s.next, err = s.model.Step(here.state, o.call, s.next)
		if err != nil {
			return err
		}
		for _, q := range s.next[kept:] {
			if s.model.Same(here.state, q) {
				here.owed = here.owed.without(o.slot)
			} else {
				s.next[kept], s.movers, kept = q, append(s.movers, int32(k)), kept+1
			}
		}
		s.next = s.next[:kept]
	}
	return nil
}

// passesBound reports whether the version has passed that of an output that is still to be explained.
func (s *sweep[S]) passesBound(next *situation[S]) (bool, error) {
	if s.bounds == nil {
		return false, nil
	}
	bound := s.bounds[s.begun]
	for _, o := range s.open {
		if next.owed.has(o.slot) {
			bound = min(bound, s.boundOf(o.call))
		}
	}
	version, err := s.model.Version(next.state)
	return version > bound, err
}

// end keeps the situations in which c has happened. If there are none, it changes nothing and returns false.
func (s *sweep[S]) end(c int32) bool {
	k := slices.IndexFunc(s.open, func(o openCall) bool { return o.call == c })
	if k < 0 { // it ends before it starts
		return false
	}
	slot := s.open[k].slot
	if !slices.ContainsFunc(s.all, func(x situation[S]) bool { return !x.covered && !x.owed.has(slot) }) {
		return false
	}
	s.open, s.slots = slices.Delete(s.open, k, k+1), s.slots.without(slot)
	for _, x := range s.takeAll() {
		if !x.covered && !x.owed.has(slot) {
			x.spent, x.old = x.spent.without(slot), true
			s.add(x)
		}
	}
	return true
}
