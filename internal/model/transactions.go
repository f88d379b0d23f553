package model

import (
	"slices"

	"github.com/ccverify/ccverify/adt"
)

// member places a call within its transaction.
type member struct {
	end ID // the first call of the transaction or, for that one, the last
	nth int32
}

func (m *History) addMember(nth int32) {
	if m.members == nil {
		return
	}
	e := m.Len() - 1
	first := e
	if e > 0 && m.Events[e-1].Source == m.Events[e].Source {
		first = m.First(e - 1)
	}
	m.members = append(m.members, member{end: first, nth: nth})
	m.members[first].end = e
}

// HasTransactions reports whether some event of the source has several calls.
func (m *History) HasTransactions() bool { return m.members != nil }

// First returns the first call of e's transaction, which stands for it in orders.
func (m *History) First(e ID) ID {
	if m.members == nil {
		return e
	}
	return min(e, m.members[e].end)
}

// Last returns the last call of e's transaction.
func (m *History) Last(e ID) ID {
	if m.members == nil {
		return e
	}
	return m.members[m.First(e)].end
}

// Nth counts from 0 to e among the calls that its transaction has in the source.
func (m *History) Nth(e ID) int {
	if m.members == nil {
		return 0
	}
	return int(m.members[e].nth)
}

// Together reports whether a and b are of one transaction.
func (m *History) Together(a, b ID) bool { return m.First(a) == m.First(b) }

// OnePerSource keeps the first of each row of calls that are together.
func (m *History) OnePerSource(events []ID) []ID {
	if m.members == nil {
		return events
	}
	return slices.CompactFunc(slices.Clone(events), m.Together)
}

// Conflict is the relation ww: the transactions of a and b differ, and both update some key.
func (m *History) Conflict(a, b ID) bool {
	for x := m.First(a); x <= m.Last(a) && !m.Together(a, b); x++ {
		for y := m.First(b); y <= m.Last(b) && m.Events[x].Update; y++ {
			if m.Events[y].Update && m.Keys[m.Events[x].Key] == m.Keys[m.Events[y].Key] {
				return true
			}
		}
	}
	return false
}

// AfterOwnUpdate returns a test for the calls of e's transaction: whether, in the source, an earlier one updates the same key.
func (m *History) AfterOwnUpdate(e ID) func(call ID) bool {
	src, first := m.Source.View(int(m.Events[e].Source)), map[adt.Value]int{}
	for nth := src.Calls() - 2; nth >= 0 && !m.Events[e].Forever; nth-- {
		if call := src.Call(nth); slices.ContainsFunc(m.ops, func(op adt.Operation) bool { return op.Name == call.Op() && op.Kind != adt.PureQuery }) {
			first[call.Key()] = nth
		}
	}
	return func(call ID) bool {
		nth, updated := first[m.Keys[m.Events[call].Key]]
		return updated && nth < m.Nth(call)
	}
}

// Meet is the relation loc: the transactions of a and b differ, and in the source both have a call on some key.
func (m *History) Meet(a, b ID) bool {
	for x := range m.Source.Calls(int(m.Events[a].Source)) {
		for y := range m.Source.Calls(int(m.Events[b].Source)) {
			if x.Key == y.Key {
				return !m.Together(a, b)
			}
		}
	}
	return false
}

// Calls reports whether, in the source, e's transaction has a call of an operation.
func (m *History) Calls(e ID, op string) bool {
	for c := range m.Source.Calls(int(m.Events[e].Source)) {
		if c.Op == op {
			return true
		}
	}
	return false
}
