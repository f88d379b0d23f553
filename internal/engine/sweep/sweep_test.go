package sweep_test

import (
	"errors"
	"math/rand/v2"
	"testing"

	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/history"
	"github.com/ccverify/ccverify/internal/builtin"
	"github.com/ccverify/ccverify/internal/engine"
	"github.com/ccverify/ccverify/internal/engine/sweep"
	"github.com/ccverify/ccverify/internal/finding"
	"github.com/ccverify/ccverify/internal/fixture"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/research/simulate"
	"github.com/ccverify/ccverify/solver"
)

// witnessed sweeps with the tiniest windows, and has any witness checked.
func witnessed(t *testing.T, m *model.History, c criterion.Criterion) bool {
	t.Helper()
	return witnessedFrom(t, m, c, true)
}

func witnessedFrom(t *testing.T, m *model.History, c criterion.Criterion, tiny bool) bool {
	t.Helper()
	sub := m.Restrict(m.Outputs())
	w, err := sweep.Witness(t.Context(), sub, c, sweep.Options{Backend: solver.Gini, Tiny: tiny, Progress: func(string) {}, Stuck: func([]model.ID) {}})
	if errors.Is(err, sweep.ErrNoGuess) {
		return false
	}
	fixture.Must(t, err)
	if err := fixture.Check(t, m, finding.Finding{Witness: w}.Lift(sub, m).Witness); err != nil {
		t.Fatalf("%s: %v, on\n%s", c, err, fixture.Show(m))
	}
	return true
}

func offered(m *model.History) (criteria []criterion.Criterion) {
	for _, offer := range sweep.Offers(engine.Problem{History: m}, fixture.Applicable(m)) {
		criteria = append(criteria, offer.Criterion)
	}
	return criteria
}

// The widest guess is no guess for sc, ccv and wcc. For cc it still asks one view of each process,
// and for pc that the views agree on unknown outcomes.
func TestSweepEqualsReference(t *testing.T) {
	for _, name := range fixture.Types {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			found, tried := map[criterion.Criterion]int{}, map[criterion.Criterion]bool{}
			fixture.Shape{Type: builtin.Must(name), Events: 8}.Each(t, 250, func(m *model.History) {
				for _, c := range offered(m) {
					got := witnessed(t, m, c)
					tried[c] = true
					if got {
						found[c]++
					}
					if want := fixture.Holds(t, m, c); got != want && (got || c != criterion.CC && c != criterion.PC) {
						t.Fatalf("%s: a witness: %v, but the reference says %v, on\n%s", c, got, want, fixture.Show(m))
					}
				}
			})
			if len(found) < max(len(tried), 1) {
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
				for _, c := range offered(m) {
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

// Long runs make the band widen and narrow again, under choices made with another.
func TestChoicesSurviveAChangeOfBand(t *testing.T) {
	for _, name := range []string{"memory", "window:2", "set", "counter", "log"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()

			for seed := range uint64(8) {
				for algorithm, criteria := range map[simulate.Algorithm][]criterion.Criterion{simulate.CC: {"cc", "pc"}, simulate.CCv: {"ccv", "wcc"}} {
					system := simulate.System{Type: builtin.Must(name), Algorithm: algorithm, Processes: 3, Keys: 2}
					h, err := simulate.Run(t.Context(), simulate.Config{System: system, Events: 160, Values: 3, Lag: 7, Crashes: int(seed % 2), Seed: seed})
					fixture.Must(t, err)
					for _, c := range criteria {
						if !witnessed(t, model.Compile(jittered(t, h, seed)), c) {
							t.Errorf("no witness of %s for seed %d", c, seed)
						}
					}
				}
			}
		})
	}
}

// jittered lists neighbours of different processes in the wrong order, for seeds from 4 up.
func jittered(t *testing.T, h *history.History, seed uint64) *history.History {
	t.Helper()
	r, events := rand.New(rand.NewPCG(seed, 0)), make([]history.Event, h.Len())
	for i := range events {
		events[i] = h.Event(i)
		events[i].Start, events[i].End = nil, nil
	}
	for range int(seed/4) * 4 * len(events) {
		if i := r.IntN(len(events) - 1); events[i].Process != events[i+1].Process {
			events[i], events[i+1] = events[i+1], events[i]
		}
	}
	h, err := history.New(h.Type(), events...)
	fixture.Must(t, err)
	return h
}
