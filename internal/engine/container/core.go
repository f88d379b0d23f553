package container

import (
	"context"
	"slices"

	"github.com/ccverify/ccverify/internal/model"
)

// trimming is how many calls may be looked at in all, to try a core without each of its pops.
const trimming = 200_000

// refute returns outputs of o that no linearization gives, if it finds any. Where times touch, it
// heeds the program order only if it is given suspects.
func (o *object) refute(ctx context.Context, c *clock, suspects []int32) []model.ID {
	pops := c.surely(o, suspects).violation()
	if pops == nil {
		return nil
	}
	shows := func(pops []int32) bool { return c.surely(o, pops).showing(pops).violated() }
	tries := [][]int32{pops, o.around(pops), o.sorted(false, (*call).shown)}
	at := slices.IndexFunc(tries, shows)
	if at < 0 {
		return nil
	}
	pops = tries[at]
	for i := len(pops) - 1; i >= 0 && len(pops) > 1 && len(pops)*len(o.calls) <= trimming && ctx.Err() == nil; i-- {
		if fewer := slices.Delete(slices.Clone(pops), i, i+1); shows(fewer) {
			pops = fewer
		}
	}
	core := make([]model.ID, len(pops))
	for i, pop := range pops {
		core[i] = o.calls[pop].event
	}
	return core
}

// around returns all the pops that overlap the time in which the given ones and their pushes fall.
func (o *object) around(pops []int32) []int32 {
	from, until := o.now(), int32(0)
	for i, named := range o.named(pops) {
		if c := &o.calls[i]; named && !c.optional {
			from, until = min(from, c.start), max(until, c.end)
		}
	}
	return o.sorted(false, func(c *call) bool { return c.shown() && c.end >= from && c.start <= until })
}

// violation returns nil unless o is violated, and else the pops that are likely to show it.
func (o *object) violation() []int32 {
	if pop := o.early(); pop != none {
		return []int32{pop}
	}
	var pops []int32
	gone := o.gone()
	if o.lifo {
		pops = o.stackViolation()
	} else {
		pops = o.queueViolation(gone)
	}
	if pop := o.neverEmpty(gone); pop != none {
		since := o.lull(o.calls[pop].start)
		if busy := o.keepBusy(0, since, pop, func(pop int32) bool { return o.calls[pop].role == take }); busy != nil {
			return smaller(pops, o.withPending(busy, since, o.calls[pop].start))
		}
	}
	return pops
}

// smaller returns the smaller of two cores, either of which may be nil for none.
func smaller(a, b []int32) []int32 {
	if a == nil || b != nil && len(b) < len(a) {
		return b
	}
	return a
}

func (o *object) violated() bool {
	if o.early() != none {
		return true
	}
	if o.lifo {
		return slices.ContainsFunc([]reckoning{afresh, overdue}, func(r reckoning) bool { _, stuck := o.peel(r); return stuck != nil })
	}
	gone := o.gone()
	return o.overtaking(gone) != none || o.neverEmpty(gone) != none
}

// lull returns the best time from which to count: when the pops that have ended most outnumber the
// pushes that have started. It is before the given time, and before any unread push.
func (o *object) lull(before int32) (best int32) {
	for t, lead, most := int32(1), 0, 0; t < before; t++ {
		switch c, ends := &o.calls[o.marks[t].of()], o.marks[t].isEnd(); {
		case c.role == unread:
			return best
		case c.role == put && !ends && !c.optional:
			lead--
		case ends && (c.shown() || c.role == hidden):
			if lead++; lead >= most {
				best, most = t, lead
			}
		}
	}
	return best
}

// withPending adds the pops whose pushes last from one time to another. Were those hidden, a count
// from the first time could not tell whether their elements had left by then.
func (o *object) withPending(pops []int32, from, until int32) []int32 {
	named := o.named(pops)
	for i, c := range o.calls {
		if c.role == put && !c.optional && c.start <= from && c.end > until && !named[i] {
			pops = append(pops, c.mate)
		}
	}
	return pops
}

// keepBusy returns the first pop, and enough others to show that the object is busy from the given
// time until each of them that could be its bottom has ended. It returns nil if there are not enough.
//
// It counts the pushes and the pops that come after since. With its pop hidden, an element still counts
// as one more inside. So a pop is needed only where the count falls short: a usable one whose element
// is surely inside then, or else one that is seen to return what was not counted.
func (o *object) keepBusy(from, since, first int32, usable func(pop int32) bool) (core []int32) {
	var (
		chosen         = make([]bool, len(o.calls))
		now            int32
		covered, until int32
		excess         int // of the pushes counted, over the pops that are not chosen
		longest        = first
		// The pops whose pushes are never counted, and those whose pushes were not yet.
		foreign, hasty []int32
	)
	counts := func(push int32) bool { return push != none && o.calls[push].start > since && !o.calls[push].optional }
	counted := func(pop int32) bool { return counts(o.calls[pop].mate) && o.calls[o.calls[pop].mate].end <= now }
	choose := func(pop int32) {
		c := &o.calls[pop]
		chosen[pop], core = true, append(core, pop)
		if c.start <= now {
			excess++
		}
		if counted(pop) {
			excess--
		}
		if enters, leaves := o.stay(pop); pop == first || usable(pop) && enters < leaves && enters <= max(now, from) {
			covered = max(covered, leaves)
			if c.role == empty || o.calls[c.mate].start < from {
				until = max(until, c.end)
			}
		}
	}
	choose(first)
	for now = 1; now < until; now++ {
		switch i, c := o.marks[now].of(), &o.calls[o.marks[now].of()]; {
		case o.marks[now].isEnd():
			if counts(i) && (c.role == unread || c.role == put && !chosen[c.mate]) {
				excess++
			}
			if c.role == put && now >= from && usable(c.mate) && o.leaves(c.mate) > o.leaves(longest) {
				longest = c.mate
			}
		case c.end <= since || chosen[i] || !c.shown() && c.role != hidden:
		default:
			excess--
			if c.shown() && !counts(c.mate) {
				foreign = append(foreign, i)
			} else if c.shown() && !counted(i) {
				hasty = append(hasty, i)
			}
		}
		for now >= covered && excess <= 0 {
			list := &foreign
			if len(foreign) == 0 {
				list = &hasty
			}
			if o.leaves(longest) > now {
				choose(longest)
				continue
			} else if len(*list) == 0 {
				return nil
			}
			if pop := (*list)[len(*list)-1]; !chosen[pop] && !counted(pop) {
				choose(pop)
			}
			*list = (*list)[:len(*list)-1]
		}
	}
	return core
}
