package sweep_test

import (
	"errors"
	"testing"

	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/builtin"
	"github.com/ccverify/ccverify/internal/fixture"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/proofs"
	"github.com/ccverify/ccverify/internal/solver"
	"github.com/ccverify/ccverify/internal/sweep"
)

// witnessed sweeps with the tiniest windows, and has any witness checked.
func witnessed(t *testing.T, m *model.History, c criterion.Criterion) bool {
	t.Helper()
	sub := m.Restrict(m.Outputs())
	w, err := sweep.Witness(t.Context(), sub, c, sweep.Options{Backend: solver.Gini, Tiny: true, Progress: func(string) {}, Stuck: func([]model.ID) {}})
	if errors.Is(err, sweep.ErrNoGuess) {
		return false
	}
	fixture.Must(t, err)
	if err := proofs.Check(t.Context(), m, w.Lift(sub, m), nil); err != nil {
		t.Fatalf("%s: %v, on\n%s", c, err, fixture.Show(m))
	}
	return true
}

// The widest guess is no guess for sc, ccv and wcc. For cc it still asks one view of each process,
// and for pc that the views agree on unknown outcomes.
func TestSweepEqualsReference(t *testing.T) {
	for _, name := range fixture.Types {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			found := map[criterion.Criterion]int{}
			fixture.Shape{Type: builtin.Must(name), Events: 8}.Each(t, 250, func(m *model.History) {
				for _, c := range sweep.Criteria {
					got := witnessed(t, m, c)
					if got {
						found[c]++
					}
					if want := fixture.Holds(t, m, c); got != want && (got || c != criterion.CC && c != criterion.PC) {
						t.Fatalf("%s: a witness: %v, but the reference says %v, on\n%s", c, got, want, fixture.Show(m))
					}
				}
			})
			if len(found) < len(sweep.Criteria) {
				t.Errorf("the witnesses were %v", found)
			}
		})
	}
}

func TestWitnessesAcrossManyWindows(t *testing.T) {
	for _, name := range fixture.Types {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			found := 0
			fixture.Shape{Type: builtin.Must(name), Events: 24, Noise: 200}.Each(t, 40, func(m *model.History) {
				for _, c := range sweep.Criteria {
					if witnessed(t, m, c) {
						found++
					}
				}
			})
			if found == 0 {
				t.Error("no witness was found")
			}
		})
	}
}
