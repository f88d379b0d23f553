package explore

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/history"
	"github.com/ccverify/ccverify/internal/decide"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/research/synth"
	"github.com/ccverify/ccverify/proofs"
)

// quickSteps is what the reference search gets, which on a few events is far quicker to start than the engines.
const quickSteps = 5000

// judgement is what is known of one history. At most one of its fields is set.
type judgement struct {
	violated criterion.Criterion // the first that is
	// doubt says why a verdict is unknown.
	doubt, err error
}

func (s *system) judge(events []history.Event) (j judgement) {
	h, err := history.New(s.Calls.Type, events...)
	if err != nil {
		return judgement{err: err}
	}
	checker := proofs.NewChecker(h)
	for _, c := range s.Criteria {
		if c.Definition().OnlyForever() && !slices.ContainsFunc(events, func(e history.Event) bool { return e.Forever }) {
			continue
		}
		if w, err := checker.Search(s.ctx, c, quickSteps); w != nil {
			continue
		} else if err == nil {
			return judgement{violated: c}
		}
		switch r, err := s.decide(model.Compile(h), c); {
		case err != nil:
			return judgement{err: err}
		case r.Verdict == criterion.Violated:
			return judgement{violated: c}
		case r.Verdict == criterion.Unknown:
			j.doubt = fmt.Errorf("%s is unknown on %s: %s", c, synth.Line(h), r.Reason)
		}
	}
	return j
}

func (s *system) decide(m *model.History, c criterion.Criterion) (*decide.Result, error) {
	results, err := decide.Check(s.ctx, m, []criterion.Criterion{c}, s.Verifier)
	if err != nil {
		return nil, err
	}
	return results[0], cmp.Or(results[0].Fault, context.Cause(s.ctx))
}

// firstViolation judges so many histories on all cores. Whichever core is faster, it returns the same one.
func (s *system) firstViolation(count int, events func(int) []history.Event) (int, error) {
	var (
		cores sync.WaitGroup
		next  atomic.Int64
	)
	judgements := make([]judgement, count)
	for range runtime.GOMAXPROCS(0) {
		cores.Go(func() {
			for i := int(next.Add(1)) - 1; i < count; i = int(next.Add(1)) - 1 {
				if i%1024 == 0 {
					s.Progress(fmt.Sprintf("checking history %d of %d", i, count))
				}
				judgements[i] = s.judge(events(i))
				if judgements[i].violated != "" || judgements[i].err != nil {
					next.Store(int64(count)) // all before this one have been begun, and no other matters
				}
			}
		})
	}
	cores.Wait()
	for i, j := range judgements {
		if j.violated != "" || j.err != nil {
			return i, j.err
		}
		s.doubt = cmp.Or(s.doubt, j.doubt)
	}
	return -1, context.Cause(s.ctx)
}

// explain leaves out the moves that the violation does not need, and has the verifier give its evidence.
func (s *system) explain(broken *Run) (*Violation, error) {
	run, c, err := s.shrink(broken)
	if err != nil {
		return nil, err
	}
	h, err := history.New(s.Calls.Type, run.Events...)
	if err != nil {
		return nil, err
	}
	v := &Violation{Run: run, History: model.Compile(h)}
	if c != "" {
		v.Result, err = s.decide(v.History, c)
	}
	if err == nil && (c == "" || v.Result.Verdict != criterion.Violated) {
		err = decide.Fault(fmt.Errorf("the verifier does not agree that %s is a violation", synth.Line(h)))
	}
	return v, err
}

// WithoutHints returns the events without what they saw, which a verdict does not depend on.
func (r *Run) WithoutHints() []history.Event {
	events := slices.Clone(r.Events)
	for i := range events {
		events[i].Saw = nil
	}
	return events
}
