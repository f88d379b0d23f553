package container_test

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/builtin"
	"github.com/ccverify/ccverify/internal/engine/container"
	"github.com/ccverify/ccverify/internal/finding"
	"github.com/ccverify/ccverify/internal/fixture"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/order"
	"github.com/ccverify/ccverify/proofs"
)

var types = []string{"queue", "stack"}

// decide returns what is found of m, unless that is declined.
func decide(t *testing.T, m *model.History) (found finding.Finding, decided bool) {
	word, core := container.Decide(t.Context(), m)
	if word == nil {
		return finding.Finding{Core: core}, core != nil
	}
	w, taken := &proofs.Witness{Criterion: criterion.Lin, Order: word}, order.Mark(m, word)
	w.Dropped = slices.DeleteFunc(m.Where(func(*model.Event) bool { return true }), func(e model.ID) bool { return taken[e] })
	return finding.Finding{Witness: w}, true
}

// confirm gives the checker a core. Its searches stop within a few steps, which leaves its direct argument.
func confirm(t *testing.T, m *model.History, core []model.ID) error {
	stopped, stop := context.WithCancel(t.Context())
	stop()
	return proofs.NewChecker(m.Source).Core(stopped, criterion.Lin, finding.Positions(m, core))
}

// blurred returns a correct run, one call at a time, whose times are then stretched and shifted.
// Many of its pops time out or show nothing, so that the hidden ones are fought over.
func blurred(t *testing.T, r *rand.Rand, typ string, events int) *model.History {
	var (
		text   strings.Builder
		inside []int
	)
	fmt.Fprintf(&text, "{\"adt\": %q}\n", typ)
	for i := range events {
		at := 100 + 10*i + r.IntN(8)/7*(r.IntN(81)-40)
		blur := func() int { return r.IntN(4 << (r.IntN(3) / 2 * r.IntN(6))) }
		fmt.Fprintf(&text, `{"process": %d, "start": %d, "end": %d, `, i, max(at-blur(), 0), at+blur())
		if r.IntN(2+len(inside)) < 2 && r.IntN(8) > 0 {
			inside = append(inside, i)
			fmt.Fprintf(&text, `"op": "push", "args": [%d]%s}`+"\n", i, []string{"", `, "status": "unknown"`}[r.IntN(12)/11])
			continue
		}
		out := "null"
		if len(inside) > 0 {
			next := slices.Index(types, typ) * (len(inside) - 1)
			out, inside = fmt.Sprint(inside[next]), slices.Delete(inside, next, next+1)
		}
		fmt.Fprintf(&text, `"op": "pop", %s}`+"\n", []string{`"out": ` + out, `"status": "unknown"`}[r.IntN(3)/2])
	}
	return fixture.Parse(t, text.String())
}

func short(t *testing.T, r *rand.Rand, typ string, seed uint64) *model.History {
	if seed%2 == 0 {
		return blurred(t, r, typ, 5+r.IntN(8))
	}
	return fixture.Container{
		ADT: typ, Events: 4 + r.IntN(7), Clients: 1 + r.IntN(4), Keys: 1 + r.IntN(5)/4, Fill: r.IntN(4), Pops: 0.5,
		Timeouts: 0.15 * float64(r.IntN(3)), Vain: 0.5, Tick: 10 * r.Int64N(3), Bugs: r.IntN(4), Fault: fixture.Faults[r.IntN(len(fixture.Faults))],
	}.Run(t, seed)
}

func TestEqualsReference(t *testing.T) {
	for _, typ := range types {
		t.Run(typ, func(t *testing.T) {
			t.Parallel()
			const runs = 3000
			tally, declined := fixture.Tally{}, 0
			for seed := range uint64(runs) {
				r := rand.New(rand.NewPCG(seed, 0))
				m := short(t, r, typ, seed)
				if found, decided := decide(t, m); decided {
					tally.Compare(t, m, criterion.Lin, found)
				} else {
					declined++
				}
				some := slices.DeleteFunc(m.Outputs(), func(model.ID) bool { return r.IntN(3) == 0 })
				part := m.Showing(some)
				if found, decided := decide(t, part); decided {
					tally.Compare(t, part, criterion.Lin, found)
				}
				if confirm(t, m, some) == nil && fixture.Holds(t, part, criterion.Lin) {
					t.Fatalf("the checker accepts the false core %v of\n%s", m.Names(some), fixture.Show(m))
				}
			}
			tally.RequireBoth(t)
			if declined > runs/100 {
				t.Errorf("%d of %d runs were declined", declined, runs)
			}
		})
	}
}

// These repeat values, peek, remove by value, fork and repeat forever.
func TestCheckerAcceptsNoFalseCore(t *testing.T) {
	for _, typ := range types {
		fixture.Shape{Type: builtin.Must(typ), Events: 9}.Each(t, 3000, func(m *model.History) {
			if m.Applies(criterion.Lin) == nil && confirm(t, m, m.Outputs()) == nil && fixture.Holds(t, m, criterion.Lin) {
				t.Errorf("the checker finds a violation in\n%s", fixture.Show(m))
			}
		})
	}
}

