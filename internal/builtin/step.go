package builtin

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/internal/limit"
	"github.com/ccverify/ccverify/internal/spell"
)

// Step implements adt.Type.
func (t *Type) Step(q adt.Value, in adt.Input) (next, out adt.Value, err error) {
	op := t.operation(in.Op)
	if op == nil || op.Arity != len(in.Args) {
		return q, out, fmt.Errorf("%s has no operation %s of %d arguments", t.Name(), in.Op, len(in.Args))
	}
	if t.Family == Account && !IsInteger(q) {
		return q, out, errors.New("the account's opening balance is not known")
	}
	if op.Kind != adt.PureUpdate {
		out = t.output(q, in)
	}
	if op.Kind == adt.PureQuery {
		return q, out, nil
	}
	if t.Family == Memory && op.Kind == adt.PureUpdate { // the commonest step, and Fold would allocate
		return in.Args[0], out, nil
	}
	if err := t.CheckArguments(in.Args); err != nil {
		return q, out, err
	}
	if (t.domain != nil || t.Family == Window) && !t.IsState(q) { // δ is total on the other types' values
		return q, out, fmt.Errorf("%s is no state of a %s", spell.Clip(q.String()), t.Name())
	}
	next, err = t.Fold(q, []adt.Input{in})
	return next, out, err
}

// Fold applies a history's updates to a state. Unlike a Step for each, it writes out a collection only once.
func (t *Type) Fold(q adt.Value, updates []adt.Input) (adt.Value, error) {
	if len(updates) == 0 {
		return q, nil
	}
	next := t.apply(q, updates)
	if t.domain == integers && next == (adt.Value{}) {
		return q, fmt.Errorf("the %s grows past the limit of %d digits", t.Family, limit.Digits)
	}
	return next, nil
}

// Judges implements adt.Chooser.
func (t *Type) Judges(string) bool { return t.judge != nil }

// Next implements adt.Chooser.
func (t *Type) Next(q adt.Value, in adt.Input, out *adt.Value) ([]adt.Value, error) {
	if op := t.operation(in.Op); t.judge == nil || op == nil || op.Arity != len(in.Args) {
		return nil, fmt.Errorf("%s judges no operation %s of %d arguments", t.Name(), in.Op, len(in.Args))
	}
	return t.judge(q, in, out), nil
}

// domain is the values that a type takes as arguments.
type domain struct {
	demand string // follows the type's name in a message
	has    func(adt.Value) bool
	nth    func(int64) adt.Value
}

var (
	integers = &domain{"adds integers", IsInteger, adt.Int}
	texts    = &domain{"holds strings", isText, func(n int64) adt.Value { return adt.Text(strconv.FormatInt(n, 10)) }}
)

// CheckArguments says why the type takes no such arguments, if it does not.
func (t *Type) CheckArguments(args []adt.Value) error {
	for _, v := range args {
		if t.domain != nil && !t.domain.has(v) {
			return fmt.Errorf("a %s %s, not %s", t.Family, t.domain.demand, spell.Clip(v.String()))
		}
	}
	return nil
}

// Argument returns a value that the type takes, and another one for each n.
func (t *Type) Argument(n int64) adt.Value {
	if t.domain == nil {
		return adt.Int(n)
	}
	return t.domain.nth(n)
}

func state(q adt.Value, _ adt.Input) adt.Value { return q }

func items(q adt.Value) []adt.Value {
	list, _ := q.Items()
	return list
}

func each(step func(adt.Value, adt.Input) adt.Value) func(adt.Value, []adt.Input) adt.Value {
	return func(q adt.Value, updates []adt.Input) adt.Value {
		for _, in := range updates {
			q = step(q, in)
		}
		return q
	}
}

// onItems is each for a state that is a list.
func onItems(step func([]adt.Value, adt.Input) []adt.Value) func(adt.Value, []adt.Input) adt.Value {
	return func(q adt.Value, updates []adt.Input) adt.Value {
		list := items(q)
		for _, in := range updates {
			list = step(list, in)
		}
		return adt.List(list...)
	}
}

