package proofs

import (
	"cmp"
	"slices"
)

func byStart(a, b span) int { return cmp.Compare(a.start, b.start) }
func byEnd(a, b span) int   { return cmp.Compare(a.end, b.end) }

// useful returns hidden pops, by their starts, such that the nth to remove an unread element starts
// no earlier than the nth of these. By the end of one, no more have done so than pushes have started.
func (p passages) useful() (pops []span) {
	unread := slices.SortedFunc(slices.Values(p.unread), byStart)
	for _, pop := range slices.SortedFunc(slices.Values(p.hidden), byEnd) {
		at, _ := slices.BinarySearchFunc(pops, pop, byStart)
		started, _ := slices.BinarySearchFunc(unread, span{start: pop.end}, byStart)
		pops = slices.Insert(pops, at, pop)
		pops = pops[:min(len(pops), started)]
	}
	return pops
}

// jumpsQueue reports whether some pop of a queue must come while an element is still ahead.
func (p passages) jumpsQueue() bool {
	// What is surely in by the time t cannot all have left before gone[t]. For n unread elements that takes n hidden pops.
	gone, hidden := make([]int64, p.never+1), p.useful()
	for n, push := range slices.SortedFunc(slices.Values(p.unread), byEnd) {
		if gone[push.end] = p.never; n < len(hidden) {
			gone[push.end] = hidden[n].start
		}
	}
	for _, x := range p.shown {
		if x.push.end > 0 {
			gone[x.push.end] = x.pop.start
		}
	}
	for t := range p.never {
		gone[t+1] = max(gone[t+1], gone[t])
	}
	vacant := make([]int64, p.never+1) // the first time from t on at which the queue can be empty
	for t := p.never; t > 0; t-- {
		if vacant[t] = t; gone[t] > t {
			vacant[t] = vacant[t+1]
		}
	}
	return slices.ContainsFunc(p.shown, func(x passage) bool {
		return x.push.end > 0 && gone[x.push.start] >= x.pop.end || x.push.end == 0 && vacant[x.pop.start] >= x.pop.end
	})
}

// lacksBottom reports whether some elements of a stack have none that can lie beneath the others.
//
// Of any elements, take the first time at which one is surely inside. The lowest of them then inside
// stays until none of the others need be, and until hidden pops have removed the unread elements that
// came since. So one of them must be pushed before that stretch and popped after it. Take away the
// one that can stay longest, and ask again.
//
// Afresh, a stretch may use each hidden pop that has not ended before it. Otherwise it may use the useful
// ones, but for one for each unread element of an earlier stretch whose bottom must have left by then.
func (p passages) lacksBottom(afresh bool) bool {
	const surely = 1 << 32 // more than there are hidden pops
	type stretch struct{ until, deadline int64 }
	var (
		busy    = newLevels(p.never) // positive where a stretch from now cannot end
		stays   = slices.DeleteFunc(slices.Clone(p.shown), func(x passage) bool { return x.pop.start < x.push.end })
		unread  = slices.SortedFunc(slices.Values(p.unread), byStart)
		hidden  = slices.SortedFunc(slices.Values(p.hidden), byEnd)
		begun   []passage // what is left of those pushed before now, by the ends of their pops
		removed = map[passage]bool{}
		open    []stretch
	)
	if !afresh {
		hidden = p.useful()
	}
	for _, x := range stays {
		busy.raise(x.push.end, surely)
		busy.raise(x.pop.start, -surely)
	}
	for _, push := range unread {
		busy.raise(push.end, 1)
	}
	for _, pop := range hidden {
		busy.raise(pop.start, -1)
	}
	slices.SortFunc(stays, func(a, b passage) int { return cmp.Or(byStart(a.push, b.push), byEnd(a.pop, b.pop)) })
	for _, first := range slices.SortedFunc(slices.Values(stays), func(a, b passage) int { return byEnd(a.push, b.push) }) {
		now := first.push.end
		for ; len(stays) > 0 && stays[0].push.start < now; stays = stays[1:] {
			at, _ := slices.BinarySearchFunc(begun, stays[0], func(a, b passage) int { return byEnd(a.pop, b.pop) })
			begun = slices.Insert(begun, at, stays[0])
		}
		for ; afresh && len(hidden) > 0 && hidden[0].end < now; hidden = hidden[1:] {
			busy.raise(hidden[0].start, 1)
		}
		for ; len(unread) > 0 && unread[0].start < now; unread = unread[1:] {
			busy.raise(unread[0].end, -1)
			for i := len(open) - 1; i >= 0 && !afresh; i-- { // all of these began before its push did
				if unread[0].end <= open[i].until {
					busy.raise(open[i].deadline, 1)
					break
				}
			}
		}
		for len(open) > 0 && open[len(open)-1].until < now {
			open = open[:len(open)-1]
		}
		for !removed[first] {
			until, at := busy.firstLow(now), len(begun)-1
			for begun[at].push.end > until {
				at--
			}
			bottom := begun[at]
			if bottom.pop.end <= until {
				return true
			}
			removed[bottom], begun, open = true, slices.Delete(begun, at, at+1), append(open, stretch{until, bottom.pop.end})
			busy.raise(bottom.push.end, -surely)
			busy.raise(bottom.pop.start, surely)
		}
	}
	return false
}
