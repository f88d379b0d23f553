package script

import (
	"fmt"
	"slices"

	"go.starlark.net/starlark"
	"go.starlark.net/syntax"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/internal/spell"
)

// Domains returns the values that the script lists for each argument of the operations that it names.
// Only those who make up calls ask, so a script with other data of that name still checks histories.
func (t *Type) Domains() (map[string][][]adt.Value, error) {
	dict, _ := t.domains.(*starlark.Dict)
	if dict == nil {
		return nil, nil
	}
	all := map[string][][]adt.Value{}
	for key, value := range dict.Entries() {
		op, err := t.operationIn("domains", key)
		if err != nil {
			return nil, err
		}
		lists, isList := value.(starlark.Iterable)
		if !isList || starlark.Len(value) != op.Arity {
			return nil, fmt.Errorf("%s: domains[%q] must have one list of values for each argument, and %s takes %s", t.path, op.Name, op.Name, spell.Count(op.Arity, "argument"))
		}
		for list := range starlark.Elements(lists) {
			values, err := domain(list)
			if err != nil {
				return nil, fmt.Errorf("%s: domains[%q]: %w", t.path, op.Name, err)
			}
			all[op.Name] = append(all[op.Name], values)
		}
	}
	return all, nil
}

const maxDomain = 1000

func domain(list starlark.Value) (values []adt.Value, err error) {
	items, isList := list.(starlark.Iterable)
	if n := starlark.Len(list); !isList || n < 1 || n > maxDomain {
		return nil, fmt.Errorf("expected a list of 1 to %d values, and not %s", maxDomain, spell.Clip(list.String()))
	}
	for item := range starlark.Elements(items) {
		v, err := toJSON(item)
		if err != nil {
			return nil, err
		}
		if !slices.Contains(values, v) {
			values = append(values, v)
		}
	}
	return values, nil
}

// ReturnsNothing reports whether every return of an operation is spelled "state, None".
func (t *Type) ReturnsNothing(op string) bool {
	f := t.functions[op]
	return f != nil && f.silent
}

// silent looks the function up in the text. A function within it that returns something else only makes the answer no.
func silent(file *syntax.File, f *starlark.Function) bool {
	for _, statement := range file.Stmts {
		def, is := statement.(*syntax.DefStmt)
		if !is || def.Def.Line != f.Position().Line || def.Name.Name != f.Name() {
			continue
		}
		all := true
		syntax.Walk(def, func(n syntax.Node) bool {
			if r, is := n.(*syntax.ReturnStmt); is {
				all = all && endsInNone(r.Result)
			}
			return all
		})
		return all
	}
	return false
}

func endsInNone(result syntax.Expr) bool {
	switch result := result.(type) {
	case *syntax.ParenExpr:
		return endsInNone(result.X)
	case *syntax.TupleExpr:
		if len(result.List) == 2 {
			name, is := result.List[1].(*syntax.Ident)
			return is && name.Name == "None"
		}
	}
	return false
}
