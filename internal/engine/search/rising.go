package search

import (
	"cmp"
	"math"
	"slices"

	"github.com/ccverify/ccverify/internal/linear"
	"github.com/ccverify/ccverify/internal/model"
)

// rising is the foresight for one counter that never goes down.
type rising struct {
	*searcher
	amounts []int64 // by event, what it adds, or how far it finds the counter risen
	total   int64
	reads   *agenda // the lowest first
}

// No sum of so many events as a history may have can overflow.
const largestAmount = 1 << 37

func newRising(s *searcher) foresight {
	r := &rising{searcher: s, amounts: make([]int64, s.m.Len())}
	initial, small := s.m.Builtin.Init.Int()
	if !small || max(initial, -initial) > largestAmount || initial == math.MinInt64 {
		return blind{}
	}
	for e, ev := range s.m.Events {
		if ev.Update {
			r.amounts[e], small = s.m.Args(model.ID(e))[0].Int()
			small = small && 0 <= r.amounts[e] && r.amounts[e] <= largestAmount
		} else if ev.Shown {
			r.amounts[e], small = ev.Out().Int()
			small = small && math.MinInt64/2 < r.amounts[e] && r.amounts[e] < math.MaxInt64/2
			r.amounts[e] -= initial
		}
		if !small {
			return blind{}
		}
	}
	reads := s.m.Outputs()
	slices.SortStableFunc(reads, func(a, b model.ID) int { return cmp.Compare(r.amounts[a], r.amounts[b]) })
	r.reads = newAgenda(s.m, reads)
	return r
}

// doomed bounds, for each read, the share that adds of unknown outcome have in it. That share lies
// between nothing and all that had begun, and like the counter itself it never falls.
func (r *rising) doomed() []model.ID {
	if !r.timed {
		return nil
	}
	var started, ended, unknown timeline
	for _, u := range r.m.Updates() {
		if span := r.m.Span(u); r.m.Events[u].Optional {
			unknown = append(unknown, moment{span.Start, r.amounts[u]})
		} else {
			started, ended = append(started, moment{span.Start, r.amounts[u]}), append(ended, moment{span.End, r.amounts[u]})
		}
	}
	started, ended, unknown = started.summed(), ended.summed(), unknown.summed()
	value := func(e model.ID) int64 { return r.amounts[e] }
	least := func(e model.ID) int64 { return value(e) - started.by(r.m.Span(e).End) }
	most := func(e model.ID) int64 { return value(e) - ended.before(r.m.Span(e).Start) }
	reads := r.m.Outputs()
	for _, e := range reads {
		if most(e) < 0 || least(e) > unknown.by(r.m.Span(e).End) {
			return []model.ID{e}
		}
	}
	if a, b, found := overtaken(r.m, reads, value, value); found {
		return []model.ID{a, b}
	}
	if a, b, found := overtaken(r.m, reads, least, most); found {
		return []model.ID{a, b}
	}
	return nil
}

func (r *rising) rulesOut(e model.ID, _ model.State) bool {
	// Adds commute, so one of unknown outcome can wait until just before a read.
	if r.m.Events[e].Optional && !r.frontier.Done() && !r.frontier.Due(func(c linear.ID) bool { return r.m.Events[r.events[c]].Shown }) {
		return true
	}
	for lowest := range r.reads.first(1) {
		if r.total+r.amounts[e] > r.amounts[lowest] {
			r.blamed[lowest] = true
			return true
		}
	}
	return false
}

func (r *rising) count(e model.ID, change int) {
	if ev := &r.m.Events[e]; ev.Update {
		r.total -= int64(change) * r.amounts[e]
	} else if !ev.Forever {
		r.reads.count(e, change)
	}
}
