package ccverify

import (
	"context"
	"fmt"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/history"
	"github.com/ccverify/ccverify/internal/decide"
	"github.com/ccverify/ccverify/internal/research/synth"
)

// Bounds limit Separate. One that is zero takes its default.
type Bounds struct {
	// MaxEvents is 8 by default and at most 16. Processes is not limited by default.
	MaxEvents, Processes int
	// Keys is 3 by default for memory, and otherwise 1. Values, 3 by default, allows 1 to Values.
	Keys, Values int
	// Calls, 1 by default, lets an event be a transaction of up to so many calls.
	Calls int
	// Ops lists the operations to use. By default they are the type's usual ones.
	Ops []string
	// Shape, if set, is exactly how many events each process has.
	Shape []int
	// Distinct gives no object a value twice. WriteInitial allows writes of the initial value.
	// Forever allows queries that repeat forever, as ec and uc need.
	Distinct, WriteInitial, Forever bool
}

// Separate returns a smallest history of type t that satisfies all of some criteria and violates
// all of others, or nil if there is none within the bounds. Its Expect holds its checked verdicts.
// If a criterion uses real time, its events have times. It is an error if none is found and some
// history could not be decided.
func Separate(ctx context.Context, t adt.Type, satisfies, violates []criterion.Criterion, b Bounds) (*history.History, error) {
	goal, err := synth.ParseGoal(satisfies, violates)
	if err != nil {
		return nil, err
	}
	result, err := synth.Find(ctx, synth.Query{Bounds: synth.Bounds{
		Type: t, MaxEvents: b.MaxEvents, Processes: b.Processes, Keys: b.Keys, Values: b.Values, Calls: b.Calls,
		Ops: b.Ops, Shape: b.Shape, Distinct: b.Distinct, WriteInitial: b.WriteInitial, Forever: b.Forever,
	}}, goal)
	if err != nil {
		return nil, err
	}
	outcome := result.Outcomes[0]
	if u := outcome.Undecided; u != nil && outcome.Found == nil {
		return nil, fmt.Errorf("%s may separate them, but %s", u.Text, u.Reason)
	} else if outcome.Found == nil {
		return nil, nil
	}
	h := outcome.Found[0]
	if _, err := decide.Classify(ctx, h, goal.Satisfies, goal.Violates, decide.Options{}); err != nil {
		return nil, err
	}
	return h, nil
}
