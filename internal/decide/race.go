package decide

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"slices"
	"time"

	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/engine"
	"github.com/ccverify/ccverify/internal/finding"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/work"
	"github.com/ccverify/ccverify/proofs"
)

// task is an offer with its place in a schedule.
type task struct {
	engine.Offer
	// alone keeps the verdict from deciding other criteria by the hierarchy.
	alone bool
	// standIn is set if its own criterion is not wanted.
	standIn bool
	// onlyViolationCounts is set if "holds" would settle nothing that is wanted. Its witness is then no evidence, and is not checked.
	onlyViolationCounts bool
	// It waits for delay in any case, and for patience if earlier tasks could settle all that it could. Both are counted work.
	delay, patience time.Duration
	// instead, if set, lists the tasks that take its place once its delay is over. Most races end before that.
	instead func() []*task
	// decide, if set, stands in place of Run. What it finds may be on another criterion.
	decide func(context.Context, engine.Listener) outcome
	// then, if set, makes it a sequel to a verdict: it runs at once and to its end, and may bring further tasks.
	then   func(outcome) []*task
	runner *work.Runner[report]
	// reach lists the open criteria that it could yet settle.
	reach []criterion.Criterion
}

// outcome is a finding with a checked witness or a core, or else the reason that there is none.
type outcome struct {
	finding.Finding
	of     criterion.Criterion // the criterion that the finding is on
	method string
	err    error
}

func (o outcome) verdict() criterion.Verdict {
	if o.Witness != nil {
		return criterion.Holds
	}
	return criterion.Violated
}

// decides reports whether the verdict on c settles d.
func decides(c criterion.Criterion, verdict criterion.Verdict, d criterion.Criterion) bool {
	return verdict == criterion.Holds && proofs.Implies(c, d) || verdict == criterion.Violated && proofs.Implies(d, c)
}

// board is the state of one race.
type board struct {
	wanted, open []criterion.Criterion
	found        []outcome
	reasons      map[criterion.Criterion][]error
	tasks        []*task
	// settled hears of each verdict, and returns its sequels.
	settled func(criterion.Criterion, outcome) []*task
}

// excludes reports whether what has been found rules out a verdict on c.
func (b *board) excludes(c criterion.Criterion, v criterion.Verdict) bool {
	return slices.ContainsFunc(b.found, func(o outcome) bool { return o.verdict() != v && decides(o.of, o.verdict(), c) })
}

// reaches reports whether t could yet settle c.
func (b *board) reaches(t *task, c criterion.Criterion) bool {
	if t.alone || t.instead != nil {
		return t.Criterion == c || t.instead != nil
	}
	return slices.ContainsFunc([]criterion.Verdict{criterion.Holds, criterion.Violated}, func(v criterion.Verdict) bool {
		return cmp.Or(t.Only, v) == v && decides(t.Criterion, v, c) && !b.excludes(t.Criterion, v)
	})
}

// startOf returns when t is to start, given the tasks before it.
func (b *board) startOf(t *task, earlier []*task) time.Duration {
	earlier = slices.DeleteFunc(slices.Clone(earlier), func(other *task) bool { return other.delay != t.delay || other.then != nil })
	// What is linear is sure to end, so others that take much memory or are linear too wait for it.
	// The check of hints is linear as well, but only the former wait for that.
	waitsFor := func(other *task) bool {
		dear := t.Cost >= engine.Guess
		ends := other.Cost == engine.Linear && (dear || t.Cost == engine.Linear) || other.Cost == engine.Hinted && dear
		return ends && b.reaches(other, t.Criterion)
	}
	if slices.ContainsFunc(earlier, waitsFor) {
		return work.Never
	}
	for _, c := range t.reach {
		if !slices.ContainsFunc(earlier, func(other *task) bool { return slices.Contains(other.reach, c) }) {
			return t.delay
		}
	}
	return t.delay + min(t.patience, work.Never-t.delay)
}

func (b *board) settle(o outcome, applies func(criterion.Criterion) bool) {
	settled := slices.DeleteFunc(slices.Clone(b.open), func(c criterion.Criterion) bool { return !applies(c) })
	b.open = slices.DeleteFunc(b.open, func(c criterion.Criterion) bool { return slices.Contains(settled, c) })
	for _, c := range settled {
		b.tasks = append(b.tasks, b.settled(c, o)...)
	}
}

// take notes how a task has ended.
func (b *board) take(t *task, o outcome) {
	switch {
	case t.then != nil:
		b.tasks = append(b.tasks, t.then(o)...)
	case IsFatal(o.err):
		b.settle(o, func(criterion.Criterion) bool { return true })
	case IsFault(o.err):
		b.settle(o, func(c criterion.Criterion) bool { return b.reaches(t, c) })
	case o.err != nil:
		for _, c := range t.reach {
			b.reasons[c] = append(b.reasons[c], o.err)
		}
	case b.excludes(o.of, o.verdict()):
		b.disagree(o)
	default:
		b.found = append(b.found, o)
		b.settle(o, func(c criterion.Criterion) bool { return c == o.of || !t.alone && decides(o.of, o.verdict(), c) })
	}
}

