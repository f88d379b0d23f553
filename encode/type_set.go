package encode

import (
	"slices"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/solver"
)

// memberships encodes a set as one cell for each element.
type memberships struct {
	*object
	elements []adt.Value
	cells    map[adt.Value]*cell
}

func newSet(o *object) *memberships {
	s := &memberships{object: o, cells: map[adt.Value]*cell{}}
	members, _ := o.q0.Items()
	for _, v := range members {
		s.cell(v).initial = adt.Bool(true)
	}
	for _, u := range o.updates {
		c := s.cell(o.argument(u, 0))
		c.writers = append(c.writers, u)
	}
	return s
}

func (s *memberships) cell(v adt.Value) *cell {
	if s.cells[v] == nil {
		s.Charge(200)
		s.elements = append(s.elements, v)
		s.cells[v] = &cell{object: s.object, initial: adt.Bool(false), value: func(u id) adt.Value { return adt.Bool(s.m.Op(u) == "add") }}
	}
	return s.cells[v]
}

func (s *memberships) returns(guard lit, e, point id) {
	out := s.m.Events[e].Out()
	if !s.m.Builtin.CanReturn(s.m.Op(e), out) {
		s.Add(-guard)
		return
	}
	switch s.m.Op(e) {
	case "contains":
		s.cell(s.argument(e, 0)).holds(guard, point, func(in adt.Value) bool { return in == out })
	case "r":
		members, _ := out.Items()
		read := map[*cell]bool{}
		for _, v := range members {
			read[s.cell(v)] = true
		}
		for _, v := range s.elements {
			c := s.cells[v]
			c.holds(guard, point, func(in adt.Value) bool { return in == adt.Bool(read[c]) })
		}
	default:
		var runs [][]solver.Term
		for _, v := range slices.Clone(s.elements) {
			runs = append(runs, []solver.Term{{Lit: s.cells[v].decides(point, adt.Bool(true), func(lit) {}), Weight: 1}})
		}
		size, fits := out.Int()
		if !fits {
			size = -1
		}
		s.sumIs(guard, sum{runs: runs}, size)
	}
}
