package container

import (
	"container/heap"
	"slices"
)

// removers returns, for each push of a queue, the pop that is to take its element, or none.
//
// An unread element loses nothing by going in right behind one whose push ends sooner. So these may
// go in by their ends, and then the first to leave may as well take the hidden pop that starts first.
func (o *object) removers() []int32 {
	pops := make([]int32, len(o.calls))
	for i, c := range o.calls {
		pops[i] = c.mate
	}
	spare := o.spare()
	for nth, push := range o.sorted(true, has(unread)) {
		if nth < len(spare) {
			pops[push] = spare[nth]
		}
	}
	return pops
}

// leaves returns the earliest time of a pop, which may be none.
func (o *object) leaves(pop int32) int32 {
	if pop == none {
		return o.now()
	}
	return o.calls[pop].start
}

// queueOrder takes the elements in the order in which they pass through. Of those that can go in
// next it takes the one that can leave first, and an empty pop as soon as nothing need be inside.
func (o *object) queueOrder() []step {
	var (
		pops, empties = o.removers(), o.sorted(false, has(empty))
		done          = make([]bool, len(o.calls))
		ready         earliest
		in, out       int32 // the times of the last push and the last pop
		// The first end of a call that is not done, and of such a pop. No push may start after the one, nor a pop after the other.
		due, popDue int32 = 1, 1
	)
	steps := make([]step, 0, len(o.calls))
	for {
		for ; due < o.now(); due++ {
			k := o.marks[due]
			if r := o.calls[k.of()].role; k.isEnd() && !done[k.of()] && r != idle && r != hidden {
				break
			} else if !k.isEnd() && (r == put || r == unread) {
				heap.Push(&ready, step{o.leaves(pops[k.of()]), k.of()})
			}
		}
		for popDue < o.now() && (!o.marks[popDue].isEnd() || done[o.marks[popDue].of()] || !o.calls[o.marks[popDue].of()].shown()) {
			popDue++
		}
		switch {
		case due == o.now() && len(ready) == 0:
			return steps
		case len(empties) > 0 && max(out, o.calls[empties[0]].start) < due:
			out = max(out, o.calls[empties[0]].start)
			in, done[empties[0]], steps, empties = out, true, append(steps, step{out, empties[0]}), empties[1:]
			continue
		case len(ready) == 0 || ready[0].time > popDue:
			return nil
		}
		push := heap.Pop(&ready).(step).call
		in = max(in, o.calls[push].start)
		done[push], steps = true, append(steps, step{in, push})
		if pop := pops[push]; pop != none {
			out = max(out, in, o.calls[pop].start)
			done[pop], steps = true, append(steps, step{out, pop})
		}
	}
}

// earliest is a heap.
type earliest []step

func (h earliest) Len() int           { return len(h) }
func (h earliest) Less(i, j int) bool { return h[i].time < h[j].time }
func (h earliest) Swap(i, j int)      { h[i], h[j] = h[j], h[i] }
func (h *earliest) Push(s any)        { *h = append(*h, s.(step)) }
func (h *earliest) Pop() (last any) {
	*h, last = (*h)[:len(*h)-1], (*h)[len(*h)-1]
	return last
}

// gone returns, for each time, when all that is surely in by then can have left.
func (o *object) gone() []int32 {
	pops, gone := o.removers(), make([]int32, o.now())
	for t := int32(1); t < o.now(); t++ {
		gone[t] = gone[t-1]
		if k := o.marks[t]; k.isEnd() && (o.calls[k.of()].role == put || o.calls[k.of()].role == unread) {
			gone[t] = max(gone[t], o.leaves(pops[k.of()]))
		}
	}
	return gone
}

// overtaking returns the first pop that ends before all that is ahead of its element can have left, or none.
func (o *object) overtaking(gone []int32) int32 {
	for _, push := range o.sorted(false, has(put)) {
		if c := &o.calls[push]; gone[c.start] > o.calls[c.mate].end {
			return c.mate
		}
	}
	return none
}

// neverEmpty returns the first empty pop during which there is always some element inside, or none.
// This holds of a stack too.
func (o *object) neverEmpty(gone []int32) int32 {
	vacant := int32(0)
	for _, pop := range o.sorted(false, has(empty)) {
		for vacant = max(vacant, o.calls[pop].start); vacant < o.now() && gone[vacant] > vacant; {
			vacant = gone[vacant]
		}
		if vacant >= o.calls[pop].end {
			return pop
		}
	}
	return none
}

// swapped returns two pops that follow each other, and whose pushes do so the other way round.
func (o *object) swapped() []int32 {
	slowest := int32(none) // the pop that starts last, of the elements that are surely in
	for _, k := range o.marks[1:] {
		switch c := &o.calls[k.of()]; {
		case c.role != put:
		case !k.isEnd() && slowest != none && o.leaves(slowest) > o.calls[c.mate].end:
			return []int32{c.mate, slowest}
		case k.isEnd() && (slowest == none || o.leaves(c.mate) > o.leaves(slowest)):
			slowest = c.mate
		}
	}
	return nil
}

// queueViolation returns pops among which one overtakes an element, if there are such.
func (o *object) queueViolation(gone []int32) []int32 {
	pop := o.overtaking(gone)
	if pop == none {
		return nil
	}
	if pair := o.swapped(); pair != nil {
		return pair
	}
	return o.outnumbered(pop)
}

// outnumbered returns a pop that has more elements ahead of it than there are pops to remove them,
// and enough of the pops that are seen to return something else.
func (o *object) outnumbered(pop int32) []int32 {
	pushed, popped := o.calls[o.calls[pop].mate].start, o.calls[pop].end
	since := o.lull(pushed)
	excess, others := 0, []int32(nil)
	for i, c := range o.calls {
		switch {
		case c.end <= since:
		case (c.role == put || c.role == unread) && c.start > since && c.end < pushed:
			excess++
		case (c.shown() || c.role == hidden) && c.start < popped && int32(i) != pop:
			excess--
			if c.role == empty || c.role == take && (o.calls[c.mate].start <= since || o.calls[c.mate].end > pushed) {
				others = append(others, int32(i))
			}
		}
	}
	return o.withPending(slices.Concat([]int32{pop}, others[max(0, len(others)-max(0, 1-excess)):]), since, pushed)
}
