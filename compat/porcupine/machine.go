package porcupine

import (
	"context"
	"fmt"
	"hash/maphash"
	"math/bits"
	"slices"
	"sync"
	"unsafe"
)

// machine numbers the states of a model, and runs each step only once. The search and the audit both
// go through it, so the second costs a slow model nothing more. The first state is 0.
type machine struct {
	model *Model
	ctx   context.Context
	ops   []Operation
	// last is the operation that the model was last given, for an error. err ends the work.
	last int32
	err  error

	states []state
	// The result of a step is one more than the next state, or -1. The first few from each state lie
	// together in near, which spares most misses of the cache, and the others in far.
	near   [][8]edge
	far    table
	byHash table // to one more than the last state of that hash
}

// edge has one more than the number of its operation, so that the zero value is a free one.
type edge struct{ op, result int32 }

type state struct {
	value any
	hash  uint64
	// same is an earlier state that is known to be equal, or this one.
	same int32
	// chain is one more than the state before it of the same hash. It is -1 until hash is set.
	chain int32
}

// Most checks take less time than the collector would for their machines, so those are used again.
var machines = sync.Pool{New: func() any { return new(machine) }}

func newMachine(ctx context.Context, model *Model, ops []Operation) *machine {
	m := machines.Get().(*machine)
	m.model, m.ctx, m.ops = model, ctx, ops
	return m
}

func (m *machine) close() {
	const mostKept = 1 << 17
	if cap(m.states) <= mostKept {
		clear(m.states)
		*m = machine{states: m.states[:0], near: m.near[:0], far: m.far.emptied(), byHash: m.byHash.emptied()}
		machines.Put(m)
	}
}

func (m *machine) add(value any) int32 {
	q := int32(len(m.states))
	if int(q) == cap(m.states) { // append grows a long slice by too little
		m.states, m.near = slices.Grow(m.states, int(q)+32), slices.Grow(m.near, int(q)+32)
	}
	m.states, m.near = append(m.states, state{value: value, same: q, chain: -1}), append(m.near, [8]edge{})
	return q
}

func (m *machine) find(q int32) int32 {
	for m.states[q].same != q {
		q = m.states[q].same
	}
	return q
}

func (m *machine) value(q int32) any { return m.states[m.find(q)].value }

// Step implements linear.Machine.
func (m *machine) Step(q, op int32, states []int32) []int32 {
	from := m.find(q)
	result := *m.result(from, op)
	if result == 0 {
		result = m.run(from, op)
		*m.result(from, op) = result
	}
	switch next := result - 1; {
	case next < 0:
		return states
	case next == from:
		return append(states, q)
	default:
		return append(states, m.find(next))
	}
}

func (m *machine) result(q, op int32) *int32 {
	near := &m.near[q]
	for i := range int32(len(near)) {
		if e := &near[(op+i)&int32(len(near)-1)]; e.op == op+1 || e.op == 0 {
			e.op = op + 1
			return &e.result
		}
	}
	return m.far.slot(uint64(q)<<32 | uint64(op))
}

// run returns the result of a step, or 0 once the work has ended.
func (m *machine) run(q, i int32) int32 {
	if m.err != nil {
		return 0
	}
	var (
		op, before = &m.ops[i], m.states[q].value
		ok         bool
		after      any
	)
	if m.last = i; m.model.StepContext != nil {
		ok, after = m.model.StepContext(m.ctx, before, op.Input, op.Output)
	} else {
		ok, after = m.model.Step(before, op.Input, op.Output)
	}
	if m.err = m.ctx.Err(); m.err == nil && ok && m.model.StateVersion != nil {
		m.err = m.holdVersion(before, op, after)
	}
	switch {
	case m.err != nil:
		return 0
	case !ok:
		return -1
	case identical(before, after):
		return q + 1
	}
	return m.add(after) + 1
}

