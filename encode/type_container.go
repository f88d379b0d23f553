package encode

import (
	"math"
	"slices"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/internal/builtin"
)

// element is a value in a queue or a stack.
type element struct {
	push  id // end for one that is there from the start
	value adt.Value
}

// elementsOf lists the elements that the object starts with, oldest first, and then the pushed
// ones. The other updates are its removals.
func elementsOf(o *object) (elements []element, removals []id) {
	initial, _ := o.q0.Items()
	for _, v := range initial {
		elements = append(elements, element{end, v})
	}
	for _, u := range o.updates {
		if o.m.Op(u) == "push" {
			elements = append(elements, element{u, o.argument(u, 0)})
		} else {
			removals = append(removals, u)
		}
	}
	return elements, removals
}

// container encodes a queue or a stack of push and pop by counting. The balance at a point is the
// number of elements, were a pop of nothing to take one too.
type container struct {
	*object
	elements []element
	pops     []id
	initial  int64
	balances map[id]unary
	lowest   map[id]int64 // the least that the balance may be at a pop
	ranks    map[id]unary
	served   []served
}

// served says that, if guard is true, an output returns an element.
type served struct {
	guard   lit
	element int
	by      id
}

func newContainer(o *object) semantics {
	c := &container{object: o, balances: map[id]unary{}, lowest: map[id]int64{}, ranks: map[id]unary{}}
	c.elements, c.pops = elementsOf(o)
	if slices.ContainsFunc(c.pops, func(d id) bool { return o.m.Op(d) == "rh" }) {
		return newGuardedQueue(o, c.elements, c.pops)
	}
	c.initial = int64(len(c.elements) + len(c.pops) - len(o.updates))
	return c
}

// counting weighs each push and each pop.
func (c *container) counting(point id, push, pop int64) sum {
	s := c.tally(point, func(u id) int64 {
		if c.m.Op(u) == "push" {
			return push
		}
		return pop
	})
	s.constant += push * c.initial
	return s
}

func (c *container) balance(point id) unary {
	if _, done := c.balances[point]; !done {
		c.balances[point] = c.total(c.counting(point, 1, -1))
	}
	return c.balances[point]
}

func (c *container) returns(guard lit, e, point id) {
	out, pops := c.m.Events[e].Out(), c.possibly(c.pops, point)
	options := []lit{-guard}
	if out == (adt.Value{}) { // it is empty when the balance is as low as it has ever been
		empty := c.Var()
		options = append(options, empty)
		c.exceeds(constant(0), c.balance(point), 0, -empty)
		for _, d := range pops {
			c.exceeds(c.balance(d), c.balance(point), 1, -empty, -c.applied(d, point))
		}
	}
	var removed *unary
	for i, x := range c.elements {
		if x.value != out || x.push != end && c.applied(x.push, point) == no {
			continue
		}
		next := c.Var()
		options = append(options, next)
		if x.push != end {
			c.Implies(next, c.applied(x.push, point))
		}
		c.notTwice(served{next, i, e})
		if c.m.Builtin.Family == builtin.Stack {
			c.onTop(next, i, pops, point)
			continue
		}
		if removed == nil {
			removed = new(c.plus(c.total(c.counting(point, 0, 1)), c.idle(pops, point).negated(), math.MaxInt64))
		}
		c.equals(next, c.rank(i), *removed, 0)
	}
	c.Add(options...)
}

// notTwice adds that what an earlier pop returned is gone and, in a queue, was pushed earlier. The
// counts imply both, but a solver is slow to learn them from those.
func (c *container) notTwice(now served) {
	for i, earlier := range c.served {
		a, b := c.elements[earlier.element].push, c.elements[now.element].push
		switch {
		case !c.m.Events[earlier.by].Update || !c.program.has(earlier.by, now.by):
		case earlier.element == now.element:
			c.Add(-earlier.guard, -now.guard)
		case c.m.Builtin.Family == builtin.Queue && i >= len(c.served)-8 && a != end && b != end:
			c.Add(-earlier.guard, -now.guard, c.before(a, b))
		}
	}
	c.served = append(c.served, now)
}

// rank returns how many elements entered a queue before element i.
func (c *container) rank(i int) unary {
	push := c.elements[i].push
	if push == end {
		return constant(int64(i))
	} else if _, done := c.ranks[push]; !done {
		c.ranks[push] = c.total(c.counting(push, 1, 0))
	}
	return c.ranks[push]
}

// idle returns how many pops before the point found nothing: the depth to which the balance has sunk.
func (c *container) idle(pops []id, point id) unary {
	risky := slices.DeleteFunc(slices.Clone(pops), func(d id) bool {
		if _, done := c.lowest[d]; !done {
			_, c.lowest[d] = c.counting(d, 1, -1).numbers()
		}
		return c.lowest[d] > 0
	})
	n := constant(0)
	for depth := int64(1); ; depth++ {
		var ways []lit
		for _, d := range risky {
			ways = append(ways, c.And(c.applied(d, point), -c.balance(d).reaches(2-depth)))
		}
		sunk := c.Or(ways...)
		if sunk == no {
			return n
		}
		n.values, n.atLeast = append(n.values, depth), append(n.atLeast, sunk)
	}
}

// onTop adds that, if guard is true, the balance is back where element i left it, and was never lower since.
func (c *container) onTop(guard lit, i int, pops []id, point id) {
	push, below := c.elements[i].push, constant(int64(i))
	if push != end {
		below = c.balance(push)
	}
	c.equals(guard, c.balance(point), below, 1)
	for _, d := range pops {
		earlier := no
		if push != end {
			earlier = c.before(d, push)
		}
		if earlier != yes {
			c.exceeds(c.balance(d), below, 2, -guard, -c.applied(d, point), earlier)
		}
	}
}
