package picture

import (
	"fmt"
	"html"
	"math"
	"slices"
	"strings"

	"github.com/ccverify/ccverify/internal/spell"
	"github.com/ccverify/ccverify/internal/view/prose"
)

// Order is a Hasse diagram: boxes of names, the stronger above the weaker.
type Order struct {
	Title string
	Boxes []Box
	// Edges lead down, and are sorted by where they start.
	Edges   []OrderEdge
	Caption []string
}

// Box holds names that rank alike. A marked one stands out.
type Box struct {
	Names  []string
	Marked bool
}

// OrderEdge joins two boxes, by their numbers.
type OrderEdge struct {
	From, To int
	Dashed   bool
	// Label is a character or two. Hint shows under the pointer, and Link is where a click leads, if anywhere.
	Label, Hint, Link string
}

// Sizes, in pixels.
const (
	levelGap    = 58.0
	boxLetters  = 20 // after so many, a line of names is broken
	labelRadius = 8.0
)

// lines breaks the names into the lines of the box.
func (b Box) lines() (lines []string) {
	for i, name := range b.Names {
		name = spell.Plain(name)
		switch last := len(lines) - 1; {
		case i == 0:
			lines = []string{name}
		case len(lines[last])+len(name) > boxLetters:
			lines = append(lines, "= "+name)
		default:
			lines[last] += " = " + name
		}
	}
	return lines
}

// placedOrder is an Order with its coordinates.
type placedOrder struct {
	width, height float64
	centres       []point
	sizes         []point
	paths         [][]point
	labels        []point
	captions      []text
}

func (o *Order) place() (p placedOrder) {
	breadths, covers := make([]int, len(o.Boxes)), make([][]int, len(o.Boxes))
	for i, b := range o.Boxes {
		size := point{44, 9 + leading*float64(len(b.lines()))}
		for _, line := range b.lines() {
			size.x = max(size.x, math.Ceil(textWidth(line, fontSize))+14)
		}
		p.sizes, breadths[i] = append(p.sizes, size), int(size.x)
	}
	for _, e := range o.Edges {
		covers[e.From] = append(covers[e.From], e.To)
	}
	layers := Layer(breadths, covers, gap)
	heights, middles := make([]float64, layers.Levels), make([]float64, layers.Levels)
	for i, s := range layers.Nodes {
		heights[s.Level] = max(heights[s.Level], p.sizes[i].y)
	}
	p.height = margin
	for level, height := range heights {
		middles[level] = p.height + height/2
		p.height += height + levelGap
	}
	p.width, p.height = float64(layers.Breadth), p.height-levelGap+margin
	for _, line := range o.Caption {
		p.captions = append(p.captions, text{point{margin, p.height + leading/2}, spell.Plain(line)})
		p.width, p.height = max(p.width, textWidth(line, captionSize)), p.height+leading-3
	}
	p.width, p.height = p.width+2*margin, p.height+margin
	left := (p.width - float64(layers.Breadth)) / 2
	for _, s := range layers.Nodes {
		p.centres = append(p.centres, point{left + float64(s.Middle()), middles[s.Level]})
	}
	x := func(s, other *Slot) float64 { return left + float64(s.Facing(other)) }
	// An edge slants only between levels, and so passes behind no box.
	for i, way := range layers.Ways {
		from, to := o.Edges[i].From, o.Edges[i].To
		path := []point{{x(way[0], way[1]), p.centres[from].y + p.sizes[from].y/2}}
		for k := 1; k < len(way); k++ {
			a, b := way[k-1], way[k]
			path = append(path, point{x(a, b), middles[a.Level] + heights[a.Level]/2}, point{x(b, a), middles[b.Level] - heights[b.Level]/2})
		}
		end := point{path[len(path)-1].x, p.centres[to].y - p.sizes[to].y/2}
		p.labels = append(p.labels, p.freeSpot(path[1], path[2]))
		p.paths = append(p.paths, slices.Compact(append(path, end)))
	}
	return p
}

// freeSpot returns a point between two that is clear of the labels so far, if it can.
func (p *placedOrder) freeSpot(from, to point) point {
	for _, share := range []float64{0.4, 0.62, 0.22, 0.75} {
		spot := from.towards(to, share)
		if !slices.ContainsFunc(p.labels, func(l point) bool { return math.Hypot(l.x-spot.x, l.y-spot.y) < 2*labelRadius }) {
			return spot
		}
	}
	return from.towards(to, 0.5)
}

