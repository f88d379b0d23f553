package text

import (
	"cmp"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/history/internal/format"
	"github.com/ccverify/ccverify/internal/notation"
	"github.com/ccverify/ccverify/internal/spell"
)

// Write is History.WriteText.
func Write(w io.Writer, h *format.History, lossy bool) error {
	if line, lost := beyondNotation(h); len(lost) > 0 && !lossy {
		return format.ErrorAt(line, fmt.Errorf("the notation cannot say %s; --lossy leaves that out", spell.List(lost, "or")))
	}
	var b strings.Builder
	writeHeader(&b, h)
	var names format.Table[string] // of the rows
	for i := range h.Len {
		process := h.Event(i).Process
		names.Number(process, process)
	}
	type place struct{ row, nth int }
	rows, places := map[int][]string{}, make([]place, h.Len)
	id := func(p place) string { return quoteUnless(plainName, names.Values[p.row]+"."+strconv.Itoa(p.nth)) }
	var edges []string
	for i, direct := range h.ProgramOrder {
		e := h.Event(i)
		if e.Status == format.Unknown {
			e.Out, e.Process = nil, h.ID(i)+"?"
			for _, taken := names.Find(e.Process); taken; _, taken = names.Find(e.Process) {
				e.Process += "?"
			}
		}
		row := int(names.Number(e.Process, e.Process))
		text := spellEvent(&e, h.Type)
		if e.Start != nil && !lossy {
			text += fmt.Sprintf("@%d-%d", *e.Start, *e.End)
		}
		rows[row] = append(rows[row], text)
		places[i] = place{row, len(rows[row])}
		for _, j := range direct {
			if places[j].row != row {
				edges = append(edges, "order: "+id(places[j])+" -> "+id(places[i])+"\n")
			}
		}
	}
	for row, name := range names.Values {
		name = quoteUnless(plainName, name)
		if slices.Contains(directives, strings.ToLower(name)) {
			name = `"` + name + `"`
		}
		for chunk := range slices.Chunk(rows[row], 1000) {
			fmt.Fprintf(&b, "%s: %s\n", name, strings.Join(chunk, " "))
		}
	}
	_, err := io.WriteString(w, b.String()+strings.Join(edges, ""))
	return err
}

func spellEvent(e *format.Event, t adt.Type) string {
	var calls []string
	for k, c := range e.Calls() {
		calls = append(calls, notation.Operation{Op: c.Op, Key: c.Key, Args: c.Args, Out: c.Out}.Parts(t).String())
		if c.Blank != nil {
			calls[k] += "/?" + *c.Blank
		}
	}
	text := calls[0]
	if len(calls) > 1 {
		text = "[" + strings.Join(calls, " ") + "]"
	}
	if e.Forever {
		text += "*"
	}
	return text
}

func writeHeader(b *strings.Builder, h *format.History) {
	fmt.Fprintf(b, "adt: %s\n", quoteUnless(plainPath, h.TypeName))
	if h.Init != nil {
		fmt.Fprintf(b, "init: %s\n", notation.Value(*h.Init))
	}
	if len(h.Expect) == 0 {
		return
	}
	b.WriteString("expect:")
	for name, verdict := range h.Expectations {
		b.WriteString(map[criterion.Verdict]string{criterion.Holds: " ", criterion.Violated: " !"}[verdict] + name)
	}
	b.WriteByte('\n')
}

var (
	plainName = regexp.MustCompile(`^[\pL\pN_.?]+$`)
	plainPath = regexp.MustCompile(`^[\pL\pN_.:/-]+$`)
)

func quoteUnless(plain *regexp.Regexp, name string) string {
	if plain.MatchString(name) {
		return name
	}
	return adt.Text(name).String()
}

// beyondNotation lists what h has that the notation lacks, and the first line with any of it.
func beyondNotation(h *format.History) (line int, lost []string) {
	note := func(has bool, what string, at int) {
		if has && !slices.Contains(lost, what) {
			lost, line = append(lost, what), cmp.Or(line, at)
		}
	}
	for i := range h.Len {
		e := h.Event(i)
		note(e.Start != nil && h.Dates, "dates", e.Line)
		note((e.Start == nil) != (e.End == nil) && e.Status == format.OK, "a time without its start or end", e.Line)
		note(e.Status == format.Failed, "failed events", e.Line)
		note(e.Status == format.Unknown, "unknown outcomes", e.Line)
		note(slices.ContainsFunc(e.Calls(), func(c format.Call) bool { return c.Succeeded }), `"succeeded"`, e.Line)
		note(e.Final, "which reads are final", e.Line)
		note(len(e.Saw) > 0, `"saw"`, e.Line)
		note(e.Stamp != adt.Value{}, "stamps", e.Line)
		note(e.ID != "", "ids", e.Line)
		note(e.Meta != adt.Value{}, "meta", e.Line)
	}
	note(len(h.Annotations) > 0, "annotations", 0)
	note(h.Meta != adt.Value{}, "meta", 0)
	return line, lost
}
