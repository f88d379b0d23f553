package picture

import (
	"fmt"
	"html"
	"math"
	"slices"
	"strings"

	"github.com/ccverify/ccverify/history"
	"github.com/ccverify/ccverify/internal/spell"
	"github.com/ccverify/ccverify/internal/view/timeline"
	"github.com/ccverify/ccverify/proofs"
)

// The colours of a timeline, as page.css has them.
const (
	bandInk   = "fdf0d5"
	faultInk  = "f0b95c"
	updateInk = "dce9f9"
	othersInk = "c4c4c4"
)

// Sizes, in pixels.
const (
	faultLane   = 17.0
	widestProse = 750.0
)

// sheet is the SVG of a chart, written from the top down.
type sheet struct {
	*chart
	strings.Builder
	y, width float64
	legend   []string
}

// TimelineSVG draws the calls in real time, with the explanation, and then any scene that is given.
func TimelineSVG(of Subject, times *timeline.Timeline, below *Scene) string {
	s := &sheet{chart: newChart(of, times), y: margin}
	s.width = math.Ceil(max(s.right, margin+textWidth(s.title, captionSize), 400) + margin)
	if of.History.Source.Len() > MostDrawn {
		s.overview()
	}
	s.plot()
	s.prose(margin, faint, s.title, strings.Join(append(s.legend, times.Remarks...), "; "))
	if of.Told != nil {
		s.explanation()
	}
	s.y += margin
	if below != nil {
		s.put(`<g transform="translate(0 %.0f)">%s</g>`, s.y, below.SVG(""))
		s.y, s.width = s.y+below.height, max(s.width, below.width)
	}
	const style = `<style>.call:target .box { stroke: #` + ink + `; stroke-width: 3 } a { fill: #` + causalInk + ` }</style>`
	return svgStart(s.width, s.y, "", s.title) + style + "\n" + svgPaper + s.String() + "</svg>\n"
}

func (s *sheet) put(format string, args ...any) { fmt.Fprintf(&s.Builder, format+"\n", args...) }

// explainMark adds to the legend, once.
func (s *sheet) explainMark(text string) {
	if !slices.Contains(s.legend, text) {
		s.legend = append(s.legend, text)
	}
}

func (s *sheet) rect(class string, from, to, y, height float64, fill string) {
	s.put(`<rect class="%s" x="%.1f" y="%.1f" width="%.1f" height="%.1f" fill="#%s"/>`, class, from, y, max(to-from, 1), height, fill)
}

func (s *sheet) note(x, y float64, anchor, text string) {
	s.put(`<text x="%.1f" y="%.1f" text-anchor="%s" font-size="%.0f" fill="#%s">%s</text>`, x, y, anchor, noteSize, faint, html.EscapeString(text))
}

// bars draws spans in pixels, by their starts, as one bar where they are too close to tell apart.
func (s *sheet) bars(class string, spans []timeline.Span, y, height float64, fill string) {
	for len(spans) > 0 {
		bar := spans[0]
		for spans = spans[1:]; len(spans) > 0 && spans[0].Start < bar.End+1.5; spans = spans[1:] {
			bar.End = max(bar.End, spans[0].End)
		}
		s.rect(class, bar.Start, bar.End, y, height, fill)
	}
}

// overview draws the whole run to scale, with its faults, the core, and a frame around what is drawn below.
func (s *sheet) overview() {
	const height = 14.0
	t, right := s.times, s.width-margin
	x := func(time float64) float64 {
		return s.left + (right-s.left)*(min(time, t.End)-t.Start)/max(t.End-t.Start, 1)
	}
	s.note(margin, s.y+11, "start", "run")
	s.rect("run", s.left, right, s.y, height, "eeeeee")
	var faults []timeline.Span
	for _, f := range t.Faults {
		faults = append(faults, timeline.Span{Start: x(f.Start), End: x(f.Until())})
	}
	s.bars("faults", faults, s.y, height, faultInk)
	for _, row := range s.whole {
		for _, call := range row.Calls {
			if n := s.boxes[call.Event]; n != nil && n.core {
				s.rect("mark", x(call.Start)-1, x(call.Start)+1, s.y, height, coreInk)
			}
		}
	}
	from, to := s.window()
	s.put(`<rect x="%.1f" y="%.1f" width="%.1f" height="%.1f" fill="none" stroke="#%s"/>`, x(from)-2, s.y-2, x(to)-x(from)+4, height+4, ink)
	s.note(s.left, s.y+height+13, "start", t.Label(t.Start))
	s.note(right, s.y+height+13, "end", t.Label(t.End))
	s.y += height + 26
	s.explainMark("top: the whole run to scale, with this part framed")
}

