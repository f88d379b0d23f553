package picture

import (
	"cmp"
	_ "embed"
	"fmt"
	"html"
	"regexp"
	"strings"

	"github.com/ccverify/ccverify/internal/view/explain"
)

// The colours of every format.
const (
	ink        = "1a1a1a"
	faint      = "555555"
	frame      = "999999"
	causalInk  = "1f4e9c"
	coreInk    = "b3261e"
	countedInk = "c5dcf7"
	hiddenInk  = "fbd9a8"
)

// Theme is CSS that gives a page a light and a dark theme, and has its pictures follow.
//
//go:embed theme.css
var Theme string

// SVG returns the picture as an SVG element, which is also a whole file. The ids within it start
// with the prefix, so that a page can hold several.
func (s *Scene) SVG(prefix string) string {
	var b strings.Builder
	b.WriteString(svgStart(s.width, s.height, "", s.legend[0]) + "<defs>\n")
	for kind := program; kind <= breaking; kind++ {
		if !s.has(kind) {
			continue
		}
		fill := "#" + edgeLooks[kind].ink
		if kind == elided {
			fill = "#fff"
		}
		fmt.Fprintf(&b, `<marker id="%shead%d" markerUnits="userSpaceOnUse" markerWidth="11" markerHeight="10" refX="10" refY="5" orient="auto"><path d="M1 1.5L10 5L1 8.5Z" fill="%s" stroke="#%s"/></marker>`+"\n", prefix, kind, fill, edgeLooks[kind].ink)
	}
	fmt.Fprintf(&b, `<pattern id="%sstripes" width="8" height="8" patternUnits="userSpaceOnUse" patternTransform="rotate(45)"><rect width="8" height="8" fill="#fff"/><rect width="4" height="8" fill="#%s"/></pattern>`+"\n", prefix, hiddenInk)
	b.WriteString("</defs>\n" + svgPaper)
	for _, r := range s.rows {
		fmt.Fprintf(&b, `<text x="%.1f" y="%.1f" font-style="italic" fill="#%s">%s</text>`+"\n", r.x, r.y+5, faint, r.svg())
	}
	for _, e := range s.edges {
		fmt.Fprintf(&b, `<path d="M%.1f %.1fC`, e.path[0].x, e.path[0].y)
		for _, p := range e.path[1:] {
			fmt.Fprintf(&b, " %.1f %.1f", p.x, p.y)
		}
		fmt.Fprintf(&b, `" fill="none" stroke="#%s" stroke-width="1.3"%s marker-end="url(#%shead%d)"/>`+"\n", edgeLooks[e.kind].ink, edgeLooks[e.kind].svg, prefix, e.kind)
	}
	for _, e := range s.edges {
		if at := e.middle(); e.label != "" {
			fmt.Fprintf(&b, `<text x="%.1f" y="%.1f" text-anchor="middle" font-size="%.0f" font-style="italic" fill="#%s" stroke="#fff" stroke-width="4" paint-order="stroke">%s</text>`+"\n", at.x, at.y+4, noteSize+2, coreInk, e.label)
		}
	}
	for _, n := range s.nodes {
		n.svg(&b, prefix)
	}
	for _, c := range s.captions {
		fmt.Fprintf(&b, `<text x="%.1f" y="%.1f" font-size="%.0f" fill="#%s">%s</text>`+"\n", c.x, c.y+4, captionSize, faint, html.EscapeString(c.string))
	}
	return b.String() + "</svg>\n"
}

var numbered = regexp.MustCompile(`^([a-zA-Z])(\d+)$`)

// svg sets the number of a process such as p1 as a subscript.
func (r row) svg() string {
	if parts := numbered.FindStringSubmatch(r.string); parts != nil {
		return fmt.Sprintf(`%s<tspan dy="3" font-size="%.0f" font-style="normal">%s</tspan>`, parts[1], noteSize, parts[2])
	}
	return html.EscapeString(r.string)
}

// svgPaper is the background of every picture.
const svgPaper = `<rect width="100%" height="100%" fill="#fff"/>` + "\n"

func svgStart(width, height float64, attributes, title string) string {
	return fmt.Sprintf(`<svg xmlns="http://www.w3.org/2000/svg" width="%.0f" height="%.0f" viewBox="0 0 %.0f %.0f" font-family="'Times New Roman','Liberation Serif',Times,serif" font-size="%.0f" fill="#%s"%s>`+"\n<title>%s</title>\n",
		width, height, width, height, fontSize, ink, attributes, html.EscapeString(title))
}

func (n *node) svg(b *strings.Builder, prefix string) {
	fill := cmp.Or(map[explain.Role]string{explain.Counted: "#" + countedInk, explain.Hidden: "url(#" + prefix + "stripes)"}[n.role], "#fff")
	box := func(class, fill, stroke string, inset float64) {
		fmt.Fprintf(b, `<rect class="%s" x="%.1f" y="%.1f" width="%.1f" height="%.1f" rx="%.1f" fill="%s" stroke="#%s"/>`, class, n.x-n.w/2+inset, n.y-n.h/2+inset, n.w-2*inset, n.h-2*inset, 6-inset, fill, stroke)
	}
	if n.arrival {
		b.WriteString("<g>")
	} else {
		fmt.Fprintf(b, `<g class="event" data-event="%d">`, n.source)
	}
	if n.core {
		box("box", fill, coreInk, 0)
		box("core", "none", coreInk, 2.5)
	} else {
		box("box", fill, frame, 0)
	}
	n.svgTexts(b)
	b.WriteString("</g>\n")
}

func (n *node) svgTexts(b *strings.Builder) {
	below := leading * float64(len(n.lines)-1) / 2 // from the middle line to the last
	y := n.y + 5
	if n.note != "" {
		y -= 6
		fmt.Fprintf(b, `<text x="%.1f" y="%.1f" text-anchor="middle" font-size="%.0f" fill="#%s">%s</text>`, n.x, y+below+15, noteSize, faint, html.EscapeString(n.note))
	}
	for i, line := range n.lines {
		fmt.Fprintf(b, `<text x="%.1f" y="%.1f" text-anchor="middle">%s</text>`, n.x, y-below+leading*float64(i), line.svg())
	}
}

func (c Calls) svg() string {
	var b strings.Builder
	for i, call := range c {
		if i > 0 {
			b.WriteString("\u2002") // a space of callGap
		}
		fmt.Fprintf(&b, `<tspan font-style="italic">%s</tspan>`, html.EscapeString(call.Op))
		rise := 0
		if call.Key != "" {
			fmt.Fprintf(&b, `<tspan dy="3" font-size="%.0f">%s</tspan>`, noteSize, html.EscapeString(call.Key))
			rise = -3
		}
		rest := html.EscapeString(call.Rest)
		if rest == "" && i < len(c)-1 {
			rest = "\u200b" // only a character can bring the line back up
		}
		fmt.Fprintf(&b, `<tspan dy="%d">%s</tspan>`, rise, rest)
		if call.Forever {
			fmt.Fprintf(&b, `<tspan dy="-6" font-size="%.0f">ω</tspan>`, noteSize)
		}
	}
	return b.String()
}
