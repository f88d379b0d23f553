package dependencies_test

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/builtin"
	"github.com/ccverify/ccverify/internal/engine"
	"github.com/ccverify/ccverify/internal/engine/dependencies"
	"github.com/ccverify/ccverify/internal/finding"
	"github.com/ccverify/ccverify/internal/fixture"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/proofs"
	"github.com/ccverify/ccverify/solver"
)

type test = func(*testing.T, *model.History, criterion.Criterion, finding.Finding)

// unnamed returns levels that no built-in criterion is, or spells so.
func unnamed(t *testing.T) (own []criterion.Criterion) {
	t.Helper()
	for _, lines := range []string{"sessions: no\nar | rt <= vis", "ar ; vis | ar & ww <= vis", "ar <= vis\nrt <= ar"} {
		c, err := criterion.Define("own", "order: shared\n"+lines)
		fixture.Must(t, err)
		own = append(own, c)
	}
	return own
}

// eachFinding decides random histories of every kind that the engine takes.
func eachFinding(t *testing.T, shape fixture.Shape, count int, test test) {
	t.Helper()
	own := unnamed(t)
	for _, kind := range []struct {
		name     string
		distinct bool
	}{{"memory", true}, {"memory", false}, {"window:1", true}, {"log", true}, {"set", true}} {
		t.Run(fmt.Sprint(kind), func(t *testing.T) {
			t.Parallel()
			shape, verdicts := shape, map[bool]int{}
			shape.Type, shape.Distinct = builtin.Must(kind.name), kind.distinct
			shape.Each(t, count, func(m *model.History) {
				for _, c := range slices.DeleteFunc(append(criterion.All(), own...), func(c criterion.Criterion) bool { return m.Applies(c) != nil }) {
					found, err := dependencies.Decide(t.Context(), m, c, dependencies.Any, solver.Gini, nil)
					if errors.Is(err, engine.ErrDeclined) {
						continue
					}
					fixture.Must(t, err)
					verdicts[found.Witness != nil]++
					if found.Witness == nil && found.Refutation == nil {
						t.Fatalf("%s has no refutation on\n%s", c, fixture.Show(m))
					}
					test(t, m, c, found)
				}
			})
			if min(verdicts[true], verdicts[false]) == 0 && !fixture.Sampled() {
				t.Errorf("the verdicts were %v", verdicts)
			}
		})
	}
}

func compare(t *testing.T, m *model.History, c criterion.Criterion, found finding.Finding) {
	fixture.Tally{}.Compare(t, m, c, found)
}

func TestEqualsReference(t *testing.T) {
	eachFinding(t, fixture.Shape{Events: 7, Calls: 3, Noise: 20}, 800, compare)
}

func TestEqualsReferenceOnSingleCalls(t *testing.T) {
	eachFinding(t, fixture.Shape{Events: 8}, 300, compare)
}

// Longer histories need decisions that rest on others. The evidence shows that each answer is right.
func TestEvidenceOnLongerHistories(t *testing.T) {
	eachFinding(t, fixture.Shape{Events: 30, Calls: 2, Noise: 100}, 400, func(t *testing.T, m *model.History, c criterion.Criterion, found finding.Finding) {
		var err error
		if found.Witness != nil {
			err = fixture.Check(t, m, found.Witness)
		} else if found.Refutation != nil {
			err = fixture.Follow(t, m, c, found.Refutation)
		}
		if err != nil {
			t.Fatalf("%s: %v, in %+v on\n%s", c, err, found.Refutation, fixture.Show(m))
		}
	})
}