func (s *sheet) plot() {
	top, lanes := s.y, 0
	for _, f := range s.faults {
		lanes = max(lanes, f.Lane+1)
	}
	s.y += float64(lanes)*faultLane + 4
	middles := make([]float64, len(s.rows))
	for i, row := range s.rows {
		height := 0.0
		for _, call := range row.Calls {
			height = max(height, s.boxes[call.Event].h)
		}
		middles[i], s.y = s.y+height/2+2, s.y+height+10
	}
	s.bands(top)
	for i, row := range s.rows {
		s.put(`<text x="%.1f" y="%.1f" font-style="italic" fill="#%s">%s</text>`, margin, middles[i]+5, faint, html.EscapeString(row.Process))
		s.others(s.whole[i], middles[i])
		for _, call := range row.Calls {
			s.call(call, middles[i])
		}
	}
	s.points()
	s.axis()
}

// bands shades the plot where a fault is in force, and names the faults above it.
func (s *sheet) bands(top float64) {
	if len(s.faults) == 0 {
		return
	}
	s.note(margin, top+12, "start", "faults")
	s.explainMark("amber: a fault is in force")
	for _, f := range s.faults {
		s.rect("band", s.x(f.Start), s.x(f.Until()), top, s.y-top, bandInk)
	}
	for i, f := range s.faults {
		from, to, y := s.x(f.Start), s.x(f.Until()), top+float64(f.Lane)*faultLane
		s.put(`<g class="fault"><title>%s</title>`, html.EscapeString(f.Text))
		s.rect("bar", from, max(to-1, from+2), y, faultLane-2, faultInk)
		free := s.right
		if next := slices.IndexFunc(s.faults[i+1:], func(g timeline.Fault) bool { return g.Lane == f.Lane }); next >= 0 {
			free = s.x(s.faults[i+1+next].Start)
		}
		for most := faultLabel; most > 3; most-- {
			if label := printable(f.Text, most); from+4+textWidth(label, noteSize) <= free {
				s.put(`<text x="%.1f" y="%.1f" font-size="%.0f">%s</text>`, from+4, y+11, noteSize, html.EscapeString(label))
				break
			}
		}
		s.put("</g>")
	}
}

// others draws the calls of a row that get no box.
func (s *sheet) others(row timeline.Row, y float64) {
	var spans []timeline.Span
	for _, call := range row.Calls {
		from, to := s.x(call.Start), s.x(call.End)
		if s.boxes[call.Event] == nil && to > s.left && from < s.right {
			spans = append(spans, timeline.Span{Start: from, End: to})
			s.explainMark("grey: other calls of the row")
		}
	}
	s.bars("others", spans, y-3, 6, othersInk)
}

