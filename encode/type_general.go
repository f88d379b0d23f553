package encode

import (
	"encoding/binary"
	"slices"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/internal/model"
)

// general encodes any type by its transition system, bounded to the states that this history's
// updates reach. For each set of updates that may be the ones applied, it requires the state after
// them to give the output; that is unrolled backwards, by which update is the last.
type general struct{ *object }

func (g general) returns(guard lit, e, point id) {
	updates := g.updates
	if q := g.opts.Table.quotient(g.Context(), g.m, e); q != nil && !g.m.Builtin.OpensApart() {
		p := g.inParts(q, point)
		if len(p.stages) != 1 || p.stages[0].overwrites {
			g.Implies(guard, p.lead(len(p.stages), func(class state) bool { return q.gives[class] }))
			return
		}
		updates = p.stages[0].updates // with nothing to take apart, outputs had better share a lattice
	}
	if g.machine == nil {
		g.machine = g.m.Machine()
	}
	if g.lattices == nil {
		g.lattices = map[int32]*lattice{}
	}
	if g.lattices[g.key] == nil {
		g.lattices[g.key] = g.newLattice([]state{g.machine.Intern(g.q0)}, g.next)
	}
	g.unroll(guard, g.lattices[g.key], updates, point, func(q state) bool {
		_, out := g.step(q, e)
		return out == g.m.Events[e].Out()
	})
}

// unroll adds that, if guard is true, those of the updates that are applied before the point lead to a good state.
func (g general) unroll(guard lit, l *lattice, updates []id, point id, good func(state) bool) {
	g.eachAppliedSet(updates, point, func(applied set, unless []lit) {
		n := l.node(applied, model.None)
		g.Add(append(unless, -guard, l.within(n, slices.DeleteFunc(slices.Clone(n.states), func(q state) bool { return !good(q) })))...)
	})
}

// eachAppliedSet calls visit for each set of updates that may be those applied before the point,
// with literals of which one is true unless it is.
func (g general) eachAppliedSet(updates []id, point id, visit func(applied set, unless []lit)) {
	applied, absent := g.setOf(nil), g.setOf(nil)
	var open []id
	for _, u := range updates {
		switch g.applied(u, point) {
		case yes:
			applied.add(u)
		case no:
		default:
			open = append(open, u)
		}
	}
	var choose func(open []id, unless []lit)
	choose = func(open []id, unless []lit) {
		if len(open) == 0 {
			visit(applied, unless)
			g.Poll()
			return
		}
		// The calls of a transaction share a literal, so the choice for one is that for the others.
		u, l := open[0], g.applied(open[0], point)
		blocked := !g.gaps && g.forced[u].meets(absent) || slices.Contains(unless, l)
		if !blocked {
			applied.add(u)
			choose(open[1:], append(unless, -l))
			applied.remove(u)
			if slices.Contains(unless, -l) {
				return
			}
			unless = append(unless, l)
		}
		absent.add(u)
		choose(open[1:], unless)
		absent.remove(u)
	}
	choose(open, nil)
}

func (s set) meets(t set) bool {
	for i := range s {
		if s[i]&t[i] != 0 {
			return true
		}
	}
	return false
}

// lattice holds the sets of updates of one object, under one linearization.
type lattice struct {
	*linearization
	starts []state
	// startsWithin, if there are several starts, returns a literal which implies that it is one of the given ones.
	startsWithin func([]state) lit
	next         func(q state, u id) state
	nodes        map[string]*node
}

func (l *linearization) newLattice(starts []state, next func(q state, u id) state) *lattice {
	return &lattice{linearization: l, starts: starts, next: next, nodes: map[string]*node{}}
}

// node is a set of updates.
type node struct {
	lasts  []id    // the updates that may come last
	rests  []*node // the set without each of them
	states []state // that the updates reach in some order, sorted
	lits   map[string]lit
}

// node returns that of the updates, of which last comes last unless it is None.
func (l *lattice) node(updates set, last id) *node {
	key := string(binary.AppendVarint(encodeInts(updates), int64(last)))
	if n := l.nodes[key]; n != nil {
		return n
	}
	l.used = true
	n := &node{lasts: []id{last}, lits: map[string]lit{}}
	if last == model.None {
		n.lasts = l.known.maximal(slices.Clone(updates))
	}
	for _, u := range n.lasts {
		updates.remove(u)
		rest := l.node(updates, l.earlierCall(updates, u))
		updates.add(u)
		for _, q := range rest.states {
			n.states = append(n.states, l.next(q, u))
		}
		n.rests = append(n.rests, rest)
		l.Poll()
	}
	if len(n.lasts) == 0 {
		n.states = slices.Clone(l.starts)
	}
	slices.Sort(n.states)
	n.states = slices.Clone(slices.Compact(n.states))
	l.Charge(300 + len(key) + 4*len(n.states))
	l.nodes[key] = n
	return n
}

// earlierCall returns the latest of the updates before u in its own transaction, or None. No other comes between the two.
func (l *lattice) earlierCall(updates set, u id) id {
	for call := u - 1; call >= l.m.First(u); call-- {
		if updates.has(call) {
			return call
		}
	}
	return model.None
}

// within returns a literal which implies that the updates of n lead to one of the good states.
func (l *lattice) within(n *node, good []state) lit {
	switch {
	case len(good) == 0:
		return no
	case len(good) == len(n.states):
		return yes
	case len(n.lasts) == 0:
		return l.startsWithin(good)
	}
	key := string(encodeInts(good))
	if n.lits[key] != 0 {
		return n.lits[key]
	}
	l.Charge(64 + len(key))
	within := l.Var()
	n.lits[key] = within
	for i, u := range n.lasts {
		leading := slices.DeleteFunc(slices.Clone(n.rests[i].states), func(q state) bool {
			_, found := slices.BinarySearch(good, l.next(q, u))
			return !found
		})
		clause := []lit{-within, l.within(n.rests[i], leading)}
		for j := 0; j < len(n.lasts) && clause[1] != yes; j++ {
			clause = append(clause, l.before(u, n.lasts[j]))
		}
		l.Add(clause...)
	}
	return within
}

func encodeInts[T uint64 | state](ints []T) (key []byte) {
	for _, n := range ints {
		key = binary.AppendUvarint(key, uint64(n))
	}
	return key
}

type state = model.State

// step is the machine's Step within a Build.
func (f *Formula) step(q state, e id) (state, adt.Value) {
	before := f.machine.Bytes
	next, out := f.machine.Step(q, e)
	if f.machine.Bytes > before {
		f.Abort(f.machine.Err)
		f.Charge(f.machine.Bytes - before)
		f.Poll()
	}
	return next, out
}

func (f *Formula) next(q state, u id) state {
	next, _ := f.step(q, u)
	return next
}
