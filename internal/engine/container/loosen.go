package container

import (
	"context"
	"slices"

	"github.com/ccverify/ccverify/internal/model"
)

// loosen starts from real time alone, and heeds the program order only where a linearization went
// against it. To heed it everywhere also orders calls of different processes, which may be wrong.
func loosen(ctx context.Context, c *clock, objects []*object) (word, core []model.ID) {
	clear(c.heeded)
	for round := 0; round < rounds && word == nil && ctx.Err() == nil; round++ {
		var failed []*object
		word, failed = linearize(ctx, c, objects)
		for _, o := range failed {
			suspects := o.violation()
			if core = o.refute(ctx, c, suspects); core != nil || !c.shuffle(o, append(o.conflicts(), suspects...)) {
				return nil, core
			}
		}
	}
	return word, nil
}

// heed notes where a linearization goes against the program order, and reports whether it does.
func (c *clock) heed(word []model.ID) (against bool) {
	done := make([]bool, c.m.Len())
	for _, e := range word {
		for _, p := range c.m.Preds(e) {
			if !done[p] {
				against, c.heeded[endOf(p)], c.heeded[startOf(e)] = true, true, true
			}
		}
		done[e] = true
	}
	if against {
		c.follow(word)
	}
	return against
}

// follow sets the turns so that they add few orderings which word lacks.
func (c *clock) follow(word []model.ID) {
	late := slices.Repeat([]int32{int32(len(word))}, len(c.chain))
	for at, e := range word {
		late[e] = int32(at)
	}
	early := slices.Clone(late)
	for e := range slices.Backward(early) {
		for _, p := range c.m.Preds(model.ID(e)) {
			early[p] = min(early[p], early[e])
		}
	}
	for e := range c.m.Len() {
		for _, p := range c.m.Preds(e) {
			late[e] = max(late[e], late[p])
			c.turn[startOf(e)] = early[p] + late[p] + early[e] + late[e]
			c.turn[endOf(p)] = c.turn[startOf(e)]
		}
	}
	clear(c.salt)
}

// conflicts returns calls at every place where the shown elements are out of order, so that one round can mend them all.
func (o *object) conflicts() (calls []int32) {
	for i, c := range o.calls {
		if c.role == take && c.end < o.calls[c.mate].start {
			calls = append(calls, int32(i))
		}
	}
	if o.lifo {
		p, _ := o.peel(survey)
		return append(calls, p.conflicts...)
	}
	slowest := int32(none)
	for _, k := range o.marks[1:] {
		pop := k.of()
		if o.calls[pop].role == put {
			pop = o.calls[pop].mate
		} else if o.calls[pop].role != empty || k.isEnd() {
			continue
		}
		if k.isEnd() && (slowest == none || o.leaves(pop) > o.leaves(slowest)) {
			slowest = pop
		} else if !k.isEnd() && slowest != none && o.leaves(slowest) > o.calls[pop].end {
			calls = append(calls, pop, slowest)
		}
	}
	return calls
}

// shuffle guesses again at the instants of some calls and their mates, and reports whether any is heeded.
func (c *clock) shuffle(o *object, calls []int32) (changed bool) {
	for i, named := range o.named(calls) {
		for _, k := range []mark{startOf(o.calls[i].event), endOf(o.calls[i].event)} {
			if named && c.heeded[k] {
				c.salt[c.time(k)], changed = c.rand.Uint64(), true
			}
		}
	}
	return changed
}
