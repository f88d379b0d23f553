package decide

import (
	"context"
	"errors"
	"maps"
	"slices"
	"time"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/builtin"
	"github.com/ccverify/ccverify/internal/engine"
	"github.com/ccverify/ccverify/internal/engine/counts"
	"github.com/ccverify/ccverify/internal/finding"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/work"
)

// Where the opening balances of accounts are unknown, a criterion holds if it does with some. The reads
// leave few that might do, and each of those is an ordinary problem for the engines.

var errOpenings = errors.New("too many opening balances might explain the run; give them with --init")

// mostOpenings bounds the balances of one account, and the ways to combine them.
const mostOpenings = 1 << 12

// openingTasks has the strongest criteria go first, as their witnesses settle the others.
func (d *decider) openingTasks(p engine.Problem, wanted []criterion.Criterion) (tasks []*task) {
	for _, offer := range counts.Totals(p, wanted) {
		tasks = append(tasks, &task{Offer: offer})
	}
	for _, c := range wanted {
		t := &task{Offer: engine.Offer{Criterion: c, Method: "openings", Cost: engine.Search}, alone: isFigure(p), patience: 2 * unit(p.History)}
		t.decide = func(ctx context.Context, _ engine.Listener) outcome { return d.someOpening(ctx, p, c) }
		tasks = append(tasks, t)
	}
	return tasks
}

// someOpening tries first the balances that real time suggests. One that is wrong may be hard to refute, so they take turns.
func (d *decider) someOpening(ctx context.Context, p engine.Problem, c criterion.Criterion) outcome {
	all, core, listed := openings(p.History, c, c.Definition().Entails("rt"))
	likely, _, _ := openings(p.History, c, true)
	if len(likely) == 0 {
		likely = earliestOpenings(p.History, c)
	}
	open := slices.Concat(likely, slices.DeleteFunc(all, func(o opening) bool { return slices.ContainsFunc(likely, o.equals) }))
	for allowed := unit(p.History); len(open) > 0; allowed *= 2 {
		var left []opening
		for i, balances := range open {
			o := d.opening(ctx, p, c, balances, allowed, left == nil && i == len(open)-1)
			switch {
			case errors.Is(o.err, work.ErrSpent) && ctx.Err() == nil:
				left = append(left, balances)
			case o.err != nil || o.Witness != nil:
				return o
			}
			core = append(core, o.Core...)
		}
		open = left
	}
	if !listed {
		return outcome{err: errOpenings}
	}
	slices.Sort(core)
	return outcome{Finding: finding.Finding{Core: slices.Compact(core), Trimmed: !isFigure(p)}, of: c, method: "openings"}
}

func (d *decider) opening(ctx context.Context, p engine.Problem, c criterion.Criterion, balances opening, allowed time.Duration, last bool) outcome {
	if !last {
		var allowance *work.Allowance
		ctx, allowance = work.Allow(ctx, allowed)
		defer allowance.Stop()
	}
	p.History, p.Checker, p.Table = p.OpenedWith(balances), nil, nil // the checker is asked about the outcome
	o := d.decideOne(ctx, p, c, complete)
	if o.err == nil && o.Witness == nil && !d.trial {
		o.Core, _, o.err = d.shrinkAny(ctx, p, c, o)
	}
	if o.err != nil && errors.Is(context.Cause(ctx), work.ErrSpent) {
		o.err = work.ErrSpent
	}
	if o.err == nil && o.Witness != nil && o.of.Definition().Order() != criterion.None {
		o.Witness.States = balances
	}
	return o
}

// opening gives each account its balance, by key.
type opening map[adt.Value]adt.Value

func (o opening) equals(other opening) bool { return maps.Equal(o, other) }

// earliestOpenings goes by the first reads alone, for a run that later goes against real time.
func earliestOpenings(m *model.History, c criterion.Criterion) []opening {
	reads := m.OnePerSource(m.Where(func(e *model.Event) bool { return e.Shown && !e.Update }))
	for n := min(len(reads), 32); n > 0; n /= 2 {
		if found, _, _ := openings(m.Showing(reads[:n]), c, true); len(found) > 0 {
			return found
		}
	}
	return nil
}

// openings lists those that the outputs allow, and the outputs that rule out the others. If timed is
// set, a call sees what ended before it started. It reports whether the list is whole.
func openings(m *model.History, c criterion.Criterion, timed bool) (all []opening, grounds []model.ID, listed bool) {
	all = []opening{{}}
	outputs, updates := m.ByKey(m.Counted(c)), m.ByKey(m.Updates())
	for key, name := range m.Keys {
		balances, reads, few := balancesOf(m, outputs[key], updates[key], timed)
		if grounds = append(grounds, reads...); !few || len(all)*len(balances) > mostOpenings {
			return nil, nil, false
		}
		var longer []opening
		for _, o := range all {
			for _, balance := range balances {
				longer = append(longer, maps.Clone(o))
				longer[len(longer)-1][name] = adt.Int(balance)
			}
		}
		all = longer
	}
	return all, grounds, true
}

// balancesOf is openings for one account. With no read, all that matters is on which side of each withdrawal it lies.
func balancesOf(m *model.History, outputs, updates []model.ID, timed bool) (balances []int64, grounds []model.ID, listed bool) {
	reads := slices.DeleteFunc(slices.Clone(outputs), func(e model.ID) bool { return m.Events[e].Update })
	for i := 0; i < len(reads) && (i == 0 || len(balances) > 1); i++ {
		fitting, few := leadingTo(m, m.Events[reads[i]].Out(), reads[i], updates, timed)
		if !few {
			return nil, nil, false
		}
		if i > 0 {
			fitting = slices.DeleteFunc(fitting, func(b int64) bool { _, has := slices.BinarySearch(balances, b); return !has })
		}
		if i == 0 || len(fitting) < len(balances) {
			balances, grounds = fitting, append(grounds, reads[i])
		}
	}
	if len(reads) > 0 {
		return balances, grounds, true
	}
	balances, refused := []int64{0}, false
	for _, e := range outputs {
		thresholds, few := leadingTo(m, m.Args(e)[0], e, updates, false)
		if refused = refused || m.Events[e].Out() != adt.Bool(true); !few {
			return nil, nil, false
		}
		for _, b := range thresholds {
			balances = append(balances, b, b-1)
		}
	}
	slices.Sort(balances)
	if !refused {
		return balances[len(balances)-1:], nil, true
	}
	return slices.Compact(balances), outputs, true
}

// leadingTo returns, in order, the opening balances that some of the updates take to a goal by the time of e.
func leadingTo(m *model.History, goal adt.Value, e model.ID, updates []model.ID, timed bool) (balances []int64, listed bool) {
	n, small := goal.Int()
	if !small || max(n, -n) > 1<<61 {
		return nil, !builtin.IsInteger(goal)
	}
	balances, timed = []int64{n}, timed && !m.Events[e].Forever
	var sure int64
	for _, u := range updates {
		amount, small := m.Builtin.Rises(m.Input(u))
		switch {
		case !small || len(balances) > mostOpenings:
			return nil, false
		case m.Together(u, e) && u >= e || timed && m.RecordedSpan(e).End < m.RecordedSpan(u).Start:
		case m.Together(u, e) || timed && m.RecordedSpan(u).End < m.RecordedSpan(e).Start:
			sure += amount
		default:
			for _, b := range balances {
				balances = append(balances, b-amount)
			}
			slices.Sort(balances)
			balances = slices.Compact(balances)
		}
	}
	for i := range balances {
		balances[i] -= sure
	}
	return balances, true
}
