package porcupine

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sync"

	"github.com/ccverify/ccverify/adt"
)

// dataType is a model as a type with choices, for the rest of ccverify. Its one operation takes the
// number of an Operation, and a state is its number in a machine.
//
// A model has no word for a hidden output. So such a call takes effect where it fits, and elsewhere does nothing.
type dataType struct {
	*shared
	ctx context.Context
}

type shared struct {
	mu sync.Mutex
	*machine
	recent []int32 // for a model with Equal and no Hash, the states that a new one is compared with
}

const (
	onlyOp     = "call"
	mostRecent = 256
)

func (dataType) Name() string                { return "Go model" }
func (dataType) Operations() []adt.Operation { return []adt.Operation{{Name: onlyOp, Arity: 1}} }
func (dataType) Initial() adt.Value          { return adt.Int(0) }
func (dataType) Judges(string) bool          { return true }

func (t dataType) Within(ctx context.Context) adt.Type { return dataType{t.shared, ctx} }

func (dataType) Step(q adt.Value, _ adt.Input) (next, out adt.Value, err error) {
	return q, out, errors.New("a model judges outputs, and does not give them")
}

func number(v adt.Value) int32 {
	n, _ := v.Int()
	return int32(n)
}

func (t dataType) Next(q adt.Value, in adt.Input, out *adt.Value) (next []adt.Value, err error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	defer t.blame(&err)
	t.machine.ctx, t.err = t.ctx, nil
	for _, after := range t.machine.Step(number(q), number(in.Args[0]), nil) {
		next = append(next, t.name(after))
	}
	if next == nil && out == nil {
		next = []adt.Value{q}
	}
	return next, t.err
}

// name returns the same for states that are equal, as far as that can be found quickly.
func (t *shared) name(q int32) adt.Value {
	if t.Hash(q); t.model.Equal != nil && t.model.Hash == nil && !slices.ContainsFunc(t.recent, func(other int32) bool { return t.Same(other, q) }) {
		t.recent = append(t.recent[max(len(t.recent)-mostRecent, 0):], q)
	}
	return adt.Int(int64(t.find(q)))
}

func (t dataType) state(q adt.Value) any {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.value(number(q))
}

func (t dataType) Version() *adt.Version {
	if t.model.StateVersion == nil {
		return nil
	}
	return &adt.Version{
		OfState: func(q adt.Value) (int64, error) { return t.model.StateVersion(t.state(q)), nil },
		OfOutput: func(in adt.Input, _ adt.Value) (int64, bool, error) {
			version, shown := t.model.versionShownBy(&t.ops[number(in.Args[0])])
			return version, shown, nil
		},
	}
}

func (t dataType) DescribeCall(in adt.Input, _ *adt.Value) string {
	op := &t.ops[number(in.Args[0])]
	return t.model.describeOperation(op.Input, op.Output)
}

func (t dataType) DescribeState(q adt.Value) string {
	return cmp.Or(t.model.describeState(t.state(q)), `""`)
}

// NamesKeys keeps the number of a partition out of the model's own words.
func (dataType) NamesKeys() {}
