package counts

import (
	"slices"
)

// oldestFirst has each process take in the others' additions in order of time, as far as its reads
// ask. It returns nil if a sum is missed. An addition has seen only older ones, so this is transitive.
//
// Where every addition is of one, it finds a witness whenever reads keep to real time: a partition
// then looks like a slow network. The beam does badly there, since too many vectors give each sum.
func (b *beam) oldestFirst() *hypothesis {
	m, updates := b.m, b.m.Updates()
	slices.SortFunc(updates, func(x, y id) int { return int(b.times[x] - b.times[y]) })
	h := b.start()
	taken := make([]int, m.Lanes) // how far each lane has come through updates
	initial, _ := m.Type.Initial().Int()
	for _, read := range b.reads {
		ev := &m.Events[read]
		counts := h.lanes[ev.Lane].counts
		own, _ := slices.BinarySearch(b.updates[ev.Lane], read)
		counts[ev.Lane] = int32(own)
		rest, _ := ev.Out().Int()
		for lane, count := range counts[:m.Lanes] {
			rest -= b.sum(ev.Key, lane, count)
		}
		for ; rest != initial; taken[ev.Lane]++ {
			if taken[ev.Lane] == len(updates) || b.times[updates[taken[ev.Lane]]] > b.times[read] {
				return nil
			}
			u := updates[taken[ev.Lane]]
			if lane := m.Events[u].Lane; lane != ev.Lane {
				rest -= b.sum(ev.Key, int(lane), counts[lane]+1) - b.sum(ev.Key, int(lane), counts[lane])
				counts[lane]++
			}
		}
		h.lanes[ev.Lane] = &reading{read, counts, h.lanes[ev.Lane]}
	}
	return h
}
