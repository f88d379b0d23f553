package synth

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/internal/builtin"
	"github.com/ccverify/ccverify/internal/limit"
	"github.com/ccverify/ccverify/internal/spell"
)

// input is one that a call may have.
type input struct {
	adt.Input
	op int
	// values numbers the arguments: 0 is the initial value, and the others are themselves.
	values        []int
	update, query bool
	// written has the bit of the value that the call stores, if it does.
	written uint32
	// An update of a concurrent type that cancels undoes the additions of its group that it has seen.
	group   adt.Value
	cancels bool
}

// transition is δ and λ for one state and input.
type transition struct{ next, out int32 }

// alphabet is the inputs within the bounds, and the transition system that they span.
type alphabet struct {
	typ    adt.Type
	traits *builtin.Type
	// symmetric says that renaming the values of an object changes no verdict.
	symmetric bool
	inputs    []input
	ops       []string

	states, outputs numbering
	depth           []int // the fewest updates that reach each state
	// table has a row of transitions for each state that has been expanded.
	table []transition
	// shows has, for each output, the bits of the written values that are in it.
	shows []uint32
	// merged has, for a concurrent type, the state in which each set of values stands.
	merged []int32
}

// numbering gives values the numbers from 0.
type numbering struct {
	values  []adt.Value
	numbers map[adt.Value]int32
}

func (n *numbering) number(v adt.Value) int32 {
	i, known := n.numbers[v]
	if !known {
		i = int32(len(n.values))
		n.numbers[v] = i
		n.values = append(n.values, v)
	}
	return i
}

func newAlphabet(b *Bounds) (*alphabet, error) {
	ops, err := builtin.Choose(b.Type, b.Ops)
	listed, noDomains := builtin.Domains(b.Type)
	if err := cmp.Or(err, noDomains); err != nil {
		return nil, err
	}
	t := builtin.Of(b.Type)
	a := &alphabet{typ: b.Type, traits: t, symmetric: t.Stores || t.Family == builtin.List, depth: []int{0}}
	a.states.numbers, a.outputs.numbers = map[adt.Value]int32{}, map[adt.Value]int32{}
	a.states.number(b.Type.Initial())
	zero, values := t.Argument(0), b.Values
	if t.K > 0 {
		zero = t.Init
	} else if t.Family == builtin.Counter {
		values = 1
	}
	if t.Concurrent && values > maxMerged {
		return nil, fmt.Errorf("for %s, --values must be from 1 to %d", t.Name(), maxMerged)
	}
	if n, isInt := zero.Int(); isInt && t.K > 0 && n >= 1 && n <= int64(values) {
		return nil, fmt.Errorf("the initial value %d is among the values 1 to %d; use another", n, values)
	}
	for i, op := range ops {
		a.ops = append(a.ops, op.Name)
		tuples, inserts := [][]int{nil}, t.Family == builtin.List && op.Name == "insert"
		domains := listed[op.Name]
		for argument := range op.Arity {
			first, values := 1, values
			if b.WriteInitial || op.Name == "cas" && argument == 0 || inserts && argument == 1 {
				first = 0
			}
			if domains != nil {
				first, values = 1, len(domains[argument])
			}
			tuples = extended(tuples, first, values)
			if len(tuples) > 1000 {
				return nil, fmt.Errorf("%s has over 1000 inputs within these bounds; lower --values, or list fewer in its domains", op.Name)
			}
		}
		for _, tuple := range tuples {
			in := input{Input: adt.Input{Op: op.Name}, op: i, values: tuple, update: op.Kind != adt.PureQuery, query: op.Kind != adt.PureUpdate && !builtin.ReturnsNothing(b.Type, op.Name)}
			for place, v := range tuple {
				argument := t.Argument(int64(v))
				if v == 0 {
					argument = zero
				} else if domains != nil {
					argument = domains[place][v-1]
				}
				in.Args = append(in.Args, argument)
				if in.update && op.Name != "rh" && op.Name != "remove" && (t.Family != builtin.List || inserts) {
					in.written = 1 << v
				}
			}
			if t.Concurrent && in.update {
				in.group, _, in.cancels = t.Effect(in.Input)
			}
			if inserts {
				in.written = 1 << tuple[0]
				if tuple[1] == 0 {
					in.Args[1] = adt.Value{} // at the front
				}
			}
			a.inputs = append(a.inputs, in)
		}
	}
	if t.Concurrent {
		a.numberMerged(values, b.WriteInitial)
	}
	if b.Forever && !slices.ContainsFunc(a.inputs, func(in input) bool { return !in.update }) {
		return nil, fmt.Errorf("only a pure query can repeat forever, and there is none among %s; see --ops", spell.List(a.ops, "and"))
	}
	return a, nil
}

