package encode

import (
	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/solver"
)

// guardedQueue encodes a queue with rh, whose effect depends on the head and cannot be counted. It
// says which elements are gone at each point.
type guardedQueue struct {
	*object
	elements []element
	removals []id
	latest   map[id][]id
	gones    map[placed]lit
	afters   map[placed]lit
}

type placed struct {
	element int
	point   id
}

func newGuardedQueue(o *object, elements []element, removals []id) *guardedQueue {
	return &guardedQueue{o, elements, removals, map[id][]id{}, map[placed]lit{}, map[placed]lit{}}
}

func (c *guardedQueue) returns(guard lit, e, point id) {
	out := c.m.Events[e].Out()
	options := []lit{-guard}
	var absent []lit
	for i, x := range c.elements {
		if x.value == out {
			options = append(options, c.And(c.exposed(i, point), -c.gone(i, point)))
		}
		if out == (adt.Value{}) {
			absent = append(absent, -c.present(i, point))
		}
	}
	if out == (adt.Value{}) {
		options = append(options, c.And(absent...))
	}
	c.Add(options...)
}

func (c *guardedQueue) pushed(i int, point id) lit {
	if c.elements[i].push == end {
		return yes
	}
	return c.applied(c.elements[i].push, point)
}

func (c *guardedQueue) present(i int, point id) lit {
	if c.pushed(i, point) == no {
		return no
	}
	return c.And(c.pushed(i, point), -c.gone(i, point))
}

// ahead returns the literal for "element j would leave before element i".
func (c *guardedQueue) ahead(j, i int) lit {
	if a, b := c.elements[j].push, c.elements[i].push; a != end && b != end {
		return c.before(a, b)
	}
	return solver.Const(j < i)
}

// exposed returns the literal for "element i was pushed, and nothing ahead of it is present".
func (c *guardedQueue) exposed(i int, point id) lit {
	all := []lit{c.pushed(i, point)}
	for j := len(c.elements) - 1; j >= 0 && all[len(all)-1] != no; j-- {
		if j == i || c.pushed(j, point) == no || c.ahead(j, i) == no {
			continue
		}
		all = append(all, -c.And(c.ahead(j, i), c.present(j, point)))
	}
	return c.And(all...)
}

// gone returns the literal for "element i was removed before the point".
func (c *guardedQueue) gone(i int, point id) lit {
	if c.pushed(i, point) == no {
		return no
	}
	return c.define(c.gones, placed{i, point}, func() lit {
		if _, ok := c.latest[point]; !ok {
			c.latest[point] = c.recent(c.possibly(c.removals, point), 1, func(d id) bool { return c.applied(d, point) == yes })
		}
		var ways []lit
		for _, d := range c.latest[point] {
			ways = append(ways, c.And(c.applied(d, point), c.goneAfter(i, d)))
			if ways[len(ways)-1] == yes {
				break
			}
		}
		return c.Or(ways...)
	})
}

// goneAfter returns the literal for "element i is gone once removal d is applied".
func (c *guardedQueue) goneAfter(i int, d id) lit {
	return c.define(c.afters, placed{i, d}, func() lit {
		gone := c.gone(i, d)
		if gone == yes || c.m.Op(d) == "rh" && c.argument(d, 0) != c.elements[i].value {
			return gone
		}
		return c.Or(gone, c.exposed(i, d))
	})
}

// define memoizes a definition that may mention itself. It does so only for earlier points, so in
// any one order it has one solution.
func (c *guardedQueue) define(memo map[placed]lit, key placed, definition func() lit) lit {
	if l, begun := memo[key]; begun {
		if l == 0 {
			l = c.Var()
			memo[key] = l
		}
		return l
	}
	c.Charge(400) // mostly the stack, which may come to hold every definition at once
	memo[key] = 0
	l := definition()
	if early := memo[key]; early != 0 {
		c.Implies(early, l)
		c.Implies(l, early)
	}
	memo[key] = l
	return l
}
