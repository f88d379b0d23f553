package decide

import (
	"context"
	"slices"
	"time"

	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/engine"
	"github.com/ccverify/ccverify/internal/engine/formula"
	"github.com/ccverify/ccverify/internal/finding"
	"github.com/ccverify/ccverify/internal/limit"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/work"
	"github.com/ccverify/ccverify/proofs"
)

const largeCore = 8

// trimmedEvents bounds the histories in which a core that its engine has trimmed is shrunk further.
const trimmedEvents = 5000

// shrink makes the core of a violation minimal for c, as far as time allows.
func (d *decider) shrink(ctx context.Context, p engine.Problem, c criterion.Criterion, o outcome) (core []model.ID, minimal bool, err error) {
	core, minimal = onePerSource(p.History, o.Core), o.Minimal && o.of == c
	if o.Trimmed && (len(core) > 1 || needsAnOutput(p.History, c)) { // trials hide most outputs, and then the engine's quick way is closed to them
		if p.Restrict(core).Len() > trimmedEvents || (p.Choices || p.Builtin.Sums()) && !isFigure(p) {
			slices.Sort(core)
			return core, len(core) == 1 && o.of == c, nil
		}
		var allowance *work.Allowance
		ctx, allowance = work.Allow(ctx, time.Second)
		defer allowance.Stop()
	}
	if !minimal {
		core = d.smaller(ctx, p, c, core)
		sub := p.Part(c, core)
		for i, e := range core {
			at, _ := slices.BinarySearch(sub.Parent, e)
			core[i] = model.ID(at)
		}
		core, minimal, err = minimize(core, func(outputs []model.ID) (finding.Finding, error) {
			part := sub.Part(c, outputs)
			trial := d.decideOne(ctx, part, c, complete)
			return finding.Finding{Witness: trial.Witness, Core: onePerSource(sub.History, part.Lift(trial.Core))}, trial.err
		})
		core = sub.Lift(core)
	}
	slices.Sort(core)
	return core, minimal, err
}

// needsAnOutput reports whether c is sure to hold with every output hidden, so that a core of one is minimal.
func needsAnOutput(m *model.History, c criterion.Criterion) bool {
	return c.Definition().Known() && !m.TimesContradict()
}

// onePerSource names each transaction of a core once, by its first output.
func onePerSource(m *model.History, core []model.ID) []model.ID {
	if !m.HasTransactions() {
		return slices.Clone(core)
	}
	kept, listed := []model.ID{}, map[model.ID]bool{}
	for _, e := range core {
		first := m.First(e)
		for first < e && !m.Events[first].Shown {
			first++
		}
		if !listed[first] {
			kept, listed[first] = append(kept, first), true
		}
	}
	return kept
}

// smaller looks for another core if this one is large. Among thousands of updates, that is slow to shrink and hard to read.
func (d *decider) smaller(ctx context.Context, p engine.Problem, c criterion.Criterion, core []model.ID) []model.ID {
	if len(core) <= largeCore {
		return core
	}
	counted := p.Counted(c)
	rare := ofRareObjects(p.History, counted)
	if len(rare) == 0 || len(rare) >= len(counted) {
		return core
	}
	part := p.Part(c, rare)
	if o := d.decideOne(ctx, part, c, quickLook); o.err == nil && o.Witness == nil {
		return onePerSource(p.History, part.Lift(o.Core))
	}
	return core
}

// decideOne decides c for a part of the history, and leaves a core as it comes.
func (d *decider) decideOne(ctx context.Context, p engine.Problem, c criterion.Criterion, effort effort) (result outcome) {
	quiet := &decider{Options: d.Options, engines: d.engines, effort: effort, trial: true}
	quiet.Progress = func(string) {}
	wanted := []criterion.Criterion{meaning(c)}
	// A race settles a criterion a second time only to say that engines disagree.
	quiet.race(ctx, p, wanted, quiet.schedule(p, wanted), func(_ criterion.Criterion, o outcome) []*task {
		result = o
		return nil
	})
	return result
}

// minimize returns a minimal subset of the suspects that is violated, given that all of them
// together are. Hiding an output never turns "holds" into "violated", so it can gallop: the
// shortest violated prefix of the suspects ends in one that is needed. That takes a few trials for
// each output of the core, however many the suspects.
//
// If a trial reaches a limit, it returns the smallest violated set that it knows.
func minimize(suspects []model.ID, try func([]model.ID) (finding.Finding, error)) (core []model.ID, minimal bool, err error) {
	core = []model.ID{}
	// With suspects[:holds] the core is known to hold; -1 if not even the core alone is.
	for holds, stride, size := -1, 1, len(suspects); len(suspects) > 0; {
		if holds == len(suspects)-1 {
			core, suspects, holds, stride = append(core, suspects[holds]), suspects[:holds], -1, 1
			if size-len(suspects) <= 2 { // nearly every suspect is needed: try the last one first
				stride = 0
			}
			size = len(suspects)
			continue
		}
		n := min(holds+stride, (holds+len(suspects)+1)/2, len(suspects)-1)
		if stride == 0 {
			n, stride = len(suspects)-1, 1
		}
		found, err := try(slices.Concat(core, suspects[:n]))
		switch {
		case ends(err):
			return nil, false, err
		case err != nil:
			return slices.Concat(core, suspects), false, nil
		case found.Witness != nil:
			holds, stride = n, 2*stride
		default:
			// What the engine did not need to refute the trial can go as well.
			needed := map[model.ID]bool{}
			for _, e := range found.Core {
				needed[e] = true
			}
			spare := func(e model.ID) bool { return !needed[e] }
			if holds > 0 {
				holds = len(slices.DeleteFunc(slices.Clone(suspects[:holds]), spare))
			}
			suspects = slices.DeleteFunc(suspects[:n], spare)
			holds = min(holds, len(suspects)-1) // equal only if the engine contradicts itself
		}
	}
	return core, true, nil
}

// Holds decides c with the default engines, for outputs that may differ from the recorded ones. The
// checker knows only those, so this is for explanations and never for a verdict.
func Holds(ctx context.Context, m *model.History, c criterion.Criterion) (bool, error) {
	w, err := Witness(ctx, m, c)
	return w != nil, err
}

// Witness is Holds that returns the witness, or nil. It may be one of a stronger criterion.
func Witness(ctx context.Context, m *model.History, c criterion.Criterion) (*proofs.Witness, error) {
	d, p := begin(m.Within(ctx), Options{Budget: limit.NewBudget(formula.SmallBytes)})
	p.Checker = nil
	o := d.decideOne(ctx, p, c, complete)
	if o.err != nil {
		return nil, o.err
	}
	return o.Witness, nil
}
