package sources

import (
	"context"
	"hash/maphash"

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
	updates := make([]id, 0, m.Len())
	for e := range m.Len() {
		ev := &m.Events[e]
		switch op := m.Op(e); {
		case ev.Shown && op != "r", ev.Update && (op == "cas" || op == "remove"):
			return nil, engine.ErrDeclined
		case ev.Update:
			w.start[ev.Key+1]++
			updates = append(updates, e)
		}
	}
	for key := range m.Keys {
		w.start[key+1] = w.start[key] + w.start[key+1]*3/2 + 1
	}
	w.slots = make([]slot, w.start[len(m.Keys)])
	clear(w.slots) // a fresh page that is read before it is written costs two faults
	return w, order.ByObject(ctx, m, updates, func() func(id) error { return w.add })
}

func (w *writers) add(e id) error {
	t, value := w.m.Builtin, w.m.Args(e)[0]
	at, hash := w.probe(w.m.Events[e].Key, value)
	if at.hash != 0 || t.K > 0 && value == t.Init {
		return engine.ErrDeclined
	}
	at.hash, at.write = hash, e
	return nil
}

// probe returns the slot that has the value, or else the empty one that it would take.
func (w *writers) probe(key int32, v adt.Value) (*slot, uint32) {
	slots, hash := w.slots[w.start[key]:w.start[key+1]], uint32(maphash.String(w.seed, v.String()))|1
	for i := int(uint64(hash) * uint64(len(slots)) >> 32); ; i++ {
		if i == len(slots) {
			i = 0
		}
		if at := &slots[i]; at.hash == 0 || at.hash == hash && w.m.Args(at.write)[0] == v {
			return at, hash
		}
	}
}

// find returns None if the object never gets the value.
func (w *writers) find(key int32, v adt.Value) id {
	if at, _ := w.probe(key, v); at.hash != 0 {
		return at.write
	}
	return model.None
}
