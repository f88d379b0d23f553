package porcupine_test

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	theirs "github.com/anishathalye/porcupine"

	"github.com/ccverify/ccverify/compat/porcupine"
	"github.com/ccverify/ccverify/internal/fixture"
)

func theirModel(m porcupine.Model) theirs.Model {
	return theirs.Model{Init: m.Init, Step: m.Step, Equal: m.Equal, Hash: m.Hash}
}

func theirOperations(ops []porcupine.Operation) (converted []theirs.Operation) {
	for _, op := range ops {
		converted = append(converted, theirs.Operation{ClientId: op.ClientId, Input: op.Input, Call: op.Call, Output: op.Output, Return: op.Return})
	}
	return converted
}

// TestHasEveryName compares the two sources: functions and methods with their types, constants, types and fields.
func TestHasEveryName(t *testing.T) {
	declarations := func(path string) (lines []string) {
		text, err := exec.CommandContext(t.Context(), "go", "list", "-f", "{{.Dir}}", path).Output()
		fixture.Must(t, err)
		files, _ := filepath.Glob(filepath.Join(strings.TrimSpace(string(text)), "*.go"))
		for _, name := range slices.DeleteFunc(files, func(name string) bool { return strings.HasSuffix(name, "_test.go") }) {
			file, err := parser.ParseFile(token.NewFileSet(), name, nil, 0)
			fixture.Must(t, err)
			ast.FileExports(file)
			lines = append(lines, exported(file)...)
		}
		return lines
	}
	ours, wanted := declarations("."), declarations("github.com/anishathalye/porcupine")
	for _, line := range wanted {
		if !slices.Contains(ours, line) {
			t.Errorf("there is no %s", line)
		}
	}
	if len(wanted) < 60 {
		t.Errorf("only %d names were compared", len(wanted))
	}
}

func exported(file *ast.File) (lines []string) {
	var spell func(ast.Expr) string
	list := func(fields *ast.FieldList) (text string) {
		for i := 0; fields != nil && i < len(fields.List); i++ {
			text += strings.Repeat(spell(fields.List[i].Type)+",", max(len(fields.List[i].Names), 1))
		}
		return "(" + text + ")"
	}
	spell = func(e ast.Expr) string {
		if f, is := e.(*ast.FuncType); is {
			return list(f.Params) + list(f.Results)
		}
		return strings.ReplaceAll(types.ExprString(e), "interface{}", "any")
	}
	owner := ""
	ast.Inspect(file, func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.FuncDecl:
			if n.Recv == nil || ast.IsExported(strings.TrimPrefix(spell(n.Recv.List[0].Type), "*")) {
				lines = append(lines, list(n.Recv)+n.Name.Name+spell(n.Type))
			}
			return false
		case *ast.TypeSpec:
			owner, lines = n.Name.Name, append(lines, n.Name.Name)
		case *ast.ValueSpec:
			lines = append(lines, n.Names[0].Name+" "+spell(n.Values[0]))
		case *ast.Field:
			for _, name := range n.Names {
				lines = append(lines, owner+"."+name.Name+" "+spell(n.Type))
			}
			return false
		}
		return true
	})
	return lines
}
