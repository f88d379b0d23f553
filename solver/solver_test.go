package solver_test

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/ccverify/ccverify/internal/fixture"
	"github.com/ccverify/ccverify/solver"
)

const variables = 8

// satisfiable tries every assignment.
func satisfiable(clauses [][]solver.Lit, assume []solver.Lit) bool {
	for bits := range 1 << variables {
		model := solver.Model{false, true}
		for v := range variables {
			model = append(model, bits>>v&1 == 1)
		}
		if satisfies(model, clauses, assume) {
			return true
		}
	}
	return false
}

func satisfies(model solver.Model, clauses [][]solver.Lit, assume []solver.Lit) bool {
	return !slices.ContainsFunc(assume, func(l solver.Lit) bool { return !model.Has(l) }) &&
		!slices.ContainsFunc(clauses, func(clause []solver.Lit) bool { return !slices.ContainsFunc(clause, model.Has) })
}

// The sequences go on well after the clauses alone have no model.
func TestRandomCallsAgreeWithBruteForce(t *testing.T) {
	fixture.EachBackend(t, func(t *testing.T, backend solver.Backend) {
		sequences, answers := 30, map[bool]int{}
		if backend.Name == solver.Gini.Name {
			sequences = 1000
		}
		for seed := range sequences {
			r := rand.New(rand.NewPCG(uint64(seed), 0))
			some := func(n int) (lits []solver.Lit) {
				for range n {
					lits = append(lits, solver.Lit((2+r.IntN(variables))*(1-2*r.IntN(2))))
				}
				return lits
			}
			f := solver.NewFormula(nil)
			fixture.Must(t, f.Build(t.Context(), func() {
				for range variables {
					f.Var()
				}
			}))
			s := backend.New(f)
			var clauses [][]solver.Lit
			for range 30 {
				for range r.IntN(4) {
					clauses = append(clauses, some(min(3, 1+r.IntN(12))))
					fixture.Must(t, f.Build(t.Context(), func() { f.Add(clauses[len(clauses)-1]...) }))
				}
				assume := some(r.IntN(5))
				a, err := s.Solve(t.Context(), assume)
				fixture.Must(t, err)
				foreign := slices.ContainsFunc(a.Failed, func(l solver.Lit) bool { return !slices.Contains(assume, l) })
				answers[a.Model != nil]++
				if a.Model != nil && !satisfies(a.Model, clauses, assume) || a.Model == nil && (foreign || satisfiable(clauses, a.Failed)) {
					t.Fatalf("seed %d: %+v for %v under %v", seed, a, clauses, assume)
				}
			}
			s.Close()
		}
		if answers[true] == 0 || answers[false] == 0 {
			t.Errorf("the answers were %v", answers)
		}
	})
}

// pigeons returns a formula that no solver refutes in time: 15 pigeons in 14 holes.
func pigeons(t *testing.T) *solver.Formula {
	t.Helper()
	f := solver.NewFormula(nil)
	fixture.Must(t, f.Build(t.Context(), func() {
		var in [15][14]solver.Lit
		for p := range in {
			for h := range in[p] {
				in[p][h] = f.Var()
				for other := range p {
					f.Add(-in[p][h], -in[other][h])
				}
			}
			f.Add(in[p][:]...)
		}
	}))
	return f
}

func TestSolvingStopsWithItsContext(t *testing.T) {
	fixture.EachBackend(t, func(t *testing.T, backend solver.Backend) {
		for _, wait := range []time.Duration{0, 50 * time.Microsecond, 100 * time.Millisecond} {
			s := backend.New(pigeons(t))
			ctx, cancel := context.WithTimeout(t.Context(), wait)
			if _, err := s.Solve(ctx, nil); !errors.Is(err, context.DeadlineExceeded) {
				t.Errorf("after %v: %v", wait, err)
			}
			cancel()
			s.Close()
		}
	})
}

func TestALargeFormulaKeepsItsClausesAndStopsInGrowing(t *testing.T) {
	const clauses = 1 << 20
	f, count := solver.NewFormula(nil), 0
	fixture.Must(t, f.Build(t.Context(), func() {
		for v := f.Var(); count < clauses; count++ {
			f.Add(v)
		}
	}))
	for range f.Clauses() {
		count--
	}
	if count != -1 { // the clause of True
		t.Errorf("%d clauses are lost", count+1)
	}
	ctx, stop := context.WithCancel(t.Context())
	stop()
	err := f.Build(ctx, func() { f.Add(slices.Repeat([]solver.Lit{2}, 4*clauses)...) })
	if _, size := f.Size(); err == nil || size != clauses+1 {
		t.Errorf("got %v with %d clauses", err, size)
	}
}

// A back end may serve one formula after another from one process.
func TestEarlierFormulasChangeNoModel(t *testing.T) {
	for _, name := range fixture.Backends {
		t.Run(name, func(t *testing.T) {
			used := fixture.Backend(t, name)
			for seed := range uint64(6) {
				if fresh, later := someModel(t, fixture.Backend(t, name), seed), someModel(t, used, seed); !slices.Equal(fresh, later) {
					t.Errorf("seed %d: %v at first, and %v after other formulas", seed, fresh, later)
				}
			}
		})
	}
}

// someModel solves a random formula that has many.
func someModel(t *testing.T, backend solver.Backend, seed uint64) solver.Model {
	t.Helper()
	f, r := solver.NewFormula(nil), rand.New(rand.NewPCG(seed, 0))
	some := func() solver.Lit { return solver.Lit((2 + r.IntN(100)) * (1 - 2*r.IntN(2))) }
	fixture.Must(t, f.Build(t.Context(), func() {
		for range 100 {
			f.Var()
		}
		for range 350 {
			f.Add(some(), some(), some())
		}
	}))
	s := backend.New(f)
	defer s.Close()
	a, err := s.Solve(t.Context(), nil)
	if err != nil || a.Model == nil {
		t.Fatalf("seed %d: no model, and the error %v", seed, err)
	}
	return a.Model
}
