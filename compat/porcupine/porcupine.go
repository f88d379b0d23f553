// Package porcupine checks histories against a model that is written for
// github.com/anishathalye/porcupine v1.3.1. It has every exported name of that package, with the same
// meaning, so a program needs only its import changed.
//
// The search is the one that the ccverify command uses, and each answer is confirmed by a second,
// plainer one. [Check] adds what Porcupine lacks: the witness, a minimal core, an explanation and
// sequential consistency. [Operation.Unknown] and [Model.StateVersion] are for runs with timeouts.
//
// Where Porcupine's names leave no room for an error, a fault of the model is a panic with an [*Error].
package porcupine

import (
	"context"
	"time"
)

// CheckResult is the answer of a check.
type CheckResult string

// The answers.
const (
	Unknown CheckResult = "Unknown" // the time ran out
	Ok      CheckResult = "Ok"
	Illegal CheckResult = "Illegal"
)

// CheckOperations reports whether the history is linearizable, however long that takes.
func CheckOperations(model Model, history []Operation) bool {
	return CheckOperationsTimeout(model, history, 0) == Ok
}

// CheckOperationsTimeout gives up after the timeout, unless that is 0.
func CheckOperationsTimeout(model Model, history []Operation, timeout time.Duration) CheckResult {
	result, _ := checkWithin(&model, partsOf(history, model.Partition, sorted), timeout, false)
	return result
}

// CheckOperationsVerbose goes on after one partition is illegal, and also returns what [Visualize] needs.
func CheckOperationsVerbose(model Model, history []Operation, timeout time.Duration) (CheckResult, LinearizationInfo) {
	return checkWithin(&model, partsOf(history, model.Partition, sorted), timeout, true)
}

// CheckEvents is [CheckOperations] for a history of events.
func CheckEvents(model Model, history []Event) bool {
	return CheckEventsTimeout(model, history, 0) == Ok
}

// CheckEventsTimeout is [CheckOperationsTimeout] for a history of events.
func CheckEventsTimeout(model Model, history []Event, timeout time.Duration) CheckResult {
	result, _ := checkWithin(&model, partsOf(history, model.PartitionEvent, paired), timeout, false)
	return result
}

// CheckEventsVerbose is [CheckOperationsVerbose] for a history of events.
func CheckEventsVerbose(model Model, history []Event, timeout time.Duration) (CheckResult, LinearizationInfo) {
	return checkWithin(&model, partsOf(history, model.PartitionEvent, paired), timeout, true)
}

func checkWithin(model *Model, parts []part, timeout time.Duration, verbose bool) (CheckResult, LinearizationInfo) {
	ctx := context.Background()
	if timeout > 0 {
		var stop context.CancelFunc
		ctx, stop = context.WithTimeout(ctx, timeout)
		defer stop()
	}
	info, err := checkParts(ctx, model, parts, verbose)
	if err != nil {
		panic(err)
	}
	return info.result(), info
}
