package audit

import (
	"cmp"
	"math/bits"
	"slices"
)

// situation is one way for things to stand. Of the open calls, some have changed the state and are
// spent, and some have yet to give their outputs and are owed.
type situation[S any] struct {
	state       S
	spent, owed set
	// old is set if it was there before the last starts, and covered if another makes it needless.
	old, covered bool
	hash         uint32
	chain        int32 // one more than the index of the next in its bucket
}

// situations keeps those that no other covers. One covers another of the same state if it owes no more,
// and has spent no more.
type situations[S any] struct {
	model    Model[S]
	optional set
	all      []situation[S]
	buckets  []int32 // empty while they are few, so that no state need be hashed
}

const few = 8

// takeAll empties the list, and returns what it had. That may be added again as it is read.
func (s *situations[S]) takeAll() (all []situation[S]) {
	all, s.all, s.buckets = s.all, s.all[:0], s.buckets[:0]
	return all
}

func (s *situations[S]) add(x situation[S]) {
	if len(s.all) >= max(few, len(s.buckets)) {
		size := 1 << bits.Len(uint(2*len(s.all)))
		s.buckets = append(s.buckets[:0], make([]int32, size)...)
		for i := range s.all {
			s.file(i)
		}
	}
	for i := 0; i < len(s.all) && len(s.buckets) == 0; i++ {
		if s.covers(&s.all[i], &x) {
			return
		}
	}
	s.all = append(s.all, x)
	if last := len(s.all) - 1; len(s.buckets) > 0 {
		bucket := s.file(last)
		for added, i := &s.all[last], s.all[last].chain; i > 0; i = s.all[i-1].chain {
			if other := &s.all[i-1]; other.hash == added.hash && s.covers(other, added) {
				s.all, *bucket = s.all[:last], added.chain
				return
			}
		}
	}
}

// file puts a situation with those that differ from it only in what is owed and in optional calls.
func (s *situations[S]) file(i int) (bucket *int32) {
	x := &s.all[i]
	x.hash = uint32((s.model.Hash(x.state)*odd + x.spent.hashWithout(s.optional)) * odd >> 32)
	bucket = &s.buckets[x.hash&uint32(len(s.buckets)-1)]
	x.chain, *bucket = *bucket, int32(i+1)
	return bucket
}

const odd = 0x9e3779b97f4a7c15

// covers also marks the old one, if it is the other way round.
func (s *situations[S]) covers(old, x *situation[S]) bool {
	better := old.spent.within(x.spent) && old.owed.within(x.owed)
	worse := x.spent.within(old.spent) && x.owed.within(old.owed)
	if old.covered || !better && !worse || !s.model.Same(old.state, x.state) {
		return false
	}
	old.covered = !better
	return better
}

// likeliestFirst takes them all. Those come first that have spent the fewest optional calls, and then that owe the least.
func (s *situations[S]) likeliestFirst() []situation[S] {
	all := slices.DeleteFunc(s.takeAll(), func(x situation[S]) bool { return x.covered })
	slices.SortStableFunc(all, func(a, b situation[S]) int {
		return cmp.Or(a.spent.common(s.optional)-b.spent.common(s.optional), a.owed.common(a.owed)-b.owed.common(b.owed))
	})
	return all
}

// distinct lists the states of what has been taken, each once.
func (s *situations[S]) distinct(all []situation[S]) (states []S) {
	for _, x := range all {
		s.add(situation[S]{state: x.state})
	}
	for _, x := range s.all {
		states = append(states, x.state)
	}
	return states
}
