package outcomes_test

import (
	"bytes"
	"fmt"
	"math/rand/v2"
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
	"github.com/ccverify/ccverify/internal/research/outcomes"
	"github.com/ccverify/ccverify/solver"
)

func program(t testing.TB, text string, typ adt.Type) *outcomes.Program {
	t.Helper()
	h, err := history.Read(t.Context(), "test", strings.NewReader(text), history.Options{Blanks: true, Type: typ})
	fixture.Must(t, err)
	p, err := outcomes.NewProgram(h)
	fixture.Must(t, err)
	return p
}

func find(t testing.TB, p *outcomes.Program, criteria []criterion.Criterion) []*outcomes.List {
	t.Helper()
	lists, err := p.Find(t.Context(), criteria, decide.Options{Backend: solver.Gini})
	fixture.Must(t, err)
	return lists
}

// everyOutput returns what a call gives after any calls of the history on its key, in any order, or with any values standing.
func everyOutput(t *testing.T, m *model.History, e model.ID) (outputs []adt.Value) {
	var extend func(q adt.Value, rest []model.ID)
	extend = func(q adt.Value, rest []model.ID) {
		if _, out, _ := m.Type.Step(q, m.Input(e)); !slices.Contains(outputs, out) {
			outputs = append(outputs, out)
		}
		for i, u := range rest {
			next, _, err := m.Type.Step(q, m.Input(u))
			fixture.Must(t, err)
			if values, _ := q.Items(); m.Builtin.Concurrent {
				next = m.Builtin.Merge(append(values, m.Args(u)[0]))
			}
			extend(next, slices.Delete(slices.Clone(rest), i, i+1))
		}
	}
	extend(m.Type.Initial(), m.Where(func(u *model.Event) bool { return u.Update && u.Key == m.Events[e].Key }))
	return outputs
}

// withBlanks makes blanks of up to two outputs, and returns the trace with all their fillings.
func withBlanks(t *testing.T, r *rand.Rand, m *model.History) (trace string, fillings [][]adt.Value, filled []*model.History) {
	asked := m.Where(func(e *model.Event) bool { return e.Shown && !e.Optional })
	r.Shuffle(len(asked), func(i, j int) { asked[i], asked[j] = asked[j], asked[i] })
	asked = asked[:min(len(asked), 2)]
	slices.SortFunc(asked, func(a, b model.ID) int { return 100*int(m.Events[a].Source-m.Events[b].Source) + int(a-b) })
	write := func(values []adt.Value) *history.History {
		events := make([]history.Event, m.Source.Len())
		for i := range events {
			events[i] = m.Source.Event(i)
		}
		for i, e := range asked {
			if event := &events[m.Events[e].Source]; event.Txn != nil {
				event.Txn[m.Nth(e)].Out = &values[i]
			} else {
				event.Out = &values[i]
			}
		}
		h, err := history.New(m.Type, events...)
		fixture.Must(t, err)
		return h
	}
	fillings = [][]adt.Value{nil}
	for _, e := range asked {
		var longer [][]adt.Value
		for _, begun := range fillings {
			for _, v := range everyOutput(t, m, e) {
				longer = append(longer, append(slices.Clip(begun), v))
			}
		}
		fillings = longer
	}
	if len(asked) == 0 || len(fillings) > 60 {
		return "", nil, nil
	}
	for _, values := range fillings {
		filled = append(filled, model.Compile(write(values)))
	}
	var text bytes.Buffer
	fixture.Must(t, write([]adt.Value{adt.Text("?"), adt.Text("?")}).WriteJSON(&text))
	return strings.ReplaceAll(text.String(), `"out":"?"`, `"ask":true`), fillings, filled
}

func TestOutcomesEqualTheReferenceOnEveryFilling(t *testing.T) {
	for _, name := range fixture.Types {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r, verdicts := rand.New(rand.NewPCG(1, 2)), map[bool]int{}
			for _, shape := range []fixture.Shape{{Events: 5}, {Events: 3, Calls: 2}} {
				shape.Type = builtin.Must(name)
				shape.Each(t, 20, func(m *model.History) {
					trace, fillings, filled := withBlanks(t, r, m)
					if trace == "" {
						return
					}
					p := program(t, trace, m.Type)
					criteria := slices.DeleteFunc(append(criterion.All(), fixture.Definition(t, r.Uint64())), func(c criterion.Criterion) bool {
						return m.Applies(c) != nil || p.Unbounded(c) != nil || r.IntN(3) == 0
					})
					for _, l := range find(t, p, criteria) {
						var got, want []string
						for _, o := range l.Outcomes {
							got = append(got, fmt.Sprint(p.Values(o)))
						}
						for i, values := range fillings {
							holds := fixture.Holds(t, filled[i], l.Criterion)
							if verdicts[holds]++; holds {
								want = append(want, fmt.Sprint(values))
							}
						}
						if l.Incomplete != nil || !slices.Equal(slices.Sorted(slices.Values(got)), slices.Sorted(slices.Values(want))) {
							t.Fatalf("%q: got %v (%v), want %v, on\n%s", string(l.Criterion), got, l.Incomplete, want, trace)
						}
					}
				})
			}
			if min(verdicts[true], verdicts[false]) == 0 {
				t.Errorf("the verdicts were %v", verdicts)
			}
		})
	}
}

func BenchmarkOutcomes(b *testing.B) {
	for _, c := range [][2]string{
		{"memory", "w_x(1) r_y/? w_z(1) r_x/? | w_y(1) r_z/? w_x(2) r_y/? | w_z(2) r_x/? w_y(2) r_z/?"},
		{"register", "w(1) r/? w(2) r/? | w(3) r/? w(4) r/? | w(5) r/? w(6) r/?"},
		{"queue", "push(1) pop/? push(2) pop/? | push(3) pop/? push(4) pop/? | push(5) pop/? push(6) pop/?"},
		{"counter", "add(1) r/? add(1) r/? | add(1) r/? add(1) r/? | add(1) r/? add(1) r/?"},
		{"window:2", "w_x(1) r_y/? w_x(2) r_x/? | w_y(3) r_x/? w_y(4) r_y/? | w_x(5) r_x/? w_y(6) r_y/?"},
		{"memory", "[w_x(1) r_y/?] [w_z(1) r_x/?] | [w_y(1) r_z/?] [w_x(2) r_y/?] | [w_z(2) r_x/?] [w_y(2) r_z/?]"},
	} {
		b.Run(c[0], func(b *testing.B) {
			for b.Loop() {
				p := program(b, c[1], builtin.Must(c[0]))
				criteria, err := decide.Selection{}.For(p.History)
				fixture.Must(b, err)
				b.ReportMetric(float64(len(outcomes.Union(find(b, p, criteria)))), "outcomes")
			}
		})
	}
}
