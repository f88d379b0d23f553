package anomaly

import (
	"context"
	"slices"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/builtin"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/order"
)

// finder holds what each output of a core tells by itself, under any criterion that applies updates.
type finder struct {
	ctx context.Context
	c   criterion.Criterion
	// m has only the core's outputs and the updates of their objects.
	m, whole *model.History
	program  *order.Pasts
	timed    bool
	// readers has the first call of each transaction among the reads.
	reads, readers []id
	updates        [][]id               // by object
	suppliers      []map[adt.Value][]id // by object and value
	// seen and missed list, for each read, updates of other transactions that it must have seen, and cannot have.
	seen, missed map[id][]id
}

func newFinder(ctx context.Context, whole, part *model.History, c criterion.Criterion) (*finder, error) {
	m := part.Under(c)
	g := order.NewGraph(m)
	sorted, _ := g.Sort()
	program, err := g.Close(ctx, sorted, nil)
	if err != nil {
		return nil, err
	}
	f := &finder{ctx: ctx, c: c, m: m, whole: whole, program: program, timed: c.Definition().Uses(criterion.RT), reads: m.Outputs(), updates: m.ByKey(m.Updates()), seen: map[id][]id{}, missed: map[id][]id{}}
	for _, updates := range f.updates {
		suppliers := map[adt.Value][]id{}
		for _, u := range updates {
			if v, ok := m.Builtin.Supplies(m.Input(u)); ok {
				suppliers[v] = append(suppliers[v], u)
			}
		}
		f.suppliers = append(f.suppliers, suppliers)
	}
	for _, r := range m.OnePerSource(f.reads) {
		f.readers = append(f.readers, m.First(r))
	}
	for _, r := range f.reads {
		others := slices.DeleteFunc(slices.Clone(f.updates[m.Events[r].Key]), func(u id) bool { return m.Together(u, r) })
		f.seen[r], f.missed[r] = f.shownBy(r), f.lackedBy(r, others)
		if !m.Builtin.NamesSources || m.Op(r) != "r" {
			f.tryAll(r, m.OnePerSource(others))
		}
	}
	return f, context.Cause(ctx)
}

// values returns the stored values that the output of r shows.
func (f *finder) values(r id) []adt.Value {
	ev, b := &f.m.Events[r], f.m.Builtin
	switch op := f.m.Op(r); {
	case !b.Stores || op == "size":
		return nil
	case op == "cas" || op == "contains":
		if ev.Out != adt.Bool(true) {
			return nil
		}
		return ev.Args[:1]
	case b.Family == builtin.Memory || op != "r" && ev.Out != adt.Value{}:
		return []adt.Value{ev.Out}
	}
	values, _ := ev.Out.Items()
	return values
}

func (f *finder) initial(v adt.Value) bool { return f.m.Builtin.K > 0 && v == f.m.Builtin.Init }

// supplier returns the one update that can have given r the value, or None.
func (f *finder) supplier(r id, v adt.Value) id {
	suppliers := f.suppliers[f.m.Events[r].Key][v]
	if len(suppliers) != 1 || f.initial(v) {
		return model.None
	}
	return suppliers[0]
}

// source returns the one write of another transaction that r, on a register, can have read, or None.
func (f *finder) source(r id) id {
	values := f.values(r)
	if f.m.Builtin.Family != builtin.Memory || len(values) == 0 {
		return model.None
	}
	w := f.supplier(r, values[0])
	if w == model.None || f.m.Together(w, r) {
		return model.None
	}
	return w
}

func (f *finder) shownBy(r id) (seen []id) {
	for _, v := range f.values(r) {
		if w := f.supplier(r, v); w != model.None && !f.m.Together(w, r) {
			seen = append(seen, w)
		}
	}
	return seen
}

// lackedBy returns those of the updates that the output of r would show if it had seen them.
func (f *finder) lackedBy(r id, updates []id) (lacked []id) {
	b, key := f.m.Builtin, f.m.Events[r].Key
	if !b.NamesSources || f.m.Op(r) != "r" || slices.ContainsFunc(f.updates[key], func(u id) bool { return f.m.Op(u) == "remove" }) {
		return nil
	}
	shown := map[adt.Value]bool{}
	for _, v := range f.values(r) {
		shown[v] = true
	}
	if b.K > 0 && (!shown[b.Init] || f.suppliers[key][b.Init] != nil) { // older writes may have dropped out
		return nil
	}
	for _, u := range updates {
		if v, ok := b.Source(f.m.Input(u)); ok && !shown[v] {
			lacked = append(lacked, u)
		}
	}
	return lacked
}

// tryAll finds what r has seen and missed, on any type, by trying each sequence of a few transactions.
func (f *finder) tryAll(r id, writers []id) {
	const mostWriters = 5 // 326 sequences
	// Concurrent transactions of a replicated type may leave a state that no sequence of them does.
	if len(writers) > mostWriters || f.m.Builtin.Concurrent && f.m.HasTransactions() {
		return
	}
	l := Lattice{Read: r, Updates: writers}
	always, ever, possible, _ := l.Explore(f.ctx, f.m)
	if !possible {
		return
	}
	f.seen[r] = nil
	for i, w := range writers {
		if always>>i&1 == 1 {
			f.seen[r] = append(f.seen[r], w)
		}
		if ever>>i&1 == 0 {
			f.missed[r] = append(f.missed[r], w)
		}
	}
}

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

func ownBefore(m *model.History, r id) []id {
	return slices.DeleteFunc(Updates(m, r), func(u id) bool { return u >= r })
}

// disagree reports whether two queries ask the same, and get different answers.
func (f *finder) disagree(a, b id) bool {
	x, y := &f.m.Events[a], &f.m.Events[b]
	same := x.Key == y.Key && f.m.Op(a) == f.m.Op(b) && slices.Equal(x.Args, y.Args)
	return same && !x.Update && x.Out != y.Out && !f.m.FitsLoosely(a) && !f.m.FitsLoosely(b)
}

// precedes is the program order among transactions.
func (f *finder) precedes(a, b id) bool {
	return !f.m.Together(a, b) && f.program.Has(f.m.First(b), f.m.First(a))
}

// endsBefore is real time, if the criterion uses it.
func (f *finder) endsBefore(a, b id) bool {
	m := f.m
	return f.timed && m.Span(a).End < m.Span(b).Start && m.RecordedSpan(a).End < m.RecordedSpan(b).Start && !m.Events[a].Forever && !m.Events[b].Forever
}

// oneProcess reports whether the program order leads through all the events.
func (f *finder) oneProcess(events []id) bool {
	path := model.Path(slices.Sorted(slices.Values(events)))
	return !slices.ContainsFunc(path, func(e model.Edge) bool { return !f.m.Together(e.From, e.To) && !f.precedes(e.From, e.To) })
}
