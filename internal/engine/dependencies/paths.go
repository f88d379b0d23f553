package dependencies

import (
	"slices"

	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/order"
	"github.com/ccverify/ccverify/proofs"
)

// Under the causal levels a transaction sees just what a path leads from: one of the program order and of sources or,
// where writers of a key exclude each other, of any edges and of the order of those writers.

// shows reports whether paths along an edge tell who sees whom.
func (s *search) shows(e int32) bool {
	return s.exclusive || s.edges[e].rule == proofs.Program || s.edges[e].rule == proofs.ReadFrom && !s.direct
}

// readFrom returns the edge by which t reads from w, or nil.
func (s *search) readFrom(w, t int32) []int32 {
	for _, a := range s.in[t] {
		if a.other == w && s.edges[a.edge].rule == proofs.ReadFrom {
			return []int32{a.edge}
		}
	}
	return nil
}

// flawsByPaths finds the reads that see a writer which is later than their source.
func (s *search) flawsByPaths() (flaws []flaw, err error) {
	var edges []model.Edge
	for from, arcs := range s.out {
		for _, a := range arcs {
			if s.shows(a.edge) {
				edges = append(edges, model.Edge{From: s.txns[from].first, To: s.txns[a.other].first})
			}
		}
	}
	writers := make([][]int32, len(s.m.Keys))
	s.previous = make([][]int32, len(s.txns))
	for _, t := range s.sorted {
		for _, key := range s.txns[t].writes {
			if n := len(writers[key]); n > 0 && s.exclusive {
				s.previous[t] = append(s.previous[t], writers[key][n-1])
				edges = append(edges, model.Edge{From: s.txns[writers[key][n-1]].first, To: s.txns[t].first})
			}
			writers[key] = append(writers[key], t)
		}
	}
	s.steps += len(edges) * (3 + s.m.Lanes/400) // each is built, and joins two clocks
	g := order.NewGraph(s.m, edges)
	sorted, _ := g.Sort()
	pasts, err := g.Close(s.ctx, sorted, nil)
	if err != nil {
		return nil, err
	}
	for i := range s.reads {
		r := &s.reads[i]
		earlier, _ := slices.BinarySearchFunc(writers[r.key], s.place[r.txn], func(w, at int32) int { return int(s.place[w] - at) })
		seen := writers[r.key][:earlier]
		if s.ownOrders {
			if writer, flawed := s.overwriter(r, seen, pasts); flawed {
				flaws = append(flaws, flaw{read: int32(i), writer: writer})
			}
			continue
		}
		for ; len(seen) > 0; seen, s.steps = seen[:len(seen)-1], s.steps+1 {
			if w := seen[len(seen)-1]; pasts.Has(s.txns[r.txn].first, s.txns[w].first) || s.direct && s.readFrom(w, r.txn) != nil {
				break
			}
		}
		if writer, flawed := s.intruder(r, seen); flawed {
			if !s.exclusive && writer >= 0 { // there r need not see the writers before the last that it does
				writer = seen[len(seen)-1]
			}
			flaws = append(flaws, flaw{read: int32(i), writer: writer})
		}
	}
	return flaws, nil
}

// overwriter is intruder for a read with an order of its own. Any of the last writers that it sees may be its source.
func (s *search) overwriter(r *read, earlier []int32, pasts *order.Pasts) (writer int32, flawed bool) {
	sees := func(a, b int32) bool { return pasts.Has(s.txns[a].first, s.txns[b].first) }
	out := s.m.Events[r.call].Out()
	var last []int32
	for _, w := range slices.Backward(earlier) {
		switch s.steps++; {
		case !sees(r.txn, w) || slices.ContainsFunc(last, func(later int32) bool { return sees(later, w) }):
		case r.chosen < 0 && s.repeats.last[[2]int32{w, r.key}] == out:
			r.sources = []int32{w} // for the witness
			return -1, false
		case r.chosen >= 0 && (r.whole || sees(w, r.sources[0])):
			return w, true
		default:
			last = append(last, w)
		}
	}
	if r.chosen < 0 {
		r.sources = nil
	}
	return -1, r.chosen < 0 && (last != nil || out != s.m.Type.Initial())
}

// repairByPaths finds the path by which the read sees the writer. If that needs the present order of
// some writers, it supposes that order.
func (s *search) repairByPaths(f flaw, deciding bool) {
	r := &s.reads[f.read]
	if !r.whole && (s.place[f.writer] < s.place[r.sources[0]] || s.ownOrders && s.path(r.sources[0], f.writer) == nil) {
		return
	}
	seen := s.pathAlong(f.writer, r.txn, s.shows)
	if seen == nil && s.direct {
		seen = s.readFrom(f.writer, r.txn)
	}
	if seen == nil && deciding && s.exclusive {
		for _, hop := range s.hops(f.writer, r.txn) {
			if s.path(hop[0], hop[1]) == nil {
				s.suppose(hop[0], hop[1])
			}
		}
		seen = s.path(f.writer, r.txn)
	}
	switch {
	case seen != nil && r.whole:
		s.learn(s.record(edge{from: f.writer, to: f.writer, rule: proofs.Missed, read: f.read}, seen))
	case seen != nil:
		s.overwritten(f.read, f.writer, seen)
	}
}

// hops returns the steps from one writer to the next on some path between two transactions.
func (s *search) hops(from, to int32) (hops [][2]int32) {
	type step struct {
		next  int32
		isHop bool
	}
	onward := map[int32]step{to: {}}
	for queue := []int32{to}; len(queue) > 0; queue = queue[1:] {
		t := queue[0]
		reach := func(p int32, isHop bool) {
			if _, reached := onward[p]; !reached && s.place[from] <= s.place[p] && s.place[p] < s.place[t] {
				onward[p], queue = step{t, isHop}, append(queue, p)
			}
		}
		s.steps += 4
		for _, a := range s.in[t] {
			reach(a.other, false)
		}
		for _, p := range s.previous[t] {
			reach(p, true)
		}
	}
	if _, reached := onward[from]; !reached {
		return nil
	}
	for t := from; t != to; t = onward[t].next {
		if onward[t].isHop {
			hops = append(hops, [2]int32{t, onward[t].next})
		}
	}
	return hops
}
