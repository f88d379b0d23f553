package main

import (
	"context"
	"io"
	"strings"
	"testing"

	"github.com/ccverify/ccverify/encode"
	"github.com/ccverify/ccverify/solver"
)

func TestEncodeStopsThoughNobodyReads(t *testing.T) {
	reader, writer := io.Pipe()
	defer func() { _ = reader.Close() }()
	var said strings.Builder
	root := rootCommand()
	root.SetArgs([]string{"encode", "-c", "sc", "-e", "w(1) r/1", "--timeout", "200ms"})
	root.SetOut(writer)
	root.SetErr(&said)
	if code := execute(t.Context(), root); code != exitUnknown || !strings.Contains(said.String(), "timeout after 200ms") {
		t.Errorf("got exit %d and %q", code, said.String())
	}
}

func TestAFormulaThatIsCutOffSaysSo(t *testing.T) {
	ctx, interrupt := context.WithCancelCause(t.Context())
	interrupt(errInterrupted)
	for _, format := range []string{"dimacs", "smt2"} {
		var out strings.Builder
		err := printFormula(ctx, &out, &encode.Formula{Formula: solver.NewFormula(nil)}, format, nil)
		if !isLimit(err) || !strings.HasSuffix(out.String(), "\nunfinished: interrupted\n") {
			t.Errorf("%s: got %q and %v", format, out.String(), err)
		}
	}
}