// SVG returns the diagram as an SVG element, which is also a whole file.
func (o *Order) SVG() string {
	var b strings.Builder
	p := o.place()
	b.WriteString(svgStart(p.width, p.height, ` text-anchor="middle"`, spell.Plain(o.Title)))
	b.WriteString(`<defs><marker id="weaker" markerUnits="userSpaceOnUse" markerWidth="10" markerHeight="10" refX="9" refY="5" orient="auto"><path d="M1 2L9 5L1 8Z"/></marker></defs>` + "\n")
	b.WriteString(svgPaper)
	group := func(e OrderEdge, shapes string) {
		shapes = "<g><title>" + html.EscapeString(spell.Plain(e.Hint)) + "</title>" + shapes + "</g>"
		if e.Link != "" {
			shapes = `<a href="` + html.EscapeString(e.Link) + `">` + shapes + "</a>"
		}
		b.WriteString(shapes + "\n")
	}
	for i, e := range o.Edges {
		var points, dashes string
		for _, at := range p.paths[i] {
			points += fmt.Sprintf("%.1f,%.1f ", at.x, at.y)
		}
		if e.Dashed {
			dashes = ` stroke-dasharray="5 4"`
		}
		shapes := fmt.Sprintf(`<polyline class="arrow" points="%s" fill="none" stroke="#%s" stroke-width="1.2"%s marker-end="url(#weaker)"/>`, points, ink, dashes)
		if e.Link != "" { // wide enough for a finger
			shapes += fmt.Sprintf(`<polyline points="%s" fill="none" stroke="transparent" stroke-width="24"/>`, points)
		}
		group(e, shapes)
	}
	for i, e := range o.Edges { // over all the lines
		at := p.labels[i]
		group(e, fmt.Sprintf(`<circle cx="%.1f" cy="%.1f" r="%.0f" fill="#fff"/><text x="%.1f" y="%.1f" font-size="%.0f" fill="#%s">%s</text>`,
			at.x, at.y, labelRadius, at.x, at.y+4, captionSize+1, causalInk, html.EscapeString(e.Label)))
	}
	for i, box := range o.Boxes {
		at, size, fill := p.centres[i], p.sizes[i], "fff"
		if box.Marked {
			fill = countedInk
		}
		fmt.Fprintf(&b, `<rect x="%.1f" y="%.1f" width="%.1f" height="%.1f" rx="6" fill="#%s" stroke="#%s"/>`, at.x-size.x/2, at.y-size.y/2, size.x, size.y, fill, frame)
		for k, line := range box.lines() {
			fmt.Fprintf(&b, `<text x="%.1f" y="%.1f">%s</text>`+"\n", at.x, at.y-size.y/2+leading*float64(k+1), html.EscapeString(line))
		}
	}
	for _, c := range p.captions {
		fmt.Fprintf(&b, `<text x="%.1f" y="%.1f" text-anchor="start" font-size="%.0f" fill="#%s">%s</text>`+"\n", c.x, c.y+4, captionSize, faint, html.EscapeString(c.string))
	}
	return b.String() + "</svg>\n"
}

// TikZ returns a LaTeX document whose one page is the diagram.
func (o *Order) TikZ() string {
	var b strings.Builder
	p := o.place()
	fmt.Fprintf(&b, `\begin{tikzpicture}[x=%.3fpt, y=-%.3fpt, >={Stealth[length=5pt]},
  criteria/.style={draw=gray, rounded corners=3pt, inner sep=0pt, align=center}, marked/.style={fill=blue!15},
  proved/.style={->}, bounded/.style={->, dashed},
  size/.style={circle, fill=white, inner sep=0.5pt, font=\scriptsize, text=blue!55!black}]
`, texScale, texScale)
	for i, e := range o.Edges {
		points := prose.Each(p.paths[i], point.tikz)
		fmt.Fprintf(&b, "\\draw[%s] %s; %% %s\n", map[bool]string{false: "proved", true: "bounded"}[e.Dashed], strings.Join(points, " -- "), spell.Plain(e.Hint))
	}
	for i, e := range o.Edges {
		fmt.Fprintf(&b, "\\node[size] at %s {%s};\n", p.labels[i].tikz(), tex(e.Label))
	}
	for i, box := range o.Boxes {
		lines := prose.Each(box.lines(), tex)
		fmt.Fprintf(&b, "\\node[criteria%s, minimum width=%.1fpt, minimum height=%.1fpt] at %s {%s};\n",
			map[bool]string{true: ", marked"}[box.Marked], p.sizes[i].x*texScale, p.sizes[i].y*texScale, p.centres[i].tikz(), strings.Join(lines, `\\`))
	}
	return texDocument(b.String(), spell.Plain(strings.Join(o.Caption, " ")))
}

// DOT returns the diagram for Graphviz to lay out.
func (o *Order) DOT() string {
	var b strings.Builder
	quote := func(lines []string, end string) (quoted string) {
		for _, line := range lines {
			quoted += dotText(spell.Plain(line)) + end
		}
		return `"` + quoted + `"`
	}
	fmt.Fprintf(&b, "digraph atlas {\n  label=%s\n  labeljust=l\n  fontsize=10\n", quote(o.Caption, `\l`))
	fmt.Fprintf(&b, "  node [shape=box, style=\"rounded,filled\", fillcolor=white, color=\"#%s\", height=0.35]\n  edge [arrowsize=0.7, fontsize=11, fontcolor=\"#%s\"]\n", frame, causalInk)
	for i, box := range o.Boxes {
		fmt.Fprintf(&b, "  c%d [label=%s%s]\n", i, quote(box.lines(), `\n`), map[bool]string{true: `, fillcolor="#` + countedInk + `"`}[box.Marked])
	}
	for _, e := range o.Edges {
		fmt.Fprintf(&b, "  c%d -> c%d [label=%s, tooltip=%s%s]\n", e.From, e.To, quote([]string{" " + e.Label}, ""), quote([]string{e.Hint}, ""), map[bool]string{true: ", style=dashed"}[e.Dashed])
	}
	return b.String() + "}\n"
}
