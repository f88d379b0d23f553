package hints

import (
	"errors"
	"testing"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/builtin"
	"github.com/ccverify/ccverify/internal/engine"
	"github.com/ccverify/ccverify/internal/finding"
	"github.com/ccverify/ccverify/internal/fixture"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/proofs"
)

// The checker has a rule of its own for an output with no choice of updates, so it is compared here too.
func TestReplayEqualsReference(t *testing.T) {
	types := []adt.Type{fixture.NewAutomaton(1), fixture.NewAutomaton(2)}
	for _, name := range fixture.Types {
		types = append(types, builtin.Must(name))
	}
	for _, typ := range types {
		t.Run(typ.Name(), func(t *testing.T) {
			t.Parallel()
			tally, seed, violations := fixture.Tally{}, uint64(0), 0
			test := func(m *model.History) {
				criteria := fixture.Applicable(m)
				if seed++; m.Applies(fixture.Definition(t, seed)) == nil {
					criteria = append(criteria, fixture.Definition(t, seed))
				}
				for _, c := range criteria {
					violations += compareReplay(t, tally, m, c)
					compareLoneCores(t, m, c)
				}
			}
			fixture.Shape{Type: typ, Events: 5, Garbled: true}.Each(t, 200, test)
			fixture.Shape{Type: typ, Events: 3, Calls: 3, Garbled: true}.Each(t, 100, test)
			if _, isChooser := typ.(adt.Chooser); violations == 0 && !isChooser && !fixture.Sampled() {
				t.Error("no violation was found")
			}
		})
	}
}

func compareReplay(t *testing.T, tally fixture.Tally, m *model.History, c criterion.Criterion) (violations int) {
	t.Helper()
	p := engine.Problem{History: m, Checker: func() *proofs.Checker { return fixture.Checker(m) }}
	for _, offer := range replayOffers(p, []criterion.Criterion{c}) {
		found, err := offer.Run(t.Context(), engine.Listener{})
		if errors.Is(err, engine.ErrDeclined) || found.Guess && fixture.Check(t, m, found.Witness) != nil {
			continue
		}
		fixture.Must(t, err)
		if tally.Compare(t, m, c, found); found.Witness == nil {
			violations++
		}
	}
	return violations
}

func compareLoneCores(t *testing.T, m *model.History, c criterion.Criterion) {
	t.Helper()
	for _, e := range m.OnePerSource(m.Outputs()) {
		core := []model.ID{e}
		if fixture.Checker(m).Core(t.Context(), c, finding.Positions(m, core)) == nil && fixture.Holds(t, m.Showing(core), c) {
			t.Fatalf("the checker takes %v for a violation of\n%s\non\n%s", m.Names(core), c.Definition().Text(), fixture.Show(m))
		}
	}
}
