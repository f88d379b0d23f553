package decide

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/proofs"
	"github.com/ccverify/ccverify/internal/sweep"
)

// refuted ends a sweep: the outputs at which it stuck are violated by themselves, with no guess.
type refuted struct{ outcome }

func (*refuted) Error() string { return "violated" }

// sweepTask looks for a witness of c under a guess. Where the guess fails, it tries the outputs to
// blame against each wanted criterion that c implies, with every other output hidden.
func (d *decider) sweepTask(m *model.History, c criterion.Criterion, wanted []criterion.Criterion) *task {
	t := &task{criterion: c, method: "sweep:" + d.Backend.Name}
	if !slices.Contains(wanted, c) {
		t.only = criterion.Holds
	}
	t.run = func(ctx context.Context) (outcome, error) {
		sub := m.Restrict(m.Counted(c))
		suspects := suspects{decider: d, m: sub, tried: map[string]bool{}, start: time.Now()}
		for _, weaker := range slices.Backward(wanted) {
			if c.Implies(weaker) && !criterion.UC.Implies(weaker) {
				suspects.criteria = append(suspects.criteria, weaker)
			}
		}
		w, err := sweep.Witness(ctx, sub, c, sweep.Options{
			Backend: d.Backend, Budget: d.Budget,
			Progress: func(text string) { d.Progress(string(c) + ": " + text) },
			Stuck:    func(outputs []model.ID) error { return suspects.try(ctx, outputs) },
		})
		if r, violated := errors.AsType[*refuted](err); violated {
			r.Finding = r.Lift(sub, m)
			return r.outcome, nil
		} else if err != nil {
			return outcome{}, err
		}
		return outcome{Finding: proofs.Finding{Witness: w.Lift(sub, m)}}, nil
	}
	return t
}

// suspects tries small sets of outputs for a violation. One among them is one of the whole.
type suspects struct {
	*decider
	m        *model.History
	criteria []criterion.Criterion // the weakest first
	tried    map[string]bool       // sets that are known to hold
	start    time.Time
	spent    time.Duration
}

// rareEvents bounds the objects that are taken whole, since they have few events.
const rareEvents = 64

func (s *suspects) try(ctx context.Context, outputs []model.ID) error {
	for _, set := range [][]model.ID{ofRareObjects(s.m, outputs), outputs} {
		key := fmt.Sprint(set)
		if len(set) == 0 || s.tried[key] {
			continue
		}
		// Trying may take as long as the sweep itself has, so the two slow each other by at most half.
		allowed := max(time.Since(s.start)-2*s.spent, 0) + 100*time.Millisecond
		begun := time.Now()
		limited, cancel := context.WithTimeout(ctx, allowed)
		holds, err := s.decide(limited, set)
		cancel()
		if s.spent, s.tried[key] = s.spent+time.Since(begun), holds; err != nil {
			return err
		}
	}
	return nil
}

func (s *suspects) decide(ctx context.Context, set []model.ID) (holds bool, err error) {
	part, holds := s.m.Restrict(set), true
	for _, c := range s.criteria {
		switch o := s.decideOne(ctx, part, c, 1); {
		case IsFatal(o.err) || IsFault(o.err):
			return false, o.err
		case o.err != nil:
			holds = false
		case o.Witness == nil:
			o.Finding = o.Lift(part, s.m)
			return false, &refuted{o}
		}
	}
	return holds, nil
}

// ofRareObjects returns every output of the rarest objects, if one of the given outputs is among
// them. Their events may lie too far apart for any guess, and are few enough to need none.
func ofRareObjects(m *model.History, outputs []model.ID) []model.ID {
	counts := make([]int, len(m.Keys))
	for _, ev := range m.Events {
		counts[ev.Key]++
	}
	var keys []int32
	for _, e := range outputs {
		keys = append(keys, m.Events[e].Key)
	}
	keys = slices.DeleteFunc(keys, func(key int32) bool { return counts[key] > rareEvents })
	if len(keys) == 0 {
		return nil
	}
	others := make([]int32, len(counts))
	for key := range others {
		others[key] = int32(key)
	}
	slices.SortStableFunc(others, func(a, b int32) int { return counts[a] - counts[b] })
	taken, total := make([]bool, len(counts)), 0
	for _, key := range append(keys, others...) {
		if !taken[key] && total+counts[key] <= rareEvents {
			taken[key], total = true, total+counts[key]
		}
	}
	return m.Where(func(e *model.Event) bool { return e.Shown && taken[e.Key] })
}
