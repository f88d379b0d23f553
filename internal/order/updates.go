package order

import (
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

// Between returns the updates among the first count events of the lane, and not among the first since.
func (r *Run) Between(since, count int32) []model.ID {
	if count <= since {
		return nil
	}
	seen := r.Seen(count)
	if len(seen) == 0 || r.pos[len(seen)-1] <= since {
		return nil
	}
	return seen[len(r.Seen(since)):]
}

// Runs returns, for each key, its updates by lane, in order of lanes.
func Runs(m *model.History) [][]Run {
	type update struct{ id, key, lane, pos int32 }
	all := m.Updates()
	updates := make([]update, len(all))
	for i, u := range all {
		updates[i] = update{u, m.Events[u].Key, m.Events[u].Lane, m.Events[u].Pos}
	}
	updates = countingSort(updates, m.Lanes, func(u update) int32 { return u.lane })
	updates = countingSort(updates, len(m.Keys), func(u update) int32 { return u.key })
	runs, pos := make([][]Run, len(m.Keys)), make([]int32, len(updates))
	start := 0
	for i, u := range updates {
		if all[i], pos[i] = u.id, u.pos; i+1 == len(updates) || updates[i+1].key != u.key || updates[i+1].lane != u.lane {
			runs[u.key], start = append(runs[u.key], Run{u.lane, all[start : i+1], pos[start : i+1]}), i+1
		}
	}
	return runs
}

// countingSort sorts stably.
func countingSort[T any](items []T, classes int, class func(T) int32) []T {
	next := make([]int32, classes+1)
	for _, item := range items {
		next[class(item)+1]++
	}
	for c := range classes {
		next[c+1] += next[c]
	}
	sorted := make([]T, len(items))
	for _, item := range items {
		c := class(item)
		sorted[next[c]] = item
		next[c]++
	}
	return sorted
}
