package encode

import (
	"context"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/internal/model"
)

// Relevance knows, for a type with few states, which updates cannot bear on which outputs: a put on
// one key of a map, say, on a get of another. The general encoding leaves those out, and its size
// is exponential in what it keeps. It is not safe for concurrent use.
type Relevance struct {
	m       *model.History
	machine *model.Machine
	calls   map[call]int // numbers the calls of the updates
	next    [][]state    // by call and state
	idle    map[observation][]bool
}

type call struct {
	op   string
	args adt.Value
}

type observation struct {
	call
	out adt.Value
}

func callOf(m *model.History, e id) call { return call{m.Op(e), adt.List(m.Events[e].Args...)} }

// maxTabulated bounds the transitions that NewRelevance tabulates.
const maxTabulated = 300_000

// NewRelevance tabulates every state that the calls of m's updates reach, in any order and number.
// It returns nil if those are too many, or if the type fails on one: m may never reach that state.
func NewRelevance(ctx context.Context, m *model.History) *Relevance {
	r := &Relevance{m: m, machine: m.Machine(), calls: map[call]int{}, idle: map[observation][]bool{}}
	var examples []id
	for _, u := range m.Updates() {
		if _, known := r.calls[callOf(m, u)]; !known {
			r.calls[callOf(m, u)], examples = len(examples), append(examples, u)
		}
	}
	r.next = make([][]state, len(examples))
	for q, last := state(0), state(0); q <= last; q++ {
		for i, u := range examples {
			next, _ := r.machine.Step(q, u)
			r.next[i], last = append(r.next[i], next), max(last, next)
		}
		if int(last)*len(examples) > maxTabulated || r.machine.Bytes > 64<<20 || r.machine.Err != nil || ctx.Err() != nil {
			return nil
		}
	}
	return r
}

// bears reports whether u, wherever it is put, could change whether e gives its output. The events
// are of sub, which is a part of the history that r was made for.
func (r *Relevance) bears(sub *model.History, u, e id) bool {
	o := observation{callOf(sub, e), sub.Events[e].Out}
	if _, known := r.idle[o]; !known {
		r.idle[o] = r.idleCalls(sub.Parent[e])
	}
	return !r.idle[o][r.calls[callOf(sub, u)]]
}

// idleCalls merges the states that no sequence of updates and then e can tell apart, and returns
// which calls never leave their class.
func (r *Relevance) idleCalls(e id) []bool {
	class, idle := make([]int32, len(r.next[0])), make([]bool, len(r.next))
	for q := range class {
		if _, out := r.machine.Step(state(q), e); out == r.m.Events[e].Out {
			class[q] = 1
		}
	}
	for classes, before := 0, -1; classes != before; {
		before = classes
		for _, next := range r.next {
			split, refined := map[[2]int32]int32{}, make([]int32, len(class))
			for q := range class {
				pair := [2]int32{class[q], class[next[q]]}
				if _, known := split[pair]; !known {
					split[pair] = int32(len(split))
				}
				refined[q] = split[pair]
			}
			class, classes = refined, len(split)
		}
		if classes > 256 { // then little is idle, and finding out is slow
			return idle
		}
	}
	for i, next := range r.next {
		idle[i] = r.machine.Err == nil
		for q, after := range next {
			idle[i] = idle[i] && class[q] == class[after]
		}
	}
	return idle
}
