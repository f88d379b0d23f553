package encode

import (
	"slices"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/solver"
)

// Guess assumes that events far apart in time are ordered by time, and may continue from choices
// made for an earlier part of the history. It applies to sc, wcc, ccv and cc. For cc it also assumes
// one view for each process, of which the pasts of its events are prefixes.
type Guess struct {
	// Time estimates when each event ran. It does not decrease along the program order.
	Time []int32
	// An event sees each update more than Back earlier, and none more than Ahead later. Ahead ≤ Back.
	Back, Ahead int32

	// Heard, if set, gives times that stand for that of e in those two bounds, where e may be cut off from u.
	Heard func(u, e id) (earliest, latest int32)
	// Decided, if set, is the part of the causal order that is already chosen. It is transitive.
	Decided func(a, b id) bool
	// Earlier lists the updates that are already chosen to take effect: for ccv, in the order of its arbitration.
	Earlier []id
	// Start, if set, returns the state of e's object from which the linearization of e goes on.
	Start func(e id) adt.Value
	// Applied, if set, reports whether that state already reflects the update u.
	Applied func(u, e id) bool
}

func (g *Guess) farBefore(a, b id) bool { return g.Time[a]+g.Back < g.Time[b] }

// band returns the pairs that the guess orders in every linearization. What is already chosen may go
// against time, having been chosen under a wider guess; then the band leaves it alone.
func (f *Formula) band(g *Guess) func(a, b id) bool {
	chosen, against := f.setOf(g.Earlier), f.d.Order() == criterion.Shared && !f.d.Total()
	for b, before := range f.forced {
		for a := range before.descending() {
			against = against || g.Time[a] > g.Time[b]
		}
	}
	return func(a, b id) bool { return g.farBefore(a, b) && (!against || !chosen.has(b)) }
}

// sees returns the guess on whether output e sees update u, or 0 if it leaves that open.
func (g *Guess) sees(u, e id) lit {
	if g == nil {
		return 0
	}
	earliest, latest := g.Time[e], g.Time[e]
	if g.Heard != nil {
		earliest, latest = g.Heard(u, e)
	}
	switch {
	case g.Time[u]+g.Back < earliest || g.applied(u, e):
		return yes
	case g.Time[u] > latest+g.Ahead:
		return no
	}
	return 0
}

func (g *Guess) applied(u, e id) bool { return g != nil && g.Applied != nil && g.Applied(u, e) }

// start returns the state from which the object of e is replayed.
func (f *Formula) start(e id) adt.Value {
	if g := f.opts.Guess; g != nil && g.Start != nil {
		return f.m.Opened(g.Start(e), e)
	}
	return f.m.Opened(f.m.Type.Initial(), e)
}

// bound keeps each update of a linearization after the outputs that cannot have seen it.
func (g *Guess) bound(l *linearization) {
	if g == nil {
		return
	}
	l.used, l.fill = true, slices.Concat(l.outputs, l.fill)
	l.preset = func(u, e id) lit {
		if !l.m.Events[u].Update || !l.m.Events[e].Shown {
			return 0
		}
		return g.sees(u, e)
	}
}

// arbitrate keeps the part of an arbitration that is already chosen.
func (g *Guess) arbitrate(l *linearization) {
	if g == nil {
		return
	}
	place := map[id]int{}
	for i, u := range g.Earlier {
		place[u] = i + 1
	}
	l.preset = func(a, b id) lit {
		if place[a] == 0 || place[b] == 0 {
			return 0
		}
		return solver.Const(place[a] < place[b])
	}
}

// oneViewEach is the guess for cc: each process has one linearization, and the past of each of
// its outputs is all that comes before it there.
func (f *Formula) oneViewEach(causal visibility) {
	f.eachProcess(f.outputs, false, func(p *process) *linearization {
		own, first := f.setOf(p.outputs), p.outputs[0]
		pending := func(u id) bool { return !f.opts.Guess.applied(u, first) }
		cut := func(u, e id) lit {
			if !own.has(e) || !f.m.Events[u].Update {
				return 0
			}
			return causal.sees(e, u)
		}
		view := f.linearization(causal, p.label(f))
		view.preset, view.fill = cut, slices.Clone(p.outputs)
		for _, u := range f.updates {
			if pending(u) {
				view.fill = append(view.fill, u)
			}
		}
		replay := view.replay(func(u id) lit { return f.And(solver.Const(pending(u)), f.took[u]) })
		replay.cut = cut
		for _, e := range p.outputs {
			replay.explains(e, e)
		}
		view.close()
		return view
	})
}
