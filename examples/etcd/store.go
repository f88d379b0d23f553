package etcd

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ccverify/ccverify/adt"
)

// Store is the whole of an etcd store as one object, since all keys share one revision.
//
//	put(key, value)            revision
//	delete(key)                [deleted, revision]
//	swap(key, changed, value)  [swapped, revision]
//	get(key)                   [value, changed, revision]
//	list()                     [[[key, value, changed], ...], revision]
//
// Here revision is the store's, just after the call, and changed is a key's mod revision. A key that is
// absent has the value null and changed 0. The state is what list returns.
type Store struct{}

// A misspelt method would otherwise go unnoticed, since these interfaces are optional.
var (
	_ adt.Versioned = Store{}
	_ adt.Describer = Store{}
)

// Name implements adt.Type.
func (Store) Name() string { return "etcd" }

// Operations implements adt.Type.
func (Store) Operations() []adt.Operation {
	return []adt.Operation{
		{Name: "put", Arity: 2, Kind: adt.UpdateQuery},
		{Name: "delete", Arity: 1, Kind: adt.UpdateQuery},
		{Name: "swap", Arity: 3, Kind: adt.UpdateQuery},
		{Name: "get", Arity: 1, Kind: adt.PureQuery},
		{Name: "list", Arity: 0, Kind: adt.PureQuery},
	}
}

// Initial implements adt.Type. A new cluster is at revision 1.
func (Store) Initial() adt.Value { return adt.List(adt.List(), adt.Int(1)) }

// Step implements adt.Type.
func (Store) Step(q adt.Value, in adt.Input) (next, out adt.Value, err error) {
	if in.Op == "list" {
		return q, q, nil
	}
	key, ok := in.Args[0].Text()
	if !ok {
		return next, out, fmt.Errorf("the key %s is not a string", in.Args[0])
	}
	s := decode(q)
	value, changed := s.get(key)
	switch in.Op {
	case "get":
		return q, adt.List(value, changed, adt.Int(s.revision)), nil
	case "put":
		s.put(key, in.Args[1])
		return s.encode(), adt.Int(s.revision), nil
	case "delete":
		if !s.delete(key) {
			return q, outcome(false, s.revision), nil
		}
		return s.encode(), outcome(true, s.revision), nil
	case "swap":
		if changed != in.Args[1] {
			return q, outcome(false, s.revision), nil
		}
		s.put(key, in.Args[2])
		return s.encode(), outcome(true, s.revision), nil
	}
	return next, out, fmt.Errorf("there is no operation %s", in.Op)
}

// outcome is the output of a delete or a swap.
func outcome(done bool, revision int64) adt.Value {
	return adt.List(adt.Bool(done), adt.Int(revision))
}

// Version implements adt.Versioned. Each output shows the revision, and so how many calls of unknown
// outcome have changed the store by then.
func (Store) Version() *adt.Version {
	return &adt.Version{
		OfState: revisionOf,
		OfOutput: func(_ adt.Input, out adt.Value) (int64, bool, error) {
			revision, err := revisionOf(out)
			return revision, true, err
		},
	}
}

// revisionOf returns the number with which a state or an output ends.
func revisionOf(v adt.Value) (int64, error) {
	last := v
	if items, _ := v.Items(); len(items) > 0 {
		last = items[len(items)-1]
	}
	revision, ok := last.Int()
	if !ok {
		return 0, fmt.Errorf("%s does not end with a revision", v)
	}
	return revision, nil
}

// state is a state of Store, taken apart only as far as a step needs.
type state struct {
	// entries are [key, value, changed], sorted by key so that equal stores are equal values.
	entries  []adt.Value
	revision int64
}

func decode(q adt.Value) (s state) {
	entries, revision, _ := q.Pair()
	s.entries, _ = entries.Items()
	s.revision, _ = revision.Int()
	return s
}

func (s *state) encode() adt.Value { return adt.List(adt.List(s.entries...), adt.Int(s.revision)) }

// find returns where the key's entry is, or would be.
func (s *state) find(key string) (i int, found bool) {
	return slices.BinarySearchFunc(s.entries, key, func(entry adt.Value, key string) int {
		fields, _ := entry.Items()
		name, _ := fields[0].Text()
		return strings.Compare(name, key)
	})
}

func (s *state) get(key string) (value, changed adt.Value) {
	i, found := s.find(key)
	if !found {
		return adt.Value{}, adt.Int(0)
	}
	fields, _ := s.entries[i].Items()
	return fields[1], fields[2]
}

func (s *state) put(key string, value adt.Value) {
	s.revision++
	entry := adt.List(adt.Text(key), value, adt.Int(s.revision))
	if i, found := s.find(key); found {
		s.entries[i] = entry
	} else {
		s.entries = slices.Insert(s.entries, i, entry)
	}
}

// delete reports whether the key was there. If not, the revision stays.
func (s *state) delete(key string) bool {
	i, found := s.find(key)
	if found {
		s.entries = slices.Delete(s.entries, i, i+1)
		s.revision++
	}
	return found
}
