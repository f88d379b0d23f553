package builtin

import (
	"errors"
	"slices"

	"github.com/ccverify/ccverify/adt"
)

// IsState reports whether q is in Q, reachable or not.
func (t *Type) IsState(q adt.Value) bool { return t.isState(t, q) }

func isList(_ *Type, q adt.Value) bool { return q.String()[0] == '[' }

func isSet(_ *Type, q adt.Value) bool {
	members, ok := q.Items()
	return ok && q == SetOf(members) && len(slices.Compact(members)) == len(members)
}

// CanReturn reports whether op returns out, once normalized, in some state.
func (t *Type) CanReturn(op string, out adt.Value) bool {
	switch {
	case t.Family == "":
	case t.Family == Account && out == adt.Value{}: // a read of a bank that lacks the account
	case t.Family == List:
		return t.IsState(sequenceOf(out))
	case op == "r" || op == "get":
		return t.IsState(t.Normalize(out))
	case t.IsBoolean(op):
		return isBool(out)
	case op == "size":
		return IsInteger(out) && out.String()[0] != '-'
	}
	return true
}

// maxInvented bounds the members made up to fill a set whose size is known.
const maxInvented = 1 << 20

// Candidates returns states such that, if any state gives these outputs to these queries, one of them does.
func (t *Type) Candidates(queries []adt.Input, outputs []adt.Value) ([]adt.Value, error) {
	states := []adt.Value{t.q0}
	if t.OpensApart() { // q0 then only stands for a state
		states[0] = t.empty
	}
	for _, q := range outputs {
		switch t.Family {
		case Queue, Stack:
			q = adt.List(q)
		case List:
			q = sequenceOf(q)
		}
		if t.IsState(q) && !slices.Contains(states, q) {
			states = append(states, q)
		}
	}
	if t.Family != Set {
		return states, nil
	}
	// With no read of the whole set, take the members that were seen and pad to the size.
	var members []adt.Value
	named, size := map[adt.Value]bool{}, int64(0)
	for i, in := range queries {
		out := outputs[i]
		if in.Op == "contains" && !named[in.Args[0]] {
			named[in.Args[0]] = true
			if out == adt.Bool(true) {
				members = append(members, in.Args[0])
			}
		} else if n, fits := out.Int(); in.Op == "size" && t.CanReturn("size", out) {
			size = n
			if !fits || n > maxInvented {
				return nil, errors.New("a set of size " + out.String() + " is too large to write out as a witness")
			}
		}
	}
	for v := int64(1); int64(len(members)) < size; v++ {
		if !named[adt.Int(v)] {
			members = append(members, adt.Int(v))
		}
	}
	return append(states, SetOf(members)), nil
}
