// Package picture draws a history in the manner of the paper's Fig. 3. One layout serves every
// format: a Scene is placed once, and SVG, DOT and TikZ only write it out.
package picture

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/decide"
	"github.com/ccverify/ccverify/internal/finding"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/view/explain"
	"github.com/ccverify/ccverify/internal/view/timeline"
	"github.com/ccverify/ccverify/proofs"
)

// Scene is a picture with everything placed, in pixels from the top left. Its texts are printable,
// but not yet escaped for any format.
type Scene struct {
	width, height float64
	rows          []row
	nodes         []*node
	edges         []*edge
	// legend is the caption, which starts with the title, and captions are its lines.
	legend   []string
	captions []text
}

type point struct{ x, y float64 }

// text starts at its point, which is on its middle line.
type text struct {
	point
	string
}

type row struct {
	text
	nodes []*node
}

// node is an event or a whole transaction, centred on its point.
type node struct {
	point
	w, h              float64
	source            proofs.Event
	event             model.ID // its first call, or None if it did not happen
	row               int
	lines             []Calls
	note              string
	core, transaction bool
	arrival           bool // of a message, which is no event
	role              explain.Role
}

type edgeKind int

const (
	program  edgeKind = iota // solid
	elided                   // solid, past events that are left out
	causal                   // dashed
	timed                    // thin and grey: real time
	ordered                  // dotted: forced on a linearization
	breaking                 // red, with the name of a relation: how one execution goes against a line of a file
)

// edgeLooks has the colour of each kind, its style in TikZ, and its further attributes in SVG and DOT.
var edgeLooks = map[edgeKind]struct{ ink, tikz, svg, dot string }{
	program:  {ink, "program", "", ""},
	elided:   {ink, "elided", "", ", arrowhead=empty"},
	causal:   {causalInk, "causal", ` stroke-dasharray="6 4"`, ", style=dashed"},
	timed:    {frame, "timed", "", ""},
	ordered:  {coreInk, "ordered", ` stroke-dasharray="1.5 3"`, ", style=dotted"},
	breaking: {coreInk, "breaking", "", ""},
}

type edge struct {
	from, to *node
	kind     edgeKind
	label    string
	// path is a start, and then two control points and an end for each cubic curve.
	path []point
}

// middle is where the label goes.
func (e *edge) middle() point {
	c := e.path[(len(e.path)-1)/6*3:]
	return point{(c[0].x + 3*c[1].x + 3*c[2].x + c[3].x) / 8, (c[0].y + 3*c[1].y + 3*c[2].y + c[3].y) / 8}
}

// Subject is what to draw.
type Subject struct {
	History *model.History
	Result  *decide.Result
	// Told explains the result, if it is violated.
	Told *explain.Violation
	// Sight is who sees whom under the result.
	Sight explain.Sight
	// Event, unless it is None, is the one whose time zones are shown.
	Event model.ID
	// Violated lists other criteria to name in the caption.
	Violated []string
	// Named puts each event's id under its label.
	Named bool
}

// SubjectOf explains a result as far as pictures need it, and chooses no event.
func SubjectOf(ctx context.Context, sights explain.Sights, r *decide.Result) (of Subject, err error) {
	m := sights.History
	of = Subject{History: m, Result: r, Event: model.None}
	if r.Verdict == criterion.Violated {
		of.Told = explain.Tell(ctx, m, r)
	}
	of.Sight, err = sights.Of(context.WithoutCancel(ctx), r, of.Told)
	return of, err
}

// MostDrawn is the longest history that is drawn whole. Of a longer one, a picture has the events
// that explain a violation, or else those around the chosen event.
const MostDrawn = 48

// New lays out a picture of the subject.
func New(of Subject) *Scene {
	m, s := of.History, &Scene{}
	shown := of.excerpt()
	of.Named = of.Named || len(shown) < m.Source.Len() || of.namesEvents()
	s.addNodes(of, shown)
	if of.Event != model.None {
		s.addZones(of)
	}
	s.addEdges(of)
	s.place(of.caption(s))
	return s
}

