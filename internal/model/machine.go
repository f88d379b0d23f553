package model

import "github.com/ccverify/ccverify/adt"

// State numbers a state of the data type within one Machine. The initial state is 0.
type State int32

// Machine memoizes δ and λ for the events of a history. It is not safe for concurrent use.
type Machine struct {
	// Err is the first error of the type. After one, the results of Step mean nothing.
	Err error
	// Bytes estimates the memory held. It grows with every transition that is new.
	Bytes int
	// Runs counts the transitions that the type itself was asked for.
	Runs int

	m      *History
	states []adt.Value
	index  map[adt.Value]State
	inputs []int32 // equal for events that make the same call
	steps  map[[2]int32]transition
	judged map[[2]int32][]State
}

type transition struct {
	next State
	out  adt.Value
}

// Machine returns a new Machine for m.
func (m *History) Machine() *Machine {
	mc := &Machine{m: m, index: map[adt.Value]State{}, inputs: make([]int32, m.Len()), steps: map[[2]int32]transition{}, judged: map[[2]int32][]State{}}
	mc.Intern(m.Type.Initial())
	type call struct {
		op      uint16
		forever bool // then Step checks that it is pure
		args    adt.Value
		opening adt.Value
		// An output that others fit is part of the call, since Step returns it in their place.
		out                      adt.Value
		succeeded, shown, hadOut bool
	}
	calls := map[call]int32{}
	for e, ev := range m.Events {
		c := call{op: ev.op, forever: ev.Forever, opening: m.Opened(mc.states[0], ID(e))}
		if args := m.Args(ID(e)); len(args) == 1 {
			c.args = args[0]
		} else if len(args) > 1 {
			c.args = adt.List(args...)
		}
		if m.Judged(ID(e)) {
			c.out, c.succeeded, c.shown, c.hadOut = ev.Out(), ev.Succeeded, ev.Shown, ev.hadOut
		} else if m.FitsLoosely(ID(e)) {
			c.out, c.succeeded = ev.Out(), ev.Succeeded
		}
		input, known := calls[c]
		if !known {
			input = int32(len(calls))
			calls[c] = input
		}
		mc.inputs[e] = input
	}
	return mc
}

// Intern returns the number of a state.
func (mc *Machine) Intern(q adt.Value) State {
	s, known := mc.index[q]
	if !known {
		s = State(len(mc.states))
		mc.index[q], mc.states, mc.Bytes = s, append(mc.states, q), mc.Bytes+64+len(q.String())
	}
	return s
}

// Step returns δ(q, e) and λ(q, e).
func (mc *Machine) Step(q State, e ID) (State, adt.Value) {
	key := [2]int32{int32(q), mc.inputs[e]}
	t, known := mc.steps[key]
	if !known && mc.Err == nil {
		var next adt.Value
		next, t.out, mc.Err = mc.m.Step(mc.states[q], e)
		t.next = mc.Intern(next)
		mc.steps[key], mc.Bytes, mc.Runs = t, mc.Bytes+48, mc.Runs+1
	}
	return t.next, t.out
}

// Next appends the states that may follow if e gives its output in q, for a type of any kind.
func (mc *Machine) Next(q State, e ID, states []State) []State {
	switch ev := &mc.m.Events[e]; {
	case !ev.Update && !ev.Shown:
		return append(states, q)
	case !mc.m.Judged(e):
		if next, out := mc.Step(q, e); !ev.Shown || out == ev.Out() {
			return append(states, next)
		}
		return states
	}
	key := [2]int32{int32(q), mc.inputs[e]}
	next, known := mc.judged[key]
	if !known && mc.Err == nil {
		var values []adt.Value
		values, mc.Err = mc.m.Next(mc.states[q], e)
		for _, v := range values {
			next = append(next, mc.Intern(v))
		}
		mc.judged[key], mc.Bytes, mc.Runs = next, mc.Bytes+64+4*len(next), mc.Runs+1
	}
	return append(states, next...)
}

// Value returns the state that q numbers.
func (mc *Machine) Value(q State) adt.Value { return mc.states[q] }

// Input numbers e's call. Events that the type treats alike have the same number.
func (mc *Machine) Input(e ID) int32 { return mc.inputs[e] }

// Fold applies the updates to q, in order. It is Step for each, but for a long row on a built-in
// type, where writing out the states on the way would cost more than the memo could save.
func (mc *Machine) Fold(q State, updates []ID) State {
	const long = 16
	for i, u := range updates {
		t, known := mc.steps[[2]int32{int32(q), mc.inputs[u]}]
		switch {
		case known:
			q = t.next
		case len(updates)-i > long && mc.m.Builtin.IsBuiltIn() && mc.Err == nil:
			var next adt.Value
			next, mc.Err = mc.m.Fold(mc.states[q], updates[i:])
			return mc.Intern(next)
		default:
			q, _ = mc.Step(q, u)
		}
	}
	return q
}

// Alike reports whether a and b make the same call on the same object.
func (mc *Machine) Alike(a, b ID) bool {
	return mc.inputs[a] == mc.inputs[b] && mc.m.Events[a].Key == mc.m.Events[b].Key
}

// Keep forgets every transition, and all states but the given ones, which it numbers anew in place.
func (mc *Machine) Keep(states []State) {
	old := mc.states
	clear(mc.index)
	clear(mc.steps)
	clear(mc.judged)
	mc.states, mc.Bytes = nil, 0
	mc.Intern(old[0])
	for i, q := range states {
		states[i] = mc.Intern(old[q])
	}
}
