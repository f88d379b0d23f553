package picture

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/ccverify/ccverify/proofs"

	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/builtin"
	"github.com/ccverify/ccverify/internal/decide"
	"github.com/ccverify/ccverify/internal/fixture"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/view/explain"
)

func (n *node) covers(p point) bool { return math.Abs(p.x-n.x) < n.w/2 && math.Abs(p.y-n.y) < n.h/2 }

func subject(t *testing.T, m *model.History, c criterion.Criterion) Subject {
	t.Helper()
	results, err := decide.Check(t.Context(), m, []criterion.Criterion{c}, decide.Options{})
	fixture.Must(t, err)
	of, err := SubjectOf(t.Context(), explain.SightsOf(m), results[0])
	fixture.Must(t, err)
	return of
}

func TestNothingOverlaps(t *testing.T) {
	dashed, turn := 0, 0
	for k, name := range []string{"memory", "window:3", "queue", "counter"} {
		calls := 1 + k/2*3
		fixture.Shape{Type: builtin.Must(name), Events: 14 - calls, Noise: 20, Calls: calls}.Each(t, 40, func(m *model.History) {
			criteria := fixture.Applicable(m)
			for i := range 4 {
				turn++
				of := subject(t, m, criteria[turn%len(criteria)])
				of.Event = min(model.ID(i), m.Len()) - 1
				s := New(of)
				if s.has(causal) {
					dashed++
				}
				if fault := s.overlap(); fault != "" || len(s.nodes) != m.Source.Len() {
					t.Fatalf("%s: %s, in %d nodes of\n%s", of.Result.Criterion, fault, len(s.nodes), fixture.Show(m))
				}
			}
		})
	}
	if dashed == 0 {
		t.Error("no causal edge was drawn")
	}
}

func (s *Scene) overlap() string {
	joints := map[point]bool{}
	for _, e := range s.edges {
		for i := 0; i < len(e.path); i += 3 {
			if joints[e.path[i]] {
				return "two edges share a lane, or a point of a box"
			}
			joints[e.path[i]] = true
		}
	}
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
						return "an edge crosses " + n.lines[0].String()
					}
				}
			}
		}
	}
	return ""
}

func TestEdgesMeanWhatTheCaptionSays(t *testing.T) {
	const (
		relayed = "w_x(1) | r_x/1 w_y(1) | r_y/1 r_x/1"
		skewed  = "[r_x/0 w_y(1)] [r_x/1 r_y/1] | [r_y/0 w_x(1)]"
	)
	transitive, err := criterion.Define("chain", "order: each\nvis ; vis <= vis")
	fixture.Must(t, err)
	for _, test := range []struct {
		history string
		c       criterion.Criterion
		seen    []model.Edge // a witness, in place of whichever an engine finds
		kind    edgeKind
		edges   string
		caption string
	}{
		{relayed, criterion.WCC, []model.Edge{{From: 0, To: 1}, {From: 2, To: 3}, {From: 0, To: 4}}, causal, "0→1 2→3", "the causal order"},
		{relayed, criterion.RYW, []model.Edge{{From: 0, To: 1}, {From: 2, To: 3}, {From: 0, To: 4}}, causal, "0→1 0→4 2→3", "is seen by; not transitive"},
		{relayed, transitive, []model.Edge{{From: 0, To: 1}, {From: 2, To: 3}, {From: 0, To: 4}}, causal, "0→1 0→4 2→3", "need not be seen"},
		{"w(1) r/1 r/1", criterion.MR, []model.Edge{{From: 0, To: 1}}, causal, "0→1", "from there on"},
		{skewed, criterion.SessionSI, nil, program, "0→1", "a box is a transaction"},
		{skewed, criterion.SI, nil, program, "", "no sessions"},
		{skewed, criterion.SI, nil, causal, "0→1 2→1", "snapshot"},
		{"w(1)@0-1 | w(2)@2-3 | r/1@4-5", criterion.Lin, nil, timed, "0→1 1→2", "ended before"},
	} {
		m := fixture.Parse(t, test.history)
		of := subject(t, m, test.c)
		if test.seen != nil {
			of.Result.Witness = &proofs.Witness{Criterion: test.c, Causal: test.seen}
			of, err = SubjectOf(t.Context(), explain.SightsOf(m), of.Result)
			fixture.Must(t, err)
		}
		s := New(of)
		var edges []string
		for _, e := range s.edges {
			if e.kind == test.kind {
				edges = append(edges, fmt.Sprintf("%d→%d", e.from.source, e.to.source))
			}
		}
		if strings.Join(edges, " ") != test.edges || !strings.Contains(of.legend(s), test.caption) {
			t.Errorf("%s under %s: got %v and %q", test.history, test.c, edges, of.legend(s))
		}
	}
}

func TestTeXSetsWhatItsFontsCan(t *testing.T) {
	if got, want := tex("Ωx₁č"), `$\Omega$x$_1$\v{c}`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