// present returns the position of the event whose time zones are shown, or None.
func (of Subject) present() proofs.Event {
	if of.Event == model.None {
		return proofs.None
	}
	return of.History.Events[of.Event].Source
}

// Points returns the linearization points of a witness or, for a violation, those of the longest order that works.
func (of Subject) Points(rows []timeline.Row, end float64) []timeline.Point {
	if of.Told == nil || of.Told.Longest == nil {
		return timeline.Points(of.History, of.Result.Witness, rows, end)
	}
	blocked := of.History.Events[of.Told.Longest[len(of.Told.Longest)-1]].Source
	points := timeline.Points(of.History, &proofs.Witness{Criterion: criterion.Lin, Order: of.Told.Longest}, rows, end)
	return slices.DeleteFunc(points, func(p timeline.Point) bool { return p.Event == blocked })
}

// Explained returns the positions of the core and of the events that its explanation names, in order.
func (of Subject) Explained() []proofs.Event {
	events := slices.Clone(of.Result.Core)
	if of.Told != nil {
		for _, e := range of.Told.Events {
			events = append(events, e.ID)
		}
	}
	positions := finding.Positions(of.History, events)
	slices.Sort(positions)
	return slices.Compact(positions)
}

// excerpt returns the positions of the events to draw, in order.
func (of Subject) excerpt() (shown []proofs.Event) {
	total := int32(of.History.Source.Len())
	if total > MostDrawn && of.Told != nil {
		for _, e := range of.Told.Events[:min(len(of.Told.Events), MostDrawn)] {
			shown = append(shown, of.History.Events[e.ID].Source)
		}
		if of.Event != model.None {
			shown = append(shown, of.present())
		}
		slices.Sort(shown)
		return slices.Compact(shown)
	}
	count := total
	if total > MostDrawn {
		count = MostDrawn / 2
	}
	from := min(max(of.present()-count/2, 0), total-count)
	for i := range count {
		shown = append(shown, from+i)
	}
	return shown
}

// Events returns the first call of each event that is drawn.
func (s *Scene) Events() (events []model.ID) {
	for _, n := range s.nodes {
		if n.event != model.None {
			events = append(events, n.event)
		}
	}
	return events
}

func (s *Scene) has(kind edgeKind) bool {
	return slices.ContainsFunc(s.edges, func(e *edge) bool { return e.kind == kind })
}

func (s *Scene) addNodes(of Subject, shown []proofs.Event) {
	h, rows := of.History.Source, map[string]int{}
	first, core := finding.Index(of.History), finding.Positions(of.History, of.Result.Core)
	for _, i := range shown {
		e := h.Event(int(i))
		if _, known := rows[e.Process]; !known {
			rows[e.Process] = len(s.rows)
			s.rows = append(s.rows, row{text: text{string: printable(e.Process, 16)}})
		}
		n := &node{
			source: i, event: first[i], row: rows[e.Process], lines: boxLines(h, int(i)), note: Mark(e.Status),
			core: slices.Contains(core, i), transaction: e.Txn != nil,
		}
		if of.Named {
			n.note = strings.TrimSpace(printable(h.ID(int(i)), 20) + " " + n.note)
		}
		s.nodes = append(s.nodes, n)
		s.rows[n.row].nodes = append(s.rows[n.row].nodes, n)
	}
}

func (s *Scene) addZones(of Subject) {
	zones, roles := of.Sight.Zones(of.History.Source, of.Result.Criterion, of.present()), explain.Roles(of.Result.Criterion)
	for _, n := range s.nodes {
		if n.event != model.None {
			n.role = cmp.Or(roles[zones[n.source]], explain.Ignored)
			n.note = strings.TrimPrefix(n.note+", "+string(zones[n.source]), ", ")
		}
	}
}
