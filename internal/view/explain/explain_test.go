package explain_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/history"
	"github.com/ccverify/ccverify/internal/builtin"
	"github.com/ccverify/ccverify/internal/decide"
	"github.com/ccverify/ccverify/internal/fixture"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/order"
	"github.com/ccverify/ccverify/internal/view/explain"
)

func result(t *testing.T, m *model.History, c criterion.Criterion) *decide.Result {
	t.Helper()
	results, err := decide.Check(t.Context(), m, []criterion.Criterion{c}, decide.Options{})
	fixture.Must(t, err)
	return results[0]
}

// parse reads processes with | between them, or JSON Lines.
func parse(t *testing.T, adt, processes string) *model.History {
	t.Helper()
	if strings.HasPrefix(processes, "{") {
		return fixture.Parse(t, `{"adt": "`+adt+`"}`+processes)
	}
	text := "adt: " + adt
	for p, events := range strings.Split(processes, "|") {
		text += fmt.Sprintf("\np%d: %s", p+1, events)
	}
	return fixture.Parse(t, text)
}

func tell(t *testing.T, m *model.History, c criterion.Criterion) *explain.Violation {
	t.Helper()
	r := result(t, m, c)
	if r.Verdict != criterion.Violated {
		t.Fatalf("%s is not violated by\n%s", c, fixture.Show(m))
	}
	return explain.Tell(t.Context(), m, r)
}

func TestAQueueIsToldByWhatEachOutputMustSee(t *testing.T) {
	told := tell(t, parse(t, "queue", "push(1) | pop/1 pop/1"), criterion.CC)
	got := fmt.Sprint(told.Events, told.Reasons)
	for _, want := range []string{"returned 1; could have returned ⊥", "For its output, p2.1 must see p1.1.", "For its output, p2.2 must see p1.1 and p2.1; and apply p2.1 before p1.1."} {
		if !strings.Contains(got, want) {
			t.Errorf("%q is not in %s", want, got)
		}
	}
}

func TestACoreThatWasNotShrunkBlamesNoOutput(t *testing.T) {
	run := fixture.Clients{Clients: 2, Operations: 60, Faults: 10}.Bank(1, 3, true)
	m := fixture.Read(t, run, history.Options{Init: new(adt.Int(10))})
	r := result(t, m, criterion.SC)
	if r.Verdict != criterion.Violated || r.Refutation != nil {
		t.Fatalf("want a violation that only a search finds, got %s by %s", r.Verdict, r.Method)
	}
	r.Core, r.Minimal = slices.DeleteFunc(m.Outputs(), func(e model.ID) bool { return e != m.First(e) }), false
	told := explain.Tell(t.Context(), m, r)
	if text := strings.Join(told.Reasons, " "); len(told.Events) > 0 || !strings.Contains(text, "-c lin") || !strings.Contains(text, "outputs in all") {
		t.Errorf("it lists %d events, and says %q", len(told.Events), text)
	}
}

// Every replay must end in a state that gives the output.
func TestReplays(t *testing.T) {
	for _, name := range fixture.Types {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			fixture.Shape{Type: builtin.Must(name), Events: 8}.Each(t, 60, func(m *model.History) {
				for _, c := range fixture.Paper(m) {
					r := result(t, m, c)
					if r.Witness != nil && c != criterion.EC && (!m.Builtin.Concurrent || c.Definition().Total()) {
						requireReplays(t, m, r)
					}
				}
			})
		})
	}
}

func requireReplays(t *testing.T, m *model.History, r *decide.Result) {
	t.Helper()
	for _, steps := range []int{1, 10} {
		replays, err := explain.Replays(t.Context(), m, r.Witness, steps, 1000, order.Mark(m, nil))
		fixture.Must(t, err)
		for _, e := range m.Counted(r.Criterion) {
			var out adt.Value
			if states := replays[e].States; len(states) > 0 {
				_, out, _ = m.Step(states[len(states)-1], e)
			}
			if out != m.Events[e].Out() || len(replays[e].Events) != len(replays[e].States) {
				t.Fatalf("%s: the replay %+v does not explain %s, on\n%s", r.Criterion, replays[e], m.Name(e), fixture.Show(m))
			}
		}
	}
}

func TestOnlyWhatIsSeenTookEffect(t *testing.T) {
	m := parse(t, "memory", `{"process": 1, "op": "w", "args": [1], "status": "unknown"}{"process": 2, "op": "w", "key": "b", "args": [2], "status": "unknown"}{"process": 3, "op": "r", "out": 1}`)
	for _, c := range fixture.Paper(m) {
		if took := m.Names(explain.TookEffect(m, result(t, m, c).Witness)); fmt.Sprint(took) != "[1.1]" {
			t.Errorf("%s: %v took effect", c, took)
		}
	}
}

