package report

import (
	"fmt"
	"io"
	"slices"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/decide"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/notation"
	"github.com/ccverify/ccverify/internal/research/outcomes"
	"github.com/ccverify/ccverify/internal/spell"
	"github.com/ccverify/ccverify/internal/view/prose"
)

// Outcomes is the answer on a program.
type Outcomes struct {
	*outcomes.Program
	Lists []*outcomes.List
	// Invariant is nil if none was stated.
	*outcomes.Invariant
}

const mostRows = 200

func (o Outcomes) forbids(outcome outcomes.Outcome) bool {
	return o.Invariant != nil && (&outcomes.List{Outcomes: o.Forbidden}).Allows(outcome)
}

// Outcomes writes one table: a row for each outcome, and a column for each criterion.
func (t *Terminal) Outcomes(o Outcomes) {
	all := outcomes.Union(o.Lists)
	if len(all) > mostRows { // the forbidden ones matter most
		all = slices.Concat(slices.DeleteFunc(slices.Clone(all), func(x outcomes.Outcome) bool { return !o.forbids(x) }), slices.DeleteFunc(all, o.forbids))
	}
	head, counts := append(slices.Clone(o.Names), " "), slices.Repeat([]string{""}, len(o.Names)+1)
	for _, l := range o.Lists {
		head, counts = append(head, l.Criterion.String()), append(counts, fmt.Sprint(len(l.Outcomes), map[bool]string{true: "+"}[l.Incomplete != nil]))
	}
	rows := [][]string{head}
	for _, outcome := range all[:min(len(all), mostRows)] {
		rows = append(rows, o.row(outcome))
	}
	t.indented("  ", aligned(append(rows, counts)))
	if len(all) > mostRows {
		t.Say(fmt.Sprintf("  That is %d of %d outcomes; --json lists them all.", mostRows, len(all)))
	}
	t.Say("")
	complete := true
	for _, l := range o.Lists {
		if l.Incomplete != nil {
			complete = false
			t.Say(fmt.Sprintf("  The list for %s may be incomplete: %v.", l.Criterion, l.Incomplete))
		}
	}
	if complete {
		t.Say("  Every list is complete, and each outcome in it has a checked witness.")
	}
	if o.Invariant != nil {
		t.invariant(o)
	}
}

func (o Outcomes) row(outcome outcomes.Outcome) (cells []string) {
	for _, v := range o.Values(outcome) {
		cells = append(cells, spell.Clip(notation.Output(o.Type, v)))
	}
	cells = append(cells, "")
	for _, l := range o.Lists {
		switch {
		case l.Allows(outcome):
			cells = append(cells, "yes")
		case l.Incomplete != nil:
			cells = append(cells, "?")
		default:
			cells = append(cells, "-")
		}
	}
	if o.forbids(outcome) {
		cells = append(cells, "forbidden")
	}
	return cells
}

func names(criteria []criterion.Criterion) []string {
	return prose.Each(criteria, criterion.Criterion.String)
}

func (t *Terminal) invariant(o Outcomes) {
	if o.Weakest == nil {
		t.Say("  None of these criteria is known to keep the invariant.")
	} else {
		t.print("  The weakest of these that keep the invariant: " + t.paint(green, spell.List(names(o.Weakest), "and")) + ".")
	}
	if o.Broken != "" {
		t.print("  It breaks under " + t.paint(red, o.Broken.String()) + ", in this run:")
		t.Say("")
	}
}

// Run writes a small history with one result.
func (t *Terminal) Run(m *model.History, r *decide.Result) {
	t.indented("  ", diagram(m))
	t.Say("")
	t.Result(m, r)
}

// WriteJSON writes the answer on one line.
func (o Outcomes) WriteJSON(w io.Writer) error {
	type list struct {
		Complete  bool          `json:"complete"`
		Outcomes  [][]adt.Value `json:"outcomes"`
		Reason    string        `json:"reason,omitzero"`
		Forbidden [][]adt.Value `json:"forbidden,omitempty"`
	}
	line := struct {
		Blanks  []string        `json:"blanks"`
		Results map[string]list `json:"results"`
		Weakest *[]string       `json:"weakest,omitzero"`
	}{Blanks: o.Names, Results: map[string]list{}}
	for _, l := range o.Lists {
		entry := list{Complete: l.Incomplete == nil}
		if l.Incomplete != nil {
			entry.Reason = l.Incomplete.Error()
		}
		for _, outcome := range l.Outcomes {
			if entry.Outcomes = append(entry.Outcomes, o.Values(outcome)); o.forbids(outcome) {
				entry.Forbidden = append(entry.Forbidden, o.Values(outcome))
			}
		}
		line.Results[l.Criterion.String()] = entry
	}
	if o.Invariant != nil {
		line.Weakest = new(names(o.Weakest))
	}
	return Line(w, line)
}
