package explain_test

import (
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/builtin"
	"github.com/ccverify/ccverify/internal/decide"
	"github.com/ccverify/ccverify/internal/finding"
	"github.com/ccverify/ccverify/internal/fixture"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/view/explain"
	"github.com/ccverify/ccverify/proofs"
)

// What the zones show without a witness is forced, so any witness must have it.
func TestForcedZonesAreInEveryWitness(t *testing.T) {
	compared := 0
	for _, name := range []string{"memory", "window:2", "set", "log"} {
		for _, distinct := range []bool{false, true} {
			fixture.Shape{Type: builtin.Must(name), Events: 6, Calls: 2, Distinct: distinct}.Each(t, 40, func(m *model.History) {
				for _, c := range fixture.Applicable(m) {
					if d := c.Definition(); d.Order() == criterion.Shared && !d.OnlyForever() && !m.HasForever() || d.Order() == criterion.Each && !m.HasForever() {
						compared += compareForced(t, m, c)
					}
				}
			})
		}
	}
	if compared == 0 {
		t.Error("nothing was compared")
	}
}

func compareForced(t *testing.T, m *model.History, c criterion.Criterion) (compared int) {
	w, err := fixture.Checker(m).Search(t.Context(), c, 0)
	if fixture.Must(t, err); w == nil {
		return 0
	}
	sees, err := fixture.Checker(m).Visibility(t.Context(), w)
	fixture.Must(t, err)
	forced, err := explain.SightsOf(m).Of(t.Context(), &decide.Result{Criterion: c}, nil)
	fixture.Must(t, err)
	for _, e := range finding.Positions(m, m.Outputs()) {
		for u, zone := range forced.Zones(m.Source, c, e) {
			if past := zone == explain.ProgramPast || zone == explain.CausalPast || zone == explain.Visible; past || zone == explain.Circular {
				if compared++; !past || !sees(e, proofs.Event(u)) {
					t.Fatalf("%s: %s is in the zone %q of %s, on\n%s", c, m.Source.ID(u), zone, m.Source.ID(int(e)), fixture.Show(m))
				}
			}
		}
	}
	return compared
}

var statedEdge = regexp.MustCompile(`^(p\d\.\d+) -([a-z ]+)→ (p\d\.\d+)`)

// Each edge in the text is one of the history, or a step of the checked refutation.
func TestStatedOrderingsAreInTheEvidence(t *testing.T) {
	compared := map[string]int{}
	for _, name := range []string{"memory", "window:2", "set", "log"} {
		for _, calls := range []int{1, 3} {
			fixture.Shape{Type: builtin.Must(name), Events: 7, Calls: calls, Distinct: true}.Each(t, 60, func(m *model.History) {
				results, err := decide.Check(t.Context(), m, fixture.Applicable(m), decide.Options{})
				fixture.Must(t, err)
				for _, r := range slices.DeleteFunc(results, func(r *decide.Result) bool { return r.Refutation == nil }) {
					text := strings.Join(explain.Tell(t.Context(), m, r).Reasons, "\n")
					for at := range text {
						if parts := statedEdge.FindStringSubmatch(text[at:]); parts != nil {
							if compared[parts[2]]++; !inEvidence(m, r.Refutation, parts[1], parts[2], parts[3]) {
								t.Fatalf("%s: %s is not in %+v, of\n%s\non\n%s", r.Criterion, parts[0], r.Refutation, text, fixture.Show(m))
							}
						}
					}
				}
			})
		}
	}
	for _, kind := range []string{"wr", "rw", "ww", "session", "real time"} {
		if compared[kind] == 0 && !fixture.Sampled() {
			t.Errorf("no %s edge was compared", kind)
		}
	}
}

func inEvidence(m *model.History, r *proofs.Refutation, from, kind, to string) bool {
	a, _ := m.Source.Find(from)
	b, _ := m.Source.Find(to)
	first := finding.Index(m)
	switch kind {
	case "session":
		return explain.ProgramOrder(m.Source).Among([]proofs.Event{int32(a), int32(b)})[proofs.Edge{From: int32(a), To: int32(b)}]
	case "real time":
		return m.Span(first[a]).End < m.Span(first[b]).Start
	case "forever":
		return m.Events[first[b]].Forever
	}
	is := func(e model.ID, name string) bool { return e != model.None && m.Name(e) == name }
	return slices.ContainsFunc(r.Steps, func(s proofs.Step) bool {
		if kind == "wr" {
			return s.Rule == proofs.ReadFrom && is(s.From, from) && is(s.To, to)
		}
		return is(s.From, from) && is(s.To, to) || kind == "rw" && is(s.Read, from) && is(s.From, to)
	})
}
