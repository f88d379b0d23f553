package script

import (
	"sync"

	"go.starlark.net/starlark"

	"github.com/ccverify/ccverify/adt"
)

// memo spares a script the steps that it has taken, and the reading of states that it has written.
type memo struct {
	mu          sync.Mutex
	states      recent[adt.Value, starlark.Value] // all frozen
	transitions recent[call, transition]
	// after has, by state, the versions that calls lead to. One state is asked about many calls in a row.
	after recent[adt.Value, *versionsAfter]
}

type call struct {
	q, args adt.Value
	f       *function
}

type versionsAfter []struct {
	args    adt.Value
	f       *function
	version int64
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

const generation = 32 << 20

func (r *recent[K, V]) get(key K) (v V, young, known bool) {
	if v, young = r.young[key]; young {
		return v, true, true
	}
	v, known = r.old[key]
	return v, false, known
}

func (r *recent[K, V]) put(key K, v V, size int) {
	if r.young == nil || r.bytes > generation {
		r.young, r.old, r.bytes = make(map[K]V, len(r.young)), r.young, 0
	}
	r.young[key], r.bytes = v, r.bytes+size
}

func (m *memo) recall(key call) (transition, bool) {
	m.mu.Lock()
	defer m.mu.Unlock()
	t, _, known := m.transitions.get(key)
	return t, known
}

func (m *memo) note(key call, t transition) {
	size := 150 + len(t.out.String())
	if t.withSets != nil {
		size *= 20
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	m.transitions.put(key, t, size)
}

// versionAfter returns the version that a call leads to, by a function that is asked only once.
func (m *memo) versionAfter(key call, find func() int64) int64 {
	const most = 256 // of one state, since they are searched in turn
	m.mu.Lock()
	known, _, _ := m.after.get(key.q)
	if known == nil {
		known = new(versionsAfter)
		m.after.put(key.q, known, 100+len(key.q.String()))
	}
	all := *known
	m.mu.Unlock()
	for _, other := range all {
		if other.f == key.f && other.args == key.args {
			return other.version
		}
	}
	version := find()
	m.mu.Lock()
	defer m.mu.Unlock()
	if len(*known) < most {
		*known, m.after.bytes = append(*known, versionsAfter{{key.args, key.f, version}}...), m.after.bytes+32
	}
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
	m.states.put(q, state, 500+20*len(q.String()))
}
