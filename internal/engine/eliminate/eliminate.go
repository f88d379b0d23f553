// Package eliminate refutes wcc and ccv on registers whose values are written more than once.
//
// Any write of its value may be the source of a read. One that comes after the read is not, nor is one
// that comes before another write which the read has seen. When a single one is left the read has
// seen it, which rules out more for other reads; under ccv it also comes after the other writes seen.
// This is unit propagation, on the bad patterns of Bouajjani, Enea, Guerraoui and Hamza (POPL 2017).
//
// In w(1) w(2) w(1) w(3) | r/3 r/1 the first read has only one source. So the second has seen w(3),
// which comes after both writes of 1, and it has none.
//
// A round takes about linear time, and the fault in a long run usually shows within two.
package eliminate

import (
	"context"
	"slices"
	"sort"
	"time"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/builtin"
	"github.com/ccverify/ccverify/internal/engine"
	"github.com/ccverify/ccverify/internal/finding"
	"github.com/ccverify/ccverify/internal/limit"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/order"
	"github.com/ccverify/ccverify/internal/work"
	"github.com/ccverify/ccverify/proofs"
)

type id = model.ID

// Criteria lists what Refute takes.
var Criteria = []criterion.Criterion{criterion.WCC, criterion.CCv}

// Offers is an engine.Engine.
func Offers(p engine.Problem, criteria []criterion.Criterion) (offers []engine.Offer) {
	if p.Builtin.Family != builtin.Memory || p.HasTransactions() {
		return nil
	}
	for _, c := range Criteria {
		if slices.Contains(criteria, c) {
			run := func(ctx context.Context, _ engine.Listener) (finding.Finding, error) {
				return Refute(ctx, p.History, c, p.Budget)
			}
			offers = append(offers, engine.Offer{Criterion: c, Method: "eliminate", Cost: engine.Guess, Only: criterion.Violated, StandsIn: true, Refutes: true, Run: run})
		}
	}
	return offers
}

// A read with more candidates than mostCandidates is left out: it is seldom resolved, and costs the
// most. A refutation that takes more than mostRounds would rest on much of the history.
const (
	mostCandidates = 32
	mostRounds     = 12
)

// elimination is the work on one history.
type elimination struct {
	m      *model.History
	writes [][][]id // by key, those of each lane that has any
	reads  []*read
	edges  []edge // in the order in which they were found
}

type read struct {
	id
	left     []id // the candidates for its source
	ruledOut []exclusion
}

// edge is a forced ordering. It follows from the first usable edges.
type edge struct {
	model.Edge
	rule   proofs.Rule // ReadFrom, which is of the causal order, or Overwritten, which is of the arbitration
	read   *read
	usable int
}

// exclusion says that a write comes after the read, or else before another that the read has seen.
type exclusion struct {
	write, seen id
	usable      int
}

// Refute returns a refutation of c, or engine.ErrDeclined.
func Refute(ctx context.Context, m *model.History, c criterion.Criterion, budget *limit.Budget) (finding.Finding, error) {
	x := newElimination(m)
	for round, grown := 0, x != nil; grown && round < mostRounds; round++ {
		known := len(x.edges)
		if err := work.Spend(ctx, time.Duration(m.Len())*time.Microsecond); err != nil {
			return finding.Finding{}, err
		}
		steps, err := x.round(ctx, c.Definition().Order() == criterion.Shared, budget)
		if err != nil || steps != nil {
			return finding.Refuted(steps), err
		}
		grown = len(x.edges) > known
	}
	return finding.Finding{}, engine.ErrDeclined
}

