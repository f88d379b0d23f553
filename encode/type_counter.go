package encode

import (
	"math/big"
	"slices"
	"strings"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/solver"
)

// counter encodes a read of a counter or an account as a sum. Since additions commute, it asks nothing about their order.
type counter struct {
	*object
	amounts map[id]int64
}

// newCounter declines amounts whose sum might not fit in 64 bits.
func newCounter(o *object) (counter, bool) {
	c := counter{o, map[id]int64{}}
	bound := int64(1<<61) / int64(len(o.updates)+1)
	for _, u := range o.updates {
		n, ok := o.argument(u, 0).Int()
		if !ok || n > bound || n < -bound {
			return c, false
		}
		if c.amounts[u] = n; o.m.Op(u) == "withdraw" {
			c.amounts[u] = -n
		}
	}
	return c, true
}

func (c counter) returns(guard lit, e, point id) {
	if c.m.Op(e) == "withdraw" {
		c.covers(guard, e, point)
		return
	}
	out, isInteger := new(big.Int).SetString(c.m.Events[e].Out().String(), 10)
	initial, _ := new(big.Int).SetString(c.q0.String(), 10)
	if !isInteger || out.Sub(out, initial).BitLen() > 62 {
		c.Add(-guard)
		return
	}
	c.neverFalls(e)
	c.sumIs(guard, c.tally(point, func(u id) int64 { return c.amounts[u] }), out.Int64())
}

// covers adds that a withdrawal says rightly whether the balance reaches its amount.
func (c counter) covers(guard lit, e, point id) {
	initial, _ := new(big.Int).SetString(c.q0.String(), 10)
	missing, _ := new(big.Int).SetString(c.argument(e, 0).String(), 10)
	covered := solver.Const(missing.Sub(missing, initial).Sign() < 0)
	if missing.BitLen() <= 62 {
		covered = c.total(c.tally(point, func(u id) int64 { return c.amounts[u] })).reaches(missing.Int64())
	}
	switch c.m.Events[e].Out() {
	case adt.Bool(true):
		c.Implies(guard, covered)
	case adt.Bool(false):
		c.Implies(guard, -covered)
	default:
		c.Add(-guard)
	}
}

// neverFalls adds that, if nothing is subtracted, a read returns no less than one before it in the
// program order. The sums imply that, but only through a number of conflicts that is quadratic in
// the additions. It needs po and vis ; po within vis, or one order for the process.
func (c counter) neverFalls(e id) {
	if c.d.Order() != criterion.EachProcess && !c.d.Entails("po | vis ; po") {
		return
	}
	if slices.ContainsFunc(c.ofKey[c.key], func(u id) bool { return c.m.Op(u) == "withdraw" || strings.HasPrefix(c.argument(u, 0).String(), "-") }) {
		return
	}
	now, fits := c.m.Events[e].Out().Int()
	for _, q := range c.outputs {
		if then, ok := c.m.Events[q].Out().Int(); fits && ok && c.takes[q] == nil && c.takes[e] == nil && then > now && c.m.Events[q].Key == c.key && c.program.has(q, e) {
			c.Add(-c.selector[q], -c.selector[e])
		}
	}
}
