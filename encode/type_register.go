package encode

import "github.com/ccverify/ccverify/adt"

// cell is a place that holds the value of the last update that took hold of it: a register, or
// the membership of one element in a set.
type cell struct {
	*object
	writers []id
	initial adt.Value
	value   func(u id) adt.Value
	// writes says whether u writes when it is applied. If it is nil, each does.
	writes func(u id) lit
}

// holds adds that, if guard is true, the value at the point is one that want accepts: some such
// write is applied, and every write of another value that is applied comes before it.
func (c *cell) holds(guard lit, point id, want func(adt.Value) bool) {
	overwritten := false
	candidates := c.recent(c.possibly(c.writers, point), 1, func(u id) bool {
		sure := c.m.Op(u) != "cas" && c.applied(u, point) == yes
		overwritten = overwritten || sure
		return sure
	})
	live := func(u id) lit {
		if c.writes == nil {
			return c.applied(u, point)
		}
		return c.And(c.applied(u, point), c.writes(u))
	}
	var sources, others []id
	for _, u := range candidates {
		if want(c.value(u)) {
			sources = append(sources, u)
		} else {
			others = append(others, u)
		}
	}
	if !overwritten && want(c.initial) {
		sources = append(sources, end)
	}
	options := []lit{-guard}
	for _, source := range sources {
		reads := guard
		if len(sources) > 1 {
			reads = c.Var()
		}
		options = append(options, reads)
		if source != end {
			c.Implies(reads, live(source))
		}
		for _, other := range others {
			if source == end {
				c.Implies(reads, -live(other))
			} else {
				c.Add(-reads, -live(other), c.before(other, source))
			}
		}
	}
	if len(sources) != 1 {
		c.Add(options...)
	}
}

// decides returns a literal for "the value at the point is v". It hands the literal to keep before
// defining it, since the definition may come to need it.
func (c *cell) decides(point id, v adt.Value, keep func(lit)) lit {
	is := c.Var()
	keep(is)
	c.holds(is, point, func(x adt.Value) bool { return x == v })
	c.holds(-is, point, func(x adt.Value) bool { return x != v })
	return is
}

// register encodes w, r and cas by reads-from.
type register struct {
	cell
	succeeds map[id]lit
}

func newRegister(o *object) *register {
	r := &register{succeeds: map[id]lit{}}
	r.cell = cell{object: o, writers: o.updates, initial: o.q0, writes: r.success, value: func(u id) adt.Value {
		return o.argument(u, len(o.m.Args(u))-1)
	}}
	return r
}

func (r *register) success(u id) lit {
	if r.m.Op(u) != "cas" {
		return yes
	}
	if l, ok := r.succeeds[u]; ok {
		return l
	}
	return r.decides(u, r.argument(u, 0), func(l lit) { r.succeeds[u] = l })
}

func (r *register) returns(guard lit, e, point id) {
	out := r.m.Events[e].Out()
	if r.m.Op(e) == "r" {
		r.holds(guard, point, func(v adt.Value) bool { return v == out })
		return
	}
	r.holds(guard, point, func(v adt.Value) bool { return adt.Bool(v == r.argument(e, 0)) == out })
}
