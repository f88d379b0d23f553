package proofs

import (
	"slices"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/criterion"
)

// A register may get a value several times. The source of a read is then the last writer in the order that
// explains it, or None. A refutation rules out all candidates but one, or takes each in turn.

// onRegister returns what a read shows, given the writers of each value.
func (f *follower) onRegister(c int32, writers map[adt.Value][]id, values []adt.Value) sources {
	read := &f.calls[c]
	gives := func(updates []int32) bool {
		q, err := f.fold(f.typ.Initial(), updates)
		return err == nil && f.returns(q, read) == nil
	}
	if own := f.appendEarlier(nil, c); len(own) > 0 || len(values) != 1 {
		return sources{object: read.object, possible: gives(own)}
	}
	candidates := slices.DeleteFunc(append([]id{None}, slices.Compact(slices.Clone(writers[values[0]]))...), func(w id) bool {
		return w == read.event || w == None && !gives(nil) || w != None && !gives(f.appendUpdates(nil, w, read.object))
	})
	return sources{object: read.object, candidates: candidates}
}

// remaining returns what the read of step i shows, given what has been ruled out or supposed of its source.
func (f *follower) remaining(i int, c int32) sources {
	read := f.reads[c]
	left := slices.DeleteFunc(slices.Clone(read.candidates), func(w id) bool { return slices.Contains(f.ruledOut[c], w) })
	if j, supposed := f.supposedOf[c]; supposed {
		left, f.supposes[i] = []id{f.steps[j].From}, union(f.supposes[i], []int{j})
	}
	switch {
	case read.candidates == nil || len(left) > 1:
		return read
	case len(left) == 0:
		return sources{object: read.object}
	case left[0] == None:
		return sources{object: read.object, all: true, possible: true}
	}
	return sources{object: read.object, events: left, place: map[id]int{left[0]: 0}, possible: true}
}

// supposeSource follows a step of the rule Source. A read has one source only if it has one order.
func (f *follower) supposeSource(i int, step Step) bool {
	if step.Read == None || f.events[step.Read].forever || f.d.Order() != criterion.Shared && f.d.Order() != criterion.EachCall && f.d.Order() != criterion.Each {
		return false
	}
	f.supposes[i], f.supposedOf[f.callOf(step)] = []int{i}, i
	return slices.Contains(f.reads[f.callOf(step)].candidates, step.From)
}

// noSource reports whether each candidate for the source of a read has led to a contradiction.
func (f *follower) noSource(i int, step Step) bool {
	denied, candidates := f.discharge(i, step), f.reads[f.callOf(step)].candidates
	tried := map[id]bool{}
	for _, supposed := range denied {
		if supposed.Rule == Source && f.callOf(supposed) == f.callOf(step) {
			tried[supposed.From] = true
		}
	}
	return len(denied) > 0 && len(candidates) > 0 && len(tried) == len(candidates)
}

// ruleOut follows a step of the rule NotFrom, which is for single calls.
func (f *follower) ruleOut(step Step) bool {
	// An ordering must hold for every read: it is of the arbitration, or of a causal order.
	global := before
	if f.d.Order() != criterion.Shared {
		global = seen.given(f.d.Order() == criterion.Each && f.transitive && f.seesProgram)
	}
	if f.keeps != 1 || len(f.calls) > len(f.events) || step.Read == None || step.From == None || step.From == step.To || f.events[step.Read].forever {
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
