package sweep

import (
	"cmp"
	"maps"
	"slices"

	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/order"
	"github.com/ccverify/ccverify/proofs"
)

// commit returns the point at which the first events of the window are as its witness has them.
func (w *window) commit(found *proofs.Witness, step int) (*point, error) {
	next := *w.at
	next.done, next.timelines = slices.Clone(next.done), slices.Clone(next.timelines)
	for i := range next.timelines {
		t := &next.timelines[i]
		t.applied, t.states = slices.Clone(t.applied), maps.Clone(t.states)
	}
	var word []id
	if w.c.Definition().Total() {
		word = w.sub.Lift(found.Order)
		word = word[:min(step, len(word))]
		for _, e := range word {
			w.put(next.done, e)
		}
	} else {
		w.readPasts(found)
		for _, e := range w.open[:step] {
			next.done.Join(w.pasts[e])
			w.put(next.done, e)
		}
	}
	dropped := w.sub.Lift(found.Dropped)
	for _, u := range dropped { // it is decided as soon as what it follows is, and it is early enough
		if slices.Contains(w.open[:step], u) && !slices.ContainsFunc(w.m.Preds(u), func(p id) bool { return !w.in(next.done, p) }) {
			w.put(next.done, u)
		}
	}
	var fresh []id
	for _, e := range w.open {
		if !w.in(next.done, e) {
			continue
		}
		next.count++
		if slices.Contains(dropped, e) {
			next.dropped = append(next.dropped, e)
		} else {
			fresh = append(fresh, e)
		}
	}
	for next.first < len(w.byTime) && w.in(next.done, w.byTime[next.first]) {
		next.first++
	}
	if w.c.Definition().Total() {
		return &next, w.apply(&next.timelines[0], word)
	}
	next.carried = slices.Clone(next.carried)
	for _, e := range fresh {
		next.causal = w.appendEdges(next.causal, e)
		if w.m.Events[e].Update {
			next.carried = append(next.carried, e)
		}
	}
	for _, last := range found.Last {
		if e := w.sub.Parent[last.Query]; w.in(next.done, e) {
			next.last = append(next.last, proofs.Last{Query: e, Updates: w.sub.Lift(last.Updates)})
		}
	}
	if w.c.Definition().Order() == criterion.EachPast {
		return &next, w.advanceViews(&next, found, fresh)
	}
	// One timeline serves every output to come, so it takes only what all of them must see.
	next.carried = w.sorted(next.carried, w.sub.Lift(found.Order))
	n := w.oldPrefix(&next, next.carried)
	err := w.apply(&next.timelines[0], next.carried[:n])
	next.carried = next.carried[n:]
	return &next, err
}

// readPasts computes ⌊e⌋ for the open events under the window's witness.
func (w *window) readPasts(found *proofs.Witness) {
	g := order.NewGraph(w.sub, found.Causal)
	sorted, _ := g.Sort()
	for _, local := range order.Without(w.sub, sorted, nil) {
		e := w.sub.Parent[local]
		if w.in(w.at.done, e) {
			continue
		}
		past := w.inherited(e, func(p id) cut { return w.pasts[p] })
		for _, p := range w.sub.Lift(g.Preds(local)) {
			past.Join(w.pasts[p])
			w.put(past, p)
		}
		if w.m.Events[e].Shown {
			past.Join(w.at.timelines[w.lineOf[e]].applied)
		}
		w.pasts[e] = past
	}
}

// appendEdges adds an edge into e from each lane of which it has seen more than its program past had.
func (w *window) appendEdges(edges []model.Edge, e id) []model.Edge {
	for lane, count := range w.inherited(e, func(p id) cut { return w.pasts[p] }) {
		if seen := w.pasts[e][lane]; seen > count {
			edges = append(edges, model.Edge{From: w.lanes[lane][seen-1], To: e})
		}
	}
	return edges
}

// sorted orders decided events as the word does or, where no order is asked for, causally.
func (w *window) sorted(events, word []id) []id {
	place := map[id]int{}
	for i := 0; i < len(word) && !w.unordered(); i++ {
		place[word[i]] = i
	}
	return slices.SortedFunc(slices.Values(events), func(a, b id) int {
		return cmp.Or(cmp.Compare(place[a], place[b]), cmp.Compare(w.pasts[a].Size(), w.pasts[b].Size()), cmp.Compare(a, b))
	})
}

// oldPrefix counts the leading updates that, by the guess, every open event sees.
func (w *window) oldPrefix(next *point, updates []id) int {
	for i, u := range updates {
		if next.first == len(w.byTime) || w.times[u]+w.band.back >= w.settled(w.times[w.byTime[next.first]]) {
			return i
		}
	}
	return len(updates)
}

// advanceViews extends the timeline of each process through its newly decided outputs.
func (w *window) advanceViews(next *point, found *proofs.Witness, fresh []id) error {
	words := make([][]id, len(w.chains))
	for _, view := range found.Views {
		for i, edge := range w.sub.LiftEdges(view.Before) {
			line := w.lineOf[w.sub.Parent[view.Outputs[0]]]
			if i == 0 {
				words[line] = append(words[line], edge.From)
			}
			words[line] = append(words[line], edge.To)
		}
	}
	wanted := map[id]bool{}
	for i, chain := range w.chains {
		t := &next.timelines[i]
		if w.in(w.at.done, chain[len(chain)-1]) {
			continue
		}
		pending := w.sorted(slices.DeleteFunc(slices.Clone(next.carried), func(u id) bool { return w.in(t.applied, u) }), words[i])
		for _, e := range fresh {
			if !w.m.Events[e].Shown || w.lineOf[e] != i {
				continue
			}
			seen := slices.DeleteFunc(slices.Clone(pending), func(u id) bool { return !w.in(w.pasts[e], u) })
			if err := w.apply(t, append(seen, e)); err != nil {
				return err
			}
			pending = slices.DeleteFunc(pending, func(u id) bool { return w.in(t.applied, u) })
		}
		if w.in(next.done, chain[len(chain)-1]) {
			continue
		}
		// A process that is silent for long would otherwise keep every update in the window.
		if n := w.oldPrefix(next, pending); n > int(w.band.back) {
			if err := w.apply(t, pending[:n]); err != nil {
				return err
			}
			pending = pending[n:]
		}
		for _, u := range pending {
			wanted[u] = true
		}
	}
	next.carried = slices.DeleteFunc(next.carried, func(u id) bool { return !wanted[u] })
	return nil
}
