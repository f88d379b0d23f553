package search

import (
	"cmp"
	"context"
	"slices"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/linear"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/proofs"
)

// box is a history as package linear takes it. A call there is a whole transaction, and a state is that of the pool.
type box struct {
	m       *model.History
	timed   bool
	machine *model.Machine
	problem linear.Problem
	events  []model.ID // by call, its first event
	forever []model.ID // the outputs that must also fit at the end
	pools   *vectors   // nil for one object, whose state is the pool's
	blamed  []bool     // outputs that have stopped the search somewhere

	*snapshots           // nil for one linearization
	versions   *versions // nil unless the type declares one
	ctx        context.Context
	steps      int
}

// newBox returns nil if real time contradicts the program order.
func newBox(m *model.History, d *criterion.Definition) *box {
	timed := d.Uses(criterion.RT)
	b := &box{m: m, timed: timed, machine: m.Machine(), blamed: make([]bool, m.Len())}
	for e := range m.Len() {
		if timed && m.Span(e).Start > m.Span(e).End {
			return nil
		}
		if m.Events[e].Forever && m.Events[e].Shown {
			b.forever = append(b.forever, e)
		}
		if m.First(e) == e && !endless(m, e, timed) {
			b.events = append(b.events, e)
		}
	}
	slices.SortStableFunc(b.events, func(x, y model.ID) int { return cmp.Compare(m.Span(x).Start, m.Span(y).Start) })
	places := len(m.Keys)
	if d.Snapshots() {
		places = b.split(d)
	}
	if places > 1 {
		b.pools = newVectors(places)
	}
	b.problem = linear.Problem{Calls: b.calls(), Machine: b}
	b.link()
	if b.forever != nil {
		b.problem.Accepts = b.converged
	}
	return b
}

func (b *box) calls() []linear.Call {
	type kind struct {
		input, key int32
		out        adt.Value
		shown      bool
	}
	m, calls, kinds := b.m, make([]linear.Call, len(b.events)), map[kind]linear.ID{}
	// What a built-in type calls an update is one, and only real time bounds the doubt about another's.
	unsure := b.timed && !m.Builtin.IsBuiltIn() && b.snapshots == nil
	for c, e := range b.events {
		ev, call := &m.Events[e], &calls[c]
		*call = linear.Call{Start: m.Span(e).Start, End: linear.Never, Kind: linear.ID(c), Effect: linear.Update, Optional: ev.Optional}
		if b.timed && !ev.Optional {
			call.End = m.Span(e).End
		}
		beginning := b.phase(linear.ID(c)) == begins
		if call.Early = beginning && b.timed; !slices.ContainsFunc(m.Events[e:m.Last(e)+1], isUpdate) || beginning && b.locks == nil {
			call.Effect = linear.Query
		} else if unsure {
			call.Effect = linear.Unsure
		}
		if m.Last(e) == e && (ev.Optional || call.Effect == linear.Unsure) {
			k := kind{b.machine.Input(e), ev.Key, ev.Out(), ev.Shown}
			kinds[k] = cmp.Or(kinds[k], call.Kind+1)
			call.Kind = kinds[k] - 1
		}
	}
	if unsure && b.forever == nil {
		linear.MarkLingering(calls)
	}
	return calls
}

// link gives the search the program order, less what real time says already.
func (b *box) link() {
	m, callOf, preds := b.m, make([]linear.ID, b.m.Len()), make([][]linear.ID, len(b.events))
	for c, e := range b.events {
		before := m.Preds(e)
		if b.phase(linear.ID(c)) == commits {
			before = []model.ID{e}
		}
		for _, p := range before {
			if pred := callOf[m.First(p)]; b.problem.Calls[pred].End >= b.problem.Calls[c].Start {
				preds[c], b.problem.Calls[pred].Lingers = append(preds[c], pred), false
				b.problem.Preds = func(c linear.ID) []linear.ID { return preds[c] }
			}
		}
		callOf[e] = linear.ID(c)
	}
}

