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

// Names lists the types as users spell them.
func Names() (names []string) {
	for _, d := range catalog {
		switch d.Family {
		case Memory:
			names = append(names, "memory", "register")
		case Window:
			names = append(names, "window:K")
		default:
			names = append(names, string(d.Family))
		}
	}
	return names
}

// Type is a built-in type.
type Type struct {
	definition
	K    int       // how many writes a read returns: 1 for memory, k for a window, else 0
	Init adt.Value // the initial value: of the object or, for a window, of each cell
	q0   adt.Value
	ops  []adt.Operation
	// balances has, by the name of an account, what it opens with, if Init is an object.
	balances map[string]adt.Value
}

// Of returns t if it is built in, and otherwise a Type of no family and no traits.
func Of(t adt.Type) *Type {
	if b, ok := t.(*Type); ok {
		return b
	}
	return &foreign
}

var foreign Type

// Named returns the type that name spells. A nil init is the default.
func Named(name string, init *adt.Value) (*Type, error) {
	family, size, sized := strings.Cut(strings.ToLower(name), ":")
	family = strings.TrimSpace(family)
	if family == "register" {
		family = string(Memory)
	}
	i := slices.IndexFunc(catalog, func(d definition) bool { return d.Family == Family(family) })
	if i < 0 || sized && catalog[i].Family != Window {
		return nil, fmt.Errorf("unknown type %q: %s", spell.Clip(name), spell.Hint(name, append(Names(), "FILE.star")))
	}
	t := &Type{definition: catalog[i], Init: catalog[i].empty}
	for _, op := range t.operations {
		t.ops = append(t.ops, op.Operation)
	}
	if init != nil {
		t.Init = *init
	}
	t.q0 = t.Init
	switch {
	case !t.takesInit && t.Init != t.empty:
		return nil, fmt.Errorf("a %s starts empty and takes no initial value", t.Family)
	case t.Family == Account:
		if err := t.readBalances(); err != nil {
			return nil, err
		}
	case t.domain != nil && !t.domain.has(t.Init):
		return nil, fmt.Errorf("a %s %s, and cannot start at %s", t.Family, t.domain.demand, spell.Clip(t.Init.String()))
	case t.Family == Memory:
		t.K = 1
	case t.Family == Window:
		k, err := strconv.Atoi(strings.TrimSpace(size))
		if err != nil || k < 1 || k > limit.Window {
			return nil, fmt.Errorf("type %q: a window needs a size from 1 to the limit of %d, as in window:2", spell.Clip(name), limit.Window)
		}
		if k*len(t.Init.String()) > limit.RecordBytes {
			return nil, fmt.Errorf("%d copies of the initial value pass the limit of %s", k, limit.Size(limit.RecordBytes))
		}
		t.K, t.q0 = k, adt.List(slices.Repeat([]adt.Value{t.Init}, k)...)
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

// GivenInit returns the initial value if it is not the type's default.
func (t *Type) GivenInit() *adt.Value {
	if t.Init == t.empty {
		return nil
	}
	return &t.Init
}

func (t *Type) operation(name string) *operation {
	for i := range t.operations {
		if t.operations[i].Name == name {
			return &t.operations[i]
		}
	}
	return nil
}

// Overwrites reports whether op is a write, of which K in a row determine the state
// whatever came before them.
func (t *Type) Overwrites(op string) bool { return t.K > 0 && op == "w" }

// Supplies returns the value that a call puts into an object, if it is such a call.
func (t *Type) Supplies(in adt.Input) (adt.Value, bool) {
	if op := t.operation(in.Op); op == nil || !op.supplies {
		return adt.Value{}, false
	}
	return in.Args[len(in.Args)-1], true
}

// IsBoolean reports whether the operation returns true or false.
func (t *Type) IsBoolean(name string) bool {
	op := t.operation(name)
	return op != nil && op.boolean
}

// ReturnsOne reports whether op returns a single value that was put into the object, if any.
func (t *Type) ReturnsOne(op string) bool {
	return t.Family == Memory && op == "r" || t.Family == Queue || t.Family == Stack
}

// The checker imports no type, and asks for what follows through an interface.

// Keeps returns K.
func (t *Type) Keeps() int { return t.K }

// Since returns the first version of traces and certificates that has the type.
func (t *Type) Since() int { return max(t.Version, 1) }

// UpdatesCommute returns the trait Commutes.
func (t *Type) UpdatesCommute() bool { return t.Commutes }

// ArgumentsApart returns the trait ByArgument.
func (t *Type) ArgumentsApart() bool { return t.ByArgument }

// Source returns the value by which a read would show an update, if the type NamesSources and that
// is its main update, of another value than the initial one.
func (t *Type) Source(update adt.Input) (adt.Value, bool) {
	if !t.NamesSources || update.Op != t.ops[0].Name {
		return adt.Value{}, false
	}
	return update.Args[0], t.K == 0 || update.Args[0] != t.Init
}

// Sources returns the values in the output of a read, if the type NamesSources and that is its r.
func (t *Type) Sources(read adt.Input, out adt.Value) (values []adt.Value, ordered, ok bool) {
	if t.Family == Memory {
		values = []adt.Value{out}
	} else {
		values = items(out)
	}
	return values, !t.Unordered, t.NamesSources && read.Op == "r"
}

// Sums reports whether the state is a number that each update raises or lowers, and r returns.
func (t *Type) Sums() bool { return t.Family == Counter || t.Family == Account }

// IsBuiltIn reports whether anything is known of the type beyond its transitions.
func (t *Type) IsBuiltIn() bool { return t.Family != "" }

// IsRegister reports whether r returns just the value of the last write.
func (t *Type) IsRegister() bool { return t.Family == Memory }

// IsContainer reports whether push puts an element in, and pop takes one out.
func (t *Type) IsContainer() bool { return t.Family == Queue || t.Family == Stack }

// Rises returns by how much an update raises a counter or an account, unless that is so much that a sum might overflow.
func (t *Type) Rises(update adt.Input) (int64, bool) {
	if !t.Sums() || len(update.Args) != 1 {
		return 0, false
	}
	n, ok := change(update).Int()
	return n, ok && -1<<36 < n && n < 1<<36
}
