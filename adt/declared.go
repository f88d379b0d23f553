package adt

import "context"

// A Type may say more of itself by implementing the interfaces of this file.

// Chooser is a type with choices, such as a server that picks ids. Some of its operations judge an
// output in place of giving one. So it does not say what a call would have returned elsewhere, and
// only lin, sc and ser apply to it.
type Chooser interface {
	Type
	// Judges reports whether an operation goes through Next. The others go through Step.
	Judges(op string) bool
	// Next returns the states that may follow if the call returns out in the state q, always in the
	// same order, and none if it cannot. A nil out is hidden or unknown, and allows what any output does.
	Next(q Value, in Input, out *Value) ([]Value, error)
}

// HasChoices reports whether some operation of t judges its output.
func HasChoices(t Type) bool {
	c, can := t.(Chooser)
	for _, op := range t.Operations() {
		if can && c.Judges(op.Name) {
			return true
		}
	}
	return false
}

// Version is a number that no operation lowers, as etcd's revision or the index of a log. It bounds how
// many calls of unknown outcome can have taken effect. A step that contradicts it is an error.
type Version struct {
	// OfState gives the version of a state.
	OfState func(q Value) (int64, error)
	// OfOutput gives the version just after a call, if its output shows that.
	OfOutput func(in Input, out Value) (version int64, shown bool, err error)
}

// Versioned is a type that may have a Version.
type Versioned interface {
	Type
	// Version returns nil if the type has none.
	Version() *Version
}

// VersionOf returns the version that t declares, or nil.
func VersionOf(t Type) *Version {
	if v, can := t.(Versioned); can {
		return v.Version()
	}
	return nil
}

// Describer is a type that words its calls and states for explanations and pictures. Where a method
// returns "", the paper's notation is used.
type Describer interface {
	Type
	// DescribeCall gets a nil out if the output is hidden.
	DescribeCall(in Input, out *Value) string
	DescribeState(q Value) string
}

// Interruptible is a type whose steps may be slow. A check ends on time in any case, but leaves a step
// of any other type running.
type Interruptible interface {
	Type
	// Within returns the same type, whose steps return an error soon after ctx has ended.
	Within(ctx context.Context) Type
}
