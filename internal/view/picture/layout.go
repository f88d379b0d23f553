package picture

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/ccverify/ccverify/internal/view/prose"
)

// Sizes, in pixels.
const (
	fontSize    = 16.0
	noteSize    = 11.0
	captionSize = noteSize + 1
	leading     = 19.0 // from one line of a box to the next
	margin      = 12.0
	gap         = 34.0 // between the boxes of a row
	rowGap      = 40.0
	lane        = 12.0 // between edges that cross a row side by side
	lean        = 46.0 // how far an event lies to the right of one that it follows in another row
)

// textWidth is an estimate from above, for a serif face.
func textWidth(s string, size float64) (width float64) {
	for _, r := range s {
		switch {
		case strings.ContainsRune(" (),./:;[]!'ijl", r):
			width += 0.40
		case strings.ContainsRune("mwMW@%&…", r) || r > 0x2000:
			width += 1.0
		case r >= 'A' && r <= 'Z' || strings.ContainsRune("<>+=#-", r):
			width += 0.80
		default:
			width += 0.56
		}
	}
	return width * size
}

// measure gives the box the least size that holds its texts.
func (n *node) measure() {
	n.w = textWidth(n.note, noteSize)
	for _, line := range n.lines {
		n.w = max(n.w, line.width())
	}
	n.w = math.Ceil(n.w) + 14
	n.h = 28 + leading*float64(len(n.lines)-1)
	if n.note != "" {
		n.h += 12
	}
}

// place gives everything its position.
func (s *Scene) place(captions []string) {
	left, h := 0.0, 28.0
	for _, r := range s.rows {
		left = max(left, textWidth(r.string, fontSize))
	}
	for _, n := range s.nodes {
		n.measure()
		h = max(h, n.h)
	}
	for _, n := range s.nodes {
		n.h = h
	}
	top := margin
	if slices.ContainsFunc(s.edges, func(e *edge) bool { return e.arched(s) && e.from.row == 0 }) {
		top += rowGap / 2
	}
	pitch := h + s.rowGap()
	for i := range s.rows {
		s.rows[i].point = point{margin, top + h/2 + float64(i)*pitch}
	}
	// Which gaps the edges cross depends on the positions, and those on how wide the gaps must be.
	after := s.constraints()
	s.arrange(left, after, nil)
	s.arrange(left, after, s.crossings())
	crossings := s.crossings()
	s.arrange(left, after, crossings)
	s.route(crossings)
	for _, n := range s.nodes {
		s.width = max(s.width, n.x+n.w/2+gap/2)
	}
	for _, e := range s.edges {
		for _, p := range e.path {
			s.width = max(s.width, p.x)
		}
	}
	s.height = top + h + float64(max(len(s.rows)-1, 0))*pitch + 10
	for _, line := range wrap(captions, max(s.width-margin, textWidth(captions[0], captionSize), 400)) {
		s.height += 16
		s.captions, s.width = append(s.captions, text{point{margin, s.height - 2}, line}), max(s.width, margin+textWidth(line, captionSize))
	}
	s.legend = captions
	s.width, s.height = math.Ceil(s.width+margin), s.height+margin
}

// rowGap grows with the most edges that run between two rows.
func (s *Scene) rowGap() float64 {
	counts := make([]int, len(s.rows)+1)
	for _, e := range s.edges {
		for r := min(e.from.row, e.to.row); r < max(e.from.row, e.to.row); r++ {
			counts[r]++
		}
	}
	return min(max(rowGap, 7*float64(slices.Max(counts))), 2*rowGap)
}

// arrange puts each event as far left as its edges allow, with a lane for each crossing before it.
// So edges lean to the right, unless they close a cycle.
func (s *Scene) arrange(left float64, after map[*node][]*node, crossings map[passage][]*crossing) {
	placed := map[*node]bool{}
	var position func(n *node) float64
	position = func(n *node) float64 {
		if placed[n] {
			return n.x
		}
		lanes := lane * float64(len(crossings[passage{n.row, slices.Index(s.rows[n.row].nodes, n)}]))
		placed[n], n.point = true, point{margin + left + 12 + lanes + n.w/2, s.rows[n.row].y}
		for _, earlier := range after[n] {
			rows := math.Abs(float64(earlier.row - n.row))
			if rows == 0 {
				n.x = max(n.x, position(earlier)+(earlier.w+n.w)/2+gap+max(lanes-lane, 0))
			} else {
				n.x = max(n.x, position(earlier)+lean*math.Sqrt(rows))
			}
		}
		return n.x
	}
	for _, n := range s.nodes {
		position(n)
	}
}

// wrap breaks the lines of a caption, so that it does not make the picture wider.
func wrap(lines []string, width float64) []string {
	return prose.Wrap(lines, func(line string) bool { return textWidth(line, captionSize) <= width })
}

// constraints lists what must lie to the left of each node: the rows, and each edge that closes no cycle.
func (s *Scene) constraints() map[*node][]*node {
	after := map[*node][]*node{}
	for _, r := range s.rows {
		for i := 1; i < len(r.nodes); i++ {
			after[r.nodes[i]] = []*node{r.nodes[i-1]}
		}
	}
	edges := slices.SortedStableFunc(slices.Values(s.edges), func(a, b *edge) int { return cmp.Compare(a.kind, b.kind) })
	for _, e := range edges {
		reached := []*node{e.from}
		for i := 0; i < len(reached); i++ {
			for _, n := range after[reached[i]] {
				if !slices.Contains(reached, n) {
					reached = append(reached, n)
				}
			}
		}
		if !slices.Contains(reached, e.to) && e.kind < ordered {
			after[e.to] = append(after[e.to], e.from)
		}
	}
	return after
}
