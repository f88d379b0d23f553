package porcupine

import (
	"context"
	"math"
	"slices"
	"strings"
)

// NondeterministicModel is a [Model] that may start in several states, and go on in several. Its other
// fields mean what they do there. Check it by way of ToModel.
type NondeterministicModel struct {
	Partition      func(history []Operation) [][]Operation
	PartitionEvent func(history []Event) [][]Event

	Init func() []any
	// Step returns all the states that may follow, and none if the call cannot return that output.
	Step        func(state, input, output any) []any
	StepContext func(ctx context.Context, state, input, output any) []any

	Equal func(state1, state2 any) bool
	Hash  func(state any) uint64

	DescribeOperation         func(input, output any) string
	DescribeState             func(state any) string
	DescribeOperationMetadata func(info any) string

	StateVersion  func(state any) int64
	OutputVersion func(input, output any) (version int64, shown bool)

	_ struct{} // so that fields can be added
}

// ToModel returns the model whose state is the list, an []any, of all the states that are possible.
func (nm *NondeterministicModel) ToModel() Model {
	if nm.Step == nil && nm.StepContext == nil {
		panic(errNoStep)
	}
	one := &Model{DescribeOperation: nm.DescribeOperation, DescribeState: nm.DescribeState, DescribeOperationMetadata: nm.DescribeOperationMetadata}
	m := Model{
		Partition: nm.Partition, PartitionEvent: nm.PartitionEvent,
		Init: func() any { return nm.including(nil, nm.Init()) },
		Step: func(states, input, output any) (bool, any) {
			return nm.step(context.Background(), states, input, output)
		},
		StepContext:       nm.step,
		Equal:             nm.equalSets,
		DescribeOperation: one.describeOperation, DescribeOperationMetadata: one.describeMetadata,
		DescribeState: func(states any) string {
			var texts []string
			for _, state := range states.([]any) {
				texts = append(texts, one.describeState(state))
			}
			return "{" + strings.Join(texts, ", ") + "}"
		},
		OutputVersion: nm.OutputVersion,
	}
	if nm.Hash != nil {
		m.Hash = func(states any) (hash uint64) {
			for _, state := range states.([]any) {
				hash ^= nm.Hash(state)
			}
			return hash
		}
	}
	if nm.StateVersion != nil {
		m.StateVersion = func(states any) int64 {
			lowest := int64(math.MaxInt64)
			for _, state := range states.([]any) {
				lowest = min(lowest, nm.StateVersion(state))
			}
			return lowest
		}
	}
	return m
}

func (nm *NondeterministicModel) step(ctx context.Context, states, input, output any) (bool, any) {
	var next []any
	for _, state := range states.([]any) {
		switch {
		case ctx.Err() != nil:
		case nm.StepContext != nil:
			next = nm.including(next, nm.StepContext(ctx, state, input, output))
		default:
			next = nm.including(next, nm.Step(state, input, output))
		}
	}
	if ctx.Err() != nil {
		return false, nil
	}
	return len(next) > 0, next
}

func (nm *NondeterministicModel) has(states []any, state any) bool {
	if nm.Equal == nil {
		return slices.Contains(states, state)
	}
	return slices.ContainsFunc(states, func(other any) bool { return nm.Equal(state, other) })
}

func (nm *NondeterministicModel) including(states, more []any) []any {
	for _, state := range more {
		if !nm.has(states, state) {
			states = append(states, state)
		}
	}
	return states
}

func (nm *NondeterministicModel) equalSets(first, second any) bool {
	a, b := first.([]any), second.([]any)
	return len(a) == len(b) && !slices.ContainsFunc(a, func(state any) bool { return !nm.has(b, state) })
}
