package script

import (
	"errors"
	"fmt"
	"strings"

	"go.starlark.net/starlark"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/internal/spell"
)

// Step implements adt.Type. Its errors start with the script's name and line.
func (t *Type) Step(q adt.Value, in adt.Input) (next, out adt.Value, err error) {
	result, err := t.transit(q, in)
	return result.next, result.out, err
}

// Returns reports whether the call gives a recorded output in the state q. A set that the script
// returns fits a list of its elements in any order, at any depth.
func (t *Type) Returns(q adt.Value, in adt.Input, recorded adt.Value) bool {
	result, err := t.transit(q, in)
	return err == nil && (result.out == recorded || result.withSets != nil && fits(result.withSets, recorded))
}

func (t *Type) transit(q adt.Value, in adt.Input) (transition, error) {
	f := t.functions[in.Op]
	if f == nil {
		return transition{next: q}, fmt.Errorf("%s has no operation %s", t.name, in.Op)
	}
	if f.judges {
		return transition{next: q}, fmt.Errorf("%s: %s judges its output, and does not say what it would return", f.Position(), in.Op)
	}
	key := call{in.Args, f}
	met := t.meet(q)
	if result, known := t.recall(met, key); known {
		return result, nil
	}
	result, err := t.step(f, q, in)
	if err != nil {
		return transition{next: q}, inState(q, within(f.Function, in.Op, err))
	}
	t.note(met, key, result)
	return result, nil
}

func (t *Type) step(f *function, q adt.Value, in adt.Input) (result transition, _ error) {
	state, returned, err := t.apply(f, q, in, nil)
	if err != nil {
		return result, err
	}
	pair, ok := returned.(starlark.Tuple)
	if !ok || len(pair) != 2 {
		return result, fmt.Errorf("it must end in \"return state, output\", and it returned a %s", returned.Type())
	}
	if result.next, err = t.follow(f, q, state, pair[0]); err != nil {
		return result, err
	}
	var walk jsonWalk
	if result.out, err = walk.value(pair[1], 0); err == nil && walk.metSet {
		pair[1].Freeze()
		result.withSets = pair[1]
	}
	return result, err
}

// Judges implements adt.Chooser.
func (t *Type) Judges(op string) bool { return t.functions[op] != nil && t.functions[op].judges }

// Next implements adt.Chooser.
func (t *Type) Next(q adt.Value, in adt.Input, out *adt.Value) (states []adt.Value, err error) {
	if !t.Judges(in.Op) {
		return nil, fmt.Errorf("%s has no operation %s that judges its output", t.name, in.Op)
	}
	f := t.functions[in.Op]
	state, returned, err := t.apply(f, q, in, out)
	list, isList := returned.(*starlark.List)
	if err == nil && !isList {
		err = fmt.Errorf("it has the parameter out, so it must return a list of states, and it returned a %s", returned.Type())
	}
	for i := 0; err == nil && i < list.Len(); i++ {
		var next adt.Value
		next, err = t.follow(f, q, state, list.Index(i))
		states = append(states, next)
	}
	if err != nil {
		return nil, inState(q, within(f.Function, in.Op, err))
	}
	return states, nil
}

func inState(q adt.Value, err error) error {
	text, _ := q.Text()
	return fmt.Errorf("%w (in the state %s)", err, spell.Clip(text))
}

// apply calls an operation on the value of q. It spares it the copy of that, until it fails on the frozen original.
func (t *Type) apply(f *function, q adt.Value, in adt.Input, out *adt.Value) (state, returned starlark.Value, err error) {
	if state, err = t.state(q); err != nil {
		return nil, nil, err
	}
	args, err := appendStarlark(append(make([]starlark.Value, 0, 1+len(in.Args)), state), in.Args)
	var named []starlark.Tuple
	if f.judges && err == nil {
		named = []starlark.Tuple{{starlark.String("out"), nil}}
		named[0][1], err = recorded(out)
	}
	if err != nil {
		return nil, nil, err
	}
	copied := f.mutates.Load()
	if copied {
		args[0] = clone(state)
	}
	returned, err = invoke(t.ctx, f.Function, args, named)
	if err != nil && !copied && strings.Contains(err.Error(), "frozen") {
		f.mutates.Store(true)
		return t.apply(f, q, in, out)
	}
	return state, returned, err
}

// follow names the state that an operation has returned in q, whose value is before.
func (t *Type) follow(f *function, q adt.Value, before, after starlark.Value) (adt.Value, error) {
	if identical(after, before) {
		return q, nil
	}
	next, err := t.remember(after)
	if err == nil && f.readOnly && next != q {
		err = errors.New("it is in read_only, but it changes the state")
	}
	return next, err
}

// identical reports whether two values are the very same object.
func identical(a, b starlark.Value) bool {
	switch a := a.(type) {
	case starlark.Tuple:
		other, is := b.(starlark.Tuple)
		return is && len(a) == len(other) && len(a) > 0 && &a[0] == &other[0]
	case *starlark.List, *starlark.Dict, *starlark.Set:
		return a == b
	}
	return false
}
