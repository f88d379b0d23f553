// Package hints takes a history at its word: the causal order is what each event says it saw, and
// the arbitration is that of the stamps. It makes that one witness, as a guess. To check it takes about
// linear time, and if the hints are wrong nothing but that time is lost. For rc, the times are the hint.
// The order in which a history lists its events is one too. Where no other is possible, replay.go also finds violations.
package hints

import (
	"cmp"
	"context"
	"slices"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/history"
	"github.com/ccverify/ccverify/internal/engine"
	"github.com/ccverify/ccverify/internal/finding"
	"github.com/ccverify/ccverify/internal/limit"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/order"
	"github.com/ccverify/ccverify/proofs"
)

type id = model.ID

// Offers is an engine.Engine.
func Offers(p engine.Problem, criteria []criterion.Criterion) (offers []engine.Offer) {
	hinted := p.HasHints()
	for _, c := range criteria {
		d := c.Definition()
		if d.Order() == criterion.EachCall && !p.Builtin.NamesSources && !p.HasForever() { // where sources are named there is no need to guess
			offers = append(offers, engine.Offer{Criterion: c, Method: "prefixes", Cost: engine.Repair, Only: criterion.Holds, Run: func(ctx context.Context, _ engine.Listener) (finding.Finding, error) {
				w, err := Prefixes(ctx, p.History, c)
				return finding.Finding{Witness: w}, err
			}})
		}
		if !d.IsCausal() || !hinted && !d.AsRecorded() {
			continue
		}
		offer := engine.Offer{Criterion: c, Method: "hints", Cost: engine.Hinted, StandsIn: true}
		if !d.AsRecorded() {
			offer.Only = criterion.Holds
		}
		offer.Run = func(ctx context.Context, _ engine.Listener) (finding.Finding, error) {
			w, err := Witness(ctx, p.History, c, p.Budget)
			return finding.Finding{Witness: w, Guess: true}, err
		}
		offers = append(offers, offer)
	}
	// Replicas with stamps most likely converge.
	slices.SortStableFunc(offers, func(a, b engine.Offer) int { return cmp.Compare(rank(a.Criterion), rank(b.Criterion)) })
	return append(offers, replayOffers(p, criteria)...)
}

func rank(c criterion.Criterion) int {
	return slices.Index([]criterion.Order{criterion.Shared, criterion.EachPast, criterion.Each}, c.Definition().Order())
}

// Witness returns the one that the hints give. It may well be wrong.
func Witness(ctx context.Context, m *model.History, c criterion.Criterion, budget *limit.Budget) (*proofs.Witness, error) {
	edges, _ := m.Recorded() // faulty hints only make a witness that is rejected
	w, seen := &proofs.Witness{Criterion: c}, order.Mark(m, nil)
	for _, edge := range edges {
		seen[edge.From] = true
	}
	for e := range m.Len() {
		if m.Events[e].Optional && !seen[m.First(e)] {
			w.Dropped = append(w.Dropped, e)
		}
	}
	dropped := order.Mark(m, w.Dropped)
	w.Causal = slices.DeleteFunc(edges, func(edge model.Edge) bool { return dropped[edge.To] })
	if c.Definition().Order() == criterion.EachPast {
		chains, err := order.Chains(ctx, m, budget)
		if err != nil {
			return nil, err
		}
		for _, chain := range chains {
			w.Views = append(w.Views, proofs.View{Outputs: chain})
		}
	} else {
		finding.Arrange(m, w, byStamp(m, w, dropped))
		if len(w.Order) == 0 && c.Definition().Order() == criterion.Each { // there the stamps are only a guess
			finding.Arrange(m, w)
		}
	}
	return w, nil
}

// byStamp sorts the updates that have one. Those with equal stamps keep to the causal order.
func byStamp(m *model.History, w *proofs.Witness, dropped []bool) []id {
	sorted, _ := order.NewGraph(m, w.Causal).Sort()
	stamped := slices.DeleteFunc(order.Without(m, sorted, nil), func(e id) bool { return dropped[e] || m.First(e) != e || m.Stamp(e) == adt.Value{} })
	slices.SortStableFunc(stamped, func(a, b id) int { return history.CompareStamps(m.Stamp(a), m.Stamp(b)) })
	return stamped
}
