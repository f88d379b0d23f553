package decide

import (
	"strings"
	"testing"

	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/fixture"
	"github.com/ccverify/ccverify/proofs"
	"github.com/ccverify/ccverify/solver"
)

func TestClausalProofsCheck(t *testing.T) {
	for _, name := range []string{"gini", "cadical"} {
		t.Run(name, func(t *testing.T) { requireProofs(t, Options{Backend: fixture.Backend(t, name)}) })
	}
}

func requireProofs(t *testing.T, opts Options) {
	t.Helper()
	needed := 0
	for _, text := range []string{
		"adt: window:2\np: w(1) r/(0,1) r/(2,1) r/(1,2)\nq: w(2)",
		"adt: queue\na: push(1)\nb: push(1)\nc: push(1)\nd: pop/1 pop/1 pop/1 pop/1",
	} {
		m := fixture.Parse(t, text)
		results, err := Check(t.Context(), m, []criterion.Criterion{criterion.SC, criterion.CC}, opts)
		fixture.Must(t, err)
		for _, r := range results {
			fixture.Must(t, r.Prove(t.Context(), m, opts))
			fixture.Must(t, proofs.Clausal(t.Context(), r.formula, r.proof))
			if proofs.Clausal(t.Context(), r.formula, "") != nil {
				needed++
			}
			// Its last line says that an output of the core is shown. Without that it has a model.
			weaker := r.formula[:strings.LastIndexByte(strings.TrimSpace(r.formula), '\n')+1]
			if proofs.Clausal(t.Context(), weaker, r.proof) == nil {
				t.Errorf("%q, %s: the proof passes for a formula that has a model", text, r.Criterion)
			}
		}
	}
	if needed == 0 {
		t.Error("no formula needed its proof")
	}
}

// Thirty updates are too many for the checker's search of cc, and no refutation applies.
func TestEvidenceForALargeCore(t *testing.T) {
	m := fixture.Parse(t, "adt: counter\np: "+strings.Repeat("add(2) ", 30)+"\nq: r/7")
	for _, c := range []struct {
		solver   string
		strict   bool
		verdict  criterion.Verdict
		evidence proofs.Evidence
		status   Status
	}{
		{"", false, criterion.Violated, proofs.Unchecked, Agreed},
		{"", true, criterion.Unknown, "", NoClaim},
		{"gini", true, criterion.Violated, proofs.ByProof, Accepted},
		{"cadical", true, criterion.Violated, proofs.ByProof, Accepted},
	} {
		backend := solver.Backend{Name: "one that writes no proofs", New: solver.Gini.New}
		if c.solver != "" {
			backend = fixture.Backend(t, c.solver)
		}
		results, err := Check(t.Context(), m, []criterion.Criterion{criterion.CC}, Options{Backend: backend, Strict: c.strict})
		fixture.Must(t, err)
		claims, err := Verify(t.Context(), m, Certificate(m, results, false), Options{})
		fixture.Must(t, err)
		if r := results[0]; r.Verdict != c.verdict || r.Evidence != c.evidence || claims[0].Status != c.status {
			t.Errorf("%+v: got %+v and %+v", c, r, claims[0])
		}
	}
}
