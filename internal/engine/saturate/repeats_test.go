package saturate_test

import (
	"errors"
	"slices"
	"testing"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/history"
	"github.com/ccverify/ccverify/internal/builtin"
	"github.com/ccverify/ccverify/internal/engine"
	"github.com/ccverify/ccverify/internal/engine/saturate"
	"github.com/ccverify/ccverify/internal/fixture"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/proofs"
)

// refutation returns one that agrees with the reference, or nil.
func refutation(t *testing.T, m *model.History, c criterion.Criterion) *proofs.Refutation {
	t.Helper()
	found, err := saturate.Eliminate(t.Context(), m, c, nil)
	if errors.Is(err, engine.ErrDeclined) {
		return nil
	}
	fixture.Must(t, err)
	fixture.Tally{}.Compare(t, m, c, found)
	return found.Refutation
}

// repeating calls test on random histories of reads and writes, in which several writes share a value.
func repeating(t *testing.T, count int, test func(*model.History)) {
	t.Helper()
	fixture.Shape{Type: builtin.Must("memory"), Events: 12, Distinct: true}.Each(t, count, func(m *model.History) {
		fold := func(v adt.Value) adt.Value {
			n, _ := v.Int()
			return adt.Int(min(n, 1+(n-1)%3))
		}
		test(changed(t, m, func(_ int, e *history.Event) {
			if len(e.Args) > 0 {
				e.Args = []adt.Value{fold(e.Args[0])}
			} else if e.Out != nil {
				e.Out = new(fold(*e.Out))
			}
		}))
	})
}

func changed(t *testing.T, m *model.History, change func(int, *history.Event)) *model.History {
	t.Helper()
	events := make([]history.Event, m.Source.Len())
	for i := range events {
		events[i] = m.Source.Event(i)
		change(i, &events[i])
	}
	h, err := history.New(m.Type, events...)
	fixture.Must(t, err)
	return model.Compile(h)
}

func TestEliminationAgreesWithTheReference(t *testing.T) {
	used := map[proofs.Rule]int{}
	repeating(t, 3000, func(m *model.History) {
		for _, c := range []criterion.Criterion{criterion.WCC, criterion.CCv} {
			if r := refutation(t, m, c); r != nil {
				for _, step := range r.Steps {
					used[step.Rule]++
				}
			}
		}
	})
	for _, rule := range []proofs.Rule{proofs.NotFrom, proofs.ReadFrom, proofs.Overwritten, proofs.Cycle, proofs.Missed, proofs.Impossible} {
		if used[rule] == 0 {
			t.Errorf("no refutation uses the rule %s", rule)
		}
	}
}

// Each value of a refuted history is changed in turn. Wherever the checker still follows the
// refutation, for whichever criterion, the reference must agree.
func TestTheCheckerFollowsNoRefutationOfWhatHolds(t *testing.T) {
	rejected := 0
	repeating(t, 1500, func(m *model.History) {
		r := refutation(t, m, criterion.CCv)
		if r == nil || !slices.ContainsFunc(r.Steps, func(step proofs.Step) bool { return step.Rule == proofs.NotFrom }) {
			return
		}
		for try := range 3 * m.Source.Len() {
			other := changed(t, m, func(i int, e *history.Event) {
				if value := adt.Int(int64(1 + try%3)); i == try/3 && len(e.Args) > 0 {
					e.Args = []adt.Value{value}
				} else if i == try/3 && e.Out != nil {
					e.Out = &value
				}
			})
			for _, c := range []criterion.Criterion{criterion.CCv, criterion.WCC, criterion.CM, criterion.PC} {
				if fixture.Follow(t, other, c, r) != nil {
					rejected++
				} else if fixture.Holds(t, other, c) {
					t.Fatalf("%s holds, and yet %+v is followed on\n%s", c, r, fixture.Show(other))
				}
			}
		}
	})
	if rejected == 0 {
		t.Error("nothing was rejected")
	}
}

func TestOnlyTheArbitrationRulesOutASource(t *testing.T) {
	// Each reader takes the other's write to be the later one, whichever write of 1 that is.
	m := fixture.Parse(t, "w(1) w(3) w(1) r/2 | w(2) r/1 r/3")
	if refutation(t, m, criterion.WCC) != nil || refutation(t, fixture.Parse(t, "w(1) w(1) r/2 | w(2) w_y(1) r_y/1 r/2"), criterion.CCv) != nil {
		t.Error("a refutation of what holds")
	}
	if refutation(t, m, criterion.CCv) == nil {
		t.Error("no refutation of ccv")
	}
}
