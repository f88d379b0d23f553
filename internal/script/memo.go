package script

import (
	"slices"
	"sync"

	"go.starlark.net/starlark"

	"github.com/ccverify/ccverify/adt"
)

// memo spares a script the steps that it has taken, and the reading of states that it has written.
type memo struct {
	mu     sync.Mutex
	states recent[adt.Value, starlark.Value] // all frozen
	// A value takes far more memory than what was learnt of it, and so is forgotten sooner.
	learnt recent[adt.Value, *learnt]
	last   *learnt
}

// learnt is what is known of one state. A search asks about many calls in a row there.
type learnt struct {
	q           adt.Value
	version     int64
	hasVersion  bool
	transitions results[transition]
	after       results[int64] // the versions that calls lead to
}

type call struct {
	args []adt.Value
	f    *function
}

// results is a list of those of the first few calls, and a map of the rest.
type results[R transition | int64] struct {
	few  []result[R]
	many map[spelled]R
}

type result[R transition | int64] struct {
	call
	value R
}

type spelled struct {
	args adt.Value
	f    *function
}

const mostListed = 64

func (r *results[R]) get(key call) (value R, known bool) {
	for i := range r.few {
		if other := &r.few[i]; other.f == key.f && slices.Equal(other.args, key.args) {
			return other.value, true
		}
	}
	if r.many != nil {
		value, known = r.many[spelled{adt.List(key.args...), key.f}]
	}
	return value, known
}

func (r *results[R]) put(key call, value R) {
	if len(r.few) < mostListed {
		r.few = append(r.few, result[R]{key, value})
		return
	}
	if r.many == nil {
		r.many = map[spelled]R{}
	}
	r.many[spelled{adt.List(key.args...), key.f}] = value
}

type transition struct {
	next, out adt.Value
	// withSets is the output as the script gave it, if there is a set in it.
	withSets starlark.Value
}

// recent is a map that forgets what has not been asked for while so many bytes were added, or at most twice that.
type recent[K comparable, V any] struct {
	young, old map[K]V
	bytes      int
}

// The bytes of a generation.
const (
	ofValues = 32 << 20
	ofLearnt = 96 << 20
)

func (r *recent[K, V]) get(key K) (v V, young, known bool) {
	if v, young = r.young[key]; young {
		return v, true, true
	}
	v, known = r.old[key]
	return v, false, known
}

func (r *recent[K, V]) put(key K, v V, size, generation int) {
	if r.young == nil || r.bytes > generation {
		r.young, r.old, r.bytes = make(map[K]V, len(r.young)), r.young, 0
	}
	r.young[key], r.bytes = v, r.bytes+size
}

// meet returns the entry of a state.
func (m *memo) meet(q adt.Value) *learnt {
	m.mu.Lock()
	defer m.mu.Unlock()
	l, known := m.last, m.last != nil && m.last.q == q
	if !known {
		l, _, known = m.learnt.get(q)
	}
	if !known || m.learnt.bytes > 2*ofLearnt { // a few states with ever more calls must be forgotten too
		l = &learnt{q: q}
		m.learnt.put(q, l, 200+len(q.String()), ofLearnt)
	}
	m.last = l
	return l
}

func (m *memo) recall(l *learnt, key call) (transition, bool) {
	m.mu.Lock()
	defer m.mu.Unlock()
	return l.transitions.get(key)
}

func (m *memo) note(l *learnt, key call, t transition) {
	size := 120 + len(t.out.String())
	if t.withSets != nil {
		size *= 20
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	l.transitions.put(call{slices.Clone(key.args), key.f}, t)
	m.learnt.bytes += size
}

// version returns that of a state, by a function that is asked only once.
func (m *memo) version(q adt.Value, find func() (int64, error)) (int64, error) {
	l := m.meet(q)
	m.mu.Lock()
	version, known := l.version, l.hasVersion
	m.mu.Unlock()
	if known {
		return version, nil
	}
	version, err := find()
	m.mu.Lock()
	defer m.mu.Unlock()
	l.version, l.hasVersion = version, err == nil
	return version, err
}

// versionAfter does so for the version that a call leads to.
func (m *memo) versionAfter(q adt.Value, key call, find func() int64) int64 {
	l := m.meet(q)
	m.mu.Lock()
	version, known := l.after.get(key)
	m.mu.Unlock()
	if known {
		return version
	}
	version = find()
	m.mu.Lock()
	defer m.mu.Unlock()
	l.after.put(key, version)
	m.learnt.bytes += 40
	return version
}

// state returns the value of q, frozen.
func (m *memo) state(q adt.Value) (starlark.Value, error) {
	m.mu.Lock()
	state, young, known := m.states.get(q)
	m.mu.Unlock()
	if !known { // it was forgotten, or comes from a certificate
		text, _ := q.Text()
		var err error
		if state, err = parseState(text); err != nil {
			return nil, err
		}
	}
	if !young {
		m.keep(q, state)
	}
	return state, nil
}

// remember returns the name of a state.
func (m *memo) remember(state starlark.Value) (adt.Value, error) {
	var room [512]byte
	text, err := appendState(room[:0], state, 0)
	if err != nil {
		return adt.Value{}, err
	}
	q := adt.Text(string(text))
	m.keep(q, state)
	return q, nil
}

func (m *memo) keep(q adt.Value, state starlark.Value) {
	state.Freeze() // iterating a value that is not frozen writes to it, and others may read it meanwhile
	m.mu.Lock()
	defer m.mu.Unlock()
	m.states.put(q, state, 500+20*len(q.String()), ofValues)
}
