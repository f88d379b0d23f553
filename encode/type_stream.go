package encode

import (
	"slices"

	"github.com/ccverify/ccverify/adt"
)

// stream encodes a window or a log. A read picks the write behind each of its values, newest first.
type stream struct{ *object }

func (s stream) returns(guard lit, e, point id) {
	out := s.m.Events[e].Out()
	if !s.m.Builtin.IsState(out) {
		s.Add(-guard)
		return
	}
	values, _ := out.Items()
	initial, _ := s.q0.Items()
	k := s.m.Builtin.K // 0 for a log, which forgets nothing
	writes := s.possibly(s.updates, point)
	if k > 0 {
		writes = s.recent(writes, k, func(u id) bool { return s.applied(u, point) == yes })
	}
	picked := slices.Repeat([]lit{no}, len(writes))
	for n := 0; guard != no && (k == 0 || n < k); n++ { // guard: the n newest values are n writes
		older := values[:len(values)-n]
		options := []lit{-guard}
		if slices.Equal(older, initial[min(n, k):]) {
			options = append(options, s.noneBut(writes, picked, point))
		}
		sources := slices.Repeat([]lit{no}, len(writes))
		if len(older) > 0 {
			sources = s.newestBut(writes, picked, point, older[len(older)-1])
		}
		s.Add(append(options, sources...)...)
		guard = s.Or(sources...)
		for i := range picked {
			picked[i] = s.Or(picked[i], sources[i])
		}
	}
}

// noneBut returns a literal which implies that only the picked writes are applied.
func (s stream) noneBut(writes []id, picked []lit, point id) lit {
	none := s.Var()
	for i, u := range writes {
		s.Add(-none, -s.applied(u, point), picked[i])
	}
	return none
}

// newestBut returns, for each write, a literal which implies that it writes v and is the newest
// of those that are applied and not picked.
func (s stream) newestBut(writes []id, picked []lit, point id, v adt.Value) []lit {
	sources := slices.Repeat([]lit{no}, len(writes))
	for i, u := range writes {
		if s.argument(u, 0) != v {
			continue
		}
		sources[i] = s.Var()
		s.Implies(sources[i], s.applied(u, point))
		s.Implies(sources[i], -picked[i])
		for j, other := range writes {
			if other != u {
				s.Add(-sources[i], -s.applied(other, point), picked[j], s.before(other, u))
			}
		}
	}
	s.Poll()
	return sources
}