func (b *box) stateOf(pool linear.State, key int32) model.State {
	if b.pools == nil {
		return model.State(pool)
	}
	return model.State(b.pools.at(pool, int(key)))
}

func (b *box) with(pool linear.State, key int32, q model.State) linear.State {
	switch {
	case b.pools == nil:
		return linear.State(q)
	case b.stateOf(pool, key) == q:
		return pool
	}
	return b.pools.with(pool, int(key), int32(q))
}

// Same and Hash implement linear.Machine. Equal states have one number already.
func (*box) Same(p, q linear.State) bool { return p == q }
func (*box) Hash(q linear.State) uint64  { return uint64(q) }

// Step implements linear.Machine.
func (b *box) Step(pool linear.State, c linear.ID, pools []linear.State) []linear.State {
	if b.steps++; b.err() != nil {
		return pools
	}
	if b.snapshots != nil {
		return b.stepInPhase(pool, c, pools)
	}
	return b.run(pool, b.events[c], pools)
}

func (b *box) err() error { return cmp.Or(b.machine.Err, b.ctx.Err()) }

// run appends the pools that may follow e and the rest of its transaction.
func (b *box) run(pool linear.State, e model.ID, pools []linear.State) []linear.State {
	var room [2]model.State
	for _, q := range b.next(pool, e, room[:0]) {
		if after := b.with(pool, b.m.Events[e].Key, q); e == b.m.Last(e) {
			pools = append(pools, after)
		} else {
			pools = b.run(after, e+1, pools)
		}
	}
	return pools
}

func (b *box) next(pool linear.State, e model.ID, states []model.State) []model.State {
	before := b.stateOf(pool, b.m.Events[e].Key)
	states = b.machine.Next(before, e, states)
	// With choices, an output that fits may still have ruled out some of them.
	b.blamed[e] = b.blamed[e] || b.m.Events[e].Shown && (len(states) == 0 || b.m.Choices)
	for i := 0; i < len(states) && b.versions != nil; i++ {
		b.versions.hold(e, before, states[i])
	}
	return states
}

func (b *box) texts(pool linear.State, c linear.ID) (recorded, offered string) {
	e := b.events[c]
	q := b.stateOf(pool, b.m.Events[e].Key)
	if b.m.Judged(e) {
		return b.m.Events[e].Out().String(), b.machine.Value(q).String()
	}
	_, out := b.machine.Step(q, e)
	return b.m.Events[e].Out().String(), out.String()
}

func (b *box) converged(pool linear.State) bool {
	return !slices.ContainsFunc(b.forever, func(e model.ID) bool { return len(b.next(pool, e, nil)) == 0 })
}

// spell writes out the events of a word, and the choices that it makes.
func (b *box) spell(word []linear.Step) found {
	f, pool := found{word: make([]model.ID, 0, len(word))}, b.problem.Initial
	for _, step := range word {
		e, phase := b.events[step.Call], b.phase(step.Call)
		if b.snapshots != nil && phase != commits && len(f.word) > 0 {
			f.sees = append(f.sees, model.Edge{From: f.word[len(f.word)-1], To: e})
		}
		for call := e; call <= b.m.Last(e) && phase != begins; call++ {
			f.word = append(f.word, call)
		}
		if b.m.Choices {
			f.choices, _ = b.choose(pool, e, step.State, f.choices)
		}
		pool = step.State
	}
	return f
}

// choose appends the choices by which e and the rest of its transaction lead from one pool to another.
func (b *box) choose(pool linear.State, e model.ID, goal linear.State, choices []proofs.Choice) (_ []proofs.Choice, reached bool) {
	states := b.next(pool, e, nil)
	for i, q := range states {
		after, chosen := b.with(pool, b.m.Events[e].Key, q), choices
		if len(states) > 1 {
			chosen = append(chosen, proofs.Choice{Event: e, Call: b.m.Nth(e), State: i})
		}
		if reached = after == goal; e != b.m.Last(e) {
			chosen, reached = b.choose(after, e+1, goal, chosen)
		}
		if reached {
			return chosen, true
		}
	}
	return choices, false
}
