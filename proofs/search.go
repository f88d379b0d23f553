package proofs

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/criterion"
)

// ErrTooLarge says that a search would take too many events or steps.
var ErrTooLarge = errors.New("too large for the exhaustive search")

// Search decides c by trying everything that its definition says might exist. It returns a witness,
// or nil if there is none. With steps > 0 it gives up after that many, with ErrTooLarge.
func (k *Checker) Search(ctx context.Context, c criterion.Criterion, steps int) (*Witness, error) {
	return k.search(ctx, c, steps, nil)
}

// SearchWhere is Search for a witness whose causal order passes a test, as the paper's propositions
// ask for. It takes none of Search's shortcuts, and so only a few events.
func (k *Checker) SearchWhere(ctx context.Context, c criterion.Criterion, accept func(CausalOrder) bool) (*Witness, error) {
	return k.search(ctx, c, 0, accept)
}

func (k *Checker) search(ctx context.Context, c criterion.Criterion, steps int, accept func(CausalOrder) bool) (*Witness, error) {
	// What fails without the lines that may forbid an edge is found far sooner so.
	if c.Definition() != nil && c.Definition().Others() != nil {
		if w, err := k.search(ctx, definitionOf(c).growing(), steps, nil); w == nil && err == nil {
			return nil, nil
		}
	}
	k, err := k.under(c)
	if err != nil {
		return nil, err
	}
	k.within(ctx)
	if k.unopened && k.d.Order() != criterion.None && accept == nil {
		return k.searchOpenings(ctx, c, steps)
	}
	return newMachine(k, steps).decide(c, accept)
}

func (m *machine) decide(c criterion.Criterion, accept func(CausalOrder) bool) (*Witness, error) {
	k := m.Checker
	var w *Witness
	switch {
	case k.d.Order() == criterion.None:
		w = m.eventual()
	case k.d.AsRecorded() && m.refutesRecord():
	case accept == nil && k.d.Total() && k.d.OnlyForever() && k.builtIn != nil && k.builtIn.UpdatesCommute() && len(k.calls) == len(k.events):
		w = m.commuting()
	case accept == nil && (k.d.Total() || k.d.Snapshots() && k.d.Known() && !k.concurrent):
		w = m.timeline()
	default:
		w = m.reference(accept)
	}
	if w == nil || m.err != nil {
		return nil, m.err
	}
	w.Criterion = c
	return w.renamed(func(e id) Event { return k.events[e].at }), nil
}

// machine runs events on the pool of objects for a search, and counts its steps.
type machine struct {
	*Checker
	left  int // steps before giving up
	taken int
	err   error // the first; after it the search only unwinds

	values []adt.Value // by state; with choices, each is the list of all that are possible
	states map[adt.Value]int32
	inputs []int32 // by call; equal for those that are alike, outputs included
	memo   map[[2]int32]transition

	pool    []int32 // the state of each object
	changes [][2]int32
}

type transition struct {
	next int32
	fits bool
}

func newMachine(k *Checker, steps int) *machine {
	m := &machine{Checker: k, left: steps, states: map[adt.Value]int32{}, memo: map[[2]int32]transition{}, pool: make([]int32, len(k.keys))}
	if k.choices {
		m.intern(adt.List(k.typ.Initial()))
	} else {
		m.intern(k.typ.Initial())
	}
	type input struct {
		op                               uint16
		args, out, opening               adt.Value
		update, shown, succeeded, hasOut bool
	}
	numbers := map[input]int32{}
	for _, c := range k.calls {
		in := input{c.op, adt.List(k.args(&c)...), k.out(&c), k.opened(k.typ.Initial(), c.object), c.update, c.shown, c.succeeded, c.hasOut}
		if _, known := numbers[in]; !known {
			numbers[in] = int32(len(numbers))
		}
		m.inputs = append(m.inputs, numbers[in])
	}
	return m
}

func (m *machine) intern(q adt.Value) int32 {
	state, known := m.states[q]
	if !known {
		state = int32(len(m.values))
		m.states[q], m.values = state, append(m.values, q)
	}
	return state
}

// goOn counts one step, and reports whether the search may go on.
func (m *machine) goOn() bool {
	m.left, m.taken = m.left-1, m.taken+1
	if m.err == nil && m.left == 0 {
		m.err = ErrTooLarge
	}
	if m.err == nil && (m.taken%256 == 0 || m.builtIn == nil) { // a script's steps are slow
		m.err = context.Cause(m.ctx)
	}
	return m.err == nil
}

// newTransition is how many steps it costs to reach a state that the memo lacks. A queue has ever more of those.
const newTransition = 8

func (m *machine) transit(state, c int32) transition {
	t, known := m.memo[[2]int32{state, m.inputs[c]}]
	if !known && m.err == nil {
		m.err = context.Cause(m.ctx) // one event may have a great many calls
	}
	if !known && m.err == nil {
		if m.left > newTransition { // or it is the last few steps, or there is no limit
			m.left -= newTransition
		}
		if q := m.values[state]; m.choices {
			possible, _ := q.Items()
			possible, m.err = m.allNext(possible, &m.calls[c], anyState)
			t = transition{m.intern(adt.List(possible...)), len(possible) > 0}
		} else {
			next, out, err := m.step(q, &m.calls[c])
			t, m.err = transition{m.intern(next), !m.calls[c].shown || m.fits(q, &m.calls[c], out)}, err
		}
		m.memo[[2]int32{state, m.inputs[c]}] = t
	}
	return t
}

// unexplained returns nil if c gives its output from q. So it does if the type fails or time is up, which
// says nothing of the output, and ends the search.
func (m *machine) unexplained(q adt.Value, c int32) *Unexplained {
	err := m.returnsFrom(q, c)
	other, is := errors.AsType[*Unexplained](err)
	if !is {
		m.err = cmp.Or(m.err, err)
	}
	return other
}

// run applies e to the pool, and reports whether it gave its output.
func (m *machine) run(e id) (fits bool) {
	fits = true
	for c, end := m.callsOf(e); c < end; c++ {
		if !m.calls[c].update && !m.calls[c].shown {
			continue
		}
		object := m.calls[c].object
		t := m.transit(m.pool[object], c)
		if t.next != m.pool[object] {
			m.changes, m.pool[object] = append(m.changes, [2]int32{object, m.pool[object]}), t.next
		}
		fits = fits && t.fits
	}
	return fits
}

// undo takes the pool back to when it had had so many changes.
func (m *machine) undo(changes int) {
	for _, change := range slices.Backward(m.changes[changes:]) {
		m.pool[change[0]] = change[1]
	}
	m.changes = m.changes[:changes]
}

// wouldFit reports whether e would give its output after the given events.
func (m *machine) wouldFit(e id, after ...id) bool {
	defer m.undo(len(m.changes))
	for _, u := range after {
		m.run(u)
	}
	return m.run(e)
}

// converged reports whether the pool answers all that repeats forever.
func (m *machine) converged() bool {
	defer m.undo(len(m.changes))
	for e, ev := range m.events {
		if ev.forever && !m.run(id(e)) {
			return false
		}
	}
	return true
}
