package container

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"github.com/ccverify/ccverify/internal/model"
)

// clock puts the starts and ends of all events in one row.
//
// Calls whose times touch are concurrent, so at one instant the starts go first. But the program
// order may put a call before one that it touches. To heed that, the two marks go in the middle of
// their instant. That is exact for one process; several must take turns, which is a guess.
type clock struct {
	m     *model.History
	marks []mark
	// instants are the stretches of marks that have one time.
	instants [][]mark
	touches  bool
	heeded   []bool // by mark
	// The heeded marks of an instant go by turn, or by chain if it has a salt to shuffle those with.
	// Events that touch along the program order are of one chain.
	turn  []int32
	chain []model.ID
	salt  map[int64]uint64
	rand  *rand.Rand
}

// newClock returns one that heeds all of the program order.
func newClock(m *model.History) *clock {
	c := &clock{m: m, heeded: make([]bool, 2*m.Len()), turn: make([]int32, 2*m.Len()), chain: make([]model.ID, m.Len()), salt: map[int64]uint64{}, rand: rand.New(rand.NewPCG(1, 1))}
	type timed struct {
		time int64
		mark mark
	}
	all := make([]timed, 0, 2*m.Len())
	for e, s := range m.Times {
		all = append(all, timed{s.Start, startOf(int32(e))}, timed{s.End, endOf(int32(e))})
	}
	slices.SortFunc(all, func(a, b timed) int { return cmp.Or(cmp.Compare(a.time, b.time), int(a.mark-b.mark)) })
	c.marks = make([]mark, len(all))
	first := 0
	for i, t := range all {
		c.marks[i] = t.mark
		if i+1 == len(all) || all[i+1].time != t.time {
			if i > first {
				c.instants = append(c.instants, c.marks[first:i+1])
			}
			first = i + 1
		}
	}
	for e := range m.Len() {
		c.chain[e] = e
		for _, p := range m.Preds(e) {
			if m.Times[p].End >= m.Times[e].Start {
				c.chain[e], c.touches, c.heeded[endOf(p)], c.heeded[startOf(e)] = c.chain[p], true, true, true
			}
		}
	}
	return c
}

func (c *clock) time(k mark) int64 {
	if k.isEnd() {
		return c.m.Times[k.of()].End
	}
	return c.m.Times[k.of()].Start
}

// place is 0 for a start, 1 for a mark that is heeded and 2 for an end.
func place(k mark, heeded bool) int {
	if heeded {
		return 1
	}
	return 2 * int(k&1)
}

// set gives the objects their times, and returns the rank of each event's start among all marks.
func (c *clock) set(objects []*object) (ranks []int32) {
	for _, instant := range c.instants {
		salt := c.salt[c.time(instant[0])]
		slices.SortFunc(instant, func(a, b mark) int {
			if !c.heeded[a] || !c.heeded[b] {
				return cmp.Or(place(a, c.heeded[a])-place(b, c.heeded[b]), int(a-b))
			}
			return cmp.Or(cmp.Compare(uint64(c.chain[a.of()]+1)*salt, uint64(c.chain[b.of()]+1)*salt), int(c.turn[a]-c.turn[b]), int(c.chain[a.of()]-c.chain[b.of()]), int(a-b))
		})
	}
	ranks, own := make([]int32, c.m.Len()), make([]int32, c.m.Len())
	for _, o := range objects {
		o.marks = append(slices.Grow(o.marks[:0], 2*len(o.calls)+1), none)
		for i := range o.calls {
			own[o.calls[i].event] = int32(i)
		}
	}
	for rank, k := range c.marks {
		o := objects[c.m.Events[k.of()].Key]
		o.marks = append(o.marks, startOf(own[k.of()])+k&1)
		if !k.isEnd() {
			ranks[k.of()] = int32(rank)
		}
	}
	for _, o := range objects {
		o.readMarks()
	}
	return ranks
}

func (o *object) readMarks() {
	for t := int32(1); t < o.now(); t++ {
		if k := o.marks[t]; k.isEnd() {
			o.calls[k.of()].end = t
		} else {
			o.calls[k.of()].start = t
		}
	}
}

// surely returns o with times that order only what is ordered. If there are suspects, each instant
// heeds one lane, if possible one in which their calls touch. The checker chooses likewise.
func (c *clock) surely(o *object, suspects []int32) *object {
	if !c.touches {
		return o
	}
	sure := *o
	sure.calls, sure.marks = slices.Clone(o.calls), slices.Clone(o.marks)
	named, last, heeded := o.named(suspects), map[int32]int{}, map[int64]int32{}
	for i, call := range o.calls {
		lane, start := c.m.Events[call.event].Lane, c.m.Times[call.event].Start
		if p, follows := last[lane]; follows && suspects != nil && c.m.Times[o.calls[p].event].End == start {
			if _, chosen := heeded[start]; !chosen || named[p] && named[i] {
				heeded[start] = lane
			}
		}
		last[lane] = i
	}
	time := func(k mark) int64 { return c.time(startOf(o.calls[k.of()].event) + k&1) }
	for rest := sure.marks[1:]; len(rest) > 0; {
		n, now := 1, time(rest[0])
		for n < len(rest) && time(rest[n]) == now {
			n++
		}
		lane, chosen := heeded[now]
		placeOf := func(k mark) int { return place(k, chosen && c.m.Events[o.calls[k.of()].event].Lane == lane) }
		slices.SortFunc(rest[:n], func(a, b mark) int { return cmp.Or(placeOf(a)-placeOf(b), int(a-b)) })
		rest = rest[n:]
	}
	sure.readMarks()
	return &sure
}
