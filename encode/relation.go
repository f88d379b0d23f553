package encode

import (
	"iter"
	"math/bits"
	"slices"

	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/model"
)

// set is a set of events.
type set []uint64

func (s set) has(e id) bool { return s[e>>6]&(1<<(e&63)) != 0 }
func (s set) add(e id)      { s[e>>6] |= 1 << (e & 63) }
func (s set) remove(e id)   { s[e>>6] &^= 1 << (e & 63) }

func (s set) union(t set) {
	for i := range s {
		s[i] |= t[i]
	}
}

// descending yields the members from the last to the first. They may be removed meanwhile.
func (s set) descending() iter.Seq[id] {
	return func(yield func(id) bool) {
		for i := len(s) - 1; i >= 0; i-- {
			for below := ^uint64(0); s[i]&below != 0; {
				bit := bits.Len64(s[i]&below) - 1
				below = 1<<bit - 1
				if !yield(id(i<<6 + bit)) {
					return
				}
			}
		}
	}
}

func (f *Formula) setOf(events []id) set {
	s := make(set, f.m.Len()/64+1)
	for _, e := range events {
		s.add(e)
	}
	return s
}

// relation is a strict partial order, as the predecessors of each event.
type relation []set

func (r relation) has(a, b id) bool     { return r[b].has(a) }
func (r relation) related(a, b id) bool { return r[b].has(a) || r[a].has(b) }

// latest returns the members of among that precede e and no other such member.
func (r relation) latest(e id, among set) []id {
	s := slices.Clone(r[e])
	for i := range s {
		s[i] &= among[i]
	}
	return r.maximal(s)
}

// maximal consumes s, and returns its members that precede no other.
func (r relation) maximal(s set) []id {
	for x := range s.descending() {
		for i := range s {
			s[i] &^= r[x][i]
		}
	}
	return slices.Collect(s.descending())
}

// extend returns base, or the empty relation, with the pairs that more accepts.
// The caller knows the result to be transitive.
func (f *Formula) extend(base relation, more func(a, b id) bool) relation {
	n := f.m.Len()
	f.Charge(int(n) * (int(n)/8 + 32))
	r := make(relation, n)
	for b := range n {
		r[b] = f.setOf(nil)
		if base != nil {
			copy(r[b], base[b])
		}
		for a := id(0); more != nil && a < n; a++ {
			if more(a, b) {
				r[b].add(a)
			}
		}
		f.Poll()
	}
	return r
}

// endless reports whether e can be taken to come after every update.
func (f *Formula) endless(e id) bool { return f.m.Events[e].Forever && !f.twice(e) }

// twice reports whether e repeats forever, and has a first occurrence that real time may hold back.
func (f *Formula) twice(e id) bool {
	return f.m.Events[e].Forever && f.d.Uses(criterion.RT) && (!f.d.Total() || f.m.Span(e).End != model.Never)
}

// declareOrders computes the orderings that need no variable.
func (f *Formula) declareOrders() {
	f.program = f.extend(nil, nil)
	for e := range f.m.Len() {
		for _, p := range f.m.Preds(e) {
			f.program[e].union(f.program[p])
			f.program[e].add(p)
		}
		f.Poll()
	}
	f.forced = f.program
	if g := f.opts.Guess; g != nil && g.Decided != nil {
		f.forced = f.extend(f.forced, g.Decided)
	}
	if f.d.AsRecorded() {
		f.forced = f.extend(f.forced, nil)
		for _, edge := range f.recorded {
			f.forced[edge.To].add(f.m.Last(edge.From))
		}
		for e := range f.m.Len() {
			f.forced[e].union(f.forced[f.m.First(e)])
		}
		f.closeUp(f.forced)
	}
	if f.d.Total() && f.d.Uses(criterion.RT) {
		f.forced = f.extend(f.forced, func(a, b id) bool { return f.m.Span(a).End < f.m.Span(b).Start })
	}
	if f.m.HasForever() {
		all := f.setOf(f.updates)
		for _, u := range f.updates {
			all.union(f.forced[f.m.Last(u)])
			all.add(f.m.Last(u))
		}
		f.forced = f.extend(f.forced, func(a, b id) bool { return f.endless(b) && all.has(a) })
	}
	f.known = f.forced
	if g := f.opts.Guess; g != nil {
		f.known = f.extend(f.forced, f.band(g))
		f.closeUp(f.known)
	}
}

// closeUp makes r transitive by Warshall's method, which will do for a few hundred events.
func (f *Formula) closeUp(r relation) {
	for k := range r {
		for _, row := range r {
			if row.has(id(k)) {
				row.union(r[k])
			}
		}
		f.Poll()
	}
}
