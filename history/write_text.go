package history

import (
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/notation"
	"github.com/ccverify/ccverify/internal/spell"
)

// WriteText writes h in the paper's notation, one process a line.
//
// The notation cannot say times, ids, failures, unknown outcomes, annotations or meta, and
// WriteText refuses a history that has any unless lossy is set. Then they are left out, and an
// event of unknown outcome becomes a process of its own, after the events that it followed.
func (h *History) WriteText(w io.Writer, lossy bool) error {
	if line, lost := h.beyondNotation(); len(lost) > 0 && !lossy {
		return h.errorAt(line, fmt.Errorf("the notation cannot say %s; --lossy leaves that out", spell.List(lost, "or")))
	}
	var b strings.Builder
	fmt.Fprintf(&b, "adt: %s\n", quoteUnless(plainPath, h.typ.Name()))
	if init := h.initial(); init != nil {
		fmt.Fprintf(&b, "init: %s\n", notation.Value(*init))
	}
	if len(h.Expect) > 0 {
		b.WriteString("expect:")
		for _, c := range criterion.All() {
			if verdict, ok := h.Expect[c]; ok {
				b.WriteString(map[criterion.Verdict]string{criterion.Holds: " ", criterion.Violated: " !"}[verdict] + string(c))
			}
		}
		b.WriteByte('\n')
	}
	names, rows := h.Processes(), slices.Repeat([][]string{nil}, len(h.counts))
	type place struct{ row, nth int }
	places := make([]place, h.Len())
	id := func(p place) string { return quoteUnless(plainName, names[p.row]+"."+strconv.Itoa(p.nth)) }
	var edges []string
	for i, direct := range h.ProgramOrder() {
		e, row := h.Event(i), int(h.records[i].process)
		if e.Status == Unknown {
			name := h.ID(i) + "?"
			for _, taken := h.processes.index[name]; taken; _, taken = h.processes.index[name] {
				name += "?"
			}
			e.Out, row, names, rows = nil, len(rows), append(names, name), append(rows, nil)
		}
		op := notation.Operation{Op: e.Op, Key: e.Key, Args: e.Args, Out: e.Out, Forever: e.Forever}
		rows[row] = append(rows[row], op.Parts(h.typ).String())
		places[i] = place{row, len(rows[row])}
		for _, j := range direct {
			if places[j].row != row {
				edges = append(edges, "order: "+id(places[j])+" -> "+id(places[i])+"\n")
			}
		}
	}
	for p, row := range rows {
		name := quoteUnless(plainName, names[p])
		if slices.Contains(directives, strings.ToLower(name)) {
			name = `"` + name + `"`
		}
		for chunk := range slices.Chunk(row, 1000) {
			fmt.Fprintf(&b, "%s: %s\n", name, strings.Join(chunk, " "))
		}
	}
	_, err := io.WriteString(w, b.String()+strings.Join(edges, ""))
	return err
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
func (h *History) beyondNotation() (line int, lost []string) {
	note := func(has bool, what string, at int32) {
		if has && !slices.Contains(lost, what) {
			if lost = append(lost, what); line == 0 {
				line = int(at)
			}
		}
	}
	for _, r := range h.records {
		note(r.flags&(hasStart|hasEnd) != 0, "times", r.line)
		note(r.status == Failed, "failed events", r.line)
		note(r.status == Unknown, "unknown outcomes", r.line)
		note(h.extras[r.extra].id != "", "ids", r.line)
		note(h.extras[r.extra].meta != adt.Value{}, "meta", r.line)
	}
	note(len(h.Annotations) > 0, "annotations", 0)
	note(h.Meta != adt.Value{}, "meta", 0)
	return line, lost
}
