package audit

import (
	"errors"
	"slices"
)

// ErrWide says that too many situations are possible at once.
var ErrWide = errors.New("too many orders are possible at once")

// ToExplain is a bound on situations for a sweep that would only add the states to a violation that is known.
const ToExplain = 200_000

// Sweep returns the impasse of all orders of the calls from a first state, or nil if some order explains them.
// It returns ErrWide once it would hold more than so many situations.
func Sweep[S any](calls []Call, model Model[S], initial S, most int) (*Impasse[S], error) {
	s := &sweep[S]{calls: calls, model: model, situations: situations[S]{model: model}}
	starts, ends := inTime(calls)
	s.all, s.open, s.next, s.movers = make([]situation[S], 0, 2*few), make([]openCall, 0, 2*few), make([]S, 0, few), make([]int32, 0, few)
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
			if len(s.all) > most {
				return nil, ErrWide
			}
		}
		if !s.end(c) {
			return s.impasse(c)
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
	// lowest gives, for each number of calls begun, the later one that shows the least version, or -1.
	lowest    []int32
	stale     []int32
	versioned bool
	next      []S
	movers    []int32
}

// openCall has a slot in the sets of a situation, and twin is that of the last optional call of its kind, or -1.
type openCall struct {
	call, slot, twin int32
	optional         bool
}

func (s *sweep[S]) start(c int32) {
	o := openCall{call: c, twin: -1, optional: s.calls[c].Optional}
	for s.slots.has(o.slot) {
		o.slot++
	}
	s.slots = s.slots.with(o.slot)
	if o.optional {
		s.optional = s.optional.with(o.slot)
		for _, other := range s.open {
			if other.optional && s.calls[other.call].Kind == s.calls[c].Kind {
				o.twin = other.slot
			}
		}
	}
	for i := 0; i < len(s.all) && !o.optional; i++ {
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
	r, err := s.roomIn(&here)
	for calls := s.open[from:]; err == nil; {
		owed := here.owed
		if err = s.try(&here, calls, false, r); err != nil || here.owed == owed {
			break
		}
		// What follows from it now owes less too, and may have more room.
		if calls, from = s.open[:from], 0; r != boundless {
			calls = s.open
			r, err = s.roomIn(&here)
		}
	}
	s.all[i].owed = here.owed
	if err == nil && s.optional != (set{}) {
		err = s.try(&here, s.open[from:], true, r)
	}
	for k := 0; k < len(s.next) && err == nil; k++ {
		next := situation[S]{state: s.next[k], spent: here.spent.with(s.movers[k]), owed: here.owed.without(s.movers[k])}
		var passes bool
		passes, err = s.passesBound(&next)
		if s.versioned = s.versioned || passes; !passes {
			s.add(next)
		}
	}
	return err
}

// try makes the optional ones of some calls in a situation, or else the others, and lists the new states that they lead to.
func (s *sweep[S]) try(here *situation[S], calls []openCall, optional bool, r room) (err error) {
	for _, o := range calls {
		if o.optional != optional || here.spent.has(o.slot) || o.twin >= 0 && !here.spent.has(o.twin) || s.calls[o.call].Query && !here.owed.has(o.slot) {
			continue
		}
		if s.outside(r, here.state, o.call) {
			s.versioned = true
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
				s.next[kept], s.movers, kept = q, append(s.movers, o.slot), kept+1
			}
		}
		s.next = s.next[:kept]
	}
	return nil
}

// end keeps the situations in which c has happened. If there are none, it changes nothing and returns false.
func (s *sweep[S]) end(c int32) bool {
	k := slices.IndexFunc(s.open, func(o openCall) bool { return o.call == c })
	if k < 0 { // it ends before it starts
		return false
	}
	slot := s.open[k].slot
	kept, spent := 0, 0
	for i := range s.all {
		if x := &s.all[i]; !x.covered && !x.owed.has(slot) {
			kept++
			if x.spent.has(slot) {
				spent++
			}
		}
	}
	if kept == 0 {
		return false
	}
	s.open, s.slots = slices.Delete(s.open, k, k+1), s.slots.without(slot)
	for _, x := range s.takeAll() {
		x.spent, x.old = x.spent.without(slot), true
		switch {
		case x.covered || x.owed.has(slot):
		case spent == 0 || spent == kept: // they differ as they did
			s.all = append(s.all, x)
		default:
			s.add(x)
		}
	}
	return true
}

// impasse describes the end of a call that has happened in no situation.
func (s *sweep[S]) impasse(c int32) (*Impasse[S], error) {
	all := s.likeliestFirst()
	holder, err := s.holder(&all[0], c)
	if err != nil {
		return nil, err
	}
	return &Impasse[S]{Call: holder, Blocked: c, States: s.distinct(all), Versioned: s.versioned}, nil
}
