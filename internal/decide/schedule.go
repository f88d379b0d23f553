package decide

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/engine"
	"github.com/ccverify/ccverify/internal/engine/counts"
	"github.com/ccverify/ccverify/internal/engine/dependencies"
	"github.com/ccverify/ccverify/internal/engine/formula"
	"github.com/ccverify/ccverify/internal/engine/hints"
	"github.com/ccverify/ccverify/internal/engine/saturate"
	"github.com/ccverify/ccverify/internal/engine/search"
	"github.com/ccverify/ccverify/internal/engine/sweep"
	"github.com/ccverify/ccverify/internal/engine/walk"
	"github.com/ccverify/ccverify/internal/finding"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/work"
)

// engines lists them all. Among offers of one cost, those of an earlier engine go first.
var engines = []engine.Engine{hints.Offers, search.Offers, saturate.Offers, dependencies.Offers, counts.Offers, walk.Offers, sweep.Offers, formula.Offers}

// Up to figureEvents, each criterion first gets its own formula and so its own witness, which is
// what a reader of a figure wants. That takes milliseconds on the built-in types. The other engines
// join after headStart, so that a type whose formula is large costs only that much more.
const (
	figureEvents = 32
	figureCalls  = 256
	headStart    = time.Second
)

func isFigure(p engine.Problem) bool { return p.Source.Len() <= figureEvents && p.Len() <= figureCalls }

// patience says how long an offer waits for cheaper ones that could settle all that it could, in
// units of the time that linear work takes. An offer that alone can settle something never waits.
var patience = map[engine.Cost]float64{
	engine.Hinted: 0, engine.Narrow: 0,
	// A narrow search that succeeds ends within a quarter of the unit on the reference runs.
	engine.Linear: 0.25, engine.Repair: 0.25, engine.Guess: 0.25,
	// These may take all the time and much memory, so what is linear gets to finish first.
	engine.Search: 1, engine.Walk: 1, engine.SmallFormula: 1,
	// The sweep for a stronger criterion takes up to four units on the reference workloads.
	engine.DearGuess: 4,
}

// unit is a second of work, and as much again for each 100,000 events: several times what saturation takes.
func unit(m *model.History) time.Duration {
	return time.Second + time.Duration(m.Len())*10*time.Microsecond
}

// schedule lists the tasks that may decide the wanted criteria, the cheapest first.
func (d *decider) schedule(p engine.Problem, wanted []criterion.Criterion) (tasks []*task) {
	if p.Builtin.Unopened() && d.Engine != Exhaustive {
		return d.openingTasks(p, wanted)
	}
	if d.Engine != SAT && d.Engine != Exhaustive && (!isFigure(p) || p.Choices) {
		return d.portfolio(p, wanted)
	}
	for _, c := range slices.Backward(wanted) {
		tasks = append(tasks, &task{Offer: d.plainOffer(p, c), alone: true})
	}
	if d.Engine == SAT || d.Engine == Exhaustive {
		return tasks
	}
	return append(tasks, &task{delay: headStart, instead: func() []*task {
		others := d.portfolio(p, wanted)
		for _, t := range others {
			t.delay = headStart
		}
		return others
	}})
}

func (d *decider) plainOffer(p engine.Problem, c criterion.Criterion) engine.Offer {
	if d.Engine == Exhaustive {
		return reference(p, c)
	}
	p.Table = nil // it takes longer to fill than a small formula does to solve
	if d.trial {
		return formula.Offer(p, c, formula.Options{})
	}
	return formula.Offer(p, c, formula.Options{Shrink: func(part engine.Problem, core []model.ID, solve func([]model.ID) (finding.Finding, error)) (finding.Finding, error) {
		core, minimal, err := minimize(part.OnePerSource(core), func(outputs []model.ID) (finding.Finding, error) {
			found, err := solve(outputs)
			if err == nil && found.Witness != nil {
				err = checkWitness(context.Background(), part.Hiding(outputs), c, found.Witness, "the formula")
			}
			return found, err
		})
		return finding.Finding{Core: core, Minimal: minimal}, err
	}})
}

