package decide

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/history"
	"github.com/ccverify/ccverify/internal/builtin"
	"github.com/ccverify/ccverify/internal/finding"
	"github.com/ccverify/ccverify/internal/fixture"
	"github.com/ccverify/ccverify/internal/model"
)

// hinted returns m with saw and stamps at random. They may name failed events, and close cycles.
func hinted(t *testing.T, m *model.History, r *rand.Rand) *model.History {
	t.Helper()
	events, wild := make([]history.Event, m.Source.Len()), r.IntN(4) == 0
	for i := range events {
		events[i] = m.Source.Event(i)
		for other := range events {
			plausible := other < i && events[other].Status != history.Failed && !events[other].Forever
			if (plausible || wild && other != i) && r.IntN(2) == 0 {
				events[i].Saw = append(events[i].Saw, m.Source.ID(other))
			}
		}
		if r.IntN(4) > 0 {
			events[i].Stamp = adt.Int(int64(i + r.IntN(3)))
		}
	}
	h, err := history.New(m.Type, events...)
	fixture.Must(t, err)
	return model.Compile(h)
}

// eachHinted calls test on random histories of every type, without hints and with them.
func eachHinted(t *testing.T, test func(t *testing.T, plain, m *model.History, methods map[string]bool)) {
	t.Helper()
	for _, name := range fixture.Types {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r, methods := rand.New(rand.NewPCG(1, 2)), map[string]bool{}
			for _, shape := range []fixture.Shape{{Events: 6}, {Events: 4, Calls: 3}} {
				shape.Type = builtin.Must(name)
				shape.Each(t, 40, func(m *model.History) { test(t, m, hinted(t, m, r), methods) })
			}
			if !methods["hints"] {
				t.Errorf("only %v answered", methods)
			}
		})
	}
}

func causal(m *model.History) []criterion.Criterion {
	return slices.DeleteFunc(fixture.Applicable(m), func(c criterion.Criterion) bool { return !c.Definition().IsCausal() })
}

func TestHintsChangeNoVerdict(t *testing.T) {
	eachHinted(t, func(t *testing.T, plain, m *model.History, methods map[string]bool) {
		results, err := Check(t.Context(), m, fixture.Applicable(plain), Options{})
		fixture.Must(t, err)
		for _, r := range results {
			want := fixture.Holds(t, plain, r.Criterion)
			if r.Fault != nil || r.Verdict == criterion.Unknown || (r.Verdict == criterion.Holds) != want || fixture.Holds(t, m, r.Criterion) != want {
				t.Errorf("got %+v, and without hints holds = %v, on\n%s", r, want, fixture.Show(m))
			}
		}
		tryEachTask(t, m, causal(m), methods)
	})
}

func TestVerdictsAsRecordedEqualReference(t *testing.T) {
	eachHinted(t, func(t *testing.T, plain, m *model.History, methods map[string]bool) {
		for _, free := range causal(m) {
			c, err := free.AsRecorded()
			fixture.Must(t, err)
			if m.Applies(c) != nil {
				return
			}
			tryEachTask(t, m, []criterion.Criterion{c}, methods)
			results, err := Check(t.Context(), m, []criterion.Criterion{c}, Options{})
			fixture.Must(t, err)
			r := results[0]
			fixture.Must(t, r.Fault)
			fixture.Tally{}.Compare(t, m, c, finding.Finding{Witness: r.Witness, Core: r.Core})
			requireDueIsChecked(t, m, r)
			if r.Verdict == criterion.Holds && !fixture.Holds(t, plain, free) {
				t.Errorf("%s holds only as recorded, on\n%s", c, fixture.Show(m))
			}
		}
	})
}

func requireDueIsChecked(t *testing.T, m *model.History, r *Result) {
	t.Helper()
	if r.Due == nil {
		return
	}
	for due, want := range map[adt.Value]Status{*r.Due: Accepted, adt.Text("never"): Rejected} {
		claimed := *r
		claimed.Due = &due
		claims, err := Verify(t.Context(), m, Certificate(m, []*Result{&claimed}, false), Options{})
		if fixture.Must(t, err); claims[0].Status != want {
			t.Errorf("with %s due: got %+v, on\n%s", due, claims[0], fixture.Show(m))
		}
	}
}
