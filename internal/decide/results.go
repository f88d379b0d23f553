package decide

import (
	"cmp"
	"context"
	"fmt"
	"sync"
	"time"

	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/engine"
	"github.com/ccverify/ccverify/internal/finding"
	"github.com/ccverify/ccverify/internal/work"
	"github.com/ccverify/ccverify/proofs"
)

// resultOf returns that for an outcome, but for the evidence of a violation. The error spoils every verdict.
func resultOf(c criterion.Criterion, o outcome) (*Result, error) {
	switch {
	case IsFatal(o.err):
		return nil, o.err
	case IsFault(o.err):
		return &Result{Criterion: c, Fault: o.err}, nil
	case o.err != nil:
		return &Result{Criterion: c, Verdict: criterion.Unknown, Reason: o.err.Error()}, nil
	}
	r := &Result{Criterion: c, Verdict: o.verdict(), Method: o.method, Evidence: proofs.ByWitness, Witness: o.Witness}
	if o.of != c {
		r.ImpliedBy = o.of
	}
	return r, nil
}

// violation returns the sequel that shrinks a core. That leaves a third of the time for the evidence,
// which is found beside the race, since nothing in the race depends on it.
func (d *decider) violation(ctx context.Context, p engine.Problem, c criterion.Criterion, o outcome, wanted []criterion.Criterion, beside *sync.WaitGroup, book *resultBook) *task {
	d.Progress(c.String() + " is violated; shrinking the core")
	r, _ := resultOf(c, o)
	impasse := func() error { return nil }
	if o.of == c || isFigure(p) {
		impasse = sync.OnceValue(func() error { return findImpasse(ctx, p, r, o.Core) })
		beside.Go(func() { _ = impasse() }) // it is asked again below
	}
	t := &task{Offer: engine.Offer{Criterion: c, Method: "shrinking"}}
	t.decide = func(ctx context.Context, _ engine.Listener) outcome {
		if deadline, has := ctx.Deadline(); has && o.Refutation == nil {
			var cancel context.CancelFunc
			ctx, cancel = context.WithTimeout(ctx, time.Until(deadline)*2/3)
			defer cancel()
		}
		if len(d.Named) > 0 && !d.isNamed(c) {
			var allowance *work.Allowance
			ctx, allowance = work.Allow(ctx, courtesy/4)
			defer allowance.Stop()
		}
		core, minimal, err := d.shrinkAny(ctx, p, c, o)
		return outcome{Finding: finding.Finding{Core: core, Minimal: minimal}, err: err}
	}
	t.then = func(shrunk outcome) []*task {
		r.Core, r.Minimal = shrunk.Core, shrunk.Minimal
		beside.Go(func() {
			err := cmp.Or(impasse(), shrunk.err)
			if err == nil {
				err = d.support(ctx, p, r, o)
			}
			if err == nil && d.Strict && r.Evidence == proofs.Unchecked {
				err = fmt.Errorf("%s finds it violated, but that is too large for the checker; --sat cadical may give a proof", o.method)
			}
			if err != nil {
				book.record(resultOf(c, outcome{err: err}))
			} else {
				book.record(r, nil)
			}
		})
		if shrunk.err != nil {
			return nil
		}
		return d.leadTasks(p, r, wanted)
	}
	return t
}

// resultBook gathers results from several goroutines.
type resultBook struct {
	mu       sync.Mutex
	criteria []criterion.Criterion
	results  []*Result
	decided  func(*Result)
	cancel   context.CancelCauseFunc
	fatal    error
	closed   bool
}

// record gives a result to each criterion that means the same. That keeps its first, unless a fault comes after it.
func (b *resultBook) record(result *Result, err error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if !b.closed && b.fatal == nil && err != nil {
		b.fatal = err
		b.cancel(err)
	}
	for i, c := range b.criteria {
		if b.closed || b.fatal != nil || meaning(c) != result.Criterion || b.results[i] != nil && (result.Fault == nil || b.results[i].Fault != nil) {
			continue
		}
		if b.results[i] = result.as(c); b.decided != nil {
			b.decided(b.results[i])
		}
	}
}

// as returns r under the name of a criterion that means the same.
func (r *Result) as(c criterion.Criterion) *Result {
	if r.Criterion == c {
		return r
	}
	named := *r
	if named.Criterion = c; r.Witness != nil && r.Witness.Criterion == r.Criterion {
		named.Witness = new(*r.Witness)
		named.Witness.Criterion = c
	}
	return &named
}

func (b *resultBook) close(reason func(criterion.Criterion) string) ([]*Result, error) {
	for i, c := range b.criteria {
		b.mu.Lock()
		open := b.results[i] == nil
		b.mu.Unlock()
		if open {
			b.record(&Result{Criterion: meaning(c), Verdict: criterion.Unknown, Reason: reason(c)}, nil)
		}
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	b.closed = true
	if b.fatal != nil {
		return nil, b.fatal
	}
	return b.results, nil
}
