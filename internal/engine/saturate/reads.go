package saturate

import (
	"cmp"
	"slices"
	"sort"

	"github.com/ccverify/ccverify/internal/engine"
	"github.com/ccverify/ccverify/internal/engine/sources"
	"github.com/ccverify/ccverify/internal/finding"

	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/order"
	"github.com/ccverify/ccverify/proofs"
)

// forced is an ordering that a read forces on the linearizations that must explain it.
type forced struct {
	model.Edge
	read id
	// via is, where the visibility is direct, the read through which that one sees From, or None.
	via id
}

func (f forced) isReadFrom() bool { return f.read == f.To }

// other is a write that a read has seen and does not return.
type other struct{ write, via id }

// visitor hears of a read. Those of one share, of which there are fewer than shares says, come one after another.
type visitor func(share int, r id, others []other) error

func (s *saturation) shares() int { return max(len(s.m.Keys), s.m.Lanes) }

// eachRead calls visit for every read, on all cores, with the writes in its causal past that it does
// not return: the last of each lane, unless that is causally before the oldest one returned.
func (s *saturation) eachRead(visit visitor) error {
	if s.direct {
		return s.eachReadDirectly(visit)
	}
	writes := newRecent(s.m, s.pasts)
	return order.ByObject(s.ctx, s.m, order.Without(s.m, slices.Clone(s.sorted), s.dropped), func() func(id) error {
		var others []other
		marks := make(sources.Marks, s.m.Len())
		return func(r id) error {
			if !s.Tells(r) {
				if s.m.Events[r].Update {
					writes.add(r)
				}
				return nil
			}
			var near bool
			others, near = writes.others(others[:0], r, s.Of(r), s.Whole(r))
			if !near {
				others = s.othersByLane(others, r, marks)
			}
			if len(others) > 0 && s.Whole(r) {
				missed := others[0]
				return &violation{func() finding.Finding { return s.prover(nil).missed(missed, r) }}
			}
			return visit(int(s.m.Events[r].Key), r, others)
		}
	})
}

// othersByLane looks in each lane for the last write that r has seen and does not return.
func (s *saturation) othersByLane(others []other, r id, marks sources.Marks) []other {
	runs, writes, whole := s.runs()[s.m.Events[r].Key], s.Of(r), s.Whole(r)
	marks.Set(r, writes)
	for i := 0; i < len(runs); i++ {
		if !whole && len(runs) > 128 { // pass over the processes that were long retired
			if lane := s.pasts.Alike(s.m.First(r), writes[0], runs[i].Lane); lane > runs[i].Lane {
				i += sort.Search(len(runs)-i, func(j int) bool { return runs[i+j].Lane >= lane }) - 1
				continue
			}
		}
		var since int32
		if !whole {
			since = s.pasts.Count(writes[0], runs[i].Lane)
		}
		if w := marks.LastOther(r, runs[i].Between(since, s.pasts.Count(s.m.First(r), runs[i].Lane))); w != model.None {
			others = append(others, other{w, model.None})
		}
	}
	return others
}

// appendForced adds what r forces: the others before its oldest write, and its writes in their order.
func (s *saturation) appendForced(edges []forced, r id, others []other) []forced {
	for _, o := range others {
		edges = append(edges, forced{model.Edge{From: o.write, To: s.Of(r)[0]}, r, o.via})
	}
	for writes := s.Ordered(r); len(writes) > 1; writes = writes[1:] {
		if !s.m.Together(writes[0], writes[1]) && (s.pasts == nil || !s.pasts.Has(writes[1], writes[0])) {
			edges = append(edges, forced{model.Edge{From: writes[0], To: writes[1]}, r, model.None})
		}
	}
	return edges
}

// allForced lists what is kept of each forced ordering: by share, and last those of real time.
func allForced[T forced | model.Edge](s *saturation, kept func(forced) T) ([][]T, error) {
	shares := make([][]T, s.shares()+1)
	add := func(share int, edges []forced) {
		for _, f := range edges {
			if list := shares[share]; len(list) == cap(list) { // append would grow a long list by a quarter, and leave four times its size behind
				shares[share] = slices.Grow(list, len(list))
			}
			shares[share] = append(shares[share], kept(f))
		}
	}
	add(s.shares(), s.inTime)
	return shares, s.eachRead(func(share int, r id, others []other) error {
		if len(others) > 0 || len(s.Ordered(r)) > 1 {
			add(share, s.appendForced(make([]forced, 0, 8), r, others))
		}
		return nil
	})
}

// convergent is for a shared order, such as that of ccv: one arbitration must contain what all the reads force.
func (s *saturation) convergent(w *proofs.Witness) error {
	shares, err := allForced(s, func(f forced) model.Edge { return f.Edge })
	if err != nil {
		return err
	}
	sorted, cycle := order.NewGraph(s.m, append([][]model.Edge{w.Causal, s.cofinite}, shares...)...).Sort()
	if cycle != nil && s.inTime != nil && !s.c.Implies(arbitratesInTime()) {
		return engine.ErrDeclined
	}
	if cycle != nil {
		// Only now is it worth the memory to know which read forces each.
		reasons, err := allForced(s, func(f forced) forced { return f })
		return cmp.Or[error](err, &violation{func() finding.Finding { return s.prover(slices.Concat(reasons...)).cycle(cycle) }})
	}
	w.Order = order.Without(s.m, sorted, s.dropped)
	return nil
}

// eachOutput is for an order of each output, as in wcc: a read's own orderings must agree with the paths.
func (s *saturation) eachOutput(w *proofs.Witness) error {
	rank := make([]int32, s.m.Len()+1)
	sorted := order.Without(s.m, slices.Clone(s.sorted), s.dropped)
	for i, e := range sorted {
		rank[e] = int32(i)
	}
	shares := make([][]proofs.Last, s.shares())
	err := s.eachRead(func(share int, r id, others []other) error {
		writes, latest, moved := s.Ordered(r), int32(-1), false
		for _, o := range others {
			latest = max(latest, rank[o.write])
		}
		for i, write := range writes {
			if rank[write] > latest { // then it is causally before none of those that must precede it
				latest = rank[write]
				continue
			}
			moved = true
			follows := func(earlier id) bool { return s.pasts.Has(earlier, write) }
			if slices.ContainsFunc(others, func(o other) bool { return follows(o.write) }) || slices.ContainsFunc(writes[:i], follows) {
				own := s.appendForced(nil, r, others)
				return &violation{func() finding.Finding { return s.prover(own).someCycle() }}
			}
		}
		if moved {
			shares[share] = append(shares[share], proofs.Last{Query: r, Updates: writes})
		}
		return nil
	})
	if err == nil && s.m.HasTransactions() {
		return engine.ErrDeclined // the reads of a transaction would have to agree on one order
	}
	w.Order, w.Last = sorted, slices.Concat(shares...)
	return err
}
