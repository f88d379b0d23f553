package builtin

import (
	"maps"
	"slices"

	"github.com/ccverify/ccverify/adt"
)

// InPlace returns δ and λ on one new object, whose state they never write out. Step does that each time, and
// so takes quadratic time where states are long and outputs are short or few. For the other types both are nil.
func (t *Type) InPlace() (apply func(adt.Input), output func(adt.Input) adt.Value) {
	if t.inPlace == nil {
		return nil, nil
	}
	return t.inPlace()
}

func listInPlace(step func([]adt.Value, adt.Input) []adt.Value, next func([]adt.Value) adt.Value) func() (func(adt.Input), func(adt.Input) adt.Value) {
	return func() (func(adt.Input), func(adt.Input) adt.Value) {
		var list []adt.Value
		return func(in adt.Input) { list = step(list, in) }, func(adt.Input) adt.Value { return next(list) }
	}
}

func setInPlace() (apply func(adt.Input), output func(adt.Input) adt.Value) {
	members := map[adt.Value]bool{}
	apply = func(in adt.Input) {
		if members[in.Args[0]] = true; in.Op == "remove" {
			delete(members, in.Args[0])
		}
	}
	return apply, func(in adt.Input) adt.Value {
		switch in.Op {
		case "contains":
			return adt.Bool(members[in.Args[0]])
		case "size":
			return adt.Int(int64(len(members)))
		}
		return SetOf(slices.Collect(maps.Keys(members)))
	}
}