// No search could decide these, or check them.
func TestLongRuns(t *testing.T) {
	shapes := []fixture.Container{
		{Clients: 5, Pops: 0.45, Timeouts: 0.02, Vain: 0.5},
		{Clients: 50, Pops: 0.5, Timeouts: 0.02},
		{Clients: 10, Fill: 1500, Pops: 1, Timeouts: 0.01},
		{Clients: 10, Keys: 3, Pops: 0.6, Timeouts: 0.1},
		{Clients: 5, Pops: 0.5, Tick: 15},
		{Clients: 30, Pops: 0.5, Tick: 30},
	}
	for _, typ := range types {
		violated := map[fixture.Fault]bool{}
		for i, run := range shapes {
			for _, fault := range append([]fixture.Fault{""}, fixture.Faults...) {
				run.ADT, run.Events, run.Bugs, run.Fault = typ, 3000, 10, fault
				m := run.Run(t, uint64(i))
				switch found, decided := decide(t, m); {
				case !decided:
					t.Errorf("%+v is declined", run)
				case found.Witness != nil:
					fixture.Must(t, fixture.Check(t, m, found.Witness))
					rejectsFalseEvidence(t, m, found.Witness)
				default:
					fixture.Must(t, confirm(t, m, found.Core))
					violated[fault] = true
				}
			}
		}
		if violated[""] || len(violated) < len(fixture.Faults) {
			t.Errorf("%s: the runs that are violated have the faults %v", typ, violated)
		}
	}
}

func rejectsFalseEvidence(t *testing.T, m *model.History, w *proofs.Witness) {
	t.Helper()
	for _, every := range []model.ID{1, 2, 50} {
		if confirm(t, m, slices.DeleteFunc(m.Outputs(), func(e model.ID) bool { return e%every != 0 })) == nil {
			t.Error("the checker accepts a core of a history that holds")
		}
	}
	for i := len(w.Order) - 1; i > 0; i-- {
		if a, b := &m.Events[w.Order[i-1]], &m.Events[w.Order[i]]; a.Shown && b.Shown && a.Key == b.Key && a.Out() != b.Out() && m.Span(w.Order[i]).Start < m.Span(w.Order[i-1]).End {
			w.Order[i-1], w.Order[i] = w.Order[i], w.Order[i-1]
			if fixture.Check(t, m, w) == nil {
				t.Error("the checker accepts a witness with two pops swapped")
			}
			return
		}
	}
}

func TestExamples(t *testing.T) {
	const holds, declined = "holds", "declined"
	// 2 and 4 each need a pop of unknown outcome, and the second of those starts late.
	const twoBuried = `{"adt": "stack"}
{"process": "p", "op": "push", "args": [1], "start": 0, "end": 1}
{"process": "p", "op": "push", "args": [2], "start": 2, "end": 3}
{"process": "p", "op": "pop", "out": 1, "start": 10, "end": %d}
{"process": "q", "op": "push", "args": [3], "start": 20, "end": 21}
{"process": "q", "op": "push", "args": [4], "start": 22, "end": 23}
{"process": "q", "op": "pop", "out": 3, "start": 24, "end": 25}
{"process": "r", "op": "pop", "status": "unknown", "start": 4}
{"process": "s", "op": "pop", "status": "unknown", "start": 70}`
	for name, example := range map[string]struct{ text, want string }{
		"overtaken":       {"adt: queue\np: push(1)@1-2 push(2)@3-4 pop/2@5-6 pop/1@7-8\nq: pop/⊥@0-9", "p.3 p.4"},
		"buried":          {"adt: stack\np: push(1)@1-2 push(2)@3-4 pop/1@5-6 pop/2@7-8", "p.3"},
		"times touch":     {"adt: queue\np: push(1)@1-2 push(2)@2-3\nq: pop/2@5-6 pop/1@6-7\nr: pop/⊥@0-9", "q.1 q.2"},
		"never empty":     {"adt: queue\np: push(1)@1-2 push(2)@4-5 pop/1@6-7 pop/2@10-11\nq: pop/⊥@3-9", "q.1"},
		"a slow bottom":   {"adt: stack\nx: push(1)@0-1 pop/1@10-100\nv: push(2)@0-5 pop/2@30-31\ny: push(3)@3-20 pop/3@50-51", holds},
		"a pop must wait": {fmt.Sprintf(twoBuried, 100), holds},
		"it cannot wait":  {fmt.Sprintf(twoBuried, 11), "p.3 q.3"},
		"a value repeats": {"adt: stack\np: push(1)@1-2 push(1)@3-4 pop/1@5-6 pop/1@7-8", declined},
		"a peek":          {"adt: queue\np: push(1)@1-2 hd/2@3-4", declined},
	} {
		m := fixture.Parse(t, example.text)
		found, decided := decide(t, m)
		got := strings.Join(m.Names(slices.Sorted(slices.Values(found.Core))), " ")
		if found.Witness != nil {
			got = holds
		} else if !decided {
			got = declined
		}
		if got != example.want {
			t.Errorf("%s: got %s, want %s", name, got, example.want)
		}
	}
}