// reference offers the checker's own search, for those who ask for it by name. It is no engine, as it confirms nothing.
func reference(p engine.Problem, c criterion.Criterion) engine.Offer {
	return engine.Offer{Criterion: c, Method: string(Exhaustive), Run: engine.OnPart(p, c, func(ctx context.Context, part engine.Problem, _ engine.Listener) (finding.Finding, error) {
		w, err := part.Checker().Search(ctx, c, 0)
		if w == nil {
			return finding.Finding{Core: part.Outputs()}, err
		}
		return finding.Finding{Witness: finding.FromSource(part.History, w)}, nil
	})}
}

// related returns the wanted criteria, and the others that apply and could settle one of them.
func related(m *model.History, wanted []criterion.Criterion) []criterion.Criterion {
	criteria := slices.DeleteFunc(criterion.All(), func(c criterion.Criterion) bool {
		settles := slices.ContainsFunc(wanted, func(w criterion.Criterion) bool { return c.Implies(w) || w.Implies(c) })
		return !settles || !slices.Contains(wanted, c) && m.Applies(c) != nil
	})
	for _, c := range wanted {
		if !slices.Contains(criteria, c) {
			criteria = append(criteria, c)
		}
	}
	return criteria
}

// portfolio takes every offer for a wanted criterion, and those that stand in for one: a stronger
// criterion that holds settles it, and so does a weaker one that is violated.
func (d *decider) portfolio(p engine.Problem, wanted []criterion.Criterion) (tasks []*task) {
	criteria := related(p.History, wanted)
	for _, offers := range d.engines {
		for _, offer := range offers(p, criteria) {
			t := &task{Offer: offer, standIn: !slices.Contains(wanted, offer.Criterion), patience: work.Never}
			t.onlyViolationCounts = !slices.ContainsFunc(wanted, func(w criterion.Criterion) bool { return decides(t.Criterion, criterion.Holds, w) })
			if units, waits := patience[t.Cost]; waits {
				t.patience = time.Duration(units * float64(unit(p.History)))
			}
			if t.standIn && t.Cost == engine.Narrow {
				t.patience = unit(p.History)
			}
			serves := slices.ContainsFunc(t.StandsInFor, func(c criterion.Criterion) bool { return slices.Contains(wanted, c) })
			if (!t.standIn || t.StandsIn || serves) && d.adapt(p, t, wanted) {
				tasks = append(tasks, t)
			}
		}
	}
	slices.SortStableFunc(tasks, func(a, b *task) int { return cmp.Compare(a.rank(), b.rank()) })
	// Those that wait set out one after another. On a long history, all at once would take the cores and the memory from the first.
	var queue time.Duration
	for _, t := range tasks {
		if t.patience > 0 {
			t.patience, queue = t.patience+min(queue, work.Never-t.patience), queue+setOut(p)
		}
	}
	return tasks
}

// rank sorts by cost. What is about linear goes before any stand-in, which may settle nothing.
func (t *task) rank() int {
	const costs = int(engine.Formula) + 1
	switch {
	case t.Cost > engine.Repair:
		return 2*costs + int(t.Cost)
	case t.standIn && t.Cost == engine.Narrow:
		return 2 * costs
	case t.standIn && t.Cost != engine.Hinted:
		return costs + int(t.Cost)
	}
	return int(t.Cost)
}

// adapt fits a task to the effort that is asked for, and reports whether it is to be run at all.
func (d *decider) adapt(p engine.Problem, t *task, wanted []criterion.Criterion) bool {
	switch {
	case d.effort == complete && t.Weaker != nil:
		d.watchSuspects(p, t, wanted)
	case d.effort == complete || t.Cost < engine.Guess:
	case t.Cost != engine.Formula:
		return false
	case d.effort == quickLook && p.Len() > rareEvents:
		t.Offer = formula.Offer(p, t.Criterion, formula.Options{Relaxed: true})
		fallthrough
	default:
		t.patience = unit(p.History) / 4
	}
	return true
}

// effort says how hard a schedule tries.
type effort int

const (
	complete effort = iota
	// For suspects, which may well hold and must not raise suspects in turn: first by a relaxed
	// formula, and if they come up again by the exact one.
	quickLook
	closeLook
)
