package model

import "slices"

// Showing returns the same events with only the given outputs shown.
func (m *History) Showing(outputs []ID) *History {
	hidden := *m
	hidden.Events = slices.Clone(m.Events)
	for e := range hidden.Events {
		hidden.Events[e].Shown = false
	}
	for _, e := range outputs {
		hidden.Events[e].Shown = m.Events[e].Shown
	}
	return &hidden
}

// Restrict returns what matters of m when only the given outputs are shown: those events, and the
// updates of their objects. Each criterion judges it as it judges m.Showing(outputs), since the
// order among the events that stay is kept and the others can be put anywhere that it allows.
func (m *History) Restrict(outputs []ID) *History {
	shown, read := make([]bool, len(m.Events)), make([]bool, len(m.Keys))
	for _, e := range outputs {
		shown[e], read[m.Events[e].Key] = m.Events[e].Shown, true
	}
	r := m.Project(func(e ID) bool {
		// An event whose time contradicts the program order violates lin by itself.
		return shown[e] || m.Events[e].Update && read[m.Events[e].Key] || m.Times != nil && m.Times[e].Start > m.Times[e].End
	})
	for e := range r.Events {
		r.Events[e].Shown = shown[r.Parent[e]]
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
		nearest[e], r.Parent = r.add(ev, preds), append(r.Parent, e)
		if m.Times != nil {
			r.Times = append(r.Times, m.Times[e])
		}
	}
	return r
}

// part returns an empty history of m's type, with room for so many of its events.
func (m *History) part(n int) *History {
	r := &History{Source: m.Source, Type: m.Type, Builtin: m.Builtin, ops: m.ops}
	r.Events, r.Parent, r.preds, r.predStart = make([]Event, 0, n), make([]ID, 0, n), make([]ID, 0, n), make([]int32, 1, n+1)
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
		lifted[i] = Edge{m.Parent[e.From], m.Parent[e.To]}
	}
	return lifted
}

// Path returns the edges between neighbours in a sequence.
func Path(events []ID) []Edge {
	var edges []Edge
	for i := 1; i < len(events); i++ {
		edges = append(edges, Edge{events[i-1], events[i]})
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
		if tails[ev.Lane] = r.add(ev, preds); m.Times != nil {
			r.Times = append(r.Times, m.Times[e])
		}
	}
	return r
}
