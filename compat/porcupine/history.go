package porcupine

import (
	"cmp"
	"math"
	"slices"
)

// Operation is a call with its return. Its time is the closed interval from Call to Return, so
// operations whose times touch are concurrent.
type Operation struct {
	// ClientId counts from 0. Only pictures and sequential consistency use it.
	ClientId int //nolint:revive // Porcupine's spelling
	Input    any
	Call     int64
	Output   any
	Return   int64
	// Metadata is shown, and never interpreted.
	Metadata any
	// Unknown, which Porcupine lacks, says that the call timed out. It may take effect at any time from
	// Call on, or never, and Return is ignored. Step still gets Output: give the one for success, or
	// one that your model takes in any state.
	Unknown bool

	_ struct{} // so that fields can be added
}

// EventKind tells a call from a return.
type EventKind bool

// The kinds of event.
const (
	CallEvent   EventKind = false
	ReturnEvent EventKind = true
)

// Event is a call or a return, in a history whose order stands for time. Value is the input or the
// output, and the two events of an operation have the same Id.
type Event struct {
	ClientId int //nolint:revive // Porcupine's spelling
	Kind     EventKind
	Value    any
	Id       int //nolint:revive // Porcupine's spelling
	// Metadata on the return takes the place of that on the call.
	Metadata any
	// Unknown, on either event, is that of [Operation]. Such a call needs no return.
	Unknown bool

	_ struct{} // so that fields can be added
}

// part is one partition of a history.
type part struct {
	ops []Operation // in the order of their calls
	ids []int       // the place of each in the partition, or nil if that is the same
}

func (p *part) id(call int32) int {
	if p.ids == nil {
		return int(call)
	}
	return p.ids[call]
}

// partsOf splits a history, unless partition is nil.
func partsOf[T Operation | Event](history []T, partition func([]T) [][]T, convert func([]T) part) []part {
	if partition == nil {
		return []part{convert(history)}
	}
	partitions := partition(history)
	parts := make([]part, len(partitions))
	for i := range partitions {
		parts[i] = convert(partitions[i])
	}
	return parts
}

func sorted(ops []Operation) part {
	inOrder := true
	for i := 1; i < len(ops) && inOrder; i++ {
		inOrder = ops[i-1].Call <= ops[i].Call
	}
	if inOrder {
		return part{ops: ops}
	}
	p := part{ops: make([]Operation, len(ops)), ids: make([]int, len(ops))}
	for i := range ops {
		p.ids[i] = i
	}
	slices.SortFunc(p.ids, func(a, b int) int { return cmp.Or(cmp.Compare(ops[a].Call, ops[b].Call), a-b) })
	for i, id := range p.ids {
		p.ops[i] = ops[id]
	}
	return p
}

// unpaired is the Return of an event that lacks its other half. It is before any call, so the history is illegal, as in Porcupine.
const unpaired = math.MinInt64

func paired(events []Event) part {
	type open struct{ id, op int }
	ops, waiting := make([]Operation, 0, (len(events)+1)/2), make([]open, 0, 32)
	for i := range events {
		e, k := &events[i], len(waiting)-1
		if e.Kind == CallEvent {
			ops = append(ops, Operation{ClientId: e.ClientId, Input: e.Value, Call: int64(i), Return: unpaired, Metadata: e.Metadata, Unknown: e.Unknown})
			waiting = append(waiting, open{e.Id, len(ops) - 1})
			continue
		}
		for k >= 0 && waiting[k].id != e.Id {
			k--
		}
		if k < 0 {
			ops = append(ops, Operation{ClientId: e.ClientId, Output: e.Value, Call: int64(i), Return: unpaired})
			continue
		}
		op := &ops[waiting[k].op]
		op.Output, op.Return, op.Unknown = e.Value, int64(i), op.Unknown || e.Unknown
		if e.Metadata != nil {
			op.Metadata = e.Metadata
		}
		waiting = append(waiting[:k], waiting[k+1:]...)
	}
	return part{ops: ops}
}
