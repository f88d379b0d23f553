package porcupine_test

import (
	"fmt"
	"hash/maphash"
	"maps"
	"math"
	"slices"
	"strings"

	theirs "github.com/anishathalye/porcupine"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/compat/porcupine"
	"github.com/ccverify/ccverify/history"
	"github.com/ccverify/ccverify/internal/fixture"
)

// The models here are written as users write them, and are the same for both checkers.

// store is a whole key-value store with revisions. A call of unknown outcome has no response.
var store = porcupine.Model{
	Init: func() any { return fixture.Revisions{Revision: 1} },
	Step: func(state, input, output any) (bool, any) {
		next, due := state.(fixture.Revisions).Apply(input.(fixture.Request))
		got, known := output.(fixture.Response)
		return !known || got.Done == due.Done && got.Revision == due.Revision && slices.Equal(got.Entries, due.Entries), next
	},
	Equal: func(p, q any) bool {
		a, b := p.(fixture.Revisions), q.(fixture.Revisions)
		return a.Revision == b.Revision && maps.Equal(a.Entries, b.Entries)
	},
	Hash: func(state any) uint64 {
		s := state.(fixture.Revisions)
		hash := uint64(s.Revision)
		for _, e := range s.Entries {
			hash ^= maphash.Comparable(seed, e)
		}
		return hash
	},
}

var seed = maphash.MakeSeed()

func versioned(model porcupine.Model) porcupine.Model {
	model.StateVersion = func(state any) int64 { return state.(fixture.Revisions).Revision }
	model.OutputVersion = func(_, output any) (int64, bool) {
		response, known := output.(fixture.Response)
		return response.Revision, known
	}
	return model
}

// operations converts the events that may have happened. One of unknown outcome returns after all others.
func operations(h *history.History, exchange func(history.Event) (input, output any)) (ops []porcupine.Operation) {
	for i := range h.Len() {
		e := h.Event(i)
		client := slices.Index(h.Processes(), e.Process)
		op := porcupine.Operation{ClientId: client, Call: *e.Start, Return: math.MaxInt64}
		if op.Input, op.Output = exchange(e); e.Status == history.OK {
			op.Return = *e.End
		}
		if e.Status != history.Failed {
			ops = append(ops, op)
		}
	}
	return ops
}

func ofStore(e history.Event) (input, output any) {
	request, response := fixture.Exchange(e)
	if e.Status != history.OK {
		return request, nil
	}
	return request, response
}

// access is a call on a register or a string, and result what it returns.
type (
	access struct {
		op, key  string
		old, new string
	}
	result struct {
		value   string
		unknown bool
	}
)

func ofAccess(e history.Event) (input, output any) {
	text := func(v adt.Value) string {
		if s, is := v.Text(); is {
			return s
		}
		return strings.TrimSuffix(v.String(), "null")
	}
	a, r := access{op: e.Op, key: text(e.Key)}, result{unknown: e.Status != history.OK}
	if len(e.Args) > 0 {
		a.old, a.new = text(e.Args[0]), text(e.Args[len(e.Args)-1])
	}
	if e.Out != nil {
		r.value = text(*e.Out)
	}
	return a, r
}

func apply(value string, a access, r result) (bool, string) {
	switch a.op {
	case "r", "get":
		return r.unknown || r.value == value, value
	case "append":
		return true, value + a.new
	case "cas":
		if value != a.old {
			return r.unknown, value
		}
	}
	return true, a.new
}

func hashOf(text string) uint64 { return maphash.String(seed, text) }

// cell is one register or string.
var cell = porcupine.Model{
	Init: func() any { return "" },
	Step: func(state, input, output any) (bool, any) {
		ok, next := apply(state.(string), input.(access), output.(result))
		if next == state.(string) {
			return ok, state
		}
		return ok, next
	},
	Hash: func(state any) uint64 { return hashOf(state.(string)) },
	DescribeOperation: func(input, output any) string {
		a := input.(access)
		return strings.TrimSuffix(fmt.Sprintf("%s(%s) → %s", a.op, strings.Trim(a.key+" "+a.new, " "), output.(result).value), " → ")
	},
}

// cells is all of them in one state.
var cells = porcupine.Model{
	Init: func() any { return map[string]string{} },
	Step: func(state, input, output any) (bool, any) {
		values, a := state.(map[string]string), input.(access)
		ok, next := apply(values[a.key], a, output.(result))
		if next != values[a.key] {
			values = maps.Clone(values)
			values[a.key] = next
		}
		return ok, values
	},
	Equal: func(p, q any) bool { return maps.Equal(p.(map[string]string), q.(map[string]string)) },
	Hash: func(state any) (hash uint64) {
		for key, value := range state.(map[string]string) {
			hash ^= hashOf(key) * hashOf(value)
		}
		return hash
	},
}

func byKey[Operation porcupine.Operation | theirs.Operation](input func(Operation) any) func([]Operation) [][]Operation {
	return func(ops []Operation) (parts [][]Operation) {
		places := map[string]int{}
		for _, op := range ops {
			key := input(op).(access).key
			if _, known := places[key]; !known {
				places[key], parts = len(parts), append(parts, nil)
			}
			parts[places[key]] = append(parts[places[key]], op)
		}
		return parts
	}
}

func partitioned(model porcupine.Model) porcupine.Model {
	model.Partition = byKey(func(op porcupine.Operation) any { return op.Input })
	return model
}
