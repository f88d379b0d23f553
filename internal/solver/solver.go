package solver

import (
	"context"
	"fmt"
	"strings"
)

// Solver decides one formula, again and again as it grows.
type Solver interface {
	// Solve decides the formula under the assumptions. It returns soon after ctx ends, with its cause.
	Solve(ctx context.Context, assume []Lit) (Answer, error)
	// Close frees the solver, and ends any process that it started.
	Close()
}

// Answer is a model, or else assumptions that cannot all be true.
type Answer struct {
	Model  Model // nil if there is none
	Failed []Lit // not always minimal
}

// Model gives each variable its value.
type Model []bool

// Has reports whether l is true.
func (m Model) Has(l Lit) bool {
	if l < 0 {
		return !m[-l]
	}
	return m[l]
}

// Backend is a kind of solver.
type Backend struct {
	// Name is as --sat spells it.
	Name string
	// Integers is set if the solver takes integer constraints.
	Integers bool
	// New returns a solver for f.
	New func(f *Formula) Solver
}

// Error says that a solver could not be run, or did not answer as a solver should.
type Error struct {
	Solver  string
	Problem string
	Advice  string
}

func (e *Error) Error() string { return "solver " + e.Solver + ": " + e.Problem + "; " + e.Advice }

// Named returns the back end that --sat names. The empty name is gini.
func Named(name string) (Backend, error) {
	if name == "" || strings.EqualFold(name, Gini.Name) {
		return Gini, nil
	}
	return Backend{}, fmt.Errorf("unknown solver %q: expected gini", name)
}
