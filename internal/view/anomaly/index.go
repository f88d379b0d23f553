package anomaly

import (
	"slices"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/internal/model"
)

// Index finds the updates that bear on an output.
type Index struct {
	m         *model.History
	updates   [][]id // by object
	suppliers map[written][]id
}

type written struct {
	object int32
	value  adt.Value
}

// NewIndex returns that of m.
func NewIndex(m *model.History) *Index {
	x := &Index{m: m, updates: m.ByKey(m.Updates()), suppliers: map[written][]id{}}
	for _, u := range m.Updates() {
		if v, ok := m.Builtin.Supplies(m.Input(u)); ok {
			w := written{m.Events[u].Key, v}
			x.suppliers[w] = append(x.suppliers[w], u)
		}
	}
	return x
}

// Others returns the updates that other events make of r's object.
func (x *Index) Others(r model.ID) []model.ID {
	return slices.DeleteFunc(slices.Clone(x.updates[x.m.Events[r].Key]), func(u id) bool { return x.m.Together(u, r) })
}

// Suppliers returns the updates that put a value into r's object.
func (x *Index) Suppliers(r model.ID, v adt.Value) []model.ID {
	return x.suppliers[written{x.m.Events[r].Key, v}]
}

// Supplier returns the one update that can have given r the value, or None.
func (x *Index) Supplier(r model.ID, v adt.Value) model.ID {
	if suppliers := x.Suppliers(r, v); len(suppliers) == 1 && !x.initial(v) {
		return suppliers[0]
	}
	return model.None
}

// ShownBy returns the Supplier of each value that r shows, if that is of another event.
func (x *Index) ShownBy(r model.ID) (seen []model.ID) {
	for _, v := range x.values(r) {
		if w := x.Supplier(r, v); w != model.None && !x.m.Together(w, r) {
			seen = append(seen, w)
		}
	}
	return seen
}

// values returns the stored values that the output of r shows.
func (x *Index) values(r id) []adt.Value {
	ev, b := &x.m.Events[r], x.m.Builtin
	switch op := x.m.Op(r); {
	case !b.Stores || op == "size":
		return nil
	case op == "cas" || op == "contains":
		if ev.Out() != adt.Bool(true) {
			return nil
		}
		return x.m.Args(r)[:1]
	case b.IsRegister() || op != "r" && ev.Out() != adt.Value{}:
		return []adt.Value{ev.Out()}
	}
	values, _ := ev.Out().Items()
	return values
}

func (x *Index) initial(v adt.Value) bool { return x.m.Builtin.K > 0 && v == x.m.Builtin.Init }

// ListsValues reports whether r returns the values of the updates that it has seen.
func ListsValues(m *model.History, r model.ID) bool { return m.Builtin.NamesSources && m.Op(r) == "r" }

// Updates returns the updates of e's object among the calls of its transaction.
func Updates(m *model.History, e model.ID) []model.ID { return updatesOf(m, e, m.Events[e].Key) }

func updatesOf(m *model.History, txn id, object int32) (updates []id) {
	for u := m.First(txn); u <= m.Last(txn); u++ {
		if m.Events[u].Update && m.Events[u].Key == object {
			updates = append(updates, u)
		}
	}
	return updates
}

// OwnBefore returns those Updates that come before r.
func OwnBefore(m *model.History, r model.ID) []model.ID {
	return slices.DeleteFunc(Updates(m, r), func(u id) bool { return u >= r })
}
