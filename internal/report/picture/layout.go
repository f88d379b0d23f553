package picture

import (
	"cmp"
	"math"
	"slices"
	"strings"
)

// Sizes, in pixels.
const (
	fontSize = 16.0
	noteSize = 11.0
	margin   = 12.0
	gap      = 34.0 // between the boxes of a row
	rowGap   = 40.0
	lean     = 46.0 // how far an event lies to the right of one that it follows in another row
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

// place gives everything its position. Events go as far left as their edges allow, so edges lean
// to the right unless they close a cycle.
func (s *Scene) place(captions []string) {
	left, h := 0.0, 28.0
	for _, r := range s.rows {
		left = max(left, textWidth(r.string, fontSize))
	}
	for _, n := range s.nodes {
		n.w = textWidth(n.label.Op+n.label.Rest, fontSize) + textWidth(n.label.Key, noteSize)
		if n.label.Forever {
			n.w += textWidth("w", noteSize)
		}
		if n.w = math.Ceil(max(n.w, textWidth(n.note, noteSize))) + 14; n.note != "" {
			h = 40
		}
	}
	top := margin
	if slices.ContainsFunc(s.edges, func(e *edge) bool { return e.arched(s) && e.from.row == 0 }) {
		top += rowGap / 2
	}
	for i := range s.rows {
		s.rows[i].point = point{margin, top + h/2 + float64(i)*(h+rowGap)}
	}
	after := s.constraints()
	var position func(n *node) float64
	position = func(n *node) float64 {
		if n.h == 0 {
			n.h, n.point = h, point{margin + left + 12 + n.w/2, s.rows[n.row].y}
			for _, earlier := range after[n] {
				if earlier.row == n.row {
					n.x = max(n.x, position(earlier)+(earlier.w+n.w)/2+gap)
				} else {
					n.x = max(n.x, position(earlier)+lean)
				}
			}
		}
		return n.x
	}
	for _, n := range s.nodes {
		s.width = max(s.width, position(n)+n.w/2+gap/2)
	}
	for _, e := range s.edges {
		s.route(e)
	}
	s.height = top + float64(len(s.rows))*(h+rowGap) - rowGap + 10
	for _, line := range captions {
		s.height += 16
		s.captions, s.width = append(s.captions, text{point{margin, s.height - 2}, line}), max(s.width, margin+textWidth(line, noteSize+1))
	}
	s.width, s.height = math.Ceil(s.width+margin), s.height+margin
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
		if !slices.Contains(reached, e.to) && e.kind != ordered {
			after[e.to] = append(after[e.to], e.from)
		}
	}
	return after
}

// arched reports whether e stays in one row and cannot run straight along it.
func (e *edge) arched(s *Scene) bool {
	row := s.rows[e.from.row].nodes
	return e.from.row == e.to.row && (e.kind >= causal || slices.Index(row, e.to) != slices.Index(row, e.from)+1)
}

// route leads an edge between the rows, and through a gap in each row that it crosses, so that it
// meets no label.
func (s *Scene) route(e *edge) {
	a, b := e.from, e.to
	line := func(to point) {
		from := e.path[len(e.path)-1]
		e.path = append(e.path, from.towards(to, 1.0/3), from.towards(to, 2.0/3), to)
	}
	// An edge leaves and enters a box on the side that faces the other, and further out the further that is.
	port := func(n, other *node, side float64) point {
		shift := (other.x - n.x) / 6
		if e.kind == ordered { // beside its reverse
			shift += math.Copysign(7, float64(a.row-b.row))
		}
		return point{n.x + max(min(shift, n.w/2-7), 7-n.w/2), n.y + side*(n.h/2+1)}
	}
	switch {
	case e.arched(s):
		from, to := port(a, b, -1), port(b, a, -1)
		e.path = []point{from, {from.x + (to.x-from.x)/5, from.y - rowGap*0.6}, {to.x - (to.x-from.x)/5, to.y - rowGap*0.6}, to}
	case a.row == b.row:
		e.path = []point{{a.x + a.w/2 + 1, a.y}}
		line(point{b.x - b.w/2 - 1, b.y})
	default:
		step := cmp.Compare(b.row, a.row)
		from, to := port(a, b, float64(step)), port(b, a, float64(-step))
		e.path = []point{from}
		for r := a.row + step; r != b.row; r += step {
			enter, leave := s.rows[r].y-float64(step)*(a.h/2+3), s.rows[r].y+float64(step)*(a.h/2+3)
			at := e.path[len(e.path)-1]
			straight := func(y float64) float64 { return at.x + (to.x-at.x)*(y-at.y)/(to.y-at.y) }
			x1, x2 := s.rows[r].passage(straight(enter), straight(leave))
			line(point{x1, enter})
			line(point{x2, leave})
		}
		line(to)
	}
}

func (p point) towards(q point, share float64) point {
	return point{p.x + (q.x-p.x)*share, p.y + (q.y-p.y)*share}
}

// passage moves the two ends of a crossing into the nearest stretch of the row that has no box.
func (r row) passage(x1, x2 float64) (float64, float64) {
	const clearance = 9
	middle, least := (x1+x2)/2, math.Inf(1)
	var best [2]float64
	for i := range len(r.nodes) + 1 {
		free := [2]float64{margin + textWidth(r.string, fontSize) + 2, math.Inf(1)}
		if i > 0 {
			free[0] = r.nodes[i-1].x + r.nodes[i-1].w/2 + clearance
		}
		if i < len(r.nodes) {
			free[1] = r.nodes[i].x - r.nodes[i].w/2 - clearance
		}
		if distance := max(free[0]-middle, middle-free[1]); distance < least && free[0] <= free[1] {
			best, least = free, distance
		}
	}
	return min(max(x1, best[0]), best[1]), min(max(x2, best[0]), best[1])
}
