package report

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/decide"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/spell"
	"github.com/ccverify/ccverify/internal/view/explain"
	"github.com/ccverify/ccverify/internal/view/picture"
)

// Conclude follows the rows of the decided criteria. It explains their violations, and then writes
// the rows of those that are unknown.
func (t *Terminal) Conclude(ctx context.Context, m *model.History, results []*decide.Result) {
	tales := explain.Tales(results)
	for _, tale := range tales {
		told := explain.Tell(ctx, m, tale.Result)
		t.section(title(tale.Stronger, told), story(m, told)...)
		if tale.Alike != nil {
			t.Say("    The same core violates " + spell.List(tale.Alike, "and") + ".")
		}
		if tale.Similar != nil {
			t.Say("    Much the same core violates " + spell.List(tale.Similar, "and") + "; -c tells one criterion by itself.")
		}
	}
	unknown := slices.DeleteFunc(slices.Clone(results), func(r *decide.Result) bool { return r.Verdict != criterion.Unknown })
	if len(unknown) > 0 && tales != nil {
		t.print("")
	}
	for _, r := range unknown {
		t.Result(m, r)
	}
}

// Summarize ends with where the history stands, unless the user has picked the rows.
func (t *Terminal) Summarize(s decide.Selection, results []*decide.Result) {
	if lines := standing(results); lines != nil && (s.All || !s.Given()) {
		t.print("")
		for _, line := range lines {
			t.print("  " + t.paint(bold, line))
		}
	}
}

// standing names the strongest criteria that hold, and the weakest that are violated.
func standing(results []*decide.Result) (lines []string) {
	var strongest, weakest []string
	for _, r := range results {
		stronger, weaker := false, false
		for _, other := range results {
			up, down := other.Criterion.Implies(r.Criterion), r.Criterion.Implies(other.Criterion)
			stronger = stronger || other.Verdict == r.Verdict && up && !down
			weaker = weaker || other.Verdict == r.Verdict && down && !up
		}
		name := r.Criterion.FullName() + " (" + r.Criterion.String() + ")"
		switch {
		case r.Verdict == criterion.Holds && !stronger:
			strongest = append(strongest, name)
		case r.Verdict == criterion.Violated && !weaker:
			weakest = append(weakest, name)
		}
	}
	if weakest != nil {
		lines = append(lines, "Weakest that fail:   "+strings.Join(weakest, ", "))
	}
	if strongest != nil {
		lines = append(lines, "Strongest that hold: "+strings.Join(strongest, ", "))
	}
	return lines
}

func title(criteria []string, told *explain.Violation) string {
	text := "Why " + spell.List(criteria, "and") + map[bool]string{true: " is", false: " are"}[len(criteria) == 1] + " violated"
	if told.AsRecorded {
		text += " as recorded"
	}
	if told.Name != "" {
		text += ": " + string(told.Name)
	}
	if told.Phenomenon != "" {
		text += " (" + string(told.Phenomenon) + ")"
	}
	return text
}

// story is the summary, a table of the events, and the reasons.
func story(m *model.History, told *explain.Violation) (lines []string) {
	if told.Summary != "" {
		lines = append(lines, told.Summary)
	}
	var rows [][]string
	for _, e := range told.Events {
		rows = append(rows, []string{" " + spell.Clip(m.Name(e.ID)), e.Label, explain.Place(m, int(m.Events[e.ID].Source)), e.Note})
	}
	for _, row := range aligned(rows) {
		lines = append(lines, " "+row)
	}
	return append(lines, told.Reasons...)
}

// aligned pads cells into columns.
func aligned(rows [][]string) (lines []string) {
	var widths []int
	for _, row := range rows {
		for i, cell := range row {
			if i == len(widths) {
				widths = append(widths, 0)
			}
			widths[i] = max(widths[i], utf8.RuneCountInString(spell.Plain(cell)))
		}
	}
	for _, row := range rows {
		var line strings.Builder
		for i, cell := range row {
			if widths[i] > 0 {
				fmt.Fprintf(&line, "%-*s  ", widths[i], spell.Plain(cell))
			}
		}
		lines = append(lines, strings.TrimRight(line.String(), " "))
	}
	return lines
}

// diagram draws a small history, one line a process, and lists the edges that fork and join.
func diagram(m *model.History) []string {
	h := m.Source
	processes, forks := h.Processes(), []string(nil)
	rows := make([][]string, len(processes))
	for i := range h.Len() {
		e := h.Event(i)
		p := slices.Index(processes, e.Process)
		if rows[p] == nil {
			rows[p] = []string{spell.Clip(e.Process) + ":"}
		}
		rows[p] = append(rows[p], spell.Clip(picture.Label(h, i).String())+picture.Mark(e.Status))
		for _, before := range e.After {
			forks = append(forks, spell.Clip(before)+" ↦ "+spell.Clip(h.ID(i)))
		}
	}
	lines := aligned(rows)
	if forks != nil {
		lines = append(lines, "and "+strings.Join(forks, ", "))
	}
	return lines
}
