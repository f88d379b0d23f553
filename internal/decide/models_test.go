package decide_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/history"
	"github.com/ccverify/ccverify/internal/decide"
	"github.com/ccverify/ccverify/internal/engine/search"
	"github.com/ccverify/ccverify/internal/finding"
	"github.com/ccverify/ccverify/internal/fixture"
	"github.com/ccverify/ccverify/internal/limit"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/proofs"
)

func TestOwnTypesEqualReference(t *testing.T) {
	t.Parallel()
	tally, impasses := fixture.Tally{}, 0
	for seed := range uint64(24) {
		typ := fixture.NewAutomaton(seed)
		fixture.Shape{Type: typ, Events: 5 + int(seed%5), Calls: int(seed % 3), Noise: 20}.Each(t, 100, func(m *model.History) {
			criteria := slices.DeleteFunc([]criterion.Criterion{criterion.Lin, criterion.SC, criterion.Ser}, func(c criterion.Criterion) bool { return m.Applies(c) != nil })
			for _, c := range criteria {
				sub := m.For(c, m.Counted(c))
				found, err := search.Decide(t.Context(), sub, c, nil)
				fixture.Must(t, err)
				tally.Compare(t, m, c, found.Lift(sub, m))
			}
			if at, _ := fixture.Checker(m).Impasse(t.Context(), criterion.Lin, finding.Positions(m, m.Outputs())); at != nil {
				if impasses++; fixture.Holds(t, m, criterion.Lin) {
					t.Errorf("seed %d: there is an impasse, and lin holds, on\n%s", seed, fixture.Show(m))
				}
			}
			if typ.Choices {
				requireAccepted(t, m, check(t, m, decide.Options{Strict: true}, criteria...))
			}
		})
	}
	if tally.RequireBoth(t); impasses == 0 {
		t.Error("no history had an impasse")
	}
}

// requireAccepted saves the results, and has them verified from the file.
func requireAccepted(t *testing.T, m *model.History, results []*decide.Result) {
	t.Helper()
	var file bytes.Buffer
	fixture.Must(t, decide.Certificate(m, results, false).Write(&file))
	saved, err := proofs.ReadCertificate("saved", &file)
	fixture.Must(t, err)
	claims, err := decide.Verify(t.Context(), m, saved, decide.Options{})
	fixture.Must(t, err)
	for i, claim := range claims {
		if claim.Status != decide.Accepted {
			t.Errorf("%+v, on\n%s", claim, fixture.Show(m))
		}
		if results[i].Verdict == criterion.Violated {
			requireMinimal(t, m, results[i])
		}
	}
}

// These runs are wide enough for the search and the checker to pass over steps by their versions.
func TestStoreWithPauses(t *testing.T) {
	for seed := range uint64(12) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			server := fixture.Server{Events: 400, Clients: 3 + int(seed), Keys: 4, Pauses: 2, Timeouts: 5, TakeEffect: 2, Stale: seed%3 == 1, Lost: seed%3 == 2}
			m := model.Compile(server.Run(t, seed))
			r := check(t, m, decide.Options{Strict: true}, criterion.Lin)[0]
			if violated := server.Stale || server.Lost; r.Verdict == criterion.Unknown || (r.Verdict == criterion.Violated) != violated {
				t.Fatalf("got %s %s", r.Verdict, r.Reason)
			} else if violated && (r.Impasse == nil || m.Op(r.Impasse.Event) != "list" || len(r.Impasse.States) == 0) {
				t.Errorf("the impasse is %+v, and the faulty call was a list", r.Impasse)
			}
			if at, err := proofs.NewChecker(m.Source).Impasse(t.Context(), criterion.Lin, finding.Positions(m, m.Outputs())); (at != nil) != (r.Impasse != nil) {
				t.Errorf("the checker alone gives %+v, %v", at, err)
			}
		})
	}
}