// A refutation, changed a little or offered for another criterion, may pass only where that is violated.
func TestNoRefutationPassesForWhatHolds(t *testing.T) {
	rules := []proofs.Rule{proofs.Program, proofs.RealTime, proofs.ReadFrom, proofs.Listed, proofs.Overwritten, proofs.Omitted, proofs.Unseen, proofs.Suppose, proofs.Otherwise, proofs.Missed, proofs.Source, proofs.Impossible, proofs.NotFrom}
	eachFinding(t, fixture.Shape{Events: 6, Calls: 2, Noise: 20}, 200, func(t *testing.T, m *model.History, _ criterion.Criterion, found finding.Finding) {
		r := rand.New(rand.NewPCG(uint64(len(found.Core)), uint64(m.Len())))
		for attempt := 0; found.Refutation != nil && attempt < 6; attempt++ {
			steps := slices.Clone(found.Refutation.Steps)
			step := &steps[r.IntN(len(steps))]
			if attempt > 3 {
				step.Rule = rules[r.IntN(len(rules))]
			} else if attempt > 0 {
				*[]*model.ID{&step.From, &step.To, &step.Read}[r.IntN(3)] = r.Int32N(m.Len()+1) - 1
			}
			changed := &proofs.Refutation{Steps: steps}
			for _, c := range append(fixture.Applicable(m), fixture.Definition(t, r.Uint64())) {
				if m.Applies(c) == nil && fixture.Follow(t, m, c, changed) == nil && fixture.Holds(t, m.Showing(changed.Reads()), c) {
					t.Fatalf("%+v passes for %s, which holds on\n%s", changed, c, fixture.Show(m))
				}
			}
		}
	})
}

// Two pairs of writers could commit either way, and only all four cases together are absurd.
func TestCaseSplitsOnEveryBackEnd(t *testing.T) {
	const text = `[w_x(1) w_a(1)] | [w_x(2) w_b(1)] | [w_y(1) w_c(1)] | [w_y(2) w_d(1)] | ` +
		`[r_x/1 r_c/1 r_d/1] | [r_x/2 r_c/1 r_d/1] | [r_y/1 r_a/1 r_b/1] | [r_y/2 r_a/1 r_b/1]`
	fixture.EachBackend(t, func(t *testing.T, backend solver.Backend) {
		m, asked := fixture.Parse(t, text), 0
		counting := solver.Backend{New: func(f *solver.Formula) solver.Solver { asked++; return backend.New(f) }}
		for _, c := range []criterion.Criterion{criterion.Ser, criterion.SI, criterion.Prefix} {
			found, err := dependencies.Decide(t.Context(), m, c, dependencies.Any, counting, nil)
			fixture.Must(t, err)
			compare(t, m, c, found)
			if found.Refutation == nil || !slices.ContainsFunc(found.Refutation.Steps, func(s proofs.Step) bool { return s.Rule == proofs.Otherwise }) || asked == 0 {
				t.Errorf("%s: got %+v, and the solver was asked %d times", c, found, asked)
			}
		}
	})
}

type naysayer struct{}

func (naysayer) Close() {}
func (naysayer) Solve(_ context.Context, assume []solver.Lit) (solver.Answer, error) {
	return solver.Answer{Failed: assume}, nil
}

// Without times the first guess is often wrong, and the solver is asked. That it finds no model must not pass for a refutation.
func TestASolverThatLiesIsNotBelieved(t *testing.T) {
	lies := 0
	for seed := range uint64(20) {
		m := model.Compile(fixture.Database{Serializable: true, Transactions: 200, Sessions: 6, Calls: 2, Keys: 4}.Run(t, seed))
		m.Times = nil
		found, err := dependencies.Decide(t.Context(), m, criterion.Ser, dependencies.Any, solver.Backend{New: func(*solver.Formula) solver.Solver { return naysayer{} }}, nil)
		if fixture.Must(t, err); found.Witness == nil {
			if lies++; found.Refutation == nil || fixture.Follow(t, m, criterion.Ser, found.Refutation) == nil {
				t.Errorf("seed %d: got %+v", seed, found)
			}
		}
	}
	if lies == 0 {
		t.Error("the solver was never asked")
	}
}
