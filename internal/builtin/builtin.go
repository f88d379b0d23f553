// Package builtin holds the built-in data types, and what engines may know of them beyond δ and λ.
package builtin

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/internal/limit"
	"github.com/ccverify/ccverify/internal/spell"
)

// Family is a built-in type without its parameters.
type Family string

// The families.
const (
	Memory  Family = "memory"
	Window  Family = "window"
	Queue   Family = "queue"
	Stack   Family = "stack"
	Counter Family = "counter"
	Set     Family = "set"
	Log     Family = "log"
)

// Names lists the types as users spell them.
var Names = []string{"memory", "register", "window:K", "queue", "stack", "counter", "set", "log"}

var operations = map[Family][]adt.Operation{
	Memory:  {update("w"), query("r", 0), {Name: "cas", Arity: 2}},
	Window:  {update("w"), query("r", 0)},
	Queue:   {update("push"), {Name: "pop"}, query("hd", 0), update("rh")},
	Stack:   {update("push"), {Name: "pop"}, query("top", 0)},
	Counter: {update("add"), query("r", 0)},
	Set:     {update("add"), update("remove"), query("r", 0), query("contains", 1), query("size", 0)},
	Log:     {update("append"), query("r", 0)},
}

func update(name string) adt.Operation {
	return adt.Operation{Name: name, Arity: 1, Kind: adt.PureUpdate}
}

func query(name string, arity int) adt.Operation {
	return adt.Operation{Name: name, Arity: arity, Kind: adt.PureQuery}
}

// Type is a built-in type.
type Type struct {
	Family Family
	K      int       // how many writes a read returns: 1 for memory, k for a window, else 0
	Init   adt.Value // the initial value of a register, of a window's cells or of a counter
	q0     adt.Value
	ops    []adt.Operation
}

// Of returns t if it is built in, and otherwise a Type of no family.
func Of(t adt.Type) *Type {
	if b, ok := t.(*Type); ok {
		return b
	}
	return &foreign
}

var foreign Type

// Named returns the type that name spells. A nil init is the default.
func Named(name string, init *adt.Value) (*Type, error) {
	family, size, sized := strings.Cut(strings.ToLower(strings.TrimSpace(name)), ":")
	if family == "register" {
		family = string(Memory)
	}
	t := &Type{Family: Family(strings.TrimSpace(family)), Init: adt.Int(0)}
	if t.ops = operations[t.Family]; t.ops == nil || sized && t.Family != Window {
		return nil, fmt.Errorf("unknown type %q: %s", spell.Clip(name), spell.Hint(name, append(Names[:len(Names):len(Names)], "FILE.star")))
	}
	if init != nil {
		t.Init = *init
	}
	t.q0 = t.Init
	switch t.Family {
	case Memory:
		t.K = 1
	case Window:
		k, err := strconv.Atoi(strings.TrimSpace(size))
		if err != nil || k < 1 || k > limit.Window {
			return nil, fmt.Errorf("type %q: a window needs a size from 1 to the limit of %d, as in window:2", spell.Clip(name), limit.Window)
		}
		if k*len(t.Init.String()) > limit.RecordBytes {
			return nil, fmt.Errorf("%d copies of the initial value pass the limit of %s", k, limit.Size(limit.RecordBytes))
		}
		cells := make([]adt.Value, k)
		for i := range cells {
			cells[i] = t.Init
		}
		t.K, t.q0 = k, adt.List(cells...)
	case Counter:
		if !IsInteger(t.Init) {
			return nil, fmt.Errorf("a counter starts at an integer, not at %s", spell.Clip(t.Init.String()))
		}
	default:
		if init != nil && *init != adt.List() {
			return nil, fmt.Errorf("a %s starts empty and takes no initial value", t.Family)
		}
		t.Init, t.q0 = adt.List(), adt.List()
	}
	return t, nil
}

