package explain_test

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/builtin"
	"github.com/ccverify/ccverify/internal/decide"
	"github.com/ccverify/ccverify/internal/finding"
	"github.com/ccverify/ccverify/internal/fixture"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/view/explain"
)

// Under every criterion, an explanation lists its core and all that it names, and what it says that
// an output must see or miss is so in the witnesses of the reference search.
func TestExplanationsOfRandomHistoriesAreTrue(t *testing.T) {
	var compared atomic.Int64
	t.Cleanup(func() {
		t.Log(compared.Load(), "claims were compared with a witness")
		if compared.Load() == 0 {
			t.Error("no sentence was compared with a witness")
		}
	})
	for _, name := range fixture.Types {
		for _, shape := range []fixture.Shape{{Events: 7}, {Events: 5, Calls: 3}, {Events: 6, Calls: 3, Distinct: true}} {
			shape.Type = builtin.Must(name)
			t.Run(fmt.Sprint(name, shape.Calls, shape.Distinct), func(t *testing.T) {
				t.Parallel()
				seed := uint64(0)
				shape.Each(t, 20, func(m *model.History) {
					seed++
					for _, r := range everyResult(t, m, seed) {
						compared.Add(compareOnLastOutput(t, m, r.Criterion))
						if r.Verdict == criterion.Violated {
							told := explain.Tell(t.Context(), m, r)
							requireWhole(t, m, r, told)
							compared.Add(compareOnCore(t, m, r, told))
						}
					}
				})
			})
		}
	}
}

// everyResult tries the built-in criteria, those as recorded, and one that is made at random.
func everyResult(t *testing.T, m *model.History, seed uint64) []*decide.Result {
	t.Helper()
	criteria := append(criterion.All(), fixture.Definition(t, seed))
	for _, c := range criterion.All() {
		if recorded, err := c.AsRecorded(); err == nil {
			criteria = append(criteria, recorded)
		}
	}
	criteria = slices.DeleteFunc(criteria, func(c criterion.Criterion) bool { return m.Applies(c) != nil })
	results, err := decide.Check(t.Context(), m, criteria, decide.Options{})
	fixture.Must(t, err)
	return results
}

var (
	anID    = regexp.MustCompile(`p\d\.\d+`)
	garbled = regexp.MustCompile(`%!|\w  |-→| \.|^\.`)
	forced  = regexp.MustCompile(`^For its output, (?:\S+ of )?(\S+) must (.*)\.$`)
	never   = regexp.MustCompile(`^(?:Nothing that (?:\S+ of )?|No order of the updates gives the output of )(p\d\.\d+)`)
	anEdge  = regexp.MustCompile(`^(\S+) -(wr|rw)→ (\S+): [^-]*$`) // one that rests on no other
)

func requireWhole(t *testing.T, m *model.History, r *decide.Result, told *explain.Violation) {
	t.Helper()
	var listed []string
	for _, e := range told.Events {
		listed = append(listed, m.Name(e.ID))
	}
	text := strings.Join(told.Reasons, "\n")
	unlisted := slices.ContainsFunc(append(anID.FindAllString(text, -1), m.Names(r.Core)...), func(name string) bool { return !slices.Contains(listed, name) })
	if unlisted || text == "" || garbled.MatchString(text+told.Summary) || (told.Name == "") != (told.Summary == "") {
		t.Errorf("%s: %+v, on\n%s", r.Criterion, told, fixture.Show(m))
	}
}

// claim is that the reader's output needs it to see the writer, or not to; or that it can never be given.
type claim struct {
	reader, writer string
	sees, never    bool
}

func claims(told *explain.Violation) (made []claim) {
	for _, reason := range told.Reasons {
		if parts := anEdge.FindStringSubmatch(reason); parts != nil && parts[2] == "wr" {
			made = append(made, claim{reader: parts[3], writer: parts[1], sees: true})
		} else if parts != nil {
			made = append(made, claim{reader: parts[1], writer: parts[3]})
		}
		if parts := never.FindStringSubmatch(reason); parts != nil {
			made = append(made, claim{reader: parts[1], writer: parts[1], never: true})
		}
		parts := forced.FindStringSubmatch(reason)
		if parts == nil {
			continue
		}
		for need := range strings.SplitSeq(parts[2], "; and ") {
			for _, writer := range anID.FindAllString(need, -1) {
				made = append(made, claim{reader: parts[1], writer: writer, sees: !strings.HasPrefix(need, "not see")})
			}
		}
	}
	return made
}

// compareWithWitness holds the claims on some outputs against a witness for just those. It returns
// how many it could compare, or false if there is no witness.
func compareWithWitness(t *testing.T, m *model.History, c criterion.Criterion, outputs []model.ID, tell func() *explain.Violation) (compared int64, holds bool) {
	t.Helper()
	w, err := fixture.Checker(m.Showing(outputs)).Search(t.Context(), c, 0)
	fixture.Must(t, err)
	if d := c.Definition(); w == nil || d.Order() != criterion.Shared && d.Order() != criterion.Each || d.OnlyForever() || d.AsRecorded() ||
		d.Uses(criterion.RT) && m.HasForever() { // the checker gives no one visibility for these
		return 0, w != nil
	}
	sees, err := fixture.Checker(m).Visibility(t.Context(), w)
	fixture.Must(t, err)
	told := tell()
	for _, made := range claims(told) {
		reader, _ := m.Source.Find(made.reader)
		writer, _ := m.Source.Find(made.writer)
		if !slices.Contains(finding.Positions(m, outputs), int32(reader)) {
			continue
		}
		compared++
		if got := !slices.Contains(w.Dropped, int32(writer)) && sees(int32(reader), int32(writer)); got != made.sees || made.never {
			t.Errorf("%s: a witness denies %+v in %q, on\n%s", c, made, told.Reasons, fixture.Show(m))
		}
	}
	return compared, true
}

// compareOnCore hides each event of the core in turn, which makes the criterion hold.
func compareOnCore(t *testing.T, m *model.History, r *decide.Result, told *explain.Violation) (compared int64) {
	t.Helper()
	for i := range r.Core {
		n, holds := compareWithWitness(t, m, r.Criterion, slices.Delete(slices.Clone(r.Core), i, i+1), func() *explain.Violation { return told })
		if !holds {
			t.Fatalf("the core of %s is not minimal, on\n%s", r.Criterion, fixture.Show(m))
		}
		compared += n
	}
	return compared
}

// compareOnLastOutput has one output told as if it were a core, since weak criteria are seldom violated.
func compareOnLastOutput(t *testing.T, m *model.History, c criterion.Criterion) int64 {
	t.Helper()
	outputs := m.OnePerSource(m.Outputs())
	if len(outputs) == 0 {
		return 0
	}
	last := outputs[len(outputs)-1:]
	compared, _ := compareWithWitness(t, m, c, last, func() *explain.Violation {
		return explain.Tell(t.Context(), m, &decide.Result{Criterion: c, Core: last})
	})
	return compared
}
