package sweep

import (
	"slices"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/encode"
	"github.com/ccverify/ccverify/internal/model"
)

// window is the next open events, with the decided updates that still matter to them.
type window struct {
	*sweeper
	at   *point
	band band
	open []id // by time
	last bool
	sub  *model.History
}

func (s *sweeper) window(at *point, band band, length int) *window {
	w := &window{sweeper: s, at: at, band: band}
	for _, e := range s.byTime[at.first:] {
		if len(w.open) == length {
			break
		} else if !s.in(at.done, e) {
			w.open = append(w.open, e)
		}
	}
	w.last = at.count+len(w.open) == len(s.byTime)
	w.sub = s.m.Apart(slices.Sorted(slices.Values(slices.Concat(at.carried, w.open))))
	for e, parent := range w.sub.Parent {
		w.sub.Events[e].Shown = w.sub.Events[e].Shown && !s.in(at.done, parent)
	}
	return w
}

func (w *window) local(e id) id {
	i, _ := slices.BinarySearch(w.sub.Parent, e)
	return id(i)
}

// inherited returns what is in the past of e through the program order alone.
func (w *window) inherited(e id, past func(id) cut) cut {
	c := make(cut, w.m.Lanes)
	for _, p := range w.m.Preds(e) {
		c.Join(past(p))
		w.put(c, p)
	}
	return c
}

func (w *window) guess() *encode.Guess {
	parent := w.sub.Parent
	timeline := func(e id) *timeline { return &w.at.timelines[w.lineOf[parent[e]]] }
	g := &encode.Guess{
		Back: w.band.back, Ahead: w.band.ahead,
		Start:   func(e id) adt.Value { return w.state(timeline(e), w.m.Events[parent[e]].Key) },
		Applied: func(u, e id) bool { return w.in(timeline(e).applied, parent[u]) },
	}
	if w.hearing != nil {
		g.Heard = func(u, e id) (earliest, latest int32) { return w.heard(parent[e], w.m.Events[parent[u]].Lane) }
	}
	for _, e := range parent {
		g.Time = append(g.Time, w.times[e])
	}
	for _, u := range w.at.carried {
		g.Earlier = append(g.Earlier, w.local(u))
	}
	if w.c.Definition().Total() {
		return g
	}
	for _, e := range parent {
		if !w.in(w.at.done, e) {
			w.pasts[e] = w.inherited(e, func(p id) cut { return w.pasts[p] })
		}
	}
	g.Decided = func(a, b id) bool { return w.in(w.pasts[parent[b]], parent[a]) }
	return g
}
