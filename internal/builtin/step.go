package builtin

import (
	"cmp"
	"fmt"
	"maps"
	"math/big"
	"slices"
	"strings"

	"github.com/ccverify/ccverify/adt"
)

// Step implements adt.Type.
func (t *Type) Step(q adt.Value, in adt.Input) (next, out adt.Value, err error) {
	if !slices.ContainsFunc(t.ops, func(op adt.Operation) bool { return op.Name == in.Op && op.Arity == len(in.Args) }) {
		return q, out, fmt.Errorf("%s has no operation %s of %d arguments", t.Name(), in.Op, len(in.Args))
	}
	switch {
	case in.Op == "r":
		return q, q, nil
	case t.Family == Memory && in.Op == "w":
		return in.Args[0], out, nil
	case t.Family == Memory && q == in.Args[0]:
		return in.Args[1], adt.Bool(true), nil
	case t.Family == Memory:
		return q, adt.Bool(false), nil
	case t.Family == Counter:
		next, err = sum(q, in.Args[0])
		return next, out, err
	}
	items, _ := q.Items()
	switch in.Op {
	case "contains":
		return q, adt.Bool(slices.Contains(items, in.Args[0])), nil
	case "size":
		return q, adt.Int(int64(len(items))), nil
	case "pop", "hd", "top":
		if len(items) > 0 && t.Family == Stack {
			out = items[len(items)-1]
		} else if len(items) > 0 {
			out = items[0]
		}
		if in.Op != "pop" {
			return q, out, nil
		}
	}
	return t.fold(items, []adt.Input{in}), out, nil
}

// Fold applies many updates to q. Unlike a Step for each, it writes out a collection only once.
func (t *Type) Fold(q adt.Value, updates []adt.Input) (_ adt.Value, err error) {
	if t.Family != Memory && t.Family != Counter && len(updates) > 0 {
		items, _ := q.Items()
		return t.fold(items, updates), nil
	}
	for _, in := range updates {
		if q, _, err = t.Step(q, in); err != nil {
			break
		}
	}
	return q, err
}

func (t *Type) fold(items []adt.Value, updates []adt.Input) adt.Value {
	if t.Family == Set {
		return foldSet(items, updates)
	}
	for _, in := range updates {
		switch {
		case in.Op == "push" || in.Op == "append":
			items = append(items, in.Args[0])
		case len(items) == 0:
		case in.Op == "w":
			items = append(items[1:], in.Args[0])
		case t.Family == Stack:
			items = items[:len(items)-1]
		case in.Op == "pop" || items[0] == in.Args[0]:
			items = items[1:]
		}
	}
	return adt.List(items...)
}

func foldSet(members []adt.Value, updates []adt.Input) adt.Value {
	present := make(map[adt.Value]bool, len(updates))
	for _, in := range updates {
		present[in.Args[0]] = in.Op == "add"
	}
	members = slices.DeleteFunc(members, func(v adt.Value) bool { _, touched := present[v]; return touched })
	maps.DeleteFunc(present, func(_ adt.Value, in bool) bool { return !in })
	return SetOf(slices.AppendSeq(members, maps.Keys(present)))
}

// SetOf sorts members into the order in which a set lists them.
func SetOf(members []adt.Value) adt.Value {
	slices.SortFunc(members, func(a, b adt.Value) int {
		x, y := a.String(), b.String()
		return cmp.Or(cmp.Compare(len(x), len(y)), strings.Compare(x, y))
	})
	return adt.List(members...)
}

// Normalize returns out as Step would spell it: a set may be read in any order.
func (t *Type) Normalize(out adt.Value) adt.Value {
	if t.Family == Set {
		if members, ok := out.Items(); ok {
			return SetOf(members)
		}
	}
	return out
}

// IsInteger reports whether v is an integer of any size.
func IsInteger(v adt.Value) bool { return strings.Trim(v.String(), "-0123456789") == "" }

func sum(a, b adt.Value) (adt.Value, error) {
	x, smallA := a.Int()
	y, smallB := b.Int()
	if z := x + y; smallA && smallB && (z > x) == (y > 0) {
		return adt.Int(z), nil
	}
	p, okA := new(big.Int).SetString(a.String(), 10)
	q, okB := new(big.Int).SetString(b.String(), 10)
	if !okA || !okB {
		return a, fmt.Errorf("a counter cannot add %s to %s", b, a)
	}
	return adt.Parse(p.Add(p, q).String())
}
