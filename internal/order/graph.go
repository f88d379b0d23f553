// Package order computes with partial orders over the events of a long history: linear extensions,
// pasts and maximal chains. Nothing here recurses along the history or keeps a table of all pairs.
package order

import (
	"container/heap"
	"slices"

	"github.com/ccverify/ccverify/internal/model"
)

// Graph is the program order with further edges. It has one node more than the history, Omega,
// which follows every update that took effect and precedes every event that repeats forever.
type Graph struct {
	m     *model.History
	start []int32
	preds []model.ID
	// backward is set if some edge leads to a node that is no later than its start.
	backward bool
}

// NewGraph returns the program order of m with the given edges, and leaves Omega apart. An edge
// between two transactions leads from the last call of one to the first of the other.
func NewGraph(m *model.History, edges ...[]model.Edge) *Graph {
	n := m.Len()
	g := &Graph{m: m, start: make([]int32, n+3)}
	for e := range n {
		g.start[e+2] = int32(len(m.Preds(e)))
	}
	for _, list := range edges {
		for _, edge := range list {
			if to, kept := entry(m, edge); kept {
				g.start[to+2]++
			}
		}
	}
	for e := range n + 2 {
		g.start[e+1] += g.start[e]
	}
	g.preds = make([]model.ID, g.start[n+2])
	for e := range n {
		for _, p := range m.Preds(e) {
			g.add(p, e)
		}
	}
	for _, list := range edges {
		for _, edge := range list {
			if to, kept := entry(m, edge); kept && edge.From == n {
				g.add(n, to)
			} else if kept {
				g.add(m.Last(edge.From), to)
			}
		}
	}
	return g
}

func (g *Graph) add(from, to model.ID) {
	g.preds[g.start[to+1]] = from
	g.start[to+1]++
	g.backward = g.backward || from >= to
}

// entry returns the node to which an edge leads, unless it only leads on within a transaction.
func entry(m *model.History, edge model.Edge) (to model.ID, kept bool) {
	if to = edge.To; to < m.Len() {
		to = m.First(to)
	}
	return to, edge.From < to || edge.From >= edge.To
}

// Cofinite returns the edges through Omega that put every update, but the dropped ones, before
// every output that repeats forever. That is all that the paper's cofiniteness asks.
func Cofinite(m *model.History, dropped []model.ID) []model.Edge {
	if !m.HasForever() {
		return nil
	}
	var edges []model.Edge
	absent := Mark(m, dropped)
	for e := range m.Len() {
		if m.Events[e].Forever {
			edges = append(edges, model.Edge{From: m.Len(), To: e})
		} else if m.Events[e].Update && !absent[e] {
			edges = append(edges, model.Edge{From: e, To: m.Len()})
		}
	}
	return edges
}

// Mark returns a table of which nodes are among the events.
func Mark(m *model.History, events []model.ID) []bool {
	marked := make([]bool, m.Len()+1)
	for _, e := range events {
		marked[e] = true
	}
	return marked
}

// Omega returns the extra node.
func (g *Graph) Omega() model.ID { return g.m.Len() }

// Preds returns the direct predecessors of a node.
func (g *Graph) Preds(e model.ID) []model.ID { return g.preds[g.start[e]:g.start[e+1]] }

// Sort returns all nodes in an order that extends g, or else a cycle, in the direction of its edges.
func (g *Graph) Sort() (sorted, cycle []model.ID) {
	const open, done = 1, 2
	n := g.Omega() + 1
	sorted = make([]model.ID, 0, n)
	if !g.backward {
		for e := range n {
			sorted = append(sorted, e)
		}
		return sorted, nil
	}
	state := make([]uint8, n)
	var path, next []int32 // the open nodes, and for each the place of the edge to follow next
	for root := range n {
		if state[root] == done {
			continue
		}
		for path, next = append(path, root), append(next, g.start[root]); len(path) > 0; {
			top := len(path) - 1
			e, i := path[top], next[top]
			for i < g.start[e+1] && state[g.preds[i]] == done {
				i++
			}
			if i == g.start[e+1] {
				state[e], path, next, sorted = done, path[:top], next[:top], append(sorted, e)
				continue
			}
			p := g.preds[i]
			state[e], next[top] = open, i+1
			if state[p] == open {
				cycle = path[slices.Index(path, p):]
				slices.Reverse(cycle)
				return nil, cycle
			}
			path, next = append(path, p), append(next, g.start[p])
		}
	}
	return sorted, nil
}

// Without returns the sorted nodes but Omega and the dropped events, with the calls of each
// transaction in a row. It may use the same memory.
func Without(m *model.History, sorted, dropped []model.ID) []model.ID {
	absent := Mark(m, dropped)
	sorted = slices.DeleteFunc(sorted, func(e model.ID) bool { return e == m.Len() || absent[e] })
	if !m.HasTransactions() {
		return sorted
	}
	calls := sorted[:0]
	for _, first := range slices.Clone(slices.DeleteFunc(sorted, func(e model.ID) bool { return e != m.First(e) })) {
		for call := first; call <= m.Last(first); call++ {
			calls = append(calls, call)
		}
	}
	return calls
}

// SortInTime is Sort for an order that is to extend real time too, if any does. Of the events that
// may come next it takes the one that starts first, and keeps endless repetitions for last.
func (g *Graph) SortInTime() []model.ID {
	n := g.Omega()
	waiting, succs := make([]int32, n), make([][]model.ID, n)
	ready := &byStart{m: g.m}
	for e := range n {
		for _, p := range g.Preds(e) {
			waiting[e], succs[p] = waiting[e]+1, append(succs[p], e)
		}
		if waiting[e] == 0 {
			ready.push(e)
		}
	}
	var sorted []model.ID
	for ready.Len() > 0 {
		e := ready.pop()
		sorted = append(sorted, e)
		for _, s := range succs[e] {
			if waiting[s]--; waiting[s] == 0 {
				ready.push(s)
			}
		}
	}
	return sorted
}

// byStart is a heap of events. It uses only heap.Fix, which spares boxing each element.
type byStart struct {
	heap.Interface
	m      *model.History
	events []model.ID
}

func (h *byStart) Len() int      { return len(h.events) }
func (h *byStart) Swap(i, j int) { h.events[i], h.events[j] = h.events[j], h.events[i] }
func (h *byStart) Less(i, j int) bool {
	a, b := h.start(h.events[i]), h.start(h.events[j])
	return a < b || a == b && h.events[i] < h.events[j]
}

func (h *byStart) start(e model.ID) int64 {
	if span := h.m.Span(e); !h.m.Events[e].Forever || span.End != model.Never {
		return span.Start
	}
	return model.Never
}

func (h *byStart) push(e model.ID) {
	h.events = append(h.events, e)
	heap.Fix(h, h.Len()-1)
}

func (h *byStart) pop() model.ID {
	first, last := h.events[0], h.Len()-1
	h.events[0], h.events = h.events[last], h.events[:last]
	if last > 0 {
		heap.Fix(h, 0)
	}
	return first
}
