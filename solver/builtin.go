package solver

import (
	"context"
	"time"

	"github.com/ccverify/ccverify/internal/cdcl"
)

// Gini is the built-in solver. It is this project's own, and not the library of that name:
// programs select it and recognize its answers by the name, which therefore stays.
var Gini = Backend{Name: "gini", New: func(f *Formula) Solver { return &builtIn{f: f} }, Refute: refute}

type builtIn struct {
	f       *Formula
	sat     cdcl.Solver
	loaded  int   // how much of f.clauses sat has
	counted int64 // of its steps
}

const (
	perStep = 12 * time.Nanosecond // in the terms of package work
	stride  = 1 << 16              // literals or steps between two looks at the context
)

func (s *builtIn) Close() { *s = builtIn{} }

func (s *builtIn) Solve(ctx context.Context, assume []Lit) (Answer, error) {
	if len(s.f.clauses) > cdcl.MostLiterals {
		return Answer{}, errGaveUp
	}
	s.sat.Grow(int(s.f.vars), (len(s.f.clauses)-s.loaded)*4/3)
	for s.loaded < len(s.f.clauses) {
		for until := min(s.loaded+stride, len(s.f.clauses)); s.loaded < until; s.loaded++ {
			s.sat.Add(int32(s.f.clauses[s.loaded]))
		}
		if err := s.count(ctx); err != nil {
			return Answer{}, err
		}
	}
	s.sat.Assume(convert[int32](assume))
	for {
		result := s.sat.Search(stride)
		switch err := s.count(ctx); {
		case err != nil:
			return Answer{}, err
		case result == cdcl.Unsatisfiable:
			return Answer{Failed: convert[Lit](s.sat.Failed())}, nil
		case result == cdcl.Satisfiable:
			model := make(Model, s.f.vars+1)
			for v := range s.f.vars {
				model[v+1] = s.sat.Value(v + 1)
			}
			return Answer{Model: model}, s.f.spend(ctx, time.Duration(len(model))*perStep/4)
		}
	}
}

// refute has the clauses that a search learns for its proof.
func refute(ctx context.Context, f *Formula) (string, error) {
	s := builtIn{f: f, sat: cdcl.Solver{Proof: []byte{}}}
	answer, err := s.Solve(ctx, nil)
	if answer.Model != nil {
		return "", ErrSatisfiable
	}
	return string(s.sat.Proof) + "0\n", err
}

func (s *builtIn) count(ctx context.Context) error {
	since := s.sat.Steps - s.counted
	s.counted = s.sat.Steps
	return s.f.spend(ctx, time.Duration(since)*perStep)
}

func convert[To, From ~int32](lits []From) []To {
	converted := make([]To, len(lits))
	for i, l := range lits {
		converted[i] = To(l)
	}
	return converted
}