// Must is Named with the default initial value, for names that are known to be right.
func Must(name string) *Type {
	t, err := Named(name, nil)
	if err != nil {
		panic(err)
	}
	return t
}

// Name implements adt.Type.
func (t *Type) Name() string {
	if t.Family == Window {
		return "window:" + strconv.Itoa(t.K)
	}
	return string(t.Family)
}

// Operations implements adt.Type.
func (t *Type) Operations() []adt.Operation { return t.ops }

// Initial implements adt.Type.
func (t *Type) Initial() adt.Value { return t.q0 }

// Canonical resolves the other names of an operation, such as enqueue for push.
func (t *Type) Canonical(in adt.Input) adt.Input {
	switch {
	case t.Family == "":
	case in.Op == "read":
		in.Op = "r"
	case in.Op == "write":
		in.Op = "w"
	case in.Op == "enqueue":
		in.Op = "push"
	case in.Op == "dequeue":
		in.Op = "pop"
	case in.Op == "peek" && t.Family == Stack:
		in.Op = "top"
	case in.Op == "peek":
		in.Op = "hd"
	case in.Op == "inc" && t.Family == Counter:
		in.Op = "add"
		if len(in.Args) == 0 {
			in.Args = []adt.Value{adt.Int(1)}
		}
	}
	return in
}

// Overwrites reports whether op is a write, of which K in a row determine the state
// whatever came before them.
func (t *Type) Overwrites(op string) bool { return t.K > 0 && op == "w" }

// Supplies returns the value that a call puts into an object, if it is such a call.
func (t *Type) Supplies(in adt.Input) (adt.Value, bool) {
	if t.Family == "" || t.Family == Counter || !slices.Contains([]string{"w", "cas", "push", "add", "append"}, in.Op) {
		return adt.Value{}, false
	}
	return in.Args[len(in.Args)-1], true
}

// ReturnsOne reports whether op returns a single value that was put into the object, if any.
func (t *Type) ReturnsOne(op string) bool {
	return t.Family == Memory && op == "r" || t.Family == Queue || t.Family == Stack
}

// Choose returns the named operations of any type. By default those are all of them, less the
// variants that a built-in type has beside its main update and query.
func Choose(t adt.Type, names []string) ([]adt.Operation, error) {
	if len(names) == 0 {
		return slices.DeleteFunc(slices.Clone(t.Operations()), func(op adt.Operation) bool {
			return Of(t).Family != "" && slices.Contains([]string{"cas", "hd", "rh", "top", "contains", "size"}, op.Name)
		}), nil
	}
	wanted := map[string]bool{}
	for _, name := range names {
		op, err := Find(t, name)
		if err != nil {
			return nil, err
		}
		wanted[op.Name] = true
	}
	return slices.DeleteFunc(slices.Clone(t.Operations()), func(op adt.Operation) bool { return !wanted[op.Name] }), nil
}

// Lookup resolves the name of an operation of any type, in any letter case, or returns nil.
func Lookup(t adt.Type, name string) *adt.Operation {
	operations := t.Operations()
	i := slices.IndexFunc(operations, func(op adt.Operation) bool { return op.Name == name })
	if i < 0 {
		canonical := Of(t).Canonical(adt.Input{Op: strings.ToLower(strings.TrimSpace(name))}).Op
		i = slices.IndexFunc(operations, func(op adt.Operation) bool { return strings.EqualFold(op.Name, canonical) })
	}
	if i < 0 {
		return nil
	}
	return &operations[i]
}

// Find is Lookup with an error that suggests what was meant.
func Find(t adt.Type, name string) (*adt.Operation, error) {
	if op := Lookup(t, name); op != nil {
		return op, nil
	}
	var names []string
	for _, op := range t.Operations() {
		names = append(names, op.Name)
	}
	return nil, fmt.Errorf("%s has no operation %q: %s", t.Name(), spell.Clip(name), spell.Hint(name, names))
}
