package picture

import (
	"fmt"
	"math"
	"strings"

	"github.com/ccverify/ccverify/internal/view/explain"
	"github.com/ccverify/ccverify/internal/view/prose"
)

// dotText escapes for a quoted string of Graphviz, which reads backslashes and entities in labels.
var dotText = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "&", "&amp;").Replace

// DOT returns the picture for Graphviz, with every position fixed.
func (s *Scene) DOT() string {
	var b strings.Builder
	at := func(p point) string { return fmt.Sprintf("%.1f,%.1f", p.x, s.height-p.y) }
	b.WriteString("digraph history {\n  layout=nop2\n")
	fmt.Fprintf(&b, "  node [shape=box, style=\"rounded,filled\", fillcolor=white, color=\"#%s\", fixedsize=true, margin=0, fontname=\"Times\", fontsize=%.0f]\n  edge [arrowsize=0.7]\n", frame, fontSize-3)
	label := func(name string, t text, size float64) {
		w := textWidth(t.string, size) + 4
		fmt.Fprintf(&b, "  %s [label=\"%s\\l\", shape=plaintext, style=\"\", fontsize=%.0f, width=%.2f, height=0.3, pos=\"%s\"]\n", name, dotText(t.string), size-1, w/72, at(point{t.x + w/2, t.y}))
	}
	for i, r := range s.rows {
		label(fmt.Sprint("row", i), r.text, fontSize)
	}
	for i, c := range s.captions {
		label(fmt.Sprint("caption", i), c, captionSize)
	}
	for _, n := range s.nodes {
		lines := prose.Each(n.lines, func(line Calls) string { return dotText(line.joined()) })
		text, more := strings.Join(lines, `\n`), ""
		if n.note != "" {
			text, more = text+`\n`+dotText(n.note), fmt.Sprintf(", fontsize=%.0f", noteSize)
		}
		if n.core {
			more += `, peripheries=2, color="#` + coreInk + `"`
		}
		more += map[explain.Role]string{explain.Counted: `, fillcolor="#` + countedInk + `"`, explain.Hidden: `, style=striped, fillcolor="` + strings.Repeat("#"+hiddenInk+":white:", 4) + "#" + hiddenInk + `"`}[n.role]
		fmt.Fprintf(&b, "  e%d [label=\"%s\", width=%.2f, height=%.2f, pos=\"%s\"%s]\n", n.source, text, n.w/72, n.h/72, at(n.point), more)
	}
	for _, e := range s.edges {
		last := len(e.path) - 1
		tip, before := e.path[last], e.path[last-1]
		pos := "e," + at(tip)
		for _, p := range e.path[:last] {
			pos += " " + at(p)
		}
		pos += " " + at(tip.towards(before, min(7/math.Hypot(tip.x-before.x, tip.y-before.y), 1)))
		style := edgeLooks[e.kind].dot
		if e.label != "" {
			style = fmt.Sprintf(`, label="%s", lp="%s", fontsize=%.0f, fontcolor="#%s"`, e.label, at(e.middle()), noteSize, coreInk)
		}
		fmt.Fprintf(&b, "  e%d -> e%d [color=\"#%s\", pos=\"%s\"%s]\n", e.from.source, e.to.source, edgeLooks[e.kind].ink, pos, style)
	}
	return b.String() + "}\n"
}
