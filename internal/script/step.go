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
	result, known := t.recall(met, key)
	if known {
		return result, nil
	}
	err := t.run(f, q, in, nil, func(returned starlark.Value, follow follower) (err error) {
		pair, ok := returned.(starlark.Tuple)
		if !ok || len(pair) != 2 {
			return fmt.Errorf("it must end in \"return state, output\", and it returned a %s", returned.Type())
		}
		if result.next, err = follow(pair[0]); err != nil {
			return err
		}
		var walk jsonWalk
		if result.out, err = walk.value(pair[1], 0); err == nil && walk.metSet {
			pair[1].Freeze()
			result.withSets = pair[1]
		}
		return err
	})
	if err != nil {
		return transition{next: q}, err
	}
	t.note(met, key, result)
	return result, nil
}

// Judges implements adt.Chooser.
func (t *Type) Judges(op string) bool { return t.functions[op] != nil && t.functions[op].judges }

// Next implements adt.Chooser.
func (t *Type) Next(q adt.Value, in adt.Input, out *adt.Value) (states []adt.Value, err error) {
	if !t.Judges(in.Op) {
		return nil, fmt.Errorf("%s has no operation %s that judges its output", t.name, in.Op)
	}
	judged := func() (starlark.Value, error) {
		if out == nil {
			return unknown{}, nil
		}
		return toStarlark(*out)
	}
	err = t.run(t.functions[in.Op], q, in, judged, func(returned starlark.Value, follow follower) error {
		list, ok := returned.(*starlark.List)
		if !ok {
			return fmt.Errorf("it has the parameter out, so it must return a list of states, and it returned a %s", returned.Type())
		}
		for state := range list.Elements() {
			next, err := follow(state)
			if err != nil {
				return err
			}
			states = append(states, next)
		}
		return nil
	})
	return states, err
}

// follower takes a state that an operation has returned.
type follower func(starlark.Value) (adt.Value, error)

// run calls an operation, and has take read what it returned. Its errors name the place and the state.
func (t *Type) run(f *function, q adt.Value, in adt.Input, out func() (starlark.Value, error), take func(starlark.Value, follower) error) error {
	state, err := t.state(q)
	var returned starlark.Value
	if err == nil {
		returned, err = t.apply(f, state, in, out)
	}
	if err == nil {
		err = take(returned, func(after starlark.Value) (adt.Value, error) {
			if identical(after, state) {
				return q, nil
			}
			next, err := t.remember(after)
			if err == nil && f.readOnly && next != q {
				err = errors.New("it is in read_only, but it changes the state")
			}
			return next, err
		})
	}
	if err == nil {
		return nil
	}
	if _, ran := errors.AsType[*starlark.EvalError](err); !ran {
		err = fmt.Errorf("%s: %s: %w", f.Position(), in.Op, err)
	}
	text, _ := q.Text()
	return fmt.Errorf("%w (in the state %s)", located(err), spell.Clip(text))
}

// apply spares an operation the copy of its state, until it fails on the frozen original.
func (t *Type) apply(f *function, state starlark.Value, in adt.Input, out func() (starlark.Value, error)) (starlark.Value, error) {
	args, err := appendStarlark(append(make([]starlark.Value, 0, 1+len(in.Args)), state), in.Args)
	var named []starlark.Tuple
	if out != nil && err == nil {
		named = []starlark.Tuple{{starlark.String("out"), nil}}
		named[0][1], err = out()
	}
	if err != nil {
		return nil, err
	}
	copied := f.mutates.Load()
	if copied {
		args[0] = clone(state)
	}
	returned, err := invoke(t.ctx, f.Function, args, named)
	if err != nil && !copied && strings.Contains(err.Error(), "frozen") {
		f.mutates.Store(true)
		return t.apply(f, state, in, out)
	}
	return returned, err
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
