package porcupine

import (
	"context"
	"errors"
	"fmt"
)

// Model says what a system may do when its calls come one at a time. It needs Init, and Step or
// StepContext. None of its functions may change a state, an input or an output. They are called
// concurrently for different partitions, and the result of a step is remembered.
type Model struct {
	// Partition and PartitionEvent split a history into parts that do not affect each other, such as one
	// for each key. Each part starts from Init.
	Partition      func(history []Operation) [][]Operation
	PartitionEvent func(history []Event) [][]Event

	Init func() any
	// Step reports whether the call may return that output in that state, and gives the state after it.
	Step func(state, input, output any) (bool, any)
	// StepContext takes the place of Step. Its context ends when the answer is no longer needed.
	StepContext func(ctx context.Context, state, input, output any) (bool, any)

	// Equal tells whether two states behave alike. By default it is ==.
	Equal func(state1, state2 any) bool
	// Hash spares calls of Equal, and must agree on states that are equal.
	Hash func(state any) uint64

	// These word a call, a state and an operation's Metadata. By default they print with %v.
	DescribeOperation         func(input, output any) string
	DescribeState             func(state any) string
	DescribeOperationMetadata func(info any) string

	// StateVersion and OutputVersion, which Porcupine lacks, declare a number that no step lowers, such
	// as etcd's revision. The second gives what it was just after a call, if the output shows that.
	// It bounds how many calls of unknown outcome took effect. A step that contradicts it is an error.
	StateVersion  func(state any) int64
	OutputVersion func(input, output any) (version int64, shown bool)

	_ struct{} // so that fields can be added
}

func (m *Model) validate() error {
	switch {
	case m.Init == nil:
		return errors.New("porcupine: the model has no Init")
	case m.Step == nil && m.StepContext == nil:
		return errNoStep
	case (m.StateVersion == nil) != (m.OutputVersion == nil):
		return errors.New("porcupine: a version needs both StateVersion and OutputVersion")
	}
	return nil
}

var errNoStep = errors.New("porcupine: the model has neither Step nor StepContext")

func (m *Model) describeOperation(input, output any) string {
	if m.DescribeOperation == nil {
		return fmt.Sprintf("%v -> %v", input, output)
	}
	return m.DescribeOperation(input, output)
}

func (m *Model) describeState(state any) string {
	if m.DescribeState == nil {
		return fmt.Sprint(state)
	}
	return m.DescribeState(state)
}

func (m *Model) describeMetadata(info any) string {
	switch {
	case m.DescribeOperationMetadata != nil:
		return m.DescribeOperationMetadata(info)
	case info == nil:
		return ""
	}
	return fmt.Sprint(info)
}

// Error says that the model panicked on an operation, or contradicted its version there.
type Error struct {
	Operation Operation
	// Cause is an error that the model panicked with, or else says what happened.
	Cause error
}

func (e *Error) Error() string {
	op := &e.Operation
	return fmt.Sprintf("porcupine: on the call %v of client %d at %d, which returned %v: %v", op.Input, op.ClientId, op.Call, op.Output, e.Cause)
}

func (e *Error) Unwrap() error { return e.Cause }
