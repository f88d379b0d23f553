package walk_test

import (
	"context"
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/ccverify/ccverify/internal/engine"
	"github.com/ccverify/ccverify/internal/finding"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/adt/types"
	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/builtin"
	"github.com/ccverify/ccverify/internal/engine/walk"
	"github.com/ccverify/ccverify/internal/fixture"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/research/simulate"
)

// sequential lists the types whose outputs depend on an order alone, which is what the walk offers for.
var sequential = slices.DeleteFunc(slices.Clone(fixture.Types), func(name string) bool { return builtin.Must(name).Concurrent })

// witnessed walks, and has any witness checked.
func witnessed(t *testing.T, m *model.History, c criterion.Criterion) bool {
	t.Helper()
	sub := m.Restrict(m.Outputs())
	w, err := walk.Witness(t.Context(), sub, c, nil)
	if errors.Is(err, engine.ErrDeclined) {
		return false
	}
	fixture.Must(t, err)
	if err := fixture.Check(t, m, finding.Finding{Witness: w}.Lift(sub, m).Witness); err != nil {
		t.Fatalf("%s: %v, on\n%s", c, err, fixture.Show(m))
	}
	return true
}

func criteriaFor(m *model.History) []criterion.Criterion {
	return walk.Criteria(fixture.Applicable(m))
}

func TestWalkFindsMostOfWhatTheReferenceDoes(t *testing.T) {
	for _, name := range sequential {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			found, holding := 0, 0
			fixture.Shape{Type: builtin.Must(name), Events: 8}.Each(t, 300, func(m *model.History) {
				for _, c := range criteriaFor(m) {
					got, want := witnessed(t, m, c), fixture.Holds(t, m, c)
					if got && !want {
						t.Fatalf("%s: a witness, against the reference, on\n%s", c, fixture.Show(m))
					} else if got {
						found++
					}
					if want {
						holding++
					}
				}
			})
			if found < holding*3/4 {
				t.Errorf("%d witnesses, where there are %d", found, holding)
			}
		})
	}
}

func TestWitnessesOfUntidyHistoriesAreAccepted(t *testing.T) {
	for _, name := range sequential {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			found := 0
			fixture.Shape{Type: builtin.Must(name), Events: 20, Noise: 1000}.Each(t, 60, func(m *model.History) {
				for _, c := range criteriaFor(m) {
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

func simulated(t *testing.T, typ adt.Type, c criterion.Criterion, keys int) *model.History {
	t.Helper()
	system := simulate.System{Type: typ, Algorithm: simulate.Algorithm(c), Processes: 8, Keys: keys}
	h, err := simulate.Run(t.Context(), simulate.Config{System: system, Events: 150, Values: 4, Lag: 24, Crashes: 1, Seed: 2})
	fixture.Must(t, err)
	return model.Compile(h)
}

func TestATypeWithNoEndOfStates(t *testing.T) {
	account, err := types.Named(fixture.Root("examples", "types", "account.star"), nil)
	fixture.Must(t, err)
	for _, c := range walk.Criteria(criterion.All()) {
		for keys := 1; keys <= 3; keys++ {
			if !witnessed(t, simulated(t, account, c, keys), c) {
				t.Errorf("no witness of %s on %d keys", c, keys)
			}
		}
	}
}

func TestCancelling(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := walk.Witness(ctx, simulated(t, builtin.Must("queue"), criterion.CCv, 1), criterion.CCv, nil); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

// Each state of a long log is a long list, and one is kept for every update.
func TestLargeStatesEndTheWalk(t *testing.T) {
	appends := "adt: log\np:" + strings.Repeat(` append("`+strings.Repeat("x", 1000)+`")`, 600)
	if witnessed(t, fixture.Parse(t, appends+"\nq:"+strings.Repeat(" r/[]", 50)), criterion.CCv) {
		t.Error("a witness, from 180 MB of states")
	}
}