// disagree makes a fault of each criterion that o, or the earlier finding that it contradicts, settles.
func (b *board) disagree(o outcome) {
	other := b.found[slices.IndexFunc(b.found, func(other outcome) bool {
		return other.verdict() != o.verdict() && decides(other.of, other.verdict(), o.of)
	})]
	fault := outcome{err: faultError{fmt.Errorf("%s gives %q for %s, and %s gives %q for %s", other.method, other.verdict(), other.of, o.method, o.verdict(), o.of)}}
	for _, c := range b.wanted {
		if decides(o.of, o.verdict(), c) || decides(other.of, other.verdict(), c) {
			b.open = slices.DeleteFunc(b.open, func(open criterion.Criterion) bool { return open == c })
			b.settled(c, fault)
		}
	}
}

type report struct {
	task *task
	outcome
}

// race runs the tasks until each wanted criterion is settled, and calls settled for each: once, and
// again with a fault if engines disagree on it. Tasks start and end by counted work, so which of them
// wins does not depend on the machine. One that can no longer help is stopped.
func (d *decider) race(ctx context.Context, p engine.Problem, wanted []criterion.Criterion, tasks []*task, settled func(criterion.Criterion, outcome) []*task) {
	b := board{wanted: wanted, open: slices.Clone(wanted), reasons: map[criterion.Criterion][]error{}, tasks: tasks, settled: settled}
	race, closing := work.NewRace[report](ctx), work.Never
	for b.dismiss(ctx); len(b.tasks) > 0 && !errors.Is(context.Cause(ctx), work.ErrSpent); b.dismiss(ctx) {
		if i := slices.IndexFunc(b.tasks, func(t *task) bool { return t.instead != nil && t.delay <= race.Now() }); i >= 0 {
			b.tasks = slices.Replace(b.tasks, i, i+1, b.tasks[i].instead()...)
			continue
		}
		next := work.Never
		for i, t := range b.tasks {
			if t.runner != nil {
				continue
			}
			if start := b.startOf(t, b.tasks[:i]); start > race.Now() {
				next = min(next, start)
			} else {
				t.runner = race.Go(func(ctx context.Context) report { return report{t, d.attempt(ctx, p, t)} })
			}
		}
		if closing == work.Never && len(d.Named) > 0 && !d.trial && !slices.ContainsFunc(b.open, d.isNamed) {
			closing = race.Spent() + courtesy
		}
		if closing < work.Never && len(b.open) > 0 {
			if race.Spent() >= closing {
				b.settle(outcome{err: errNotNamed}, func(criterion.Criterion) bool { return true })
				continue
			}
			next = min(next, race.When(closing))
		}
		if r, ended := race.Next(next); ended {
			b.tasks = slices.DeleteFunc(b.tasks, func(t *task) bool { return t == r.task })
			b.take(r.task, r.outcome)
		}
	}
	for _, r := range race.Close() {
		if r.task.then == nil && r.err == nil && b.excludes(r.of, r.verdict()) {
			b.disagree(r.outcome)
		}
	}
	for _, c := range b.open {
		settled(c, outcome{of: c, err: d.explainUnknown(ctx, c, b.reasons[c])})
	}
}

// dismiss drops the tasks that can no longer help and, once ctx has ended, those that have not started.
func (b *board) dismiss(ctx context.Context) {
	b.tasks = slices.DeleteFunc(b.tasks, func(t *task) bool {
		if t.reach == nil { // from then on it only shrinks
			t.reach = slices.Clone(b.open)
		}
		t.reach = slices.DeleteFunc(t.reach, func(c criterion.Criterion) bool { return !slices.Contains(b.open, c) || !b.reaches(t, c) })
		dismissed := t.then == nil && (len(t.reach) == 0 || t.runner == nil && ctx.Err() != nil)
		if dismissed && t.runner != nil {
			t.runner.Stop()
		}
		return dismissed
	})
}

// setOut is about what it costs any task to get going.
func setOut(p engine.Problem) time.Duration {
	return 20*time.Microsecond + time.Duration(p.Len())*time.Microsecond
}

// attempt runs a task, and has its evidence checked.
func (d *decider) attempt(ctx context.Context, p engine.Problem, t *task) (o outcome) {
	defer survive(&o.err, t.Method, t.Criterion)
	if t.then != nil {
		return t.decide(ctx, engine.Listener{})
	}
	if err := work.Spend(ctx, setOut(p)); err != nil {
		return outcome{err: err}
	}
	d.Progress(t.Criterion.String() + ": " + t.Method)
	listener := engine.Listener{Progress: func(text string) { d.Progress(t.Criterion.String() + ": " + text) }, Suspect: func([]model.ID) {}}
	o = outcome{of: t.Criterion, method: t.Method}
	if t.decide != nil {
		o = t.decide(ctx, listener)
	} else {
		o.Finding, o.err = t.Run(ctx, listener)
	}
	switch {
	case o.err != nil:
	case o.Guess:
		o.Finding, o.err = checkGuess(ctx, p, o.of, o.Witness)
	case o.Witness != nil:
		if !t.onlyViolationCounts || o.of != t.Criterion {
			o.err = checkWitness(ctx, p, o.of, o.Witness, o.method)
		}
	case o.Refutation != nil:
		o.err = checkRefutation(ctx, p, o.of, o.Refutation)
	}
	return o
}

// survive is deferred around an engine. One that crashes has failed like one that lies, and must not end a program that uses the library.
func survive(err *error, method string, c criterion.Criterion) {
	if crash := recover(); crash != nil {
		*err = faultError{fmt.Errorf("%s crashed on %s: %v\n%s", method, c, crash, debug.Stack())}
	}
}
