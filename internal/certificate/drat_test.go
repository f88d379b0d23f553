package certificate

import (
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/decide"
	"github.com/ccverify/ccverify/internal/fixture"
)

func clauses(text string) (all [][]int) {
	for line := range strings.Lines(text) {
		if strings.ContainsAny(line[:1], "cpd") {
			continue
		}
		clause := []int{}
		for word := range strings.FieldsSeq(line) {
			if l, _ := strconv.Atoi(word); l != 0 {
				clause = append(clause, l)
			}
		}
		all = append(all, clause)
	}
	return all
}

// follows reports whether denying the lemma leads, by unit propagation, to a conflict.
func follows(formula [][]int, lemma []int) bool {
	denied := map[int]bool{}
	for _, l := range lemma {
		denied[l] = true
	}
	for changed := true; changed; {
		changed = false
		for _, clause := range formula {
			open := slices.Compact(slices.DeleteFunc(slices.Clone(clause), func(l int) bool { return denied[l] }))
			if len(open) == 0 {
				return true
			} else if len(open) == 1 && !denied[-open[0]] {
				denied[-open[0]], changed = true, true
			}
		}
	}
	return false
}

func TestDRATProofsCheck(t *testing.T) {
	opts, lemmas := decide.Options{Backend: fixture.Backend(t, "cadical")}, 0
	for _, text := range []string{
		"adt: window:2\np: w(1) r/(0,1) r/(2,1) r/(1,2)\nq: w(2)",
		"adt: queue\na: push(1)\nb: push(1)\nc: push(1)\nd: pop/1 pop/1 pop/1 pop/1",
	} {
		m := fixture.Parse(t, text)
		results, err := decide.Check(t.Context(), m, []criterion.Criterion{criterion.SC, criterion.CC}, opts)
		fixture.Must(t, err)
		c := New(m, results, false)
		for _, r := range results {
			fixture.Must(t, c.AddDRAT(t.Context(), m, r, opts))
			formula := clauses(c.Results[r.Criterion].DRAT.Formula)
			if !follows(formula, nil) {
				lemmas++
			}
			for _, lemma := range append(clauses(c.Results[r.Criterion].DRAT.Proof), nil) {
				if !follows(formula, lemma) {
					t.Fatalf("%q, %s: the lemma %v does not follow", text, r.Criterion, lemma)
				}
				formula = append(formula, lemma)
			}
		}
	}
	if lemmas == 0 {
		t.Error("no formula needed its proof")
	}
}
