package sweep

import (
	"context"
	"slices"
	"time"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/encode"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/solver"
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
		c.join(past(p))
		w.put(c, p)
	}
	return c
}

func (w *window) guess() *encode.Guess {
	parent := w.sub.Parent
	timeline := func(e id) *timeline { return &w.at.timelines[w.lineOf[parent[e]]] }
	g := &encode.Guess{
		Back: w.band.back, Ahead: w.band.ahead, Relevance: w.relevance,
		Start:   func(e id) adt.Value { return w.state(timeline(e), w.m.Events[parent[e]].Key) },
		Applied: func(u, e id) bool { return w.in(timeline(e).applied, parent[u]) },
	}
	for _, e := range parent {
		g.Time = append(g.Time, w.times[e])
	}
	for _, u := range w.at.carried {
		g.Earlier = append(g.Earlier, w.local(u))
	}
	if w.c == criterion.SC {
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

// solve returns the point at which all of the window but the margin is decided, or else
// outputs that fail under the guess: as few as it can quickly find, if asked to narrow them down.
func (w *window) solve(ctx context.Context, margin int, narrow bool) (next *point, failed []id, err error) {
	begun := time.Now()
	f, err := encode.New(ctx, w.sub, w.c, encode.Options{Budget: w.Budget, Integers: w.Backend.Integers, Guess: w.guess()})
	if err != nil {
		return nil, nil, err
	}
	defer f.Close()
	engine := w.Backend.New(f.Formula)
	defer engine.Close()
	found, err := f.Solve(ctx, engine, w.sub.Outputs())
	if err == nil && found.Witness == nil && narrow {
		found.Core = narrowed(ctx, f, engine, found.Core, time.Since(begun))
	}
	if err != nil || found.Witness == nil {
		return nil, w.sub.Lift(found.Core), err
	}
	if w.last {
		margin = 0
	}
	next, err = w.commit(found.Witness, len(w.open)-margin)
	if err == nil && next.count == w.at.count {
		err = &solver.Error{Solver: w.Backend.Name, Problem: "it gave a model that the formula forbids", Advice: "use --sat gini"}
	}
	return next, nil, err
}

// narrowed drops outputs from a failing set, the earliest first, for about as long as is allowed.
func narrowed(ctx context.Context, f *encode.Formula, engine solver.Solver, failed []id, allowed time.Duration) []id {
	ctx, cancel := context.WithTimeout(ctx, allowed/2+20*time.Millisecond)
	defer cancel()
	for i := 0; i < len(failed) && len(failed) > 1; {
		found, err := f.Solve(ctx, engine, slices.Delete(slices.Clone(failed), i, i+1))
		switch {
		case err != nil:
			return failed
		case found.Witness == nil:
			failed = found.Core
		default:
			i++
		}
	}
	return failed
}
