// Package finding holds what engines find, and carries it between a part of the model, the whole,
// and the history that the checker reads. Nothing here is trusted.
//
// It uses the checker's types for evidence, with the model's IDs in place of positions in the history.
package finding

import (
	"slices"

	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/order"
	"github.com/ccverify/ccverify/proofs"
)

type id = model.ID

// Finding is what an engine claims of one criterion: that it holds, if there is a Witness, and
// otherwise that the outputs in Core cannot all be explained. Nothing in it is checked yet.
type Finding struct {
	Witness *proofs.Witness
	// Guess says that the engine has not tried the witness, so that it is no fault if that fails.
	Guess bool
	// Core need not be minimal, unless Minimal is set. The outputs most likely to matter come first.
	Core    []id
	Minimal bool
	// ByVersion is set if the violation rests on the version that the type declares.
	ByVersion bool
	// Trimmed says that the engine has already left out of Core what its own argument can do without.
	Trimmed bool
	// Refutation, if the engine gives one, shows why. The Read of a step is the very call.
	Refutation *proofs.Refutation
}

// Refuted returns the finding for a refutation, whose reads are the core.
func Refuted(steps []proofs.Step) Finding {
	r := &proofs.Refutation{Steps: steps}
	return Finding{Refutation: r, Core: r.Reads()}
}

// Impossible returns the finding for a read whose output no order gives.
func Impossible(read id) Finding {
	return Refuted([]proofs.Step{{Rule: proofs.Impossible, From: model.None, To: model.None, Read: read}})
}

// Lift turns a finding on sub, which For or Restrict made of m, into one on m with the same outputs shown.
func (f Finding) Lift(sub, m *model.History) Finding {
	if f.Witness == nil {
		f.Core, f.Refutation = sub.Lift(f.Core), renameSteps(f.Refutation, func(e id) id { return sub.Parent[e] })
		return f
	}
	if sub.Len() == m.Len() {
		return f
	}
	w := rename(f.Witness, sub.Lift, sub.LiftEdges)
	kept := order.Mark(m, nil)
	for _, e := range sub.Parent {
		kept[m.First(e)] = true
	}
	w.Dropped = Calls(m, m.OnePerSource(w.Dropped))
	for e := range m.Len() {
		if m.Events[e].Optional && !kept[m.First(e)] {
			w.Dropped = append(w.Dropped, e)
		}
	}
	Arrange(m, w, w.Order)
	return Finding{Witness: w}
}

// Calls returns all the calls of the transactions of the given events.
func Calls(m *model.History, events []model.ID) (calls []model.ID) {
	for _, e := range events {
		for call := m.First(e); call <= m.Last(e); call++ {
			calls = append(calls, call)
		}
	}
	return calls
}

// Arrange sets Order, if the criterion has one, to a linear extension of the program order, the
// causal order and the given words. If there is none, Order is left for the checker to reject.
func Arrange(m *model.History, w *proofs.Witness, words ...[]id) {
	d := w.Criterion.Definition()
	if o := d.Order(); o != criterion.Shared && o != criterion.Each && o != criterion.EachCall {
		return
	}
	timed := d.Uses(criterion.RT)
	var edges []model.Edge
	for _, word := range words {
		if !timed { // what repeats forever will follow updates that the word lacks
			word = slices.DeleteFunc(slices.Clone(word), func(e id) bool { return m.Events[e].Forever })
		}
		edges = append(edges, model.Path(word)...)
	}
	m = m.Under(w.Criterion)
	var sorted []id
	switch {
	case timed && d.Total():
		sorted = order.NewGraph(m, edges).SortInTime()
	case timed:
		sorted, _ = order.NewGraph(m, edges, w.Causal).Sort()
	default:
		sorted, _ = order.NewGraph(m, edges, w.Causal, order.Cofinite(m, w.Dropped)).Sort()
	}
	w.Order = order.Without(m, sorted, w.Dropped)
}