// extended returns each row with each of the numbers from first to last behind it.
func extended(rows [][]int, first, last int) (longer [][]int) {
	for _, row := range rows {
		for v := first; v <= last; v++ {
			longer = append(longer, append(slices.Clone(row), v))
		}
	}
	return longer
}

// maxTransitions bounds the table of δ and λ.
const maxTransitions = 20_000_000

// expand tabulates δ and λ for the states that up to depth updates reach.
func (a *alphabet) expand(ctx context.Context, depth int) error {
	for s := len(a.table) / len(a.inputs); s < len(a.depth) && a.depth[s] <= depth; s++ {
		if len(a.depth)*len(a.inputs) > maxTransitions {
			return &limit.MemoryError{What: "the table of the type's states", Limit: maxTransitions * 64}
		}
		for _, in := range a.inputs {
			q, out, err := a.apply(ctx, a.states.values[s], in.Input)
			err = cmp.Or(err, context.Cause(ctx))
			if err != nil {
				return err
			}
			a.table = append(a.table, transition{a.states.number(q), a.outputs.number(out)})
			if len(a.depth) < len(a.states.values) {
				a.depth = append(a.depth, a.depth[s]+1)
			}
		}
	}
	for _, out := range a.outputs.values[len(a.shows):] {
		items, _ := out.Items()
		var values uint32
		for _, in := range a.inputs {
			if in.written != 0 && (out == in.Args[0] || slices.Contains(items, in.Args[0])) {
				values |= in.written
			}
		}
		a.shows = append(a.shows, values)
	}
	return nil
}

// apply takes one step of the type, and does not wait for a slow one once ctx has ended.
func (a *alphabet) apply(ctx context.Context, q adt.Value, in adt.Input) (next, out adt.Value, err error) {
	slow, is := a.typ.(adt.Interruptible)
	if !is {
		return a.typ.Step(q, in)
	}
	pair, err := limit.Interruptible(ctx, func() ([2]adt.Value, error) {
		next, out, err := slow.Within(ctx).Step(q, in)
		return [2]adt.Value{next, out}, err
	})
	return pair[0], pair[1], err
}

func (a *alphabet) step(state int32, input int) transition {
	return a.table[int(state)*len(a.inputs)+input]
}

// anyOutput lists what an input returns in any of the expanded states.
func (a *alphabet) anyOutput(input int) (outputs []int32) {
	for i := input; i < len(a.table); i += len(a.inputs) {
		outputs = append(outputs, a.table[i].out)
	}
	slices.Sort(outputs)
	return slices.Compact(outputs)
}

// Call is an input on a key.
type Call struct {
	adt.Input
	Key     adt.Value
	Kind    adt.Kind
	written uint32
}

// Repeats reports whether two calls give one object the same value, which Distinct forbids.
func (c *Call) Repeats(other *Call) bool { return c.written&other.written != 0 && c.Key == other.Key }

// EveryCall fills in the defaults of the bounds. It returns the calls that they allow, key after key, and words for those.
func (b *Bounds) EveryCall() (calls []Call, words string, err error) {
	if err := b.complete(); err != nil {
		return nil, "", err
	}
	a, err := newAlphabet(b)
	if err != nil {
		return nil, "", err
	}
	for key := range b.Keys {
		for _, in := range a.inputs {
			calls = append(calls, Call{in.Input, keyName(key, b.Keys > 1), builtin.Lookup(b.Type, in.Op).Kind, in.written})
		}
	}
	return calls, b.words(a.ops), nil
}

// keyName names an object. The one object of a pool that has no other gets no key.
func keyName(key int, several bool) adt.Value {
	if !several {
		return adt.Value{}
	}
	return adt.Text(string(rune('a' + key)))
}
