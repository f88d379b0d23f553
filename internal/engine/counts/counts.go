// Package counts decides the causal criteria on counters, across long partitions.
//
// Additions commute, so a witness needs no order: only how many of each process's additions every
// read has seen. A beam search goes through the reads in order of time, and keeps the likeliest
// vector clocks that give each its sum. Of each other process a read has either learnt nothing
// new, or all but the last few additions; so the work does not grow with the length of a partition.
//
// In add(1) add(4) | add(2) | r/3 the read has seen one addition of each, since no other counts
// give 3. The search is a guess, and can show only that a criterion holds. Violations come from
// bounds: r/3 r/1 is refuted since, with nothing subtracted, a process's reads never fall.
package counts

import (
	"context"

	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/builtin"
	"github.com/ccverify/ccverify/internal/engine"
	"github.com/ccverify/ccverify/internal/finding"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/order"
	"github.com/ccverify/ccverify/proofs"
)

type id = model.ID

// mostLanes is where the choices for one read become too many.
const mostLanes = 16

// Offers is an engine.Engine.
func Offers(p engine.Problem, criteria []criterion.Criterion) (offers []engine.Offer) {
	if p.HasTransactions() {
		return Totals(p, criteria)
	}
	if p.Builtin.Family != builtin.Counter || !fits(p.History) {
		return nil
	}
	for _, c := range engine.Weakest(engine.Among(criteria, keepsWhatItSaw, criterion.Each, criterion.EachProcess, criterion.Shared)) {
		run := func(context.Context, engine.Listener) (finding.Finding, error) { return OutOfBounds(p.History) }
		offers = append(offers, engine.Offer{Criterion: c, Method: "bounds", Cost: engine.Linear, Only: criterion.Violated, StandsIn: true, Run: run})
	}
	for _, c := range engine.Among(criteria, (*criterion.Definition).IsCausal, criterion.Shared, criterion.EachPast) {
		if p.Lanes <= mostLanes {
			run := func(ctx context.Context, _ engine.Listener) (finding.Finding, error) {
				return Witness(ctx, p.History, c)
			}
			offers = append(offers, engine.Offer{Criterion: c, Method: "counts", Cost: engine.Guess, Only: criterion.Holds, StandsIn: true, Run: run})
		}
	}
	return offers
}

// keepsWhatItSaw reports whether a read sees all that the earlier events of its process were, and saw.
func keepsWhatItSaw(d *criterion.Definition) bool {
	return d.Order() == criterion.EachProcess || d.Sessions() && !d.OnlyForever() && d.Entails("po | vis ; po")
}

// fits reports whether each process is a lane, and all sums are small integers.
func fits(m *model.History) bool {
	small := func(n int64, isNumber bool) bool { return isNumber && -1<<60 < n && n < 1<<60 }
	for e := range m.Len() {
		ev := &m.Events[e]
		_, isAmount := m.Builtin.Rises(m.Input(e))
		if ev.Update && !isAmount || ev.Shown && !small(ev.Out().Int()) || len(m.Preds(e)) != min(int(ev.Pos)-1, 1) {
			return false
		}
	}
	return small(m.Type.Initial().Int())
}

func amount(m *model.History, u id) int64 {
	n, _ := m.Builtin.Rises(m.Input(u))
	return n
}

// OutOfBounds refutes by the first read that is further from its process's last, or from the initial
// value, than the additions of all the other processes together could take it.
func OutOfBounds(m *model.History) (finding.Finding, error) {
	type place struct{ key, lane int32 }
	type sums struct{ down, up int64 }
	type point struct {
		read       id
		since, own int64 // what the lane has added since that read, and in all; since includes its output
	}
	totals := map[place]sums{}
	for _, u := range m.Updates() {
		for _, at := range []place{{m.Events[u].Key, -1}, {m.Events[u].Key, m.Events[u].Lane}} {
			totals[at] = sums{totals[at].down + min(amount(m, u), 0), totals[at].up + max(amount(m, u), 0)}
		}
	}
	initial, _ := m.Type.Initial().Int()
	points := map[place]point{}
	for e, ev := range m.Events {
		at := place{ev.Key, ev.Lane}
		p, begun := points[at]
		if !begun {
			p = point{model.None, initial, initial}
		}
		if ev.Update {
			p.since, p.own = p.since+amount(m, id(e)), p.own+amount(m, id(e))
		}
		if out, _ := ev.Out().Int(); ev.Shown {
			all, own := totals[place{ev.Key, -1}], totals[at]
			beyond := func(from int64) bool { return out-from < all.down-own.down || out-from > all.up-own.up }
			if beyond(p.own) {
				p.read = model.None
			}
			if beyond(p.own) || beyond(p.since) {
				return finding.Refuted([]proofs.Step{{Rule: proofs.Bounds, From: p.read, To: model.None, Read: id(e)}}), nil
			}
			p.read, p.since = id(e), out
		}
		points[at] = p
	}
	return finding.Finding{}, engine.ErrDeclined
}

// Witness searches for one of ccv or cc. Here they ask the same, since the order plays no part.
func Witness(ctx context.Context, m *model.History, c criterion.Criterion) (finding.Finding, error) {
	if !fits(m) || m.Lanes > mostLanes {
		return finding.Finding{}, engine.ErrDeclined
	}
	b := newBeam(m)
	w := &proofs.Witness{Criterion: c}
	best, err := b.run(ctx)
	if err != nil {
		return finding.Finding{}, err
	}
	for _, last := range best.lanes {
		for r := last; r.read != model.None; r = r.previous {
			for lane, count := range r.counts[:m.Lanes] {
				if count > r.previous.counts[lane] && int32(lane) != m.Events[r.read].Lane {
					u := b.updates[lane][count-1]
					w.Causal = append(w.Causal, model.Edge{From: u, To: r.read})
				}
			}
		}
	}
	if !b.converges() {
		return finding.Finding{}, engine.ErrDeclined
	}
	finding.Arrange(m, w)
	if c.Definition().Order() == criterion.EachPast {
		chains, err := order.Chains(ctx, m, nil)
		for _, chain := range chains {
			w.Views = append(w.Views, proofs.View{Outputs: chain})
		}
		return finding.Finding{Witness: w}, err
	}
	return finding.Finding{Witness: w}, nil
}
