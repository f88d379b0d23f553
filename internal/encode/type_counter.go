package encode

import (
	"cmp"
	"math/big"
	"slices"

	"github.com/ccverify/ccverify/internal/solver"
)

// counter encodes a read as a sum. Since additions commute, it asks nothing about their order.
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
		c.amounts[u] = n
	}
	return c, true
}

func (c counter) returns(guard lit, e, point id) {
	out, isInteger := new(big.Int).SetString(c.m.Events[e].Out.String(), 10)
	initial, _ := new(big.Int).SetString(c.q0.String(), 10)
	if !isInteger || out.Sub(out, initial).BitLen() > 62 {
		c.Add(-guard)
		return
	}
	total := out.Int64()
	updates := slices.Clone(c.updates)
	slices.SortStableFunc(updates, func(a, b id) int { return cmp.Compare(c.m.Events[a].Lane, c.m.Events[b].Lane) })
	var runs [][]solver.Term
	previous := end
	for _, u := range updates {
		term := solver.Term{Lit: c.applied(u, point), Weight: c.amounts[u]}
		if term.Lit == yes {
			total -= term.Weight
		} else if term.Lit != no && term.Weight != 0 {
			if c.gaps || previous == end || c.m.Events[previous].Lane != c.m.Events[u].Lane || (c.amounts[previous] > 0) != (term.Weight > 0) {
				runs = append(runs, nil)
			}
			runs[len(runs)-1], previous = append(runs[len(runs)-1], term), u
		}
	}
	c.sumIs(guard, runs, total)
}
