package hints

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/engine"
	"github.com/ccverify/ccverify/internal/finding"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/work"
	"github.com/ccverify/ccverify/proofs"
)

// replayOffers run the events once, as the history lists them or by their times. If all outputs come out right, that order is
// a witness. A wrong one is a violation where no other order was possible, as in push(1) push(2) pop/2 by one process on a queue.
func replayOffers(p engine.Problem, criteria []criterion.Criterion) (offers []engine.Offer) {
	if p.Choices { // one order of the events then has many runs
		return nil
	}
	offer := func(c criterion.Criterion, cost engine.Cost, only criterion.Verdict, run func(*replay) (finding.Finding, error)) {
		offers = append(offers, engine.Offer{Criterion: c, Method: "replay", Cost: cost, Only: only, StandsIn: true, Run: func(ctx context.Context, _ engine.Listener) (finding.Finding, error) {
			return run(&replay{ctx: ctx, m: p.History, c: c, objects: make([]*object, len(p.Keys))})
		}})
	}
	forced := engine.Among(criteria, seesOwnUpdates, criterion.Shared, criterion.Each, criterion.EachPast, criterion.EachProcess)
	weakest := engine.Weakest(forced)
	for _, c := range forced {
		if c.Definition().Total() {
			offer(c, engine.Hinted, criterion.Holds, (*replay).witness)
		}
		// With one lane or one object, states may grow too long for any other engine. One such pass goes
		// first then. The others would repeat it, and wait.
		switch nth := slices.Index(weakest, c); {
		case p.Lanes == 1 && nth == 0, p.Lanes > 1 && len(p.Keys) == 1 && isTimed(c):
			offer(c, engine.Hinted, criterion.Violated, (*replay).wrongOutput)
		case nth >= 0 || isTimed(c):
			offer(c, engine.Repair, criterion.Violated, (*replay).wrongOutput)
		}
	}
	return offers
}

func seesOwnUpdates(d *criterion.Definition) bool {
	return d.Sessions() && !d.OnlyForever() && (d.Order() == criterion.EachProcess || d.Entails("po"))
}

func isTimed(c criterion.Criterion) bool {
	return c.Definition().Total() && c.Definition().Entails("rt")
}

type replay struct {
	ctx     context.Context
	m       *model.History
	c       criterion.Criterion
	objects []*object
	unspent time.Duration
}

// object has had the updates so far. Its state is q and then those that are pending, unless the type keeps it in place.
type object struct {
	q       adt.Value
	pending []id
	apply   func(adt.Input)
	output  func(adt.Input) adt.Value
}

func (r *replay) order() []id {
	events := r.m.Where(func(*model.Event) bool { return true })
	if isTimed(r.c) {
		slices.SortStableFunc(events, func(a, b id) int { return cmp.Compare(r.m.Span(a).Start, r.m.Span(b).Start) })
	}
	return events
}

// witness assumes that no event of unknown outcome took effect.
func (r *replay) witness() (finding.Finding, error) {
	w := &proofs.Witness{Criterion: r.c, Order: r.order()}
	if r.m.HasOptional() {
		w.Dropped = r.m.Where(func(e *model.Event) bool { return e.Optional })
		w.Order = slices.DeleteFunc(w.Order, func(e id) bool { return r.m.Events[e].Optional })
	}
	for _, e := range w.Order {
		if wrong, err := r.take(e, r.m.Events[e].Shown); wrong || err != nil {
			return finding.Finding{}, cmp.Or(err, engine.ErrDeclined)
		}
	}
	// The listed order keeps the program order. Real time, and what repeats forever, are left to the checker.
	return finding.Finding{Witness: w, Guess: r.c.Definition().Uses(criterion.RT) || r.m.HasForever()}, nil
}

// wrongOutput looks for one whose object's updates form a chain up to it, and are otherwise all after it.
func (r *replay) wrongOutput() (finding.Finding, error) {
	m, timed := r.m, isTimed(r.c)
	precedes := func(a, b id) bool {
		return a == model.None || m.Events[a].Lane == m.Events[b].Lane && a <= b || timed && m.Span(a).End < m.Span(b).Start
	}
	// By object: its last update, a wrong output that all updates since have followed, and whether the chain has ended.
	last, wrong, ended := slices.Repeat([]id{model.None}, len(m.Keys)), slices.Repeat([]id{model.None}, len(m.Keys)), make([]bool, len(m.Keys))
	for _, e := range r.order() {
		ev := &m.Events[e]
		follows := !ended[ev.Key] && precedes(last[ev.Key], e)
		if ev.Update {
			last[ev.Key], ended[ev.Key] = e, !follows
			if !precedes(wrong[ev.Key], e) {
				wrong[ev.Key] = model.None
			}
		}
		if !follows {
			continue
		}
		if isWrong, err := r.take(e, ev.Shown && !ev.Optional && !ev.Forever && wrong[ev.Key] == model.None); err != nil {
			return finding.Finding{}, err
		} else if isWrong {
			wrong[ev.Key] = e
		}
	}
	if wrong = slices.DeleteFunc(wrong, func(e id) bool { return e == model.None }); len(wrong) == 0 {
		return finding.Finding{}, engine.ErrDeclined
	}
	return finding.Finding{Core: []id{slices.Min(wrong)}}, nil
}

// mostPending bounds the updates that a built-in type applies in one go, which nothing can interrupt.
const mostPending = 1024

// take gives e to its object and, if asked to, tests its output.
func (r *replay) take(e id, test bool) (wrong bool, err error) {
	m, ev := r.m, &r.m.Events[e]
	o := r.objects[ev.Key]
	if o == nil {
		o = &object{q: m.Type.Initial()}
		o.apply, o.output = m.Builtin.InPlace()
		r.objects[ev.Key] = o
	}
	var out adt.Value
	switch {
	case o.apply != nil:
		if test {
			out = o.output(m.Input(e))
		}
		if ev.Update {
			o.apply(m.Input(e))
		}
	case test || ev.Update && (len(o.pending) == mostPending || !m.Builtin.IsBuiltIn()):
		if o.q, err = m.Fold(o.q, o.pending); err == nil {
			o.q, out, err = m.Step(o.q, e)
		}
		o.pending, r.unspent = o.pending[:0], r.unspent+time.Duration(len(o.q.String()))*perByte
		if !m.Builtin.IsBuiltIn() {
			r.unspent += perScriptedStep
		}
	case ev.Update:
		o.pending = append(o.pending, e)
	}
	if r.unspent += perCall + time.Duration(len(out.String()))*perByte; err == nil && r.unspent > 100*time.Microsecond {
		err, r.unspent = work.Spend(r.ctx, r.unspent), 0
	}
	return test && out != ev.Out(), err
}

// What a replay costs, in the terms of package work.
const (
	perCall         = 100 * time.Nanosecond
	perByte         = 5 * time.Nanosecond
	perScriptedStep = 3 * time.Microsecond
)
