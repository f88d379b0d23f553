package model

import (
	"slices"

	"github.com/ccverify/ccverify/criterion"
)

// Showing returns the same events with only the given outputs shown, and those of their transactions.
func (m *History) Showing(outputs []ID) *History {
	hidden := *m
	hidden.Events = slices.Clone(m.Events)
	for e := range hidden.Events {
		hidden.Events[e].Shown = false
	}
	for _, e := range m.OnePerSource(outputs) {
		for call := m.First(e); call <= m.Last(e); call++ {
			hidden.Events[call].Shown = m.Events[call].Shown
		}
	}
	return &hidden
}

// Only hides the outputs of all other calls, even within their transactions.
func (m *History) Only(calls []ID) *History {
	hidden := m.Showing(nil)
	for _, e := range calls {
		hidden.Events[e].Shown = m.Events[e].Shown
	}
	return hidden
}

// For returns what matters to c when only the given outputs are shown. Unless c is local, that is
// all of m, and Parent names each event itself. So it is with choices, where a hidden call may not fit.
func (m *History) For(c criterion.Criterion, outputs []ID) *History {
	if c.Definition().Local() && !m.Choices {
		return m.Restrict(outputs)
	}
	whole := m.Showing(outputs)
	whole.Parent = m.Where(func(*Event) bool { return true })
	return whole
}

// Under returns m as c sees it: with no program order among transactions, if c has no sessions.
func (m *History) Under(c criterion.Criterion) *History {
	if c.Definition().Sessions() {
		return m
	}
	r := m.part(len(m.Events))
	r.Keys, r.Parent = m.Keys, m.Parent
	for e := range m.Len() {
		var preds []ID
		if m.First(e) != e {
			preds = []ID{e - 1}
		}
		r.add(m.Events[e], int32(m.Nth(e)), preds)
		if m.Times != nil {
			r.Times = append(r.Times, m.RecordedSpan(e))
		}
	}
	return r
}

// Restrict returns what matters of m when only the given outputs are shown: those events, and the
// updates of their objects. Each local criterion judges it as it judges m.Showing(outputs), since the
// order among the events that stay is kept and the others can be put anywhere that it allows.
func (m *History) Restrict(outputs []ID) *History {
	kept, read := make([]bool, len(m.Events)), make([]bool, len(m.Keys))
	for _, e := range m.OnePerSource(outputs) {
		for call := m.First(e); call <= m.Last(e); call++ {
			// What repeats forever follows a transaction if that updates anything at all.
			ev := &m.Events[call]
			kept[call], read[ev.Key] = ev.Shown || ev.Update && m.forever, read[ev.Key] || ev.Shown
		}
	}
	r := m.Project(func(e ID) bool {
		// An event whose time contradicts the program order violates lin by itself.
		return kept[e] || m.Events[e].Update && read[m.Events[e].Key] || m.Times != nil && m.Times[e].Start > m.Times[e].End
	})
	for e := range r.Events {
		r.Events[e].Shown = r.Events[e].Shown && kept[r.Parent[e]]
	}
	return r
}

// Project returns the events that keep accepts, under the program order that m induces on them.
// Unlike Restrict, it may change the verdicts.
func (m *History) Project(keep func(ID) bool) *History {
	count := 0
	for e := range m.Len() {
		if keep(e) {
			count++
		}
	}
	r := m.part(count)
	keys := slices.Repeat([]int32{-1}, len(m.Keys))
	// nearest[e] is e's new ID, None, or -2-k where joins[k] lists the kept events nearest before e.
	nearest := make([]ID, len(m.Events))
	var (
		joins [][]ID
		preds []ID
	)
	for e := range m.Len() {
		direct, kept := m.Preds(e), keep(e)
		if !kept && len(direct) == 1 {
			nearest[e] = nearest[direct[0]]
			continue
		}
		preds = preds[:0]
		for _, p := range direct {
			if n := nearest[p]; n >= 0 {
				preds = append(preds, n)
			} else if n != None {
				preds = append(preds, joins[-2-n]...)
			}
		}
		if preds = r.latestInEachLane(preds); !kept {
			nearest[e], joins = ID(-2-len(joins)), append(joins, slices.Clone(preds))
			continue
		}
		ev := m.Events[e]
		if keys[ev.Key] < 0 {
			keys[ev.Key], r.Keys = int32(len(r.Keys)), append(r.Keys, m.Keys[ev.Key])
		}
		ev.Key = keys[ev.Key]
		nearest[e], r.Parent = r.add(ev, int32(m.Nth(e)), preds), append(r.Parent, e)
		if m.Times != nil {
			r.Times = append(r.Times, m.Times[e])
		}
	}
	return r
}

// part returns an empty history of m's type, with room for so many of its events.
func (m *History) part(n int) *History {
	r := &History{Source: m.Source, Type: m.Type, Builtin: m.Builtin, Choices: m.Choices, ops: m.ops, ctx: m.ctx}
	r.Events, r.Parent, r.preds, r.predStart = make([]Event, 0, n), make([]ID, 0, n), make([]ID, 0, n), make([]int32, 1, n+1)
	if m.members != nil {
		r.members = make([]member, 0, n)
	}
	if m.Times != nil && n > 0 {
		r.Times = make([]Span, 0, n)
	}
	return r
}

func (m *History) latestInEachLane(events []ID) []ID {
	if len(events) < 2 {
		return events
	}
	slices.SortFunc(events, func(a, b ID) int {
		if la, lb := m.Events[a].Lane, m.Events[b].Lane; la != lb {
			return int(la - lb)
		}
		return int(b - a)
	})
	return slices.CompactFunc(events, func(a, b ID) bool { return m.Events[a].Lane == m.Events[b].Lane })
}

// Lift renames events of a restricted history to those of its parent.
func (m *History) Lift(events []ID) []ID {
	lifted := make([]ID, len(events))
	for i, e := range events {
		lifted[i] = m.Parent[e]
	}
	return lifted
}

// LiftEdges is Lift for edges.
func (m *History) LiftEdges(edges []Edge) []Edge {
	lifted := make([]Edge, len(edges))
	for i, e := range edges {
		lifted[i] = Edge{From: m.Parent[e.From], To: m.Parent[e.To]}
	}
	return lifted
}

// Path returns the edges between neighbours in a sequence.
func Path(events []ID) []Edge {
	var edges []Edge
	for i := 1; i < len(events); i++ {
		edges = append(edges, Edge{From: events[i-1], To: events[i]})
	}
	return edges
}

// Apart returns the given events, which must be in order, under the program order within each lane
// and the direct edges among them. Unlike Project, it takes time only for those events.
func (m *History) Apart(events []ID) *History {
	r := m.part(len(events))
	r.Parent = append(r.Parent, events...)
	tails, keys := map[int32]ID{}, map[int32]int32{}
	var preds []ID
	for _, e := range events {
		ev := m.Events[e]
		if _, known := keys[ev.Key]; !known {
			keys[ev.Key], r.Keys = int32(len(r.Keys)), append(r.Keys, m.Keys[ev.Key])
		}
		ev.Key, preds = keys[ev.Key], preds[:0]
		for _, p := range m.Preds(e) {
			if m.Events[p].Lane == ev.Lane {
				continue
			} else if i, kept := slices.BinarySearch(events, p); kept {
				preds = append(preds, ID(i))
			}
		}
		if tail, begun := tails[ev.Lane]; begun {
			preds = append(preds, tail)
		}
		tails[ev.Lane] = r.add(ev, int32(m.Nth(e)), preds)
		if m.Times != nil {
			r.Times = append(r.Times, m.Times[e])
		}
	}
	return r
}
