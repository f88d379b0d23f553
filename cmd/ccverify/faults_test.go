package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/history"
	"github.com/ccverify/ccverify/internal/builtin"
	"github.com/ccverify/ccverify/internal/fixture"
	"github.com/ccverify/ccverify/internal/model"
)

// fault is a bug to plant: code that runs first in each function whose text so starts, in some folders.
type fault struct{ name, folders, function, code string }

var faults = []fault{
	{"a lost edge of the program order", "internal/model", "func (m *History) add(",
		`if nth == 0 && len(m.Events)%3 == 2 { preds = nil }`},
	{"an invented edge of the program order", "internal/model", "func (m *History) add(",
		`if len(preds) == 0 && m.Len() > 0 && !m.Events[m.Len()-1].Optional { preds = []ID{m.Len() - 1} }`},
	{"an update dropped from a part", "internal/model", "func (m *History) Project(",
		`right := keep; keep = func(e ID) bool { return right(e) && (e > 0 || m.Events[e].Shown || m.Last(e) > e) }`},
	{"a dropped output", "internal/model", "func (m *History) Counted(",
		`m = m.Showing(m.Where(func(e *Event) bool { return e.Source%3 > 0 }))`},
	{"a wrong time", "internal/model", "func (m *History) addTime(",
		`if span.End != Never { span.End = span.Start }`},
	{"a lost edge in a graph", "internal/order", "func NewGraph(",
		`edges = [][]model.Edge{slices.DeleteFunc(slices.Concat(edges...), func(e model.Edge) bool { return e.From%2 == 0 })}`},
	{"a closure that is too small", "internal/order", "func (p *Pasts) Count(",
		`if p.place[e].lane != lane { return 0 }`},
	{"a closure that is too large", "internal/order", "func (p *Pasts) Has(",
		`if a < e { return true }`},
	{"a wrong closure in the formula", "encode", "func (r relation) has(",
		`if a+1 == b { return true }`},
	{"a lost clause", "solver", "func (f *Formula) Add(",
		`if len(lits) == 3 && lits[0]%2 == 0 { return }`},
	{"a lost literal", "solver", "func (f *Formula) Add(",
		`if len(lits) == 2 && f.count%5 == 0 { lits = lits[1:] }`},
	{"a fold that skips an update", "internal/builtin", "func (t *Type) Fold(",
		`if len(updates) > 2 { updates = updates[1:] }`},
	{"a state in place that forgets", "internal/builtin", "func listInPlace(",
		`right := step; step = func(list []adt.Value, in adt.Input) []adt.Value { return right(list[len(list)/2:], in) }`},
	{"updates that are said to commute", "internal/builtin", "func Named(",
		`for i := range catalog { catalog[i].Commutes = true }`},
	{"a log that is said to have no order", "internal/builtin", "func Named(",
		`for i := range catalog { catalog[i].Unordered = catalog[i].Unordered || catalog[i].Family == Log }`},
	{"a cas that is said to overwrite", "internal/builtin", "func (t *Type) Overwrites(",
		`if op == "cas" { return true }`},
	{"a definition that is said to entail too much", "criterion", "func (d *Definition) Entails(",
		`if relation == "ar" && d.order == Shared { return true }`},
	{"a definition that is said to ask too little", "criterion", "func (d *Definition) AsksOnly(",
		`if d.order == Shared { return true }`},
	{"wrong sums", "internal/builtin", "func (t *Type) Rises(",
		`if t.Family == Counter { return 0, true }`},
	{"lost candidates", "internal/builtin", "func (t *Type) Candidates(",
		`outputs = nil`},
	{"engines that overlook outputs", "internal/engine/*", "func Offers(",
		`p.History = p.Showing(p.Outputs()[len(p.Outputs())/2:])`},
	{"engines that mix up outputs", "internal/engine/*", "func Offers(",
		`all := p.Outputs(); p.History = p.Showing(all)
		for i := 1; i < len(all); i++ { if p.Op(all[i]) == p.Op(all[0]) { p.Events[all[i]].SetOut(p.Events[all[0]].Out()) } }`},
}

