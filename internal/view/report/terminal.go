package report

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/decide"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/spell"
	"github.com/ccverify/ccverify/proofs"
)

// Terminal writes text for people. Whatever came from a user's file is escaped on the way.
type Terminal struct {
	Out    io.Writer
	Colour bool
	err    error
	shown  *proofs.Witness // the last one
}

// Err returns the first error of Out.
func (t *Terminal) Err() error { return t.err }

// print writes a line that is already safe to show.
func (t *Terminal) print(line string) {
	if t.err == nil {
		_, t.err = io.WriteString(t.Out, strings.TrimRight(line, " ")+"\n")
	}
}

// Say writes one line.
func (t *Terminal) Say(line string) { t.print(spell.Plain(line)) }

// indented writes lines, each after the indent.
func (t *Terminal) indented(indent string, lines []string) {
	for _, line := range lines {
		t.Say(indent + line)
	}
}

// section writes a heading after an empty line, and then some lines below it.
func (t *Terminal) section(heading string, lines ...string) {
	t.print("")
	t.print("  " + t.paint(bold, heading))
	t.indented("    ", lines)
}

type style string

const (
	bold   style = "1"
	green  style = "32"
	red    style = "1;31"
	yellow style = "33"
)

var verdictStyles = map[criterion.Verdict]style{criterion.Holds: green, criterion.Violated: red}

func (t *Terminal) paint(s style, text string) string {
	text = spell.Plain(text)
	if !t.Colour {
		return text
	}
	return "\x1b[" + string(s) + "m" + text + "\x1b[0m"
}

// Heading writes what a file holds and, if that is small, draws it.
func (t *Terminal) Heading(m *model.History) {
	t.print(t.paint(bold, cmp.Or(m.Source.File, "history")) + ": " + spell.Plain(summary(m)))
	if n := m.Source.Len(); n > 0 && n <= smallHistory && m.Len() <= smallHistory*smallHistory {
		t.indented("  ", diagram(m))
		t.print("")
	}
}

func summary(m *model.History) string {
	return fmt.Sprintf("%s, %s, %s", m.Type.Name(), spell.Count(m.Source.Len(), "event"), spell.Count(len(m.Source.Processes()), "process"))
}

const (
	nameWidth    = len("strong update consistency (suc)")
	verdictWidth = len("violated")
)

// Row writes one row of the table of criteria. Further details go on lines of their own.
func (t *Terminal) Row(c criterion.Criterion, verdict criterion.Verdict, details ...string) {
	s, known := verdictStyles[verdict]
	if !known {
		s = yellow
	}
	word := spell.Clip(string(verdict))
	lead := fmt.Sprintf("  %-*s %s%*s  ", nameWidth, c.FullName()+" ("+c.String()+")", t.paint(s, word), max(verdictWidth-len(word), 0), "")
	if len(details) == 0 {
		t.print(lead)
	}
	for _, detail := range details {
		t.print(lead + spell.Plain(detail))
		lead = strings.Repeat(" ", nameWidth+verdictWidth+5)
	}
}

// Result writes the row for a result. With a nil m, the file was not read in time.
func (t *Terminal) Result(m *model.History, r *decide.Result) {
	if r.Fault != nil {
		t.Row(r.Criterion, "error", "an internal check failed: "+r.Fault.Error())
		return
	}
	lines := details(m, r)
	if r.Witness != nil && r.Witness == t.shown && r.ImpliedBy != "" {
		lines = lines[:1] // the rest has just been said
	}
	t.shown = r.Witness
	if r.Verdict != criterion.Unknown && cmp.Or(m.Source.Expect[r.Criterion], r.Verdict) != r.Verdict {
		lines = slices.Insert(lines, 0, fmt.Sprintf("NOT AS EXPECTED: the file says %q", m.Source.Expect[r.Criterion]))
	}
	t.Row(r.Criterion, r.Verdict, lines...)
}
