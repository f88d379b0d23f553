// Package container decides lin for queues and stacks of distinct values, in about n log n time. It
// serves the search engine, which goes on by itself where this declines.
//
// A value names its push and its pop, and is surely inside from the end of the one to the start of
// the other. Those stretches nearly fix the order; queue.go and stack.go say how. What no pop is seen
// to return can leave only by a hidden pop, and those are all alike but for their times, so they are counted.
//
// A linearization and a violation are sought apart. So a guess that fails decides nothing.
package container

import (
	"context"
	"slices"

	"github.com/ccverify/ccverify/internal/model"
)

// rounds bounds how often a guess is made anew.
const rounds = 40

// Decide returns a linearization of m without the unknown events that it does not need, or else
// outputs that no linearization gives. It declines by returning neither.
func Decide(ctx context.Context, m *model.History) (word, core []model.ID) {
	if !m.Builtin.IsContainer() || m.Times == nil || m.TimesContradict() {
		return nil, nil
	}
	objects, core := readObjects(m)
	if core != nil {
		return nil, core
	}
	c := newClock(m)
	plain := !slices.ContainsFunc(objects, func(o *object) bool { return !o.plain })
	if !plain {
		c.set(objects)
	} else if word, _ = linearize(ctx, c, objects); word != nil {
		return word, nil
	}
	for _, o := range objects {
		if ctx.Err() != nil {
			break
		}
		found := o.refute(ctx, c, nil)
		if found == nil && c.touches {
			if suspects := o.violation(); suspects != nil {
				found = o.refute(ctx, c, suspects)
			}
		}
		core = smaller(core, found)
	}
	if core != nil || !plain || !c.touches {
		return nil, core
	}
	return loosen(ctx, c, objects)
}

// linearize orders each object by the clock, and joins them. There is no word if some fail, or
// if it would go against the program order.
func linearize(ctx context.Context, c *clock, objects []*object) (word []model.ID, failed []*object) {
	ranks := c.set(objects)
	var joined []step
	for _, o := range objects {
		steps := o.linearize(ctx)
		if steps == nil {
			failed = append(failed, o)
		}
		now := int32(0)
		for _, s := range steps {
			e := o.calls[s.call].event
			now = max(now, ranks[e])
			joined = append(joined, step{now, e})
		}
	}
	if failed != nil {
		return nil, failed
	}
	word = make([]model.ID, len(joined))
	for i, s := range inOrder(joined) {
		word[i] = s.call
	}
	if c.heed(word) {
		return nil, nil
	}
	return word, nil
}

// step puts a call at a time.
type step struct{ time, call int32 }

// inOrder sorts steps by time, which is not negative. Those of one time keep their order.
func inOrder(steps []step) []step {
	keys := make([]int64, len(steps))
	for i, s := range steps {
		keys[i] = int64(s.time)<<32 | int64(i)
	}
	slices.Sort(keys)
	sorted := make([]step, len(steps))
	for i, key := range keys {
		sorted[i] = steps[int32(key)]
	}
	return sorted
}
