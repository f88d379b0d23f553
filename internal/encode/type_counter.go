package encode

import (
	"math/big"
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
	c.sumIs(guard, c.tally(point, func(u id) int64 { return c.amounts[u] }), out.Int64())
}