// newElimination returns nil unless the updates are plain writes, and some value is written twice.
func newElimination(m *model.History) *elimination {
	type held struct {
		key   int32
		value adt.Value
	}
	x, writers, repeats := &elimination{m: m, writes: make([][][]id, len(m.Keys))}, map[held][]id{}, false
	places := map[[2]int32]int{}
	for _, u := range m.Updates() {
		ev := &m.Events[u]
		value, isSource := m.Builtin.Source(m.Input(u))
		if !isSource {
			return nil
		}
		h, lane := held{ev.Key, value}, [2]int32{ev.Key, ev.Lane}
		writers[h], repeats = append(writers[h], u), repeats || writers[h] != nil
		if _, known := places[lane]; !known {
			places[lane], x.writes[ev.Key] = len(x.writes[ev.Key]), append(x.writes[ev.Key], nil)
		}
		x.writes[ev.Key][places[lane]] = append(x.writes[ev.Key][places[lane]], u)
	}
	for _, e := range m.Outputs() {
		candidates := writers[held{m.Events[e].Key, m.Events[e].Out}]
		if len(candidates) <= mostCandidates && !m.Events[e].Forever {
			x.reads = append(x.reads, &read{id: e, left: slices.Clone(candidates)})
		}
	}
	if !repeats || len(x.reads) == 0 {
		return nil
	}
	return x
}

// round draws what follows from the edges known so far, and returns a refutation if that is absurd.
func (x *elimination) round(ctx context.Context, arbitrates bool, budget *limit.Budget) ([]proofs.Step, error) {
	usable := len(x.edges)
	var pasts [2]*order.Pasts // in the causal order, and in the arbitration
	for i := range pasts {
		var edges []model.Edge
		for _, e := range x.edges {
			if e.rule == proofs.ReadFrom || i == 1 {
				edges = append(edges, e.Edge)
			}
		}
		graph := order.NewGraph(x.m, edges)
		sorted, cycle := graph.Sort()
		if cycle != nil {
			return newProver(x).cycle(cycle, i == 0), nil
		}
		closed, err := graph.Close(ctx, sorted, budget)
		if err != nil {
			return nil, err
		}
		defer closed.Release()
		pasts[i] = closed
	}
	causal, arbitration := pasts[0], pasts[1]
	var seen []id
	for _, r := range x.reads {
		seen = x.lastSeen(seen[:0], r.id, causal)
		if x.m.Events[r.id].Out == x.m.Type.Initial() {
			if len(seen) > 0 {
				return newProver(x).missed(r, seen[0], usable), nil
			}
			continue
		}
		r.ruleOut(seen, arbitration, usable)
		if len(r.left) == 0 {
			return newProver(x).impossible(r), nil
		}
		if len(r.left) > 1 {
			continue
		}
		source := r.left[0]
		if !causal.Has(r.id, source) {
			x.edges = append(x.edges, edge{model.Edge{From: source, To: r.id}, proofs.ReadFrom, r, usable})
		}
		for _, other := range seen {
			if arbitrates && other != source && !arbitration.Has(source, other) {
				x.edges = append(x.edges, edge{model.Edge{From: other, To: source}, proofs.Overwritten, r, usable})
			}
		}
	}
	return nil, nil
}

// lastSeen appends the last write of each lane that a read has seen of its key.
func (x *elimination) lastSeen(seen []id, read id, causal *order.Pasts) []id {
	for _, writes := range x.writes[x.m.Events[read].Key] {
		n := sort.Search(len(writes), func(i int) bool { return !causal.Has(read, writes[i]) })
		seen = append(seen, writes[max(n-1, 0):n]...)
	}
	return seen
}

func (r *read) ruleOut(seen []id, arbitration *order.Pasts, usable int) {
	r.left = slices.DeleteFunc(r.left, func(w id) bool {
		later := slices.IndexFunc(seen, func(other id) bool { return arbitration.Has(other, w) })
		switch {
		case later >= 0:
			r.ruledOut = append(r.ruledOut, exclusion{w, seen[later], usable})
		case arbitration.Has(w, r.id):
			r.ruledOut = append(r.ruledOut, exclusion{w, model.None, usable})
		default:
			return false
		}
		return true
	})
}