func (m *machine) holdVersion(from any, op *Operation, to any) error {
	before, after := m.model.StateVersion(from), m.model.StateVersion(to)
	if after < before {
		return &Error{*op, fmt.Errorf("it lowers the declared version from %d to %d", before, after)}
	}
	if shown, shows := m.model.versionShownBy(op); shows && shown != after {
		return &Error{*op, fmt.Errorf("its output shows the version %d, but the state after it has %d", shown, after)}
	}
	return nil
}

func (m *Model) versionShownBy(op *Operation) (int64, bool) {
	if m.OutputVersion == nil || op.Unknown {
		return 0, false
	}
	return m.OutputVersion(op.Input, op.Output)
}

// Same implements linear.Machine. What it learns, it keeps.
func (m *machine) Same(p, q int32) bool {
	if p, q = m.find(p), m.find(q); p == q {
		return true
	}
	a, b := &m.states[p], &m.states[q]
	if a.chain >= 0 && b.chain >= 0 || !m.equal(a.value, b.value) {
		return false
	}
	if a.chain < 0 && (b.chain >= 0 || q < p) { // one that is filed must stay
		a, b = b, a
	}
	b.same, b.value = a.same, nil
	return true
}

func (m *machine) equal(a, b any) bool {
	if m.model.Equal != nil {
		return m.model.Equal(a, b)
	}
	return shallowEqual(a, b)
}

// Hash implements linear.Machine. It also makes one of the states that are equal, however far apart they are met.
func (m *machine) Hash(q int32) uint64 {
	q = m.find(q)
	s := &m.states[q]
	switch {
	case s.chain >= 0:
		return s.hash
	case m.model.Equal == nil: // the runtime's own is quicker than any of the model's
		s.hash = shallowHash(s.value, uint64(q))
	case m.model.Hash == nil:
		return 0
	default:
		s.hash = m.model.Hash(s.value)
	}
	slot := m.byHash.slot(s.hash)
	for other := *slot - 1; other >= 0; other = m.states[other].chain - 1 {
		if m.Same(other, q) {
			return s.hash
		}
	}
	s.chain, *slot = *slot, q+1
	return s.hash
}

// identical reports whether two interfaces hold the very same thing, as when a step returns the state
// that it was given. That needs no Equal, which may be slow.
func identical(a, b any) bool {
	return *(*[2]unsafe.Pointer)(unsafe.Pointer(&a)) == *(*[2]unsafe.Pointer)(unsafe.Pointer(&b))
}

// shallowEqual is ==, but takes values that cannot be compared as different.
func shallowEqual(a, b any) bool {
	defer func() { _ = recover() }()
	return a == b
}

var seed = maphash.MakeSeed()

func shallowHash(v any, otherwise uint64) (hash uint64) {
	defer func() {
		if recover() != nil {
			hash = otherwise
		}
	}()
	return maphash.Comparable(seed, v)
}

// table maps numbers to numbers that start as 0. It takes a third of the time of Go's map, which
// would be most of the work for a cheap model.
type table struct {
	entries []entry
	used    int
}

type entry struct {
	key   uint64
	value int32
	used  bool
}

// emptied keeps the memory of a small table.
func (t *table) emptied() table {
	if len(t.entries) > 256 {
		return table{}
	}
	clear(t.entries)
	return table{entries: t.entries}
}

func (t *table) reserve(n int) {
	old := t.entries
	t.entries, t.used = make([]entry, 1<<bits.Len(uint(2*n+24))), 0
	for _, e := range old {
		if e.used {
			*t.slot(e.key) = e.value
		}
	}
}

// slot returns the place of a key's value, which lasts until the next call.
func (t *table) slot(key uint64) *int32 {
	if 4*t.used >= 3*len(t.entries) {
		t.reserve(t.used)
	}
	mask := uint64(len(t.entries) - 1)
	for i := key * 0x9e3779b97f4a7c15 >> bits.LeadingZeros64(mask); ; i = (i + 1) & mask {
		e := &t.entries[i]
		if !e.used {
			e.key, e.used, t.used = key, true, t.used+1
		}
		if e.key == key {
			return &e.value
		}
	}
}
