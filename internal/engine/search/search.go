// Package search looks for one linearization by a depth-first search, and never goes on twice from
// the same point: the same events done, and the same state of each object. That is Wing and Gong's
// search for linearizability, with Lowe's memo.
//
// In w(1) r/2 | w(2) it takes w(1), finds that r/2 does not fit yet, takes w(2), and then r/2. Had it
// begun with w(2) w(1), it would be at a dead end, and go back. It is complete, and suits histories
// that leave little choice: above all those where real time keeps the frontier narrow.
package search

import (
	"context"
	"math"
	"slices"

	"github.com/ccverify/ccverify/internal/engine"
	"github.com/ccverify/ccverify/internal/engine/container"
	"github.com/ccverify/ccverify/internal/finding"

	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/limit"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/order"
	"github.com/ccverify/ccverify/proofs"
)

// Offers is an engine.Engine, for single calls and the criteria of one linearization.
func Offers(p engine.Problem, criteria []criterion.Criterion) (offers []engine.Offer) {
	for _, c := range criteria {
		d := c.Definition()
		if !d.Total() || p.HasTransactions() {
			continue
		}
		offer := engine.Offer{Criterion: c, Method: "search", Cost: engine.Search}
		if d.Uses(criterion.RT) || d.OnlyForever() && p.Builtin.Commutes {
			offer.Cost, offer.StandsIn = engine.Narrow, true
		}
		offer.Run = engine.OnPart(p, c, func(ctx context.Context, part engine.Problem, _ engine.Listener) (finding.Finding, error) {
			return Decide(ctx, part.History, c, p.Budget)
		})
		offers = append(offers, offer)
	}
	return offers
}

// Decide decides c for m, which must show only the outputs that c counts.
func Decide(ctx context.Context, m *model.History, c criterion.Criterion, budget *limit.Budget) (finding.Finding, error) {
	d := c.Definition()
	m, timed := m.Under(c), d.Uses(criterion.RT)
	if timed {
		if word, core := container.Decide(ctx, m); word != nil {
			return finding.Finding{Witness: witness(m, c, word)}, nil
		} else if core != nil {
			return finding.Finding{Core: core, Trimmed: true}, nil
		}
	}
	if timed && len(m.Keys) > 1 {
		if found, final, err := eachObject(ctx, m, c, budget); final || err != nil {
			return found, err
		}
	}
	var word, core []model.ID
	var err error
	if d.OnlyForever() && m.Builtin.Commutes {
		word, core, err = converge(ctx, m, budget)
	} else {
		word, core, err = newLinearizer(m, timed, budget).run(ctx, math.MaxInt)
	}
	if word == nil {
		return finding.Finding{Core: core}, err
	}
	return finding.Finding{Witness: witness(m, c, word)}, nil
}

// witness joins linearizations that order different events. What none of them has was dropped.
func witness(m *model.History, c criterion.Criterion, words ...[]model.ID) *proofs.Witness {
	w := &proofs.Witness{Criterion: c}
	taken := order.Mark(m, slices.Concat(words...))
	for e := range m.Len() {
		if m.Events[e].Optional && !taken[e] {
			w.Dropped = append(w.Dropped, e)
		}
	}
	finding.Arrange(m, w, words...)
	return w
}

// endless reports whether e repeats forever with no first occurrence to fit into real time.
func endless(m *model.History, e model.ID, timed bool) bool {
	return m.Events[e].Forever && (!timed || m.Span(e).End == model.Never)
}
