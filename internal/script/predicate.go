package script

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"go.starlark.net/starlark"
	"go.starlark.net/syntax"

	"github.com/ccverify/ccverify/adt"
)

// Predicate compiles an expression over some names. Its errors start with the label.
//
// Values are compared as outputs are, so that one may be spelled as it is printed: a tuple is a list, and a set fits
// a list of its elements in any order. If unordered is set, a value that is a list is taken for a set.
func Predicate(ctx context.Context, label, expression string, names []string, unordered bool) (func(context.Context, []adt.Value) (bool, error), error) {
	body, err := dialect.ParseExpr(label, strings.TrimSpace(expression), 0)
	if err != nil {
		return nil, fmt.Errorf("%w; it is Starlark, in which ⊥ is None and {1,2} is set([1,2])", err)
	}
	compareAsOutputs(body)
	at, _ := body.Span()
	def := &syntax.DefStmt{Def: at, Name: &syntax.Ident{NamePos: at, Name: "*test"}, Body: []syntax.Stmt{&syntax.ReturnStmt{Return: at, Result: body}}}
	var given starlark.Tuple
	for _, word := range words.Keys() {
		if !slices.Contains(names, word) {
			def.Params, given = append(def.Params, &syntax.Ident{NamePos: at, Name: word}), append(given, words[word])
		}
	}
	for _, name := range names {
		def.Params = append(def.Params, &syntax.Ident{NamePos: at, Name: name})
	}
	globals, err := run(ctx, &syntax.File{Path: label, Stmts: []syntax.Stmt{def}, Options: dialect})
	if err != nil {
		return nil, fmt.Errorf("%w; the blanks are called %s", err, strings.Join(names, ", "))
	}
	return func(ctx context.Context, values []adt.Value) (bool, error) {
		args, err := appendStarlark(slices.Clip(given), values)
		for i := len(given); i < len(args) && unordered; i++ {
			if set, err := invoke(ctx, starlark.Universe["set"], args[i:i+1], nil); err == nil && args[i].Type() == "list" {
				args[i] = set
			}
		}
		var result starlark.Value
		if err == nil {
			result, err = invoke(ctx, globals[def.Name.Name], args, nil)
		}
		if err != nil {
			return false, fmt.Errorf("%w, for the outcome %s", located(err), adt.List(values...))
		}
		return bool(result.Truth()), nil
	}, nil
}

const sameName, amongName = "==", "in" // which no expression can spell, nor so hide

// words are known to every expression.
var words = starlark.StringDict{
	"true": starlark.True, "false": starlark.False, "nil": starlark.None, "null": starlark.None,
	sameName: starlark.NewBuiltin(sameName, func(_ *starlark.Thread, _ *starlark.Builtin, args starlark.Tuple, _ []starlark.Tuple) (starlark.Value, error) {
		return starlark.Bool(same(args[0], args[1])), nil
	}),
	amongName: starlark.NewBuiltin(amongName, func(_ *starlark.Thread, _ *starlark.Builtin, args starlark.Tuple, _ []starlark.Tuple) (starlark.Value, error) {
		x, y := args[0], args[1]
		if _, lists := y.(starlark.Iterable); !lists || y.Type() == "dict" {
			return starlark.Binary(syntax.IN, x, y)
		}
		return starlark.Bool(slices.ContainsFunc(parts(y), func(item starlark.Value) bool { return same(x, item) })), nil
	}),
}

func same(x, y starlark.Value) bool {
	a, notData := toJSON(x)
	b, neither := toJSON(y)
	return notData == nil && neither == nil && (fits(x, b) || fits(y, a))
}

// compareAsOutputs turns x == y into same(x, y) == True, and likewise the other three tests.
func compareAsOutputs(expression syntax.Expr) {
	var tests []*syntax.BinaryExpr
	syntax.Walk(expression, func(n syntax.Node) bool {
		if test, is := n.(*syntax.BinaryExpr); is && slices.Contains([]syntax.Token{syntax.EQL, syntax.NEQ, syntax.IN, syntax.NOT_IN}, test.Op) {
			tests = append(tests, test)
		}
		return true
	})
	for _, test := range tests {
		name := sameName
		if test.Op == syntax.IN || test.Op == syntax.NOT_IN {
			name, test.Op = amongName, map[bool]syntax.Token{true: syntax.EQL, false: syntax.NEQ}[test.Op == syntax.IN]
		}
		call := &syntax.CallExpr{Fn: &syntax.Ident{NamePos: test.OpPos, Name: name}, Lparen: test.OpPos, Args: []syntax.Expr{test.X, test.Y}, Rparen: test.OpPos}
		test.X, test.Y = call, &syntax.Ident{NamePos: test.OpPos, Name: "True"}
	}
}
