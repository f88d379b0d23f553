package anomaly

import (
	"context"
	"slices"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/order"
)

// finder holds what each output of a core tells by itself, under any criterion that applies updates.
type finder struct {
	ctx context.Context
	c   criterion.Criterion
	// Index is of a history with only the core's outputs and the updates of their objects.
	*Index
	whole   *model.History
	program *order.Pasts
	timed   bool
	// readers has the first call of each transaction among the reads.
	reads, readers []id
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
	f := &finder{ctx: ctx, c: c, Index: NewIndex(m), whole: whole, program: program, timed: c.Definition().Uses(criterion.RT), reads: m.Outputs(), seen: map[id][]id{}, missed: map[id][]id{}}
	for _, r := range m.OnePerSource(f.reads) {
		f.readers = append(f.readers, m.First(r))
	}
	for _, r := range f.reads {
		others := f.Others(r)
		f.seen[r], f.missed[r] = f.ShownBy(r), f.lackedBy(r, others)
		if !ListsValues(m, r) {
			f.tryAll(r, m.OnePerSource(others))
		}
	}
	return f, context.Cause(ctx)
}

// source returns the one write of another transaction that r, on a register, can have read, or None.
func (f *finder) source(r id) id {
	if !f.m.Builtin.IsRegister() {
		return model.None
	}
	if shown := f.ShownBy(r); shown != nil {
		return shown[0]
	}
	return model.None
}

// lackedBy returns those of the updates that the output of r would show if it had seen them.
func (f *finder) lackedBy(r id, updates []id) (lacked []id) {
	b, key := f.m.Builtin, f.m.Events[r].Key
	if !ListsValues(f.m, r) || slices.ContainsFunc(f.updates[key], func(u id) bool { return f.m.Op(u) == "remove" }) {
		return nil
	}
	shown := map[adt.Value]bool{}
	for _, v := range f.values(r) {
		shown[v] = true
	}
	if b.K > 0 && (!shown[b.Init] || f.Suppliers(r, b.Init) != nil) { // older writes may have dropped out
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
	if always, ever, possible, _ := l.Explore(f.ctx, f.m); possible {
		f.seen[r], f.missed[r] = l.Members(always), append(f.missed[r], l.Members(^ever)...)
	}
}

// disagree reports whether two queries ask the same, and get different answers.
func (f *finder) disagree(a, b id) bool {
	x, y := &f.m.Events[a], &f.m.Events[b]
	same := x.Key == y.Key && f.m.Op(a) == f.m.Op(b) && slices.Equal(f.m.Args(a), f.m.Args(b))
	return same && !x.Update && x.Out() != y.Out() && !f.m.FitsLoosely(a) && !f.m.FitsLoosely(b)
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
