package encode

import (
	"slices"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/solver"
)

// merged encodes an or-set or an mv-register, whose state is the additions that nothing has
// cancelled. It asks who saw whom, and nothing about the order.
type merged struct{ *object }

func (m merged) returns(guard lit, e, _ id) {
	out := m.m.Events[e].Out()
	if !m.m.Builtin.CanReturn(m.m.Op(e), out) {
		m.Add(-guard)
		return
	}
	var values []adt.Value
	standing := map[adt.Value][]lit{}
	for _, u := range m.updates {
		if _, adds, _ := m.m.Builtin.Effect(m.m.Input(u)); adds {
			v := m.argument(u, 0)
			if standing[v] == nil {
				values = append(values, v)
			}
			standing[v] = append(standing[v], m.stands(u))
		}
	}
	member := func(v adt.Value) lit { return m.Or(standing[v]...) }
	is := func(v adt.Value, there bool) {
		if there {
			m.Implies(guard, member(v))
		} else {
			m.Implies(guard, -member(v))
		}
	}
	switch m.m.Op(e) {
	case "contains":
		is(m.argument(e, 0), out == adt.Bool(true))
	case "r":
		read, _ := out.Items()
		for _, v := range slices.Concat(values, read) {
			is(v, slices.Contains(read, v))
		}
	default:
		var runs [][]solver.Term
		for _, v := range values {
			if l := member(v); l != no {
				runs = append(runs, []solver.Term{{Lit: l, Weight: 1}})
			}
		}
		size, fits := out.Int()
		if !fits {
			size = -1
		}
		m.sumIs(guard, sum{runs: runs}, size)
	}
}

// stands returns the literal for "the addition u is seen, and nothing that is seen cancels it".
func (m merged) stands(u id) lit {
	group, _, _ := m.m.Builtin.Effect(m.m.Input(u))
	conditions := []lit{m.has(u)}
	for _, later := range m.updates {
		if other, _, cancels := m.m.Builtin.Effect(m.m.Input(later)); cancels && other == group && later != u {
			conditions = append(conditions, -m.And(m.has(later), m.visible.sees(later, u)))
		}
	}
	return m.And(conditions...)
}
