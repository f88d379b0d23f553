package dependencies_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/history"
	"github.com/ccverify/ccverify/internal/builtin"
	"github.com/ccverify/ccverify/internal/engine/dependencies"
	"github.com/ccverify/ccverify/internal/fixture"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/proofs"
	"github.com/ccverify/ccverify/solver"
)

// Another value may give a read a source that the refutation does not try, and a step that is left out may be a case.
func TestNoCaseSplitOnSourcesPassesForWhatHolds(t *testing.T) {
	requireSoundSplits(t, fixture.Shape{Events: 6, Calls: 2, Noise: 20}, criterion.SC, criterion.Ser, criterion.SI, criterion.PSI, criterion.CCv, criterion.RA)
	requireSoundSplits(t, fixture.Shape{Events: 9}, criterion.CCv, criterion.WCC)
}

func requireSoundSplits(t *testing.T, shape fixture.Shape, criteria ...criterion.Criterion) {
	t.Helper()
	random, split, followed := rand.New(rand.NewPCG(1, 1)), map[criterion.Criterion]int{}, 0
	shape.Type = builtin.Must("memory")
	shape.Each(t, 1500, func(m *model.History) {
		for _, c := range criteria {
			found, _ := dependencies.Decide(t.Context(), m, c, dependencies.Any, solver.Gini, nil) // other tests look at the error
			if found.Refutation == nil || !slices.ContainsFunc(found.Refutation.Steps, func(s proofs.Step) bool { return s.Rule == proofs.Source }) {
				continue
			}
			split[c]++
			for range 8 {
				other, steps := withAnotherValue(t, m, random), slices.Clone(found.Refutation.Steps)
				if step := &steps[random.IntN(len(steps))]; step.Rule == proofs.Impossible && len(step.Because) > 2 {
					step.Because = step.Because[2:]
				}
				for _, c := range []criterion.Criterion{c, criterion.RC, criterion.WCC, criterion.CC, criterion.PC, criterion.MR} {
					if fixture.Follow(t, other, c, &proofs.Refutation{Steps: steps}) != nil {
						continue
					} else if followed++; fixture.Holds(t, other, c) {
						t.Fatalf("%+v passes for %s, which holds on\n%s", steps, c, fixture.Show(other))
					}
				}
			}
		}
	})
	if (len(split) < len(criteria) || followed == 0) && !fixture.Sampled() {
		t.Errorf("the splits were %v, and %d changed ones were followed", split, followed)
	}
}

func withAnotherValue(t *testing.T, m *model.History, random *rand.Rand) *model.History {
	t.Helper()
	events := make([]history.Event, m.Source.Len())
	for i := range events {
		events[i] = m.Source.Event(i)
	}
	e, value := &events[random.IntN(len(events))], adt.Int(random.Int64N(4))
	args, out := &e.Args, &e.Out
	if e.Txn = slices.Clone(e.Txn); e.Txn != nil {
		call := &e.Txn[random.IntN(len(e.Txn))]
		args, out = &call.Args, &call.Out
	}
	if len(*args) == 1 {
		*args = []adt.Value{value}
	} else if len(*args) == 0 && *out != nil {
		*out = &value
	}
	h, err := history.New(m.Type, events...)
	fixture.Must(t, err)
	return model.Compile(h)
}

func TestOneSourceThatFailsRefutesNothing(t *testing.T) {
	const none = model.None
	steps := []proofs.Step{
		{Rule: proofs.Source, From: 0, To: none, Read: 2},
		{Rule: proofs.Program, From: 1, To: 2, Read: none},
		{Rule: proofs.Overwritten, From: 1, To: 0, Read: 2, Because: []int{1}},
		{Rule: proofs.Program, From: 0, To: 1, Read: none},
		{Rule: proofs.Cycle, From: none, To: none, Read: none, Because: []int{2, 3}},
		{Rule: proofs.Impossible, From: none, To: none, Read: 2, Because: []int{0, 4}},
	}
	follow := func(text string, n int) error {
		return fixture.Follow(t, fixture.Parse(t, text), criterion.SC, &proofs.Refutation{Steps: steps[:n]})
	}
	fixture.Must(t, follow("w(1) w(2) r/1 | w(2)", 6))
	if follow("w(1) w(2) r/1 | w(1)", 5) == nil || follow("w(1) w(2) r/1 | w(1)", 6) == nil {
		t.Error("the other write of 1 was overlooked")
	}
}
