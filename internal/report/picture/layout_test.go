package picture

import (
	"math"
	"testing"

	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/builtin"
	"github.com/ccverify/ccverify/internal/decide"
	"github.com/ccverify/ccverify/internal/explain"
	"github.com/ccverify/ccverify/internal/fixture"
	"github.com/ccverify/ccverify/internal/model"
)

func (n *node) covers(p point) bool { return math.Abs(p.x-n.x) < n.w/2 && math.Abs(p.y-n.y) < n.h/2 }

func TestNothingOverlaps(t *testing.T) {
	dashed := 0
	for _, name := range []string{"memory", "window:3", "queue"} {
		fixture.Shape{Type: builtin.Must(name), Events: 14, Noise: 20}.Each(t, 60, func(m *model.History) {
			results, err := decide.Check(t.Context(), m, []criterion.Criterion{criterion.SC, criterion.CCv, criterion.PC}, decide.Options{})
			fixture.Must(t, err)
			for i, r := range results {
				of := Subject{History: m, Result: r, Event: model.ID(i) - 1}
				if r.Verdict == criterion.Violated {
					of.Told = explain.Tell(t.Context(), m, r)
				}
				s, err := New(t.Context(), of)
				fixture.Must(t, err)
				for _, e := range s.edges {
					if e.kind == causal {
						dashed++
					}
				}
				if fault := s.overlap(); fault != "" || len(s.nodes) != m.Source.Len() {
					t.Fatalf("%s: %s, in %d nodes of\n%s", r.Criterion, fault, len(s.nodes), fixture.Show(m))
				}
			}
		})
	}
	if dashed == 0 {
		t.Error("no causal edge was drawn")
	}
}

func (s *Scene) overlap() string {
	for i, n := range s.nodes {
		if n.x+n.w/2 > s.width || n.y+n.h/2 > s.height {
			return "a label leaves the picture"
		}
		for _, other := range s.nodes[:i] {
			if math.Abs(other.x-n.x) < (n.w+other.w)/2 && math.Abs(other.y-n.y) < n.h {
				return "two labels overlap"
			}
		}
		for _, e := range s.edges {
			for c := e.path; len(c) > 1; c = c[3:] {
				for t := 0.0; t <= 1; t += 0.02 {
					a, b, d := c[0].towards(c[1], t), c[1].towards(c[2], t), c[2].towards(c[3], t)
					if n.covers(a.towards(b, t).towards(b.towards(d, t), t)) {
						return "an edge crosses " + n.label.String()
					}
				}
			}
		}
	}
	return ""
}
