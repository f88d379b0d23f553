package explore

import (
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/ccverify/ccverify/criterion"
)

// sample returns the first random run that is violated.
func (s *system) sample(result *Result) (*Run, error) {
	for i := s.Shard; i < s.Random; i += max(s.Shards, 1) {
		s.Progress(fmt.Sprintf("schedule %d of %d", i+1, s.Random))
		run, err := s.draw(rand.New(rand.NewPCG(s.Seed, uint64(i))))
		if err != nil {
			return nil, err
		}
		// Later calls may explain an output by chance, so some beginnings are judged too.
		for calls := 4; calls < run.Calls(); calls += calls / 2 {
			if s.judge(run.Events[:calls]).violated != "" { // any error comes again below
				return run.beginning(calls), nil
			}
		}
		switch j := s.judge(run.Events); {
		case j.err != nil:
			return nil, j.err
		case j.violated != "":
			return run, nil
		case j.doubt != nil:
			s.doubt = cmp.Or(s.doubt, j.doubt)
		default:
			result.Schedules++
		}
	}
	return nil, nil
}

func (r *Run) beginning(calls int) *Run {
	end := slices.IndexFunc(r.Steps, func(s Step) bool { return s.Message == nil && s.Event == calls })
	return &Run{Steps: r.Steps[:end], Events: r.Events[:calls], Type: r.Type, moves: r.moves[:end]}
}

// draw makes one run. Each has its own habits, since some faults need slow messages or one hot object, and others need neither.
func (s *system) draw(random *rand.Rand) (*Run, error) {
	first, err := s.start()
	if err != nil {
		return nil, err
	}
	d := dice{runner: s.newRunner(first), Rand: random, eager: 0.3 + 0.6*random.Float64(), slow: 0.5 * random.Float64(), keys: 1 + random.IntN(s.Calls.Keys), late: map[move]int{}}
	for len(d.run.Events) < s.Events && err == nil {
		moves := d.deliveries()
		if len(moves) > 0 {
			err = d.make(moves[d.IntN(len(moves))])
		} else if made, failed := d.burst(); made == 0 || failed != nil {
			err = failed
			break
		}
		err = cmp.Or(err, context.Cause(s.ctx))
	}
	if s.Converge && err == nil {
		err = d.converge(d.IntN)
	}
	return &d.run, err
}

// dice chooses the moves of one run.
type dice struct {
	*runner
	*rand.Rand
	// eager is the chance of a delivery in place of a call, and slow that of a message being held up.
	eager, slow float64
	keys        int
	// late has, for each delivery, the number of calls before which it is not made.
	late map[move]int
}

func (d *dice) deliveries() []move {
	if d.Float64() >= d.eager {
		return nil
	}
	return slices.DeleteFunc(d.pending(d.IntN(4) == 0), func(m move) bool {
		if _, drawn := d.late[m]; !drawn {
			if d.late[m] = 0; d.Float64() < d.slow {
				d.late[m] = len(d.run.Events) + d.IntN(d.Events)
			}
		}
		return len(d.run.Events) < d.late[m]
	})
}

// burst has one replica make a few different queries in a row, or a few updates. It makes none only if each value has been used.
func (d *dice) burst() (made int, err error) {
	replica, most, queries := d.IntN(d.Replicas), min(1+d.IntN(3), d.Events-len(d.run.Events)), d.IntN(2) == 0
	numbers := d.Perm(len(d.calls) / d.Calls.Keys * d.keys)
	for _, fussy := range []bool{true, false} {
		for _, number := range numbers {
			if m := invocation(replica, number); made < most && err == nil && (!fussy || slices.Contains(d.queries, number) == queries) && d.possible(m) {
				made, err = made+1, d.make(m)
			}
		}
		if made > 0 {
			break
		}
	}
	return made, err
}

// shrink leaves out ever shorter rows of moves, for as long as some criterion stays violated.
func (s *system) shrink(run *Run) (*Run, criterion.Criterion, error) {
	first, err := s.start()
	if err != nil {
		return nil, "", err
	}
	whole := s.judge(run.WithoutHints())
	c, err := whole.violated, cmp.Or(whole.err, whole.doubt)
	for row, shrunk := len(run.moves), false; row > 0 && err == nil; row /= 2 {
		for from := len(run.moves) - row; from >= 0; from = min(from, len(run.moves)) - max(row/2, 1) {
			shorter, failed := s.replay(first, run.without(from, min(from+row, len(run.moves))), run.converged)
			if failed != nil || len(shorter.moves) >= len(run.moves) {
				continue
			}
			if still := s.judge(shorter.WithoutHints()).violated; still != "" { // whatever cannot be judged is no better
				run, c, shrunk = shorter, still, true
			}
		}
		if err = context.Cause(s.ctx); row == 1 && shrunk {
			row, shrunk = 4, false
		}
	}
	return run, c, err
}

// without returns the other moves. Those that deliver a message follow it to its new number, or go with it.
func (r *Run) without(from, to int) (moves []move) {
	var lost []*Message
	for i, step := range r.Steps {
		if from <= i && i < to || slices.Contains(lost, step.Message) {
			lost = append(lost, step.Sends...)
			continue
		}
		m := r.moves[i]
		for _, gone := range lost {
			if step.Message != nil && gone.Sender == step.Message.Sender && gone.Number < step.Message.Number {
				m.nth--
			}
		}
		moves = append(moves, m)
	}
	return moves
}
