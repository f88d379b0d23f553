package encode

import (
	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/proofs"
	"github.com/ccverify/ccverify/solver"
)

// eventual is eventual consistency: one state, reachable or not, answers every query that repeats
// forever. The states to choose from are found for an object's queries together, so the formula
// is exact only where those are all shown or all hidden.
func (f *Formula) eventual() {
	type choice struct {
		chosen lit
		key, q adt.Value
	}
	var choices []choice
	for _, queries := range f.m.ByKey(f.outputs) {
		if len(queries) == 0 {
			continue
		}
		key := f.m.Keys[f.m.Events[queries[0]].Key]
		states, complete, err := f.m.FinalStates(f.Context(), queries)
		f.Abort(err)
		var some []lit
		answered := false
		for _, q := range states {
			chosen := f.Named(func() string { return "final-state " + key.String() + " " + q.String() })
			some, choices, answered = append(some, chosen), append(choices, choice{chosen, key, q}), true
			for _, e := range queries {
				_, out, err := f.m.Step(q, e)
				f.Abort(err)
				if out != f.m.Events[e].Out() {
					f.Add(-chosen)
					answered = false
				}
			}
			if answered {
				break
			}
		}
		if !answered && !complete {
			f.undecided = model.ErrStatesUnknown
			continue
		}
		for _, e := range queries {
			some = append(some, -f.selector[e])
		}
		f.Add(some...)
	}

	f.decode = func(values solver.Model, w *proofs.Witness) {
		w.States = map[adt.Value]adt.Value{}
		for _, c := range choices {
			if values.Has(c.chosen) {
				w.States[c.key] = c.q
			}
		}
	}
}
