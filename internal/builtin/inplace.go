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

// sortedSet puts its members in order only when all of them are read.
type sortedSet struct {
	members map[adt.Value]bool
	// listed has them as they were at the last such read, and touched the values of the updates since.
	listed, touched []adt.Value
}

func setInPlace() (apply func(adt.Input), output func(adt.Input) adt.Value) {
	s := &sortedSet{members: map[adt.Value]bool{}}
	return s.apply, s.output
}

func (s *sortedSet) apply(in adt.Input) {
	if s.members[in.Args[0]] = true; in.Op == "remove" {
		delete(s.members, in.Args[0])
	}
	s.touched = append(s.touched, in.Args[0])
}

func (s *sortedSet) output(in adt.Input) adt.Value {
	switch in.Op {
	case "contains":
		return adt.Bool(s.members[in.Args[0]])
	case "size":
		return adt.Int(int64(len(s.members)))
	}
	const mostMoved = 256 // each moves all that is listed after it
	if len(s.touched) > mostMoved {
		s.listed, s.touched = slices.SortedFunc(maps.Keys(s.members), compareMembers), nil
	}
	for _, v := range s.touched {
		switch at, listed := slices.BinarySearchFunc(s.listed, v, compareMembers); {
		case s.members[v] && !listed:
			s.listed = slices.Insert(s.listed, at, v)
		case !s.members[v] && listed:
			s.listed = slices.Delete(s.listed, at, at+1)
		}
	}
	s.touched = s.touched[:0]
	return adt.List(s.listed...)
}
