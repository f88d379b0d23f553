package walk

import (
	"slices"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/internal/finding"
	"github.com/ccverify/ccverify/proofs"
)

// merging is ccv for a type whose outputs depend on which updates saw which, and on no order.
type merging struct {
	*walker
	groups [][]*group // by key
}

// group lists, by lane, updates that may cancel each other.
type group struct{ adding, cancelling [][]id }

func newMerging(w *walker) merging {
	g := merging{w, make([][]*group, len(w.m.Keys))}
	for key, updates := range w.values.updates {
		named := map[adt.Value]*group{}
		for _, u := range updates {
			name, adds, cancels := w.m.Builtin.Effect(w.m.Input(u))
			if named[name] == nil {
				named[name] = &group{make([][]id, len(w.lanes)), make([][]id, len(w.lanes))}
				g.groups[key] = append(g.groups[key], named[name])
			}
			in, lane := named[name], w.m.Events[u].Lane
			if adds {
				in.adding[lane] = append(in.adding[lane], u)
			}
			if cancels {
				in.cancelling[lane] = append(in.cancelling[lane], u)
			}
		}
	}
	return g
}

func (g merging) output(e id) adt.Value {
	var standing []adt.Value
	for _, in := range g.groups[g.m.Events[e].Key] {
		// The last to cancel in a lane has seen all that the earlier ones had.
		last := g.scratch[:0]
		for _, updates := range in.cancelling {
			seen := g.seenOf(e, updates)
			last = append(last, seen[max(len(seen)-1, 0):]...)
		}
		for _, updates := range in.adding {
			for _, u := range slices.Backward(g.seenOf(e, updates)) {
				if slices.ContainsFunc(last, func(v id) bool { return v != u && g.past.has(v, u) }) {
					break
				}
				standing = append(standing, g.m.Args(u)[0])
			}
		}
		g.scratch = last
	}
	_, out := g.machine.Step(g.machine.Intern(g.m.Builtin.Merge(standing)), e)
	return out
}

// seenOf returns those of one lane's updates that e has seen.
func (g merging) seenOf(e id, updates []id) []id {
	n, _ := slices.BinarySearchFunc(updates, e, func(u, e id) int {
		if g.past.has(e, u) {
			return -1
		}
		return 1
	})
	return updates[:n]
}

func (g merging) overrule(_, u, v id) bool {
	if g.place[u] > g.place[v] {
		u, v = v, u
	}
	if g.past.has(v, u) {
		return g.unsee(v, u)
	}
	if g.times[u] > g.times[v] {
		u, v = v, u
	}
	return g.see(v, u)
}

func (merging) refresh() {}

func (g merging) complete(w *proofs.Witness) { finding.Arrange(g.m, w, g.order) }