func (s *sheet) call(call timeline.Call, y float64) {
	h, n := s.History.Source, s.boxes[call.Event]
	from, to, top := call.Start, call.End, y-n.h/2
	n.point = point{(from + to) / 2, y}
	fill, stroke, weight := "ffffff", frame, 1
	if h.Event(int(call.Event)).Status == history.Failed {
		fill = "eeeeee"
	} else if Updates(h, int(call.Event)) {
		fill = updateInk
		s.explainMark("blue: an update")
	}
	if n.core {
		stroke, weight = coreInk, 2
		s.explainMark("red: the core")
	}
	s.put(`<g class="call" id="event-%d"><title>%s</title>`, call.Event, html.EscapeString(spell.Plain(h.ID(int(call.Event)))+" "+Label(h, int(call.Event)).Brief(200).String()))
	if call.Open {
		to, n.x = from+n.w, from+n.w/2
		s.put(`<path class="box" d="M%.1f %.1fH%.1fv%.1fH%.1f" fill="#%s" stroke="#%s" stroke-width="%d"/>`, to, top, from, n.h, to, fill, stroke, weight)
		s.put(`<path class="open" d="M%.1f %.1fH%.1fM%.1f %.1fH%.1f" stroke="#%s" stroke-dasharray="3 3"/>`, to, top, call.End, to, top+n.h, s.right, stroke)
		s.explainMark("open to the right: may take effect at any later time")
	} else {
		s.put(`<rect class="box" x="%.1f" y="%.1f" width="%.1f" height="%.1f" rx="3" fill="#%s" stroke="#%s" stroke-width="%d"/>`, from, top, to-from, n.h, fill, stroke, weight)
	}
	n.svgTexts(&s.Builder)
	s.put("</g>")
}

// points puts each on the lower edge of its box, with its number in the linearization of the calls that are drawn.
func (s *sheet) points() {
	for i, p := range s.Points(s.rows, s.right) {
		n := s.boxes[p.Event]
		s.put(`<circle class="point" cx="%.1f" cy="%.1f" r="6" fill="#%s"/>`, p.At, n.y+n.h/2+2, causalInk)
		s.put(`<text x="%.1f" y="%.1f" text-anchor="middle" font-size="9" fill="#fff">%d</text>`, p.At, n.y+n.h/2+5, i+1)
		s.explainMark(map[bool]string{true: "dots: linearization points, in order", false: "dots: the longest order that works"}[s.Told == nil])
	}
}

func (s *sheet) axis() {
	s.put(`<path d="M%.1f %.1fH%.1f" stroke="#%s"/>`, s.left, s.y, s.right, frame)
	free := 0.0
	for _, col := range s.columns[:len(s.columns)-1] {
		label := s.times.Label(col.time)
		half := textWidth(label, noteSize)/2 + 3
		if col.x-half >= free && col.x+half <= s.width {
			s.put(`<path d="M%.1f %.1fv4" stroke="#%s"/>`, col.x, s.y, frame)
			s.note(col.x, s.y+15, "middle", label)
			free = col.x + half
		}
	}
	s.y += 20
	s.explainMark("time runs to the right, not to scale")
	if s.times.Dates {
		s.explainMark("under a call: its id and its latency")
	}
}

// explanation stands beside a narrow plot, and below a wide one.
func (s *sheet) explanation() {
	lines := []string{s.Told.Summary}
	if s.Told.Summary == "" {
		lines = nil
		for _, e := range s.Told.Events {
			if e.Note != "" {
				lines = append(lines, spell.Clip(s.History.Name(e.ID))+": "+e.Note+".")
			}
		}
	}
	x, bottom := margin, s.y
	if s.width < widestProse {
		x, s.y = s.width, 0
		s.width += widestProse * 2 / 3
	}
	s.y += 8
	s.prose(x, ink, append(lines, s.Told.Reasons...)...)
	s.y = max(s.y, bottom)
}

// prose writes paragraphs in which the id of each call that is drawn links to it.
func (s *sheet) prose(x float64, fill string, paragraphs ...string) {
	for _, line := range wrap(paragraphs, min(s.width-x-margin, widestProse)) {
		var text strings.Builder
		for _, phrase := range Linked(s.History.Source, line) {
			if phrase.Link && s.boxes[proofs.Event(phrase.Event)] != nil {
				fmt.Fprintf(&text, `<a href="#event-%d">%s</a>`, phrase.Event, html.EscapeString(phrase.Text))
			} else {
				text.WriteString(html.EscapeString(phrase.Text))
			}
		}
		s.y += 16
		s.put(`<text x="%.1f" y="%.1f" font-size="%.0f" fill="#%s">%s</text>`, x, s.y, captionSize, fill, text.String())
	}
}
