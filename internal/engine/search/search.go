// Package search looks for one linearization, by the search of package linear with the pool of objects
// as its black box. It adds what is known of the type: a foresight, or a declared version.
//
// It is complete, and suits histories that leave little choice: above all those where real time keeps
// the frontier narrow. It is the one engine for a type with choices.
package search

import (
	"context"
	"math"
	"slices"

	"github.com/ccverify/ccverify/internal/builtin"
	"github.com/ccverify/ccverify/internal/engine"
	"github.com/ccverify/ccverify/internal/engine/container"
	"github.com/ccverify/ccverify/internal/finding"

	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/limit"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/order"
	"github.com/ccverify/ccverify/proofs"
)

// Offers is an engine.Engine, for the criteria in which each event sees a prefix of one order.
func Offers(p engine.Problem, criteria []criterion.Criterion) (offers []engine.Offer) {
	for _, c := range criteria {
		d := c.Definition()
		if !d.Total() && (!d.Snapshots() || !d.Known() || p.HasForever() || p.Builtin.Concurrent) {
			continue
		}
		offer := engine.Offer{Criterion: c, Method: "search", Cost: engine.Search}
		switch narrow := d.Uses(criterion.RT) || d.OnlyForever() && p.Builtin.Commutes || p.Lanes == 1 && d.Sessions(); {
		case d.Total() && (!p.HasTransactions() || p.Choices) && narrow && p.Builtin.Family != builtin.Topic:
			offer.Cost, offer.StandsIn = engine.Narrow, true
		case p.HasTransactions():
			offer.StandsIn = d.Uses(criterion.RT)
		}
		if !d.Total() && p.HasConditions() { // such a transaction gets no snapshot of its own
			offer.Only = criterion.Holds
		}
		offer.Run = engine.OnPart(p, c, func(ctx context.Context, part engine.Problem, _ engine.Listener) (finding.Finding, error) {
			return Decide(ctx, part.History, c, p.Budget)
		})
		offers = append(offers, offer)
		// Elsewhere outputs name their sources, or a foresight narrows the search.
		if d.Total() && p.HasTransactions() && p.Times != nil && !p.Builtin.NamesSources && !p.Choices && !p.HasForever() && (p.HasOptional() || !d.Uses(criterion.RT)) {
			offers = append(offers, engine.Offer{Criterion: c, Method: "search", Cost: engine.Guess, Only: criterion.Holds, StandsIn: true, Run: func(ctx context.Context, _ engine.Listener) (finding.Finding, error) {
				return Nearby(ctx, p.History, c, p.Budget)
			}})
		}
	}
	return offers
}

// Decide decides c for m, which must show only the outputs that c counts.
func Decide(ctx context.Context, m *model.History, c criterion.Criterion, budget *limit.Budget) (finding.Finding, error) {
	d := c.Definition()
	m, timed := m.Under(c), d.Uses(criterion.RT)
	plain := isPlain(m, d)
	if plain && timed {
		if word, core := container.Decide(ctx, m); word != nil {
			return finding.Finding{Witness: witness(m, c, found{word: word})}, nil
		} else if core != nil {
			return finding.Finding{Core: core, Trimmed: true}, nil
		}
	}
	if plain && timed && len(m.Keys) > 1 {
		if found, final, err := eachObject(ctx, m, c, budget); final || err != nil {
			return found, err
		}
	}
	var f found
	var err error
	if plain && d.OnlyForever() && m.Builtin.Commutes {
		f.word, f.core, err = converge(ctx, m, budget)
	} else {
		f, err = newLinearizer(m, d, budget).run(ctx, math.MaxInt)
	}
	if err == nil && f.core != nil && !d.Total() && m.HasConditions() {
		err = engine.ErrDeclined
	}
	if err != nil {
		return finding.Finding{}, err
	}
	return f.finding(m, c), nil
}

// isPlain reports whether the question is one order of single calls, for which the built-in types have their shortcuts.
func isPlain(m *model.History, d *criterion.Definition) bool {
	return d.Total() && !m.HasTransactions()
}

// found is a linearization with its choices or, if word is nil, the outputs that stood in the way of one.
type found struct {
	word, core []model.ID
	choices    []proofs.Choice
	sees       []model.Edge // where the snapshots end
	byVersion  bool
}

func (f found) finding(m *model.History, c criterion.Criterion) finding.Finding {
	if f.word == nil {
		return finding.Finding{Core: f.core, ByVersion: f.byVersion}
	}
	return finding.Finding{Witness: witness(m, c, f)}
}

// lift renames what was found on a part of a history.
func (f found) lift(part *model.History) found {
	for i := range f.choices {
		f.choices[i].Event = part.Parent[f.choices[i].Event]
	}
	if f.word == nil {
		f.core = part.Lift(f.core)
	} else {
		f.word = part.Lift(f.word)
	}
	return f
}

// witness joins linearizations that order different events. What none of them has was dropped.
func witness(m *model.History, c criterion.Criterion, all ...found) *proofs.Witness {
	w := &proofs.Witness{Criterion: c}
	var words [][]model.ID
	for _, f := range all {
		words, w.Choices = append(words, f.word), append(w.Choices, f.choices...)
		w.Causal = append(w.Causal, f.sees...)
	}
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
