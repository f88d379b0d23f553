package script

import (
	"context"
	"errors"

	"go.starlark.net/starlark"
	"go.starlark.net/syntax"

	"github.com/ccverify/ccverify/internal/limit"
)

// In one step, [0] * n takes any amount of memory, and no watch can interrupt it. So each x * y of a script is
// compiled as x * factor(y), and a factor asks for the room first.

const factorName = "*" // which no script can spell, nor so hide

func guardProducts(file *syntax.File) {
	guarded := func(y syntax.Expr, at syntax.Position) syntax.Expr {
		return &syntax.CallExpr{Fn: &syntax.Ident{NamePos: at, Name: factorName}, Lparen: at, Args: []syntax.Expr{y}, Rparen: at}
	}
	syntax.Walk(file, func(n syntax.Node) bool {
		if product, is := n.(*syntax.BinaryExpr); is && product.Op == syntax.STAR {
			product.Y = guarded(product.Y, product.OpPos)
		}
		if assignment, is := n.(*syntax.AssignStmt); is && assignment.Op == syntax.STAR_EQ {
			assignment.RHS = guarded(assignment.RHS, assignment.OpPos)
		}
		return true
	})
}

func newFactor(thread *starlark.Thread, _ *starlark.Builtin, args starlark.Tuple, _ []starlark.Tuple) (starlark.Value, error) {
	return factor{args[0], thread.Local(sandboxName).(*sandbox).ctx}, nil
}

type factor struct {
	starlark.Value
	ctx context.Context
}

// Binary implements starlark.HasBinary.
func (f factor) Binary(op syntax.Token, x starlark.Value, _ starlark.Side) (starlark.Value, error) {
	const small = 1 << 20
	switch bytes := max(repeated(x, f.Value), repeated(f.Value, x)); {
	case bytes > maxGrowth:
		return nil, errGrowth
	case bytes > small:
		if err := limit.Admit(f.ctx, int64(bytes)); err != nil {
			return nil, err
		}
	}
	return starlark.Binary(op, x, f.Value)
}

var errGrowth = errors.New("the script takes more than " + limit.Size(maxGrowth) + " in one call")

// repeated returns the bytes that so many times a list or a string takes, or 0 for other operands.
func repeated(items, times starlark.Value) float64 {
	n, isInt := times.(starlark.Int)
	if !isInt {
		return 0
	}
	switch items.(type) {
	case *starlark.List, starlark.Tuple:
		return 16 * float64(starlark.Len(items)) * float64(n.Float())
	case starlark.String, starlark.Bytes:
		return float64(starlark.Len(items)) * float64(n.Float())
	}
	return 0
}