// Seven of some thirty open calls take effect in a row, which no enumeration gets through.
func TestWideGapsAreMended(t *testing.T) {
	t.Parallel()
	for seed := range uint64(2) {
		m := model.Compile(fixture.Server{Events: 2000, Clients: 5, Keys: 10, Pauses: 3, Timeouts: 16, TakeEffect: 6 + int(seed)}.Run(t, seed))
		found, err := search.Decide(t.Context(), m, criterion.Lin, limit.NewBudget(256<<20))
		if fixture.Must(t, err); found.Witness == nil || fixture.Check(t, m, found.Witness) != nil {
			t.Errorf("seed %d: there is no valid witness", seed)
		}
	}
}

func sharedModel(t testing.TB, file string) *model.History {
	t.Helper()
	h, err := history.ReadFile(t.Context(), fixture.Shared(t, "models", file), history.Options{ADT: fixture.Shared(t, "models", "store.star")})
	fixture.Must(t, err)
	return model.Compile(h)
}

func TestSharedModels(t *testing.T) {
	t.Parallel()
	for _, row := range fixture.Table(t, "models", "expected.tsv") {
		if fixture.Sampled() && strings.Contains(row[0], "paused-") {
			continue
		}
		if r := check(t, sharedModel(t, row[0]), decide.Options{Strict: true}, criterion.Lin)[0]; string(r.Verdict) != row[3] {
			t.Errorf("%s: got %s %s", row[0], r.Verdict, r.Reason)
		}
	}
}

// BenchmarkScriptedStore takes the reference runs, and then ones of its own that grow.
func BenchmarkScriptedStore(b *testing.B) {
	run := func(name string, correct bool, read func() *model.History) {
		b.Run(name, func(b *testing.B) {
			watchHeap(b)
			benchmarkLin(b, read(), correct)
		})
	}
	for _, row := range fixture.Table(b, "models", "expected.tsv") {
		run(row[0], row[3] == "holds", func() *model.History { return sharedModel(b, row[0]) })
	}
	for _, events := range []int{10_000, 100_000} {
		for _, lost := range []bool{false, true} {
			run(fmt.Sprintf("%d/violated=%v", events, lost), !lost, func() *model.History {
				return model.Compile(fixture.Server{Events: events, Clients: 8, Keys: 10, Lost: lost}.Run(b, 1))
			})
		}
	}
}

// faulty is an automaton whose poke does something else.
type faulty struct {
	fixture.Automaton
	poke func()
}

func (f faulty) Step(q adt.Value, in adt.Input) (next, out adt.Value, err error) {
	f.poke()
	return f.Automaton.Step(q, in)
}

func pokes(t *testing.T, choices bool, poke func()) *model.History {
	t.Helper()
	typ := faulty{fixture.NewAutomaton(3), poke}
	typ.Choices = choices
	h, err := history.New(typ, history.Event{Process: "p", Op: "poke", Out: new(adt.Int(0)), Start: new(int64(1)), End: new(int64(2)), Line: 7})
	fixture.Must(t, err)
	return model.Compile(h)
}

func TestATypeThatPanicsIsAnErrorWithItsLine(t *testing.T) {
	for _, choices := range []bool{false, true} {
		_, err := decide.Check(t.Context(), pokes(t, choices, func() { panic("no such key") }), []criterion.Criterion{criterion.Lin}, decide.Options{})
		if at, ok := errors.AsType[*history.Error](err); !ok || at.Line != 7 || !strings.Contains(err.Error(), "no such key") {
			t.Errorf("got %v", err)
		}
	}
}

// The step ends only once the check has.
func TestCancellationHoldsWithinAStep(t *testing.T) {
	t.Parallel()
	ctx, cancel := context.WithCancel(t.Context())
	m := pokes(t, true, func() {
		cancel()
		<-t.Context().Done()
	})
	results, err := decide.Check(ctx, m, []criterion.Criterion{criterion.Lin}, decide.Options{})
	if err != nil || results[0].Verdict != criterion.Unknown {
		t.Errorf("got %+v, %v", results, err)
	}
}
