package decide

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/engine"
	"github.com/ccverify/ccverify/internal/engine/formula"
	"github.com/ccverify/ccverify/internal/model"
)

// watchSuspects has the outputs that t's guess cannot explain tried by themselves, with every other
// output hidden, against its criterion and those that it implies.
func (d *decider) watchSuspects(p engine.Problem, t *task, wanted []criterion.Criterion) {
	var criteria []criterion.Criterion
	if !t.standIn {
		t.Only, criteria = "", slices.Clone(t.Weaker)
	}
	for _, c := range slices.Backward(wanted) {
		if !slices.Contains(criteria, c) && !c.Definition().OnlyForever() && c.Definition().Local() {
			criteria = append(criteria, c)
		}
	}
	criteria = slices.DeleteFunc(criteria, func(c criterion.Criterion) bool { return !t.Criterion.Implies(c) || p.Applies(c) != nil })
	t.decide = func(ctx context.Context, l engine.Listener) outcome {
		ctx, stop := context.WithCancel(ctx)
		defer stop()
		s := d.suspects(p, criteria...)
		s.latest, s.tried, l.Suspect = make(chan []model.ID, 1), map[string]effort{}, s.offer
		refuted := make(chan *outcome)
		go func() { refuted <- s.watch(ctx, stop) }()
		found, err := t.Run(ctx, l)
		close(s.latest)
		if err == nil {
			stop()
		}
		if o := <-refuted; o != nil {
			return *o
		}
		return outcome{Finding: found, of: t.Criterion, method: t.Method, err: err}
	}
}

// leadTasks try the core of one violation against the other criteria. What breaks one often breaks more.
func (d *decider) leadTasks(p engine.Problem, violation *Result, wanted []criterion.Criterion) (tasks []*task) {
	plain := d.Engine == SAT || d.Engine == Exhaustive || p.Source.Len() <= figureEvents
	if plain || p.Choices || len(wanted) == 1 || violation.ImpliedBy != "" || p.Restrict(violation.Core).Len() > formula.SmallEvents {
		return nil
	}
	for _, c := range wanted {
		if c.Definition().Local() {
			tasks = append(tasks, d.leadTask(p, violation, c))
		}
	}
	return tasks
}

func (d *decider) leadTask(p engine.Problem, violation *Result, c criterion.Criterion) *task {
	t := &task{Offer: engine.Offer{Criterion: c, Method: "the core of " + violation.Criterion.String(), Only: criterion.Violated}}
	t.decide = func(ctx context.Context, _ engine.Listener) outcome {
		o := d.suspects(p, c).decide(ctx, violation.Core, closeLook, 10*time.Second)
		if o.Witness != nil || o.err != nil && !ends(o.err) {
			return outcome{err: engine.ErrDeclined}
		}
		return o
	}
	return t
}

// suspects tries small sets of outputs for a violation. One among them is one of the whole.
type suspects struct {
	*decider
	p        engine.Problem
	criteria []criterion.Criterion // the weakest first
	latest   chan []model.ID
	tried    map[string]effort // how hard each set has been tried
}

func (d *decider) suspects(p engine.Problem, criteria ...criterion.Criterion) *suspects {
	p.Budget = p.Budget.Share(2 * formula.SmallBytes) // they are few, so a large formula means that these are the wrong ones
	return &suspects{decider: d, p: p, criteria: criteria}
}

// offer replaces the set that waits to be tried.
func (s *suspects) offer(outputs []model.ID) {
	select {
	case <-s.latest:
	default:
	}
	s.latest <- outputs
}

// rareEvents bounds the objects that are taken whole, since they have few events.
const rareEvents = 64

// watch tries sets beside the sweep, on another core, and stops the sweep if one is violated. Each
// set that runs out of time gives the next one longer.
func (s *suspects) watch(ctx context.Context, stop context.CancelFunc) *outcome {
	allowed := 3 * time.Second
	for outputs := range s.latest {
		for _, set := range [][]model.ID{ofRareObjects(s.p.History, outputs), outputs} {
			key := fmt.Sprint(set)
			if len(set) == 0 || s.tried[key] > closeLook || ctx.Err() != nil {
				continue
			}
			s.tried[key] = min(s.tried[key]+1, closeLook)
			o := s.decide(ctx, set, s.tried[key], allowed)
			if errors.Is(o.err, context.DeadlineExceeded) {
				allowed += allowed / 2
			} else if o.Witness != nil || s.tried[key] == closeLook {
				s.tried[key] = closeLook + 1 // there is no more to learn from it
			}
			if o.err == nil && o.Witness == nil || ends(o.err) {
				stop()
				return &o
			}
		}
	}
	return nil
}

// decide returns the first violation of the set, or else the outcome for the strongest criterion.
func (s *suspects) decide(ctx context.Context, set []model.ID, effort effort, allowed time.Duration) (o outcome) {
	o.err = engine.ErrDeclined
	for _, c := range s.criteria {
		part := s.p.Part(c, set)
		if len(set) > largeCore && part.Len() > formula.SmallEvents {
			break
		}
		limited, cancel := context.WithTimeout(ctx, allowed)
		o = s.decideOne(limited, part, c, effort)
		if o.err != nil && !ends(o.err) {
			o.err = cmp.Or(limited.Err(), o.err)
		}
		cancel()
		if o.err == nil && o.Witness == nil {
			o.Finding = o.Lift(part.History, s.p.History)
			break
		}
		if ends(o.err) {
			break
		}
	}
	return o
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
