package encode

import (
	"slices"

	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/order"
	"github.com/ccverify/ccverify/solver"
)

// linearization is a total order on the transactions. It has variables only for the events that the
// semantics asks about; the others can be put wherever the partial orders allow.
type linearization struct {
	*Formula
	label  func() string
	causal visibility // the order that it must contain beside ↦, if any
	// preset, if it returns a literal, makes that the variable for "a before b".
	preset func(a, b id) lit
	// fill lists events that join the order as soon as it is used at all.
	fill []id

	used     bool
	nodes    []id
	index    map[id]int
	table    [][]lit // table[i][j], j < i: nodes[j] is before nodes[i]
	lattices map[int32]*lattice
}

// linearization returns a new total order that contains ↦ and causal, which may be nil.
// Call close once the semantics has been added.
func (f *Formula) linearization(causal visibility, label func() string) *linearization {
	l := &linearization{Formula: f, label: label, causal: causal, index: map[id]int{}}
	if f.opts.Guess != nil {
		// A witness must show the orderings that were guessed, unless the updates commute.
		l.fill, l.used = f.updates, !f.m.Builtin.Commutes
	}
	return l
}

// before returns the literal for "a comes before b".
func (l *linearization) before(a, b id) lit {
	l.used = true
	if l.m.Together(a, b) {
		return solver.Const(a < b)
	}
	a, b = l.m.First(a), l.m.First(b)
	switch {
	case l.known.has(a, b):
		return yes
	case l.known.has(b, a):
		return no
	}
	i, j := l.node(a), l.node(b)
	if i < j {
		return l.variable(i, j)
	}
	return -l.variable(j, i)
}

func (l *linearization) node(e id) int {
	i, ok := l.index[e]
	if !ok {
		i = len(l.nodes)
		l.Charge(4*i + 64)
		l.index[e], l.nodes, l.table = i, append(l.nodes, e), append(l.table, make([]lit, i))
	}
	return i
}

func (l *linearization) variable(j, i int) lit {
	v, a, b := &l.table[i][j], l.nodes[j], l.nodes[i]
	if *v == 0 && l.preset != nil {
		*v = l.preset(a, b)
		if *v == 0 {
			*v = -l.preset(b, a)
		}
	}
	if *v == 0 {
		*v = l.Named(func() string { return "before[" + l.label() + "] " + l.name(a) + " " + l.name(b) })
	}
	return *v
}

// close adds that the order is transitive, and contains the causal order.
func (l *linearization) close() {
	if !l.used || l.opts.Relaxed {
		return
	}
	for _, e := range l.fill {
		l.node(e)
	}
	n, nodes := len(l.nodes), l.setOf(l.nodes)
	open, covers := make([][]int, n), make([][]int, n)
	for i, b := range l.nodes {
		for _, a := range l.known.latest(b, nodes) {
			covers[i] = append(covers[i], l.index[a])
		}
		for j, a := range l.nodes[:i] {
			if l.known.related(a, b) {
				continue
			}
			l.Charge(16)
			open[i], open[j] = append(open[i], j), append(open[j], i)
			if before := l.variable(j, i); l.causal != nil {
				l.causal.orders(a, b, before)
				l.causal.orders(b, a, -before)
			}
		}
		l.Poll()
	}
	if l.Integers {
		l.positions(open, covers)
	} else {
		l.transitivity(open, covers)
	}
}

// transitivity forbids each cycle of three. One with a known pair needs a clause only if no other
// event lies between the two, and one with two known pairs cannot be.
func (l *linearization) transitivity(open, covers [][]int) {
	at := func(i, j int) lit { // 0 for a known pair
		if i < j {
			return l.table[j][i]
		}
		return -l.table[i][j]
	}
	for c := range l.nodes {
		for x, b := range open[c] {
			for _, a := range covers[b] {
				if at(a, c) != 0 {
					l.Implies(at(b, c), at(a, c))
				}
			}
			for _, a := range open[c][:x] {
				if b < c && at(a, b) != 0 {
					l.Add(-at(a, b), -at(b, c), at(a, c))
					l.Add(at(a, b), at(b, c), -at(a, c))
				}
			}
		}
		l.Poll()
	}
}

// positions gives each event an integer, which takes one constraint a pair and none a triple.
func (l *linearization) positions(open, covers [][]int) {
	position := make([]solver.Int, len(l.nodes))
	for i, e := range l.nodes {
		position[i] = l.Int(func() string { return "position[" + l.label() + "] " + l.name(e) })
	}
	for i := range l.nodes {
		for _, j := range covers[i] {
			l.Precedes(yes, position[j], position[i])
		}
		for _, j := range open[i] {
			if j < i {
				l.Precedes(l.table[i][j], position[j], position[i])
			}
		}
	}
}

// sorted returns the order that a model chose, on the events that have variables and took effect.
func (l *linearization) sorted(values solver.Model) []id {
	events := slices.DeleteFunc(slices.Clone(l.nodes), func(e id) bool { return !values.Has(l.took[e]) })
	slices.SortFunc(events, func(a, b id) int {
		if values.Has(l.before(a, b)) {
			return -1
		}
		return 1
	})
	return events
}

// extended returns all events in an order that extends the chosen one and the causal edges, with
// those that repeat forever last. If the model was no true model, there may be no such order.
func (l *linearization) extended(values solver.Model, causal []model.Edge) []id {
	sorted, _ := order.NewGraph(l.m, causal, model.Path(l.sorted(values)), order.Cofinite(l.m, nil)).Sort()
	sorted = order.Without(l.m, sorted, nil)
	forever := func(e id) bool { return l.m.Events[e].Forever }
	return append(slices.DeleteFunc(sorted, forever), l.m.Where(func(e *model.Event) bool { return e.Forever })...)
}
