package saturate_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/ccverify/ccverify/internal/engine"
	"github.com/ccverify/ccverify/internal/finding"

	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/history"
	"github.com/ccverify/ccverify/internal/builtin"
	"github.com/ccverify/ccverify/internal/decide"
	"github.com/ccverify/ccverify/internal/engine/saturate"
	"github.com/ccverify/ccverify/internal/fixture"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/research/simulate"
	"github.com/ccverify/ccverify/proofs"
)

// unnamed returns the definitions that the engine takes, and that no built-in criterion has.
func unnamed(t *testing.T) (own []criterion.Criterion) {
	t.Helper()
	for _, text := range []string{"order: shared\nvis ; po <= vis", "order: each\npo | vis ; po <= vis"} {
		c, err := criterion.Define("own", text)
		fixture.Must(t, err)
		own = append(own, c)
	}
	if len(saturate.Criteria(own)) != len(own) {
		t.Fatalf("the engine takes only %v", saturate.Criteria(own))
	}
	return own
}

// eachFinding saturates random histories of every type that the engine takes.
func eachFinding(t *testing.T, shape fixture.Shape, count int, test func(*testing.T, *model.History, criterion.Criterion, finding.Finding)) {
	t.Helper()
	criteria := saturate.Criteria(append(criterion.All(), unnamed(t)...))
	for _, name := range []string{"memory", "window:2", "window:3", "log", "set"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			shape, verdicts := shape, map[bool]int{}
			shape.Type, shape.Distinct = builtin.Must(name), true
			shape.Each(t, count, func(m *model.History) {
				for _, c := range criteria {
					if m.Applies(c) == nil && (!m.HasTransactions() || c != criterion.CC && c != criterion.PC) {
						found, err := saturate.Decide(t.Context(), m, c, nil)
						if errors.Is(err, engine.ErrDeclined) && (c.Definition().Version() > 1 || c == criterion.SUC || m.HasTransactions()) {
							continue // where the program order forks, or one order would have to serve several calls
						}
						fixture.Must(t, err)
						verdicts[found.Witness != nil]++
						test(t, m, c, found)
					}
				}
			})
			if min(verdicts[true], verdicts[false]) == 0 {
				t.Errorf("the verdicts were %v", verdicts)
			}
		})
	}
}

func TestSaturationEqualsReference(t *testing.T) {
	eachFinding(t, fixture.Shape{Events: 9}, 800, func(t *testing.T, m *model.History, c criterion.Criterion, found finding.Finding) {
		fixture.Tally{}.Compare(t, m, c, found)
	})
}

func TestSaturationEqualsReferenceOnTransactions(t *testing.T) {
	eachFinding(t, fixture.Shape{Events: 6, Calls: 3, Noise: 10}, 800, func(t *testing.T, m *model.History, c criterion.Criterion, found finding.Finding) {
		fixture.Tally{}.Compare(t, m, c, found)
	})
}

func TestSaturationEqualsFormula(t *testing.T) {
	eachFinding(t, fixture.Shape{Events: 36, Noise: 30}, 80, func(t *testing.T, m *model.History, c criterion.Criterion, found finding.Finding) {
		if c.Definition().Version() > 1 && m.Len()%4 != 0 { // their formulas are cubic
			return
		}
		results, err := decide.Check(t.Context(), m, []criterion.Criterion{c}, decide.Options{Engine: decide.SAT})
		fixture.Must(t, err)
		want := criterion.Violated
		if found.Witness != nil {
			want, err = criterion.Holds, fixture.Check(t, m, found.Witness)
		} else {
			err = fixture.Follow(t, m, c, found.Refutation)
		}
		if err != nil || results[0].Verdict != want {
			t.Fatalf("%s: saturation says %s (%v), and the formula %+v, on\n%s", c, want, err, results[0], fixture.Show(m))
		}
	})
}

