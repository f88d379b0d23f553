package anomaly_test

import (
	"path/filepath"
	"slices"
	"testing"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/builtin"
	"github.com/ccverify/ccverify/internal/decide"
	"github.com/ccverify/ccverify/internal/fixture"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/view/anomaly"
)

// works reports whether an order keeps to real time and the program order, and gives each of its events its outputs.
func works(m *model.History, order []model.ID) bool {
	states := map[int32]adt.Value{}
	for i, e := range order {
		for other := range m.Len() {
			before := !m.Events[other].Optional && m.Span(other).End < m.Span(e).Start || slices.Contains(m.Preds(e), other)
			if before && !slices.Contains(order[:i], m.First(other)) {
				return false
			}
		}
		for call := e; call <= m.Last(e); call++ {
			q, touched := states[m.Events[call].Key]
			if !touched {
				q = m.Type.Initial()
			}
			next, out, _ := m.Step(q, call)
			if states[m.Events[call].Key] = next; m.Events[call].Shown && out != m.Events[call].Out() {
				return false
			}
		}
	}
	return true
}

// mostDone tries every order.
func mostDone(m *model.History, order []model.ID) (most int) {
	if !works(m, order) {
		return 0
	}
	most = len(slices.DeleteFunc(slices.Clone(order), func(e model.ID) bool { return m.Events[e].Optional }))
	for e := range m.Len() {
		if m.First(e) == e && !slices.Contains(order, e) {
			most = max(most, mostDone(m, append(slices.Clip(order), e)))
		}
	}
	return most
}

func TestTheLongestOrderIsThatOfAPlainSearch(t *testing.T) {
	found := 0
	for _, name := range fixture.Types {
		for calls := 1; calls <= 2; calls++ {
			fixture.Shape{Type: builtin.Must(name), Events: 7, Calls: calls}.Each(t, 150, func(m *model.History) {
				if m.Applies(criterion.Lin) != nil || m.HasForever() || len(m.Outputs()) == 0 {
					return
				}
				end, holds := anomaly.FindDeadEnd(t.Context(), m, criterion.Lin, m.Where(func(*model.Event) bool { return true })), fixture.Holds(t, m, criterion.Lin)
				if end == nil {
					if !holds && fixture.Holds(t, m.Showing(nil), criterion.Lin) {
						t.Fatalf("no dead end in\n%s", fixture.Show(m))
					}
					return
				}
				stuck := !slices.ContainsFunc(end.Blocked, func(b anomaly.Blocked) bool { return works(m, append(slices.Clip(end.Order), m.First(b.Call))) })
				if found++; holds || !end.Sure || !works(m, end.Order) || !stuck || end.Done != mostDone(m, nil) {
					t.Fatalf("got %+v, where the most is %d, on\n%s", end, mostDone(m, nil), fixture.Show(m))
				}
			})
		}
	}
	if found == 0 {
		t.Error("nothing was compared")
	}
}

func TestEveryViolationOfEtcdHasANameAndADeadEnd(t *testing.T) {
	files, _ := filepath.Glob(filepath.Join(fixture.Shared(t, "histories/etcd"), "*.log"))
	names := map[string]anomaly.Name{}
	for _, file := range files {
		m := fixture.Load(t, file)
		results, err := decide.Check(t.Context(), m, []criterion.Criterion{criterion.Lin}, decide.Options{})
		if fixture.Must(t, err); results[0].Verdict != criterion.Violated {
			continue
		}
		a := anomaly.Find(t.Context(), m, criterion.Lin, results[0].Core, results[0].Refutation)
		end := anomaly.FindDeadEnd(t.Context(), m, criterion.Lin, results[0].Core)
		if names[filepath.Base(file)] = a.Name; a.Name == "" || end == nil || !end.Sure || !works(m, end.Order) {
			t.Errorf("%s: the name is %q, and the dead end %+v", file, a.Name, end)
		}
	}
	if len(names) != 79 || names["etcd_004.log"] != anomaly.NeededTwice {
		t.Errorf("got %v", names)
	}
}
