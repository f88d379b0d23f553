package encode

import (
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/proofs"
	"github.com/ccverify/ccverify/solver"
)

// causalMemory is Def. 11: a write of its value leads into each read, unless that is the initial
// value; a causal order contains those edges; and each process has a linearization of it.
//
//	∃⇝ ⊆ →, ∀p ∈ P, lin(H→.π(E, p)) ∩ L(M) ≠ ∅
func (f *Formula) causalMemory() {
	causal := f.visibility(nil)
	type source struct {
		model.Edge
		taken lit
	}
	var writesInto []source
	for _, r := range f.outputs {
		f.eachOutput(r, func(taken lit) {
			read := &f.m.Events[r]
			if read.Out() == f.m.Type.Initial() {
				return
			}
			written := []lit{-f.selector[r], -taken}
			for _, w := range f.ofKey[read.Key] {
				if f.m.Args(w)[0] == read.Out() {
					written, writesInto = append(written, causal.sees(r, w)), append(writesInto, source{model.Edge{From: w, To: r}, taken})
				}
			}
			f.Add(written...)
		})
	}
	f.viewEach(causal)

	f.decode = func(values solver.Model, w *proofs.Witness) {
		for _, edge := range writesInto {
			if n := len(w.Causal); values.Has(edge.taken) && values.Has(causal.sees(edge.To, edge.From)) && (n == 0 || w.Causal[n-1].To != edge.To) {
				w.Causal = append(w.Causal, edge.Edge)
			}
		}
		f.decodeViews(values, w)
	}
}