// A refutation, changed a little or offered for another criterion, may pass only where that is violated.
func TestNoRefutationPassesForWhatHolds(t *testing.T) {
	eachFinding(t, fixture.Shape{Events: 8}, 500, func(t *testing.T, m *model.History, _ criterion.Criterion, found finding.Finding) {
		r := rand.New(rand.NewPCG(uint64(len(found.Core)), uint64(m.Len())))
		for attempt := 0; found.Refutation != nil && attempt < 8; attempt++ {
			steps := slices.Clone(found.Refutation.Steps)
			if step := &steps[r.IntN(len(steps))]; attempt > 0 {
				*[]*model.ID{&step.From, &step.To, &step.Read}[r.IntN(3)] = r.Int32N(m.Len()+1) - 1
			}
			changed := &proofs.Refutation{Steps: steps[:len(steps)-attempt/7]}
			for _, c := range fixture.Applicable(m) {
				if fixture.Follow(t, m, c, changed) == nil && fixture.Holds(t, m.Showing(changed.Reads()), c) {
					t.Fatalf("%+v passes for %s, which holds on\n%s", changed, c, fixture.Show(m))
				}
			}
		}
	})
}

func TestDeclinesWhatItDoesNotFit(t *testing.T) {
	for _, text := range []string{
		"adt: memory\np: w(1) w(1) r/1", "adt: memory\np: w(0) r/0", "adt: window:2\ninit: 7\np: w(7)", "adt: memory\np: cas(0,1)",
		"adt: set\np: add(1) remove(1)", "adt: set\np: add(1) size/1", "adt: set\np: contains(1)/false", "adt: queue\np: push(1)", "adt: counter\np: r/0",
	} {
		if _, err := saturate.Decide(t.Context(), fixture.Parse(t, text), criterion.CCv, nil); !errors.Is(err, engine.ErrDeclined) {
			t.Errorf("%q: %v", text, err)
		}
	}
}

func TestVectorsThatFit(t *testing.T) {
	fitted := 0
	for _, v := range fixture.Vectors(t, fixture.VectorFiles[:3]...) {
		m := fixture.Parse(t, string(v.Trace))
		for _, c := range v.Criteria() {
			if found, err := saturate.Decide(t.Context(), m, c, nil); err == nil {
				fitted++
				fixture.Tally{}.Compare(t, m, c, found)
			}
		}
	}
	if fitted == 0 {
		t.Error("no vector fits")
	}
}

// These are long enough for the witness to leave out the edges that follow from others.
func TestEvidenceOnLongRuns(t *testing.T) {
	run := func(algorithm simulate.Algorithm) *history.History {
		system := simulate.System{Type: builtin.Must("memory"), Algorithm: algorithm, Processes: 20, Keys: 5}
		h, err := simulate.Run(t.Context(), simulate.Config{System: system, Events: 5000, Lag: 100, Seed: 1})
		fixture.Must(t, err)
		return h
	}
	database := fixture.Database{Transactions: 200, Sessions: 6, Calls: 24, Keys: 400}.Run(t, 1)
	for _, c := range []struct {
		h         *history.History
		criterion criterion.Criterion
		holds     bool
	}{
		{run(simulate.CCv), criterion.CCv, true}, {run(simulate.CC), criterion.CCv, false},
		{database, criterion.CCv, true}, {database, criterion.RA, true},
	} {
		m := model.Compile(c.h)
		found, err := saturate.Decide(t.Context(), m, c.criterion, nil)
		fixture.Must(t, err)
		switch {
		case c.holds != (found.Witness != nil):
			t.Errorf("%s on %d events: got %+v", c.criterion, m.Len(), found.Core)
		case c.holds:
			fixture.Must(t, fixture.Check(t, m, found.Witness))
		default:
			fixture.Must(t, fixture.Follow(t, m, c.criterion, found.Refutation))
		}
	}
}

func TestFracturedReadOfALongTransaction(t *testing.T) {
	var writes []string
	for key := 40; key > 0; key-- {
		writes = append(writes, fmt.Sprintf("w_k%d(1)", key))
	}
	for key := 1; key < 40; key++ {
		m := fixture.Parse(t, fmt.Sprintf("p: [%s]\nq: [r_k40/1 r_k%d/0]", strings.Join(writes, " "), key))
		found, err := saturate.Decide(t.Context(), m, criterion.RA, nil)
		fixture.Must(t, err)
		if found.Witness != nil {
			t.Fatalf("ra holds, though the write of k%d is missed", key)
		}
		fixture.Must(t, fixture.Follow(t, m, criterion.RA, found.Refutation))
	}
}