func onQueue(queue []adt.Value, in adt.Input) []adt.Value {
	switch {
	case in.Op == "push":
		return append(queue, in.Args[0])
	case len(queue) > 0 && (in.Op == "pop" || queue[0] == in.Args[0]):
		return queue[1:]
	}
	return queue
}

func onStack(stack []adt.Value, in adt.Input) []adt.Value {
	if in.Op == "push" {
		return append(stack, in.Args[0])
	}
	return stack[:max(len(stack)-1, 0)]
}

func onLog(log []adt.Value, in adt.Input) []adt.Value { return append(log, in.Args[0]) }

func whole(list []adt.Value) adt.Value { return adt.List(list...) }

func head(queue []adt.Value) adt.Value {
	if len(queue) == 0 {
		return adt.Value{}
	}
	return queue[0]
}

func top(stack []adt.Value) adt.Value { return head(stack[max(len(stack)-1, 0):]) }

func ofSet(q adt.Value, in adt.Input) adt.Value {
	switch in.Op {
	case "contains":
		return adt.Bool(slices.Contains(items(q), in.Args[0]))
	case "size":
		return adt.Int(int64(len(items(q))))
	}
	return q
}

func addAndRemove(q adt.Value, updates []adt.Input) adt.Value {
	present := make(map[adt.Value]bool, len(updates))
	for _, in := range updates {
		present[in.Args[0]] = in.Op != "remove"
	}
	members := slices.DeleteFunc(items(q), func(v adt.Value) bool { _, touched := present[v]; return touched })
	maps.DeleteFunc(present, func(_ adt.Value, in bool) bool { return !in })
	return SetOf(slices.AppendSeq(members, maps.Keys(present)))
}

func putAndAppend(q adt.Value, updates []adt.Input) adt.Value {
	text, _ := q.Text()
	pieces := []string{text}
	for _, in := range updates {
		if in.Op == "put" {
			pieces = pieces[:0]
		}
		text, _ = in.Args[0].Text()
		pieces = append(pieces, text)
	}
	return adt.Text(strings.Join(pieces, ""))
}

// SetOf sorts members into the order in which a set lists them.
func SetOf(members []adt.Value) adt.Value {
	slices.SortFunc(members, compareMembers)
	return adt.List(members...)
}

func compareMembers(a, b adt.Value) int {
	x, y := a.String(), b.String()
	return cmp.Or(cmp.Compare(len(x), len(y)), strings.Compare(x, y))
}

// Normalize returns out as Step would spell it: a set may be read in any order.
func (t *Type) Normalize(out adt.Value) adt.Value {
	if !t.Unordered {
		return out
	}
	if members, ok := out.Items(); ok {
		return SetOf(members)
	}
	return out
}

// IsInteger reports whether v is an integer of any size.
func IsInteger(v adt.Value) bool {
	for _, c := range []byte(v.String()) {
		if c != '-' && (c < '0' || c > '9') {
			return false
		}
	}
	return true
}

func isText(v adt.Value) bool { return v.String()[0] == '"' }
func isBool(v adt.Value) bool { return v == adt.Bool(true) || v == adt.Bool(false) }

// CompareIntegers takes them of any size.
func CompareIntegers(a, b adt.Value) int {
	x, y := a.String(), b.String()
	if x[0] == '-' || y[0] == '-' {
		if x[0] != y[0] {
			return cmp.Compare(x[0], y[0])
		}
		x, y = y, x
	}
	return cmp.Or(cmp.Compare(len(x), len(y)), strings.Compare(x, y))
}

func opposite(n adt.Value) adt.Value {
	v, _ := adt.Parse(strings.TrimPrefix("-"+n.String(), "--")) // an integer, as it was
	return v
}

// sum returns ⊥ for a sum that is too long to be a value.
func sum(a, b adt.Value) adt.Value {
	x, smallA := a.Int()
	y, smallB := b.Int()
	if z := x + y; smallA && smallB && (z > x) == (y > 0) {
		return adt.Int(z)
	}
	p, okA := new(big.Int).SetString(a.String(), 10)
	q, okB := new(big.Int).SetString(b.String(), 10)
	if !okA || !okB {
		return adt.Value{}
	}
	total, _ := adt.Parse(p.Add(p, q).String())
	return total
}
