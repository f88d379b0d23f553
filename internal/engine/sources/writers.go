package sources

import (
	"context"
	"hash/maphash"
	"slices"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/internal/engine"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/order"
)

// writers finds the write of a value. It is an open hash table for each object, all in one array,
// which takes a quarter of the memory of a map for each.
type writers struct {
	m     *model.History
	seed  maphash.Seed
	start []int32 // by object, its first slot
	slots []slot
}

// slot is empty if its hash is 0.
type slot struct {
	hash  uint32
	write id
}

// indexWriters returns engine.ErrDeclined unless the outputs name their sources.
func indexWriters(ctx context.Context, m *model.History) (*writers, error) {
	w := &writers{m: m, seed: maphash.MakeSeed(), start: make([]int32, len(m.Keys)+1)}
	for e := range m.Len() {
		ev := &m.Events[e]
		switch op := m.Op(e); {
		case ev.Shown && op != "r", ev.Update && (op == "cas" || op == "remove"):
			return nil, engine.ErrDeclined
		case ev.Update:
			w.start[ev.Key+1]++
		}
	}
	for key := range m.Keys {
		w.start[key+1] = w.start[key] + w.start[key+1]*3/2 + 1
	}
	// The writes are first listed in their tables, so that each can then be filled while it is in the cache.
	w.slots = make([]slot, w.start[len(m.Keys)])
	ends := slices.Clone(w.start)
	for e := range m.Len() {
		if ev := &m.Events[e]; ev.Update {
			value := m.Args(e)[0]
			if m.Builtin.K > 0 && value == m.Builtin.Init {
				return nil, engine.ErrDeclined
			}
			w.slots[ends[ev.Key]] = slot{w.hash(value), e}
			ends[ev.Key]++
		}
	}
	return w, order.InParallel(ctx, len(m.Keys), len(w.slots), func() func(int) error {
		var writes []slot
		return func(key int) error {
			writes = append(writes[:0], w.slots[w.start[key]:ends[key]]...)
			clear(w.slots[w.start[key]:ends[key]])
			for _, write := range writes {
				at := w.probe(int32(key), write.hash, func(other id) bool { return m.Args(other)[0] == m.Args(write.write)[0] })
				if at.hash != 0 {
					return engine.ErrDeclined
				}
				*at = write
			}
			return nil
		}
	})
}

func (w *writers) hash(v adt.Value) uint32 { return uint32(maphash.String(w.seed, v.String())) | 1 }

// probe returns the slot that has the value, or else the empty one that it would take.
func (w *writers) probe(key int32, hash uint32, writesIt func(id) bool) *slot {
	slots := w.slots[w.start[key]:w.start[key+1]]
	for i := int(uint64(hash) * uint64(len(slots)) >> 32); ; i++ {
		if i == len(slots) {
			i = 0
		}
		if at := &slots[i]; at.hash == 0 || at.hash == hash && writesIt(at.write) {
			return at
		}
	}
}

// find returns None if the object never gets the value.
func (w *writers) find(key int32, v adt.Value) id {
	if at := w.probe(key, w.hash(v), func(e id) bool { return w.m.Args(e)[0] == v }); at.hash != 0 {
		return at.write
	}
	return model.None
}