func TestSentencesAreTrue(t *testing.T) {
	event := func(process, op, rest string, start, end int) string {
		return fmt.Sprintf(`{"process": %q, "op": %q, %s, "start": %d, "end": %d}`, process, op, rest, start, end)
	}
	many := func(op string) (events string) { // too many to try each set of
		for i := range 15 {
			events += event("a", op, fmt.Sprintf(`"args": [%d]`, 10+i), 100+10*i, 105+10*i)
		}
		return events
	}
	for _, c := range []struct{ adt, history, says, omits string }{
		{"set", many("add") + event("a", "remove", `"args": [3]`, 300, 301) + event("b", "size", `"out": 3`, 400, 401), "b.1 comes after a.16 in real time.", "supplied"},
		{"queue", event("a", "push", `"args": [1]`, 0, 1) + many("push") + event("a", "rh", `"args": [1]`, 300, 301) + event("b", "hd", `"out": 1`, 400, 401), "fits only a state from before a.17.", "may not"},
		{"memory", event("b", "w", `"args": [1]`, 50, 55) + event("c", "w", `"args": [1]`, 0, 5) + many("w") + event("b", "r", `"out": 1`, 400, 401), "in the state 24, in which r/1 would return 24.", "c.1"},
		{"counter", event("a", "add", `"args": [1]`, 0, 5) + event("a", "add", `"args": [1]`, 20, 25) + event("b", "r", `"out": 1, "forever": true`, 10, 99), "after all the updates, a.2 included.", "Nothing"},
		{"counter", many("add") + event("b", "add", `"args": [-2]`, 0, 500) + event("c", "add", `"args": [3], "status": "unknown"`, 0, 1) + event("d", "r", `"out": 9`, 400, 401), "no less than 253 and no more than 258.", "these outputs"},
		{"queue", many("push") + event("b", "pop", `"out": 10`, 400, 401) + event("c", "pop", `"out": 10`, 400, 401), "b.1 and c.1 each took out 10, and only a.1 put it in.", "comes after"},
		{"queue", many("push") + event("b", "pop", `"status": "unknown"`, 400, 401) + event("d", "pop", `"status": "unknown"`, 400, 401) + event("c", "pop", `"out": 12`, 410, 411) + event("c", "pop", `"out": 11`, 420, 421), "a.2 put in 11 before a.3 put in 12, and yet c.1 took out 12 before c.2 took out 11.", "no pop"},
		{"queue", many("push") + event("b", "pop", `"status": "unknown"`, 400, 401) + event("c", "pop", `"out": 12`, 410, 411), "no pop is seen to return the element of a.1 and a.2, and at most 1 call can have removed one unseen.", "and yet"},
		{"stack", many("push") + event("d", "push", `"args": [9], "status": "unknown"`, 400, 401) + event("b", "pop", `"status": "unknown"`, 400, 401) + event("c", "pop", `"out": 23`, 410, 411) + event("c", "pop", `"out": 24`, 420, 421), "a.15 put in 24 after a.14 put in 23, so it lay on top, and yet c.1 then took out 23 before c.2 took out 24.", "comes after"},
		{"stack", many("push") + event("c", "pop", `"out": 22`, 410, 411), "put in between the two must have left. Yet no pop is seen to return the element of a.14 and a.15.", "element of a.12"},
		{"stack", event("a", "push", `"args": [1]`, 0, 1) + event("d", "push", `"args": [9], "status": "unknown"`, 0, 1) + event("b", "pop", `"status": "unknown"`, 0, 1) + event("c", "pop", `"out": null`, 2, 3) + event("c", "pop", `"out": 1`, 4, 5), "c.1 found the stack empty, and yet a.1 put in 1 before that, and c.2 took it out only later.", "comes after"},
		{"queue", many("push") + event("c", "pop", `"out": 11`, 410, 411) + event("c", "pop", `"out": 10`, 420, 421), "c.1 comes after a.15", "no pop"},
		{"queue", event("a", "push", `"args": [1]`, 0, 1) + event("a", "push", `"args": [2]`, 2, 3) + event("a", "hd", `"out": 2`, 4, 5), "It comes after a.1 and a.2.", "these outputs"},
		{"set", event("a", "add", `"args": [1]`, 0, 1) + event("a", "r", `"out": []`, 2, 3), "a.2 -rw→ a.1: r/{} lacks the value of add(1).", "initial"},
		{"memory", event("a", "w", `"key": "x", "args": [1]`, 0, 1) + event("b", "r", `"key": "y", "out": 1`, 2, 3), "which nothing wrote to the key y.", "key x"},
		{"memory", event("a", "w", `"args": [1]`, 0, 5) + event("b", "r", `"out": 0, "after": ["a.1"]`, 6, 7), "The process that leads from a.1 to b.1 did not read its own write", "Process b"},
		{"memory", event("a", "w", `"args": [5], "status": "fail"`, 0, 1) + event("b", "w", `"args": [5], "status": "fail"`, 0, 1) + event("c", "r", `"out": 5`, 2, 3), "every write of it failed", "only"},
	} {
		told := tell(t, parse(t, c.adt, c.history), criterion.Lin)
		if got := fmt.Sprint(told.Summary, told.Reasons); !strings.Contains(got, c.says) || strings.Contains(got, c.omits) {
			t.Errorf("got %s, want %q and no %q", got, c.says, c.omits)
		}
	}
}

func TestLongOutputsAreToldByHowTheyDiffer(t *testing.T) {
	var adds, kept []string
	for v := range 40 {
		adds = append(adds, fmt.Sprintf("add(%d)", v))
		if v != 33 {
			kept = append(kept, fmt.Sprint(v))
		}
	}
	told := tell(t, parse(t, "set", strings.Join(adds, " ")+" | add(99) | r/{"+strings.Join(kept, ",")+"}"), criterion.WCC)
	if got, want := told.Events[len(told.Events)-1].Note, "returned 39 elements; could have returned, for example, the same with 33"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestEveryViolatedCriterionIsInOneTale(t *testing.T) {
	for want, wcc := range map[string][]model.ID{
		"[sc cc pc] [ccv wcc] []":               {1, 2},
		"[sc cc pc] [] [ccv wcc]":               {2, 3},
		"[sc cc pc] [] [][sc cc ccv wcc] [] []": {2, 3, 4},
	} {
		var results []*decide.Result
		for _, c := range decide.Usual {
			results = append(results, &decide.Result{Criterion: c, Verdict: criterion.Violated, Core: wcc})
		}
		results[len(results)-1].Core = []model.ID{1, 2} // of pc
		got := ""
		for _, tale := range explain.Tales(results) {
			got += fmt.Sprint(tale.Stronger, tale.Alike, tale.Similar)
		}
		if got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
