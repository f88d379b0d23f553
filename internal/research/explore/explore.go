// Package explore runs a replica's script along every schedule up to a bound, or along long random ones, and checks each history.
package explore

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/history"
	"github.com/ccverify/ccverify/internal/decide"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/research/synth"
	"github.com/ccverify/ccverify/internal/script"
)

// Network says in what order messages may arrive. On each, a message may also never arrive.
type Network string

// The networks.
const (
	Causal Network = "causal" // after all that its sender had sent or received
	FIFO   Network = "fifo"   // after all that its sender had sent
	Any    Network = "any"
)

// Request says what to try.
type Request struct {
	Script *script.Replica
	// Calls has the type and, as for a search of histories, Ops, Keys, Values and Distinct.
	Calls    synth.Bounds
	Criteria []criterion.Criterion
	// Events is the most calls of a schedule.
	Replicas, Events int
	Network          Network
	// Duplicate lets a message arrive a second time. Converge ends each schedule by delivering everything, and repeating each query forever.
	Duplicate, Converge bool
	// Random, if above 0, is how many schedules to draw from the Seed, in place of trying all.
	Random int
	Seed   uint64
	// With Shards > 1, only part number Shard of the work, from 0, is done.
	Shard, Shards int
	Verifier      decide.Options
	Progress      func(string)
}

// Result is how far the search got, and what it found.
type Result struct {
	// Bounds words the calls that were tried.
	Bounds string
	// Levels has one entry for each number of calls that was covered in full, from 1.
	Levels []Level
	// Schedules counts the random ones that passed.
	Schedules int
	// Violation is nil if there is none. Otherwise Unknown, if set, says why that is not sure.
	Violation *Violation
	Unknown   error
}

// Level counts what is new with one call more. Histories that differ only in the names of their processes count once.
type Level struct {
	States    int `json:"states"`
	Histories int `json:"histories"`
}

// Violation is a schedule whose history the verifier has found violated.
type Violation struct {
	*Run
	*model.History
	Result *decide.Result
}

const maxReplicas = 8

// Explore returns a *Failure if the script fails. When ctx ends, the result is unknown.
func Explore(ctx context.Context, r Request) (*Result, error) {
	s, err := newSystem(ctx, r)
	if err != nil {
		return nil, err
	}
	result := &Result{Bounds: s.bounds}
	var broken *Run
	if r.Random > 0 {
		broken, err = s.sample(result)
	} else {
		broken, err = s.search(result, s.firstViolation)
	}
	if broken != nil && err == nil {
		result.Violation, err = s.explain(broken)
	}
	if result.Unknown = s.doubt; err != nil && ctx.Err() != nil {
		result.Unknown, err = context.Cause(ctx), nil
	}
	return result, err
}

func newSystem(ctx context.Context, r Request) (s *system, err error) {
	s = &system{Request: r, ctx: ctx}
	if s.Progress == nil {
		s.Progress = func(string) {}
	}
	switch {
	case s.Replicas < 1 || s.Replicas > maxReplicas:
		return nil, fmt.Errorf("--replicas must be from 1 to %d", maxReplicas)
	case s.Events < 1:
		return nil, errors.New("--events must be at least 1")
	case !slices.Contains([]Network{Causal, FIFO, Any}, s.Network):
		return nil, fmt.Errorf("--network is causal, fifo or any, and not %q", s.Network)
	case s.Shard < 0 || s.Shard >= max(s.Shards, 1):
		return nil, errors.New("--shard I/N needs I from 1 to N")
	}
	s.calls, s.bounds, err = s.Calls.EveryCall()
	if err != nil {
		return nil, err
	}
	for number, c := range s.calls {
		if c.Kind == adt.PureQuery {
			s.queries = append(s.queries, number)
		}
	}
	if s.Converge && s.queries == nil {
		return nil, errors.New("--converge needs a pure query among the operations; a script lists those in read_only")
	}
	return s, s.admit()
}

// admit holds the criteria against a history that has every call.
func (s *system) admit() error {
	var events []history.Event
	for _, c := range s.calls {
		events = append(events, history.Event{Process: fmt.Sprint(len(events)), Op: c.Op, Args: c.Args, Start: new(int64(0)), End: new(int64(0)), Forever: s.Converge && c.Kind == adt.PureQuery})
	}
	h, err := history.New(s.Calls.Type, events...)
	if err != nil {
		return err
	}
	for _, c := range s.Criteria {
		d := c.Definition()
		if d.OnlyForever() && !s.Converge {
			return fmt.Errorf("%s needs queries that repeat forever; give --converge", c)
		} else if l, finite := d.Finite(); finite && s.Converge {
			return fmt.Errorf("%s does not go with --converge: %s", c, model.NoMeaningForever(l))
		} else if err := model.Compile(h).Applies(c); err != nil {
			return err
		}
		s.timed, s.ownCriteria = s.timed || d.Uses(criterion.RT), s.ownCriteria || !d.Known()
	}
	return nil
}

// Applicable returns those of the criteria that can judge the histories of a request.
func Applicable(ctx context.Context, r Request, criteria []criterion.Criterion) []criterion.Criterion {
	return slices.DeleteFunc(slices.Clone(criteria), func(c criterion.Criterion) bool {
		r.Criteria = []criterion.Criterion{c}
		_, err := newSystem(ctx, r)
		return err != nil
	})
}
