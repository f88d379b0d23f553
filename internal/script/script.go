// Package script runs data types that users write in Starlark.
//
// A state is kept as the text of its Starlark value, which tells apart all that a script can: a
// tuple from a list, and the order of a dict's keys.
package script

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"

	"go.starlark.net/starlark"
	"go.starlark.net/syntax"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/internal/builtin"
	"github.com/ccverify/ccverify/internal/spell"
)

// Is reports whether the name of a type is that of a script.
func Is(name string) bool { return strings.EqualFold(filepath.Ext(name), ".star") }

// Type is a data type whose operations are the public functions of a script.
type Type struct {
	*program
	ctx context.Context // ends the step that is under way
}

// program is what all copies of a Type share.
type program struct {
	name       string // as it was given
	path       string // from the working directory
	init       *adt.Value
	operations []adt.Operation
	functions  map[string]*function
	q0         adt.Value
	domains    starlark.Value
	declared
	memo
}

// function is an operation.
type function struct {
	*starlark.Function
	readOnly, judges, silent bool
	// mutates is set once it has needed a state that it may change.
	mutates atomic.Bool
}

const maxScript = 1 << 20

// Named returns a built-in type, or reads the script of that name, relative to dir. If init is not
// nil, it takes the place of the type's own. Only the script's top level ends with ctx.
func Named(ctx context.Context, name, dir string, init *adt.Value) (adt.Type, error) {
	if Is(name) {
		return load(ctx, name, dir, init)
	}
	t, err := builtin.Named(name, init)
	if err != nil {
		return nil, err
	}
	return t, nil
}

func load(ctx context.Context, name, dir string, init *adt.Value) (adt.Type, error) {
	path := name
	if !filepath.IsAbs(name) {
		path = filepath.Join(dir, name)
	}
	file, globals, err := execute(ctx, path, nil)
	if err != nil {
		return nil, err
	}
	t := &Type{&program{name: name, path: path, init: init, domains: globals["domains"], functions: map[string]*function{}}, context.Background()}
	if err := cmp.Or(t.read(path, globals), t.declare(path, file, globals)); err != nil {
		return nil, err
	}
	initial := globals["init"]
	if init != nil {
		initial, err = toStarlark(*init)
	} else if initial == nil {
		err = errors.New("it is missing: set init to the initial state")
	}
	if err == nil {
		t.q0, err = t.remember(initial)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: init: %w", path, err)
	}
	return t, nil
}

func (t *Type) declare(path string, file *syntax.File, globals starlark.StringDict) error {
	for _, name := range globals.Keys() {
		f, ok := globals[name].(*starlark.Function)
		if !ok || strings.HasPrefix(name, "_") || t.names(f) {
			continue
		}
		n := f.NumParams() - f.NumKwonlyParams()
		if n == 0 || f.HasVarargs() || f.HasKwargs() || f.ParamDefault(n-1) != nil {
			return fmt.Errorf("%s: an operation takes the state and then a fixed number of arguments; if %s is a helper, call it _%s", f.Position(), name, name)
		}
		judges := f.NumKwonlyParams() > 0
		if last, _ := f.Param(f.NumParams() - 1); judges && (f.NumKwonlyParams() > 1 || last != "out") {
			return fmt.Errorf("%s: an operation can have only out after the *; if %s is a helper, call it _%s", f.Position(), name, name)
		}
		t.functions[name] = &function{Function: f, judges: judges, silent: silent(file, f)}
		t.operations = append(t.operations, adt.Operation{Name: name, Arity: n - 1})
	}
	if len(t.operations) == 0 {
		return fmt.Errorf("%s: the script has no operation: each public function is one", path)
	}
	if globals["read_only"] == nil {
		return nil
	}
	list, ok := globals["read_only"].(starlark.Iterable)
	if !ok {
		return fmt.Errorf("%s: read_only must be a list of names", path)
	}
	for item := range starlark.Elements(list) {
		op, err := t.operationIn("read_only", item)
		if err != nil {
			return err
		}
		op.Kind, t.functions[op.Name].readOnly = adt.PureQuery, true
	}
	return nil
}

// operationIn returns the one that a global names.
func (t *Type) operationIn(global string, item starlark.Value) (*adt.Operation, error) {
	name, _ := starlark.AsString(item)
	if i := slices.IndexFunc(t.operations, func(op adt.Operation) bool { return op.Name == name }); i >= 0 {
		return &t.operations[i], nil
	}
	return nil, fmt.Errorf("%s: %s names %s, which is no operation: %s", t.path, global, spell.Clip(item.String()), spell.Hint(name, slices.Sorted(maps.Keys(t.functions))))
}

// Name implements adt.Type.
func (t *Type) Name() string { return t.name }

// PathFrom returns the name by which a trace in the given folder finds the script.
func (t *Type) PathFrom(folder string) string {
	if filepath.IsAbs(t.name) {
		return t.name
	}
	script, base := resolved(filepath.Dir(t.path)), resolved(folder)
	if relative, err := filepath.Rel(base, script); err == nil {
		script = relative
	}
	return filepath.ToSlash(filepath.Join(script, filepath.Base(t.path)))
}

func resolved(folder string) string {
	folder, _ = filepath.Abs(folder) // if there is no working directory, Rel fails
	if target, err := filepath.EvalSymlinks(folder); err == nil {
		return target
	}
	return folder
}

// GivenInit returns the initial value that took the place of the script's own, or nil.
func (t *Type) GivenInit() *adt.Value { return t.init }

// Operations implements adt.Type.
func (t *Type) Operations() []adt.Operation { return t.operations }

// Initial implements adt.Type.
func (t *Type) Initial() adt.Value { return t.q0 }

// Within implements adt.Interruptible.
func (t *Type) Within(ctx context.Context) adt.Type { return &Type{t.program, ctx} }
