package sweep

import (
	"context"
	"slices"
	"time"

	"github.com/ccverify/ccverify/internal/finding"

	"github.com/ccverify/ccverify/encode"
	"github.com/ccverify/ccverify/internal/work"
	"github.com/ccverify/ccverify/solver"
)

// attempt is a window with what its solver found: a witness, or outputs that fail under the guess.
type attempt struct {
	*window
	finding.Finding
	err error
}

// patience is how long a window is solved alone.
const patience = 1500 * time.Millisecond

// solve decides the window at the point. If that is slow it tries a wider band too, on another
// core: to show that a band is a little too narrow is often far harder than to find a witness in a
// wider one. The pace takes on the band of the attempt that is returned.
func (s *sweeper) solve(ctx context.Context, at *point, p *pace) attempt {
	race := work.NewRace[attempt](ctx)
	defer race.Close()
	narrow := s.window(at, p.band(), p.length(at.count))
	race.Go(narrow.encode(ctx, p.failures%2 == 1))
	a, ended := race.Next(patience)
	if !ended && ctx.Err() == nil {
		wider := *p
		wider.widen()
		race.Go(s.window(at, wider.band(), wider.length(at.count)).encode(ctx, false))
		if a, ended = race.Next(work.Never); ended && a.window != narrow && a.err == nil {
			*p = wider
		} else if ended && a.window != narrow {
			a, ended = race.Next(work.Never)
		}
	}
	if !ended {
		return attempt{window: narrow, err: context.Cause(ctx)}
	}
	return a
}

// encode builds the formula of the window, and returns what solves it. If that fails and narrowing is
// set, the outputs to blame are made as few as they quickly can be.
func (w *window) encode(ctx context.Context, narrowing bool) func(context.Context) attempt {
	f, err := encode.Build(ctx, w.sub, w.c, encode.Options{Budget: w.Budget, Integers: w.Backend.Integers, Table: w.Table, Guess: w.guess()})
	return func(ctx context.Context) attempt {
		if err != nil {
			return attempt{window: w, err: err}
		}
		defer f.Close()
		engine := w.Backend.New(f.Formula)
		defer engine.Close()
		ctx, solving := work.Allow(ctx, work.Never)
		defer solving.Stop()
		found, err := f.Find(ctx, engine, w.sub.Outputs())
		if err == nil && found.Witness == nil && narrowing {
			found.Core = narrowed(ctx, f, engine, found.Core, solving.Spent()+20*time.Millisecond)
		}
		return attempt{w, found, err}
	}
}

// narrowed drops outputs from a failing set, the earliest first, for as long as is allowed.
func narrowed(ctx context.Context, f *encode.Formula, engine solver.Solver, failed []id, allowed time.Duration) []id {
	ctx, allowance := work.Allow(ctx, allowed)
	defer allowance.Stop()
	for i := 0; i < len(failed) && len(failed) > 1; {
		found, err := f.Find(ctx, engine, slices.Delete(slices.Clone(failed), i, i+1))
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

// advance returns the point at which all of the window but the margin is decided.
func (a attempt) advance(margin int) (*point, error) {
	if a.last {
		margin = 0
	}
	next, err := a.commit(a.Witness, len(a.open)-margin)
	if err == nil && next.count == a.at.count {
		err = &solver.Error{Solver: a.Backend.Name, Problem: "it gave a model that the formula forbids", Advice: "use --sat gini"}
	}
	return next, err
}
