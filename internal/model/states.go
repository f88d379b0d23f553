package model

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/ccverify/ccverify/adt"
)

// ErrStatesUnknown says why ec has no verdict for a user's type when no state that was tried fits.
var ErrStatesUnknown = errors.New("no reachable state that was tried answers the queries that repeat forever, and the type's other states cannot be listed")

// maxReached bounds the states of a user's type that are tried for ec.
const maxReached = 20_000

// FinalStates returns states of one object that might answer the given queries on it. If complete
// is set and none of them answers all the queries, no state does.
func (m *History) FinalStates(ctx context.Context, queries []ID) (states []adt.Value, complete bool, err error) {
	inputs, outputs := make([]adt.Input, len(queries)), make([]adt.Value, len(queries))
	outs := map[[2]adt.Value]adt.Value{}
	for i, e := range queries {
		inputs[i], outputs[i] = m.Input(e), m.Events[e].Out()
		call := [2]adt.Value{adt.Text(m.Op(e)), adt.List(m.Args(e)...)}
		answer := outputs[i]
		if m.FitsLoosely(e) {
			answer = unordered(answer)
		}
		if out, asked := outs[call]; asked && out != answer {
			return nil, true, nil // λ is a function
		}
		outs[call] = answer
	}
	if m.Builtin.IsBuiltIn() {
		states, err = m.Builtin.Candidates(inputs, outputs)
		return states, true, err
	}
	states, err = m.reachable(ctx, m.Events[queries[0]].Key)
	return states, false, err
}

// reachable lists states that the updates of one object reach when each is applied at most once.
// It goes deep first, as the final state is likely to have seen them all.
func (m *History) reachable(ctx context.Context, key int32) ([]adt.Value, error) {
	updates := m.Where(func(e *Event) bool { return e.Update && e.Key == key })
	type node struct {
		q    adt.Value
		used string
	}
	stack := []node{{m.Type.Initial(), string(make([]byte, len(updates)))}}
	states, listed, visited := []adt.Value{}, map[adt.Value]bool{}, map[node]bool{}
	for len(stack) > 0 && len(visited) < maxReached*10/(len(updates)/10+1) && len(states) < maxReached {
		n := stack[len(stack)-1]
		if stack = stack[:len(stack)-1]; !listed[n.q] {
			listed[n.q], states = true, append(states, n.q)
		}
		for i := len(updates) - 1; i >= 0; i-- {
			if n.used[i] != 0 {
				continue
			}
			q, _, err := m.Step(n.q, updates[i])
			if err != nil || ctx.Err() != nil {
				return nil, errors.Join(err, context.Cause(ctx))
			}
			if next := (node{q, n.used[:i] + "\x01" + n.used[i+1:]}); !visited[next] {
				visited[next], stack = true, append(stack, next)
			}
		}
	}
	return states, nil
}

// unordered returns the same for two outputs that differ only in the order within their lists.
func unordered(v adt.Value) adt.Value {
	text := []byte(v.String())
	slices.Sort(text)
	return adt.Text(fmt.Sprintf("%x", text))
}
