package decide

import (
	"context"
	"time"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/engine"
	"github.com/ccverify/ccverify/internal/engine/search"
	"github.com/ccverify/ccverify/internal/finding"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/work"
	"github.com/ccverify/ccverify/proofs"
)

// Impasse is a proofs.Impasse in the terms of the model.
type Impasse struct {
	Event, Blocked, Newer model.ID
	States                []adt.Value
}

// isBlackBox reports whether only the search can be expected to decide c, on a type of which nothing is known.
func (d *decider) isBlackBox(p engine.Problem, c criterion.Criterion) bool {
	timed := c.Definition().Total() && c.Definition().Uses(criterion.RT) && !p.HasTransactions()
	return d.Engine != SAT && d.Engine != Exhaustive && (p.Choices || !p.Builtin.IsBuiltIn() && timed && !isFigure(p))
}

func (d *decider) shrinkAny(ctx context.Context, p engine.Problem, c criterion.Criterion, o outcome) (core []model.ID, minimal bool, err error) {
	if d.isBlackBox(p, c) && o.of == c {
		return d.shrinkBlackBox(ctx, p, c, o)
	}
	return d.shrink(ctx, p, c, o)
}

// shrinkBlackBox is shrink by the search alone. Each output that is hidden widens that, so the last
// trials of a core may never end. All of them together get a fixed amount of work.
func (d *decider) shrinkBlackBox(ctx context.Context, p engine.Problem, c criterion.Criterion, o outcome) (core []model.ID, minimal bool, err error) {
	ctx, allowance := work.Allow(ctx, 400*time.Millisecond+time.Duration(p.Len())*10*time.Microsecond)
	defer allowance.Stop()
	only := *d
	only.engines = []engine.Engine{search.Offers}
	return only.shrink(ctx, p, c, o)
}

// findImpasse has the checker look for where all orders end. On a long history that is its only
// evidence, and on any it is the plainest explanation.
func findImpasse(ctx context.Context, p engine.Problem, r *Result, core []model.ID) error {
	found, err := p.Checker().Impasse(ctx, r.Criterion, finding.Positions(p.History, core))
	if found == nil {
		if IsFatal(err) {
			return err
		}
		return nil
	}
	first := finding.Index(p.History)
	r.Impasse, r.ByVersion = &Impasse{Event: first[found.Event], Blocked: first[found.Blocked], Newer: model.None, States: found.States}, found.ByVersion
	if found.Newer != proofs.None {
		r.Impasse.Newer = first[found.Newer]
	}
	return nil
}

// Shrink makes the core of a violation that has been checked minimal, as far as its steps allow.
func Shrink(ctx context.Context, m *model.History, r *Result) (err error) {
	d, p := begin(m.Within(ctx), Options{})
	r.Core, r.Minimal, err = d.shrinkBlackBox(ctx, p, r.Criterion, outcome{Finding: finding.Finding{Core: r.Core}, of: r.Criterion})
	return err
}
