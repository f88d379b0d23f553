// Package adt defines abstract data types as Def. 1 of the paper does: an initial state,
// a transition function δ and an output function λ. The built-in types are in adt/types.
package adt

// Type is an abstract data type. It describes one object; a history may use a pool of them,
// one for each key. Its methods must be deterministic and safe for concurrent use.
type Type interface {
	// Name labels the type in traces and results.
	Name() string
	// Operations lists the input alphabet Σi.
	Operations() []Operation
	// Initial returns the state q0.
	Initial() Value
	// Step returns δ(q, in) and λ(q, in). Both must be defined in every reachable state:
	// an error ends the check, and is reported with the event that was being tried.
	Step(q Value, in Input) (next, out Value, err error)
}

// Input is one call: an element of Σi.
type Input struct {
	Op   string
	Args []Value
}

// Operation is a family of inputs.
type Operation struct {
	Name  string
	Arity int
	Kind  Kind
}

// Kind says which of δ and λ an operation uses. The pure kinds speed the search, and are checked.
type Kind uint8

const (
	// UpdateQuery may change the state and return something, as a queue's pop does.
	UpdateQuery Kind = iota
	// PureUpdate always returns ⊥.
	PureUpdate
	// PureQuery never changes the state.
	PureQuery
)
