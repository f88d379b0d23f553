package proofs

import (
	"slices"

	"github.com/ccverify/ccverify/criterion"
)

// Where a register gets a value several times, the source of a read is the last write in the order
// that explains it. A refutation finds out which that is by ruling out the others.

// remaining returns what a read shows, given the writes that have been ruled out so far.
func (f *follower) remaining(c int32) sources {
	read := f.reads[c]
	left := slices.DeleteFunc(slices.Clone(read.candidates), func(w id) bool { return slices.Contains(f.ruledOut[c], w) })
	switch {
	case read.candidates == nil || len(left) > 1:
		return read
	case len(left) == 0:
		return sources{object: read.object}
	}
	return sources{object: read.object, events: left, place: map[id]int{left[0]: 0}, possible: true}
}

// ruleOut follows a step of the rule NotFrom.
func (f *follower) ruleOut(step Step) bool {
	// An ordering must hold for every read: it is of the arbitration, or of a causal order.
	global := before
	if f.d.Order() != criterion.Shared {
		global = seen.given(f.d.Order() == criterion.Each && f.transitive && f.seesProgram)
	}
	if !f.mayRepeat || step.Read == None || step.From == None || step.From == step.To || f.events[step.Read].forever {
		return false
	}
	c := f.callOf(step)
	follows := f.leads(step, step.Read, step.From)&global != 0
	if step.To != None {
		middle := 1 + slices.IndexFunc(step.Because, func(j int) bool { return f.steps[j].To == step.To })
		first, second := Step{Because: step.Because[:middle]}, Step{Because: step.Because[middle:]}
		overwrites := f.updatesObject(step.To, f.reads[c].object)
		follows = overwrites && f.leads(first, step.From, step.To)&global != 0 && f.leads(second, step.To, step.Read)&seen != 0
	}
	f.ruledOut[c] = append(f.ruledOut[c], step.From)
	return follows
}
