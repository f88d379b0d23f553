package script_test

import (
	"bytes"
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/history"
	"github.com/ccverify/ccverify/internal/decide"
	"github.com/ccverify/ccverify/internal/finding"
	"github.com/ccverify/ccverify/internal/fixture"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/script"
)

func TestCopiesMatchTheBuiltInTypes(t *testing.T) {
	for prefix, c := range map[string]history.Options{
		"queue":    {ADT: "testdata/queue.star"},
		"window:2": {ADT: "testdata/window.star"},
	} {
		t.Run(prefix, func(t *testing.T) {
			t.Parallel()
			matched := 0
			for _, v := range fixture.Vectors(t) {
				if fixture.Parse(t, string(v.Trace)).Type.Name() != prefix {
					continue
				}
				h, err := history.Read(t.Context(), v.Name, bytes.NewReader(v.Trace), c)
				fixture.Must(t, err)
				m := model.Compile(h)
				// Without read_only, ww joins reads too, which makes it another criterion.
				criteria := slices.DeleteFunc(v.Criteria(), func(c criterion.Criterion) bool { return m.Caveat([]criterion.Criterion{c}) != "" })
				results, err := decide.Check(t.Context(), m, criteria, decide.Options{})
				fixture.Must(t, err)
				for _, r := range results {
					matched++
					if r.Verdict != v.Expect[r.Criterion] && (r.Criterion != criterion.EC || r.Verdict != criterion.Unknown) {
						t.Errorf("%s, %s: got %+v, want %s", v.Name, r.Criterion, r, v.Expect[r.Criterion])
					}
				}
			}
			if matched == 0 {
				t.Error("there was no vector")
			}
		})
	}
}

func TestWorkedTypes(t *testing.T) {
	for _, name := range []string{"map", "graph", "account"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			example := fixture.Load(t, fixture.Root("examples", "types", name+".txt"))
			for c, verdict := range example.Source.Expect {
				if results, err := decide.Check(t.Context(), example, []criterion.Criterion{c}, decide.Options{}); err != nil || results[0].Verdict != verdict {
					t.Errorf("%s: got %+v, %v; want %s", c, results, err, verdict)
				}
			}
			tally := fixture.Tally{}
			fixture.Shape{Type: example.Type, Events: 6}.Each(t, 100, func(m *model.History) {
				results, err := decide.Check(t.Context(), m, fixture.Paper(m), decide.Options{})
				fixture.Must(t, err)
				for _, r := range results {
					if r.Criterion != criterion.EC || r.Verdict != criterion.Unknown {
						tally.Compare(t, m, r.Criterion, finding.Finding{Witness: r.Witness, Core: r.Core})
					}
				}
			})
		})
	}
}

func load(t *testing.T, text string) (adt.Type, error) {
	t.Helper()
	dir := t.TempDir()
	fixture.Must(t, os.WriteFile(filepath.Join(dir, "t.star"), []byte(text), 0o600))
	t.Chdir(dir)
	return script.Named(t.Context(), "t.star", "", nil)
}

func TestFaultsNameTheLine(t *testing.T) {
	const op = "init = [0]\ndef op(state):\n"
	for text, want := range map[string]string{
		"def op(state):\n  return state, 0":             "t.star: init: it is missing",
		"init = 0":                                      "t.star: the script has no operation",
		"init = 0\ndef op(state, x = 1):\n  pass":       "t.star:2:1: an operation takes the state",
		"init = 0\ndef op(state:":                       "t.star:2:",
		`load("other.star", "x")`:                       "t.star:1:1: cannot load other.star",
		op + `  return state, open("f")`:                "t.star:3:17: undefined: open",
		op + "  pass\nread_only = ['po']":               `t.star: read_only names "po"`,
		op + "  return state, state[5]":                 "t.star:3:22: list index 5 out of range",
		op + "  return state":                           `t.star:2:1: op: it must end in "return state, output"`,
		op + "  return state, op":                       "t.star:2:1: op: states and outputs are",
		op + "  state.append(state)\n  return state, 0": "t.star:2:1: op: a value contains itself",
		op + "  return [1], 0\nread_only = ['op']":      "t.star:2:1: op: it is in read_only, but it changes the state",
		op + "  init.append(1)":                         "t.star:3:14: append: cannot append to frozen list",
		op + "  while True:\n    pass":                  "budget of 5000000 steps",
		op + "  return list(range(1 << 40)), 0":         "t.star:3:20: the script takes more than its budget",
		op + "  return op(state)":                       "t.star:",
		op + "  return state, float('nan')":             "t.star:2:1: op:",
	} {
		loaded, err := load(t, text)
		if err == nil {
			_, _, err = loaded.Step(loaded.Initial(), adt.Input{Op: "op"})
		}
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}

func TestValuesCrossUnchanged(t *testing.T) {
	const text = "init = None\ndef swap(state, v):\n  return (v, {1: set([2.5])}), state"
	first, err := load(t, text)
	fixture.Must(t, err)
	v, _ := adt.Parse(`[null,true,"é\n",123456789012345678901234567890,0.1,{"a":[]}]`)
	q, _, err := first.Step(first.Initial(), adt.Input{Op: "swap", Args: []adt.Value{v}})
	fixture.Must(t, err)
	second, _ := load(t, text) // it has never seen q, as when a certificate is verified
	_, out, err := second.Step(q, adt.Input{Op: "swap", Args: []adt.Value{{}}})
	if want := "[" + v.String() + `,{"1":[2.5]}]`; out.String() != want || err != nil {
		t.Errorf("got %s, %v; want %s", out, err, want)
	}
}

func TestReadingEndsInASlowTopLevel(t *testing.T) {
	t.Chdir(t.TempDir())
	fixture.Must(t, os.WriteFile("t.star", []byte("[sorted(range(300000))[0] for i in range(99999)]"), 0o600))
	for text, named := range map[string]string{"adt: t.star\np: op/0\n": "", "p: op/0\n": "t.star"} {
		ctx, stop := context.WithTimeout(t.Context(), 100*time.Millisecond)
		_, err := history.Read(ctx, "run.txt", strings.NewReader(text), history.Options{ADT: named})
		if stop(); !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("%q: got %v", text, err)
		}
	}
}
