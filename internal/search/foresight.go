package search

import (
	"cmp"
	"iter"
	"slices"
	"sort"

	"github.com/ccverify/ccverify/internal/builtin"
	"github.com/ccverify/ccverify/internal/model"
)

// foresight sees dead ends early, from what is known of a built-in type. Without it a wrong step
// shows only at a far output, and all that lies between is tried in every order.
type foresight interface {
	// doomed returns outputs that no linearization gives, if it sees any.
	doomed() []model.ID
	// rulesOut reports whether the update e need not be tried now, in the state q. It blames the
	// outputs that this rests on.
	rulesOut(e model.ID, q model.State) bool
	// count notes that e was taken (-1) or put back (+1).
	count(e model.ID, change int)
}

func (s *searcher) newForesight() foresight {
	switch family := s.m.Builtin.Family; {
	case family == builtin.Memory:
		return newDemand(s.m, s.machine, s.blamed)
	case family == builtin.Counter && len(s.m.Keys) == 1:
		return newRising(s)
	case family == builtin.Queue && len(s.m.Keys) == 1:
		return newFIFO(s)
	}
	return blind{}
}

type blind struct{}

func (blind) doomed() []model.ID                  { return nil }
func (blind) rulesOut(model.ID, model.State) bool { return false }
func (blind) count(model.ID, int)                 {}

// agenda lists, in a fixed order, those of some events that are not yet taken. They are put back
// in the reverse of the order in which they were taken.
type agenda struct {
	next, prev []model.ID // by event, and at the end for the list itself
	listed     []bool
}

func newAgenda(m *model.History, events []model.ID) *agenda {
	a := &agenda{next: make([]model.ID, m.Len()+1), prev: make([]model.ID, m.Len()+1), listed: make([]bool, m.Len()+1)}
	last := m.Len()
	for _, e := range append(slices.Clip(events), m.Len()) {
		a.next[last], a.prev[e], a.listed[e], last = e, last, true, e
	}
	return a
}

func (a *agenda) count(e model.ID, change int) {
	if a.listed[e] && change < 0 {
		a.next[a.prev[e]], a.prev[a.next[e]] = a.next[e], a.prev[e]
	} else if a.listed[e] {
		a.next[a.prev[e]], a.prev[a.next[e]] = e, e
	}
}

// first yields the first n events that are left.
func (a *agenda) first(n int) iter.Seq[model.ID] {
	return func(yield func(model.ID) bool) {
		end := model.ID(len(a.next) - 1)
		for e := a.next[end]; e != end && n > 0 && yield(e); e = a.next[e] {
			n--
		}
	}
}

// timeline sums weights up to a time.
type timeline []moment

type moment struct{ time, weight int64 }

// summed sorts the moments, and gives each the weight of all up to it.
func (t timeline) summed() timeline {
	slices.SortFunc(t, func(a, b moment) int { return cmp.Compare(a.time, b.time) })
	for i := 1; i < len(t); i++ {
		t[i].weight += t[i-1].weight
	}
	return t
}

func (t timeline) before(time int64) int64 {
	return t.upTo(sort.Search(len(t), func(i int) bool { return t[i].time >= time }))
}

func (t timeline) by(time int64) int64 {
	return t.upTo(sort.Search(len(t), func(i int) bool { return t[i].time > time }))
}

func (t timeline) upTo(n int) int64 {
	if n == 0 {
		return 0
	}
	return t[n-1].weight
}

// overtaken returns two of the events such that a ends before b starts, and yet low(a) > high(b).
func overtaken(m *model.History, events []model.ID, low, high func(model.ID) int64) (a, b model.ID, found bool) {
	ended := slices.SortedStableFunc(slices.Values(events), func(a, b model.ID) int { return cmp.Compare(m.Span(a).End, m.Span(b).End) })
	a = model.None
	for _, b := range slices.SortedStableFunc(slices.Values(events), func(a, b model.ID) int { return cmp.Compare(m.Span(a).Start, m.Span(b).Start) }) {
		for ; len(ended) > 0 && m.Span(ended[0]).End < m.Span(b).Start; ended = ended[1:] {
			if a == model.None || low(ended[0]) >= low(a) {
				a = ended[0]
			}
		}
		if a != model.None && low(a) > high(b) {
			return a, b, true
		}
	}
	return model.None, model.None, false
}
