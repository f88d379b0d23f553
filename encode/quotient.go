package encode

import (
	"context"
	"slices"
	"sync"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/internal/model"
)

// Table is δ on every state that the calls of a history's updates reach, in any order and number.
// Where those are few, it shows which updates bear on an output and which of them commute: of a map,
// say, a get depends on one key only, and size on each key by itself. The general encoding is
// exponential in what it must take together.
//
// A Table is filled on first use, and is safe for concurrent use.
type Table struct {
	mu        sync.Mutex
	m         *model.History
	calls     map[call]int // numbers the calls of the updates
	examples  []id         // an update for each call
	states    []adt.Value
	index     map[adt.Value]state
	depths    []int     // by state, the fewest updates that reach it
	next      [][]state // by state and call
	words     int       // how many sequences the updates make, each taken at most once. More states than that are not worth a table
	bytes     int
	useless   bool
	quotients map[observation]*quotient
}

type call struct {
	op   string
	args adt.Value
}

type observation struct {
	call
	out                adt.Value
	forever, succeeded bool
}

func callOf(m *model.History, e id) call { return call{m.Op(e), adt.List(m.Args(e)...)} }

// NewTable returns a Table for the formulas of m and of its parts.
func NewTable(m *model.History) *Table {
	return &Table{m: m, calls: map[call]int{}, index: map[adt.Value]state{}, quotients: map[observation]*quotient{}}
}

// Past these, tabulating costs more than it is likely to save.
const (
	maxTransitions = 120_000
	maxDepth       = 64
	maxTableBytes  = 64 << 20
	maxClasses     = 256
	maxEffects     = 256
)

// fewStates are tabulated in no time.
const fewStates = 1000

// fill goes on tabulating, and reports whether the table is whole. An error of the type only makes
// the table useless, since the history may never reach that state.
func (t *Table) fill(ctx context.Context) bool {
	if t.states == nil {
		t.intern(t.m.Type.Initial(), 0)
		t.words = 1
		for i, u := range t.m.Updates() {
			t.words = min(1+(i+1)*t.words, maxTransitions)
			if _, known := t.calls[callOf(t.m, u)]; !known {
				t.calls[callOf(t.m, u)], t.examples = len(t.examples), append(t.examples, u)
			}
		}
	}
	for !t.useless && len(t.next) < len(t.states) {
		row, depth := make([]state, len(t.examples)), t.depths[len(t.next)]
		for i := 0; i < len(row) && !t.useless; i++ {
			if ctx.Err() != nil {
				return false
			}
			next, _, err := t.m.Step(t.states[len(t.next)], t.examples[i])
			row[i] = t.intern(next, depth+1)
			t.useless = err != nil || depth > maxDepth || len(t.states)*len(row) > maxTransitions || len(t.states) > max(t.words, fewStates) || t.bytes > maxTableBytes
		}
		t.next = append(t.next, row)
	}
	return !t.useless
}

func (t *Table) intern(q adt.Value, depth int) state {
	if _, known := t.index[q]; !known {
		t.index[q], t.bytes = state(len(t.states)), t.bytes+64+len(q.String())
		t.states, t.depths = append(t.states, q), append(t.depths, depth)
	}
	return t.index[q]
}

// quotient is the transition system as one output sees it. Its states are classes of those that no
// sequence of updates and then that output can tell apart.
type quotient struct {
	class    []state // by state of the table
	gives    []bool  // by class, whether the output is given there
	effects  []effect
	effectOf []int // by call, an index of effects, or idle
	parts    []part
}

// effect is δ for one call, on classes.
type effect []state

// idle stands for the effect that leaves each class alone.
const idle = -1

// part is a set of effects that commute with all others.
type part struct {
	effects []int
	// overwrites is set if, of any two of them in a row, only the second matters.
	overwrites bool
}

// quotient returns the quotient for an output of a part of the history, or nil if there is no small one.
func (t *Table) quotient(ctx context.Context, sub *model.History, e id) *quotient {
	if t == nil {
		return nil
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	o := observation{callOf(sub, e), sub.Events[e].Out(), sub.Events[e].Forever, sub.Events[e].Succeeded}
	if q, known := t.quotients[o]; known || !t.fill(ctx) {
		return q
	}
	gives := make([]bool, len(t.states))
	for i, q := range t.states {
		_, out, err := sub.Step(q, e)
		if ctx.Err() != nil {
			return nil
		} else if err != nil {
			t.quotients[o] = nil
			return nil
		}
		gives[i] = out == o.out
	}
	t.quotients[o] = t.minimize(gives)
	return t.quotients[o]
}

// minimize splits the states, first by the output and then by where each call leads, until nothing splits.
func (t *Table) minimize(gives []bool) *quotient {
	q := &quotient{class: make([]state, len(t.states))}
	var members []state // one of each class
	refine := func(by func(s state) state) {
		split, refined := map[[2]state]state{}, make([]state, len(q.class))
		members = members[:0]
		for s, class := range q.class {
			pair := [2]state{class, by(state(s))}
			if _, known := split[pair]; !known {
				split[pair], members = state(len(members)), append(members, state(s))
			}
			refined[s] = split[pair]
		}
		q.class = refined
	}
	refine(func(s state) state {
		if gives[s] {
			return 1
		}
		return 0
	})
	for before := 0; before != len(members); {
		before = len(members)
		for i := range t.examples {
			refine(func(s state) state { return q.class[t.next[s][i]] })
			if len(members) > maxClasses {
				return nil
			}
		}
	}
	identity := make(effect, len(members))
	for class, s := range members {
		identity[class], q.gives = state(class), append(q.gives, gives[s])
	}
	numbers := map[string]int{string(encodeInts(identity)): idle}
	for i := range t.examples {
		f := make(effect, len(members))
		for class, s := range members {
			f[class] = q.class[t.next[s][i]]
		}
		key := string(encodeInts(f))
		if _, known := numbers[key]; !known {
			numbers[key], q.effects = len(q.effects), append(q.effects, f)
		}
		q.effectOf = append(q.effectOf, numbers[key])
		if len(q.effects) > maxEffects {
			return nil
		}
	}
	q.partition()
	return q
}

// then returns the effect of f followed by g.
func (f effect) then(g effect) effect {
	both := make(effect, len(f))
	for class, between := range f {
		both[class] = g[between]
	}
	return both
}

// partition puts two effects in one part if they do not commute.
func (q *quotient) partition() {
	placed := make([]bool, len(q.effects))
	for first := range q.effects {
		if placed[first] {
			continue
		}
		p := part{effects: []int{first}, overwrites: true}
		placed[first] = true
		for i := 0; i < len(p.effects); i++ {
			f := q.effects[p.effects[i]]
			for other, g := range q.effects {
				if !placed[other] && !slices.Equal(f.then(g), g.then(f)) {
					placed[other], p.effects = true, append(p.effects, other)
				}
			}
		}
		for _, a := range p.effects {
			for _, b := range p.effects {
				p.overwrites = p.overwrites && slices.Equal(q.effects[a].then(q.effects[b]), q.effects[b])
			}
		}
		q.parts = append(q.parts, p)
	}
}
