package saturate

import (
	"context"
	"slices"
	"time"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/engine"
	"github.com/ccverify/ccverify/internal/finding"
	"github.com/ccverify/ccverify/internal/limit"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/order"
	"github.com/ccverify/ccverify/internal/work"
	"github.com/ccverify/ccverify/proofs"
)

// Where a register gets a value twice, any write of its value may be the source of a read. One that comes after
// the read is not, nor is one that comes before another write which the read has seen. When a single one is left,
// the read forces what it would with distinct values, which rules out more for other reads. That can only refute.
//
// In w(1) w(2) w(1) w(3) | r/3 r/1 the first read has only one source. So the second has seen w(3),
// which comes after both writes of 1, and it has none.

// A read with more candidates than mostCandidates is left out: it is seldom resolved, and costs the
// most. A refutation that takes more than mostRounds would rest on much of the history.
const (
	mostCandidates = 32
	mostRounds     = 12
)

// candidates are the writes that may yet be the source of a read, and those that cannot.
type candidates struct {
	left     []id
	ruledOut []exclusion
}

// exclusion says that a write comes after the read, or else before another that the read has seen. It follows from the first usable edges.
type exclusion struct {
	write, seen id
	usable      int32
}

// Eliminate returns a refutation of a causal criterion with one order, or one for each output, or else engine.ErrDeclined.
func Eliminate(ctx context.Context, m *model.History, c criterion.Criterion, budget *limit.Budget) (finding.Finding, error) {
	reads := findCandidates(m)
	if reads == nil {
		return finding.Finding{}, engine.ErrDeclined
	}
	p := (&saturation{ctx: ctx, budget: budget, m: m, d: c.Definition(), graph: order.NewGraph(m)}).prover(nil).feedingBack()
	p.candidates = reads
	runs := order.Runs(m)
	for round, known := 0, -1; len(p.edges) > known && round < mostRounds; round++ {
		known = len(p.edges)
		if err := work.Spend(ctx, time.Duration(m.Len())*time.Microsecond); err != nil {
			return finding.Finding{}, err
		}
		if found, err := p.eliminate(runs); err != nil || found.Refutation != nil {
			return found, err
		}
	}
	return finding.Finding{}, engine.ErrDeclined
}

// findCandidates returns them by event, or nil unless the updates are plain writes and some value is written twice.
func findCandidates(m *model.History) []*candidates {
	type held struct {
		key   int32
		value adt.Value
	}
	writers, updates := map[held][]id{}, m.Updates()
	for _, u := range updates {
		value, isSource := m.Builtin.Source(m.Input(u))
		if !isSource {
			return nil
		}
		h := held{m.Events[u].Key, value}
		writers[h] = append(writers[h], u)
	}
	var reads []*candidates
	for _, r := range m.Outputs() {
		if left := writers[held{m.Events[r].Key, m.Events[r].Out()}]; len(writers) < len(updates) && len(left) <= mostCandidates && !m.Events[r].Forever {
			if reads == nil {
				reads = make([]*candidates, m.Len())
			}
			reads[r] = &candidates{left: slices.Clone(left)}
		}
	}
	return reads
}

// eliminate draws what follows from the edges known so far, and returns a refutation if that is absurd.
func (p *prover) eliminate(runs [][]order.Run) (finding.Finding, error) {
	usable := int32(len(p.edges))
	var pasts [2]*order.Pasts // in the causal order, and in the arbitration
	for i := range pasts {
		var edges []model.Edge
		for _, f := range p.edges {
			if f.isReadFrom() || i == 1 {
				edges = append(edges, f.Edge)
			}
		}
		graph := order.NewGraph(p.m, edges)
		sorted, cycle := graph.Sort()
		if cycle != nil {
			return p.cycle(cycle), nil
		}
		closed, err := graph.Close(p.ctx, sorted, p.budget)
		if err != nil {
			return finding.Finding{}, err
		}
		defer closed.Release()
		pasts[i] = closed
	}
	causal, arbitration := pasts[0], pasts[1]
	var seen []id // the last write of each lane that the read has seen
	for r := range p.m.Len() {
		read := p.candidates[r]
		if read == nil {
			continue
		}
		seen = seen[:0]
		for _, run := range runs[p.m.Events[r].Key] {
			writes := run.Seen(causal.Count(r, run.Lane))
			seen = append(seen, writes[max(len(writes)-1, 0):]...)
		}
		if p.m.Events[r].Out() == p.m.Type.Initial() {
			if len(seen) > 0 {
				return p.missed(other{seen[0], model.None}, r), nil
			}
			continue
		}
		if read.ruleOut(r, seen, arbitration, usable); len(read.left) == 0 {
			return p.impossible(r), nil
		} else if len(read.left) > 1 {
			continue
		}
		source := read.left[0]
		if !causal.Has(r, source) {
			p.add(forced{model.Edge{From: source, To: r}, r, model.None})
		}
		for _, w := range seen {
			if p.d.Order() == criterion.Shared && w != source && !arbitration.Has(source, w) {
				p.add(forced{model.Edge{From: w, To: source}, r, model.None})
			}
		}
	}
	return finding.Finding{}, nil
}

func (c *candidates) ruleOut(r id, seen []id, arbitration *order.Pasts, usable int32) {
	c.left = slices.DeleteFunc(c.left, func(w id) bool {
		later := slices.IndexFunc(seen, func(other id) bool { return arbitration.Has(other, w) })
		switch {
		case later >= 0:
			c.ruledOut = append(c.ruledOut, exclusion{w, seen[later], usable})
		case arbitration.Has(w, r):
			c.ruledOut = append(c.ruledOut, exclusion{w, model.None, usable})
		default:
			return false
		}
		return true
	})
}

// resolve says, once, why the other candidates are not the source of a read. None of that rests on the read's own edges, which are newer.
func (p *prover) resolve(r id) {
	if p.candidates == nil {
		return
	}
	exclusions := p.candidates[r].ruledOut
	p.candidates[r].ruledOut = nil
	for _, out := range exclusions {
		var because []int
		if out.seen == model.None {
			because = p.prove(p.path(r, out.write, out.usable, false))
		} else {
			because = append(p.prove(p.path(out.write, out.seen, out.usable, false)), p.sees(r, other{out.seen, model.None}, out.usable)...)
		}
		p.steps = append(p.steps, proofs.Step{Rule: proofs.NotFrom, From: out.write, To: out.seen, Read: r, Because: because})
	}
}