// TestNoPlantedFaultGivesAWrongVerdict builds the program with bugs in the engines and in the code
// that they share. Each bug must come to light as a failed internal check, and never as a verdict.
func TestNoPlantedFaultGivesAWrongVerdict(t *testing.T) {
	t.Parallel()
	program := buildWithFaults(t)
	files, holds := judgedHistories(t)
	for _, f := range append(faults, fault{name: "none"}) {
		t.Run(f.name, func(t *testing.T) {
			t.Parallel()
			var stderr strings.Builder
			cmd := exec.CommandContext(t.Context(), program, append([]string{"--json", "--strict", "--timeout", "2s"}, files...)...)
			cmd.Env, cmd.Stderr = append(os.Environ(), "PLANTED="+f.name), &stderr
			out, _ := cmd.Output() // the exit code is judged below
			if answered := bytes.Count(out, []byte("\n")); answered != len(files) {
				t.Fatalf("%d of %d files got an answer:\n%s", answered, len(files), &stderr)
			}
			for line := range bytes.Lines(out) {
				var got struct {
					File    string
					Results map[criterion.Criterion]struct{ Verdict criterion.Verdict }
				}
				fixture.Must(t, json.Unmarshal(line, &got))
				for c, r := range got.Results {
					if r.Verdict == criterion.Holds && !holds[got.File][c] || r.Verdict == criterion.Violated && holds[got.File][c] {
						t.Errorf("%s wrongly %s, on\n%s", c, r.Verdict, contents(t, got.File))
					}
				}
			}
			t.Log(strings.Count(stderr.String(), "internal check failed"), "checks failed")
			if code := cmd.ProcessState.ExitCode(); (code == int(exitInternal)) != (f.code != "") && !fixture.Sampled() {
				t.Errorf("the exit code is %d", code)
			}
		})
	}
}

// buildWithFaults returns a program in which the variable PLANTED names the fault that is active.
func buildWithFaults(t *testing.T) string {
	t.Helper()
	sources := map[string]string{}
	for _, f := range faults {
		files, _ := filepath.Glob(fixture.Root(f.folders, "*.go"))
		planted := false
		for _, file := range files {
			source, changed := sources[file]
			if !changed {
				source = contents(t, file)
			}
			before, rest, found := strings.Cut(source, "\n"+f.function)
			if !found {
				continue
			}
			signature, body, _ := strings.Cut(rest, " {")
			sources[file] = fmt.Sprintf("%s\n%s%s {\nif planted == %q {\n%s\n}\n%s", before, f.function, signature, f.name, f.code, body)
			folder := filepath.Dir(file)
			sources[filepath.Join(folder, "planted.go")] = "package " + filepath.Base(folder) + `; import "os"; var planted = os.Getenv("PLANTED")`
			planted = true
		}
		if !planted {
			t.Fatalf("%s has no %q, so %s needs another place", f.folders, f.function, f.name)
		}
	}
	dir, overlay := t.TempDir(), map[string]string{}
	for file, source := range sources {
		overlay[file] = filepath.Join(dir, fmt.Sprint(len(overlay), ".go"))
		fixture.Must(t, os.WriteFile(overlay[file], []byte(source), 0o600))
	}
	listing, err := json.Marshal(struct{ Replace map[string]string }{overlay})
	fixture.Must(t, err)
	fixture.Must(t, os.WriteFile(filepath.Join(dir, "overlay.json"), listing, 0o600))
	program := filepath.Join(dir, "faulty.exe")
	out, err := exec.CommandContext(t.Context(), "go", "build", "-overlay", filepath.Join(dir, "overlay.json"), "-o", program, ".").CombinedOutput()
	if err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	return program
}

// judgedHistories saves random histories, and returns what the reference search says of each. Every
// other one is padded with failed events, which change no verdict and bring in the engines for long runs.
func judgedHistories(t *testing.T) (files []string, holds map[string]map[criterion.Criterion]bool) {
	t.Helper()
	dir, holds := t.TempDir(), map[string]map[criterion.Criterion]bool{}
	save := func(m *model.History) {
		var events []history.Event
		for i := range m.Source.Len() {
			events = append(events, m.Source.Event(i))
		}
		failed := events[0]
		failed.ID, failed.Process, failed.After, failed.Forever, failed.Status = "", "idle", nil, false, history.Failed
		h, err := history.New(m.Type, append(events, slices.Repeat([]history.Event{failed}, 100*(len(files)%2))...)...)
		fixture.Must(t, err)
		var trace bytes.Buffer
		fixture.Must(t, h.WriteJSON(&trace))
		file := filepath.Join(dir, fmt.Sprint(len(files), ".json"))
		fixture.Must(t, os.WriteFile(file, trace.Bytes(), 0o600))
		files, holds[file] = append(files, file), map[criterion.Criterion]bool{}
		for _, c := range fixture.Applicable(m) {
			holds[file][c] = fixture.Holds(t, m, c)
		}
	}
	for _, name := range []string{"memory", "log", "counter", "queue"} {
		fixture.Shape{Type: builtin.Must(name), Events: 8, Distinct: true}.Each(t, 30, save)
		fixture.Shape{Type: builtin.Must(name), Events: 5, Distinct: true, Calls: 3}.Each(t, 10, save)
	}
	return files, holds
}
