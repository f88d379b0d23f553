package encode

import (
	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/finding"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/proofs"
	"github.com/ccverify/ccverify/solver"
)

// shared explains each output by what it sees, taken in one total order. With the causal order for
// the visibility that is Def. 12:
//
//	∃→ ⊆ ≤, ∀e ∈ E, lin(H≤.π(⌊e⌋, {e})) ∩ L(T) ≠ ∅
func (f *Formula) shared() {
	if f.d.Total() {
		f.sequential()
		return
	}
	arbitration := f.linearization(nil, func() string { return "arbitration" })
	visible := f.visibility(arbitration)
	arbitration.causal = visible
	f.opts.Guess.arbitrate(arbitration)
	for _, e := range f.outputs {
		arbitration.replayFor(visible, e).explains(e, end)
		if f.twice(e) {
			arbitration.replay(f.tookEffect).explains(e, end)
		}
	}
	arbitration.close()

	f.decode = func(values solver.Model, w *proofs.Witness) {
		w.Causal = visible.edges(values)
		f.arrange(w, arbitration, values)
	}
}

// sequential is Def. 5: one linearization explains every output.
//
//	lin(H) ∩ L(T) ≠ ∅
//
// For linearizability, declareOrders has added the pairs of real time.
func (f *Formula) sequential() {
	for e := range f.m.Len() {
		if f.known.has(e, e) { // real time contradicts the program order
			f.Add(no)
			return
		}
	}
	total := f.linearization(nil, func() string { return "sc" })
	f.opts.Guess.bound(total)
	replay := total.replay(f.tookEffect)
	for _, e := range f.outputs {
		replay.explains(e, e)
		if f.twice(e) {
			replay.explains(e, end)
		}
	}
	total.close()

	f.decode = func(values solver.Model, w *proofs.Witness) { f.arrange(w, total, values) }
}

// eachCall is read committed: each call sees a prefix of the arbitration that ends before its transaction.
// After its own update of an object, it sees the longest one.
func (f *Formula) eachCall() {
	arbitration := f.linearization(nil, func() string { return "arbitration" })
	seen := map[model.Edge]lit{}
	var edges []model.Edge
	for _, e := range f.outputs {
		others, latest := f.m.OnePerSource(f.ofKey[f.m.Events[e].Key]), f.m.AfterOwnUpdate(e)(e)
		sees := func(u id) lit {
			edge := model.Edge{From: f.m.First(u), To: e}
			switch {
			case f.m.Together(u, e):
				return solver.Const(u < e)
			case f.endless(e):
				return f.took[u]
			case seen[edge] == 0:
				seen[edge], edges = f.Named(func() string { return "sees " + f.name(e) + " " + f.name(u) }), append(edges, edge)
			}
			return seen[edge]
		}
		for _, u := range others {
			if f.m.Together(u, e) {
				continue
			}
			f.Implies(sees(u), f.And(f.took[u], arbitration.before(u, e)))
			if latest {
				f.Implies(f.And(f.took[u], arbitration.before(u, e)), sees(u))
			}
			for _, earlier := range others {
				if !f.m.Together(earlier, e) {
					f.Add(-sees(u), -f.took[earlier], -arbitration.before(earlier, u), sees(earlier))
				}
			}
		}
		arbitration.replay(sees).explains(e, end)
	}
	arbitration.close()

	f.decode = func(values solver.Model, w *proofs.Witness) {
		for _, edge := range edges {
			if values.Has(seen[edge]) {
				w.Causal = append(w.Causal, edge)
			}
		}
		f.arrange(w, arbitration, values)
	}
}

// arrange completes the order that a model chose.
func (f *Formula) arrange(w *proofs.Witness, l *linearization, values solver.Model) {
	if _, whole := l.causal.(*defined); whole && f.d.Order() == criterion.Shared {
		w.Order = finding.Calls(f.m, l.sorted(values))
		return
	}
	finding.Arrange(f.m, w, l.sorted(values))
}
