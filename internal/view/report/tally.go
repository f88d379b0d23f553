package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/decide"
	"github.com/ccverify/ccverify/internal/spell"
	"github.com/ccverify/ccverify/internal/view/prose"
)

// Tally collects the verdicts on several files.
type Tally struct {
	checked int
	files   map[tallied][]string
	refused []string
}

type tallied struct {
	criterion criterion.Criterion
	verdict   criterion.Verdict
}

// Add notes the results for one file.
func (t *Tally) Add(file string, results []*decide.Result) {
	t.checked++
	if t.files == nil {
		t.files = map[tallied][]string{}
	}
	for _, r := range results {
		key := tallied{r.Criterion, r.Verdict}
		if r.Fault != nil {
			key.verdict = criterion.Unknown
		}
		t.files[key] = append(t.files[key], file)
	}
}

// Refused notes a file that got no results.
func (t *Tally) Refused(file string) { t.refused = append(t.refused, file) }

// Tally writes, for each criterion, how many files got each verdict, and names a few that do not hold.
func (t *Terminal) Tally(tally Tally) {
	few := func(files []string) string {
		return prose.Some(files, 3, ", ", func(file string) string { return file })
	}
	t.print("")
	t.print(t.paint(bold, spell.Count(tally.checked, "file")+" checked"))
	criteria, width := []criterion.Criterion(nil), 3
	for key := range tally.files {
		criteria, width = append(criteria, key.criterion), max(width, len(key.criterion.String()))
	}
	slices.SortFunc(criteria, criterion.Compare)
	for _, c := range slices.Compact(criteria) {
		var parts []string
		for _, verdict := range []criterion.Verdict{criterion.Holds, criterion.Violated, criterion.Unknown} {
			if files := tally.files[tallied{c, verdict}]; files != nil && verdict == criterion.Holds {
				parts = append(parts, fmt.Sprintf("holds in %d", len(files)))
			} else if files != nil {
				parts = append(parts, fmt.Sprintf("%s in %d (%s)", verdict, len(files), few(files)))
			}
		}
		if parts != nil {
			t.Say(fmt.Sprintf("  %-*s  %s", width, c, strings.Join(parts, "; ")))
		}
	}
	if tally.refused != nil {
		t.Say(fmt.Sprintf("%s refused: %s", spell.Count(len(tally.refused), "file"), few(tally.refused)))
	}
}
