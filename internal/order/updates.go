package order

import (
	"slices"

	"github.com/ccverify/ccverify/internal/model"
)

// Run lists the updates of one object in one lane, in program order.
type Run struct {
	Lane    int32
	Updates []model.ID
	pos     []int32
}

// Seen returns the updates among the first count events of the lane.
func (r *Run) Seen(count int32) []model.ID {
	lo, hi := 0, len(r.pos)
	for lo < hi {
		if mid := (lo + hi) / 2; r.pos[mid] <= count {
			lo = mid + 1
		} else {
			hi = mid
		}
	}
	return r.Updates[:lo]
}

// Runs returns, for each key, its updates by lane, in order of lanes.
func Runs(m *model.History) [][]Run {
	updates := m.Updates()
	updates = countingSort(updates, m.Lanes, func(e model.ID) int32 { return m.Events[e].Lane })
	updates = countingSort(updates, len(m.Keys), func(e model.ID) int32 { return m.Events[e].Key })
	runs, pos := make([][]Run, len(m.Keys)), make([]int32, len(updates))
	start := 0
	for i, u := range updates {
		ev := &m.Events[u]
		if pos[i] = ev.Pos; i+1 == len(updates) || m.Events[updates[i+1]].Key != ev.Key || m.Events[updates[i+1]].Lane != ev.Lane {
			runs[ev.Key], start = append(runs[ev.Key], Run{ev.Lane, updates[start : i+1], pos[start : i+1]}), i+1
		}
	}
	return runs
}

// GroupByKey splits events by their object, keeping their order, and indexes the groups by key.
func GroupByKey(m *model.History, events []model.ID) [][]model.ID {
	sorted := countingSort(events, len(m.Keys), func(e model.ID) int32 { return m.Events[e].Key })
	groups := make([][]model.ID, len(m.Keys))
	for len(sorted) > 0 {
		key := m.Events[sorted[0]].Key
		n, _ := slices.BinarySearchFunc(sorted, key+1, func(e model.ID, key int32) int { return int(m.Events[e].Key - key) })
		groups[key], sorted = sorted[:n:n], sorted[n:]
	}
	return groups
}

func countingSort(events []model.ID, classes int, class func(model.ID) int32) []model.ID {
	next := make([]int32, classes+1)
	for _, e := range events {
		next[class(e)+1]++
	}
	for c := range classes {
		next[c+1] += next[c]
	}
	sorted := make([]model.ID, len(events))
	for _, e := range events {
		c := class(e)
		sorted[next[c]] = e
		next[c]++
	}
	return sorted
}
