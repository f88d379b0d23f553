package report

import (
	"cmp"
	"context"
	"maps"
	"math"
	"slices"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/history"
	"github.com/ccverify/ccverify/internal/builtin"
	"github.com/ccverify/ccverify/internal/finding"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/notation"
	"github.com/ccverify/ccverify/internal/order"
	"github.com/ccverify/ccverify/internal/spell"
	"github.com/ccverify/ccverify/internal/view/explain"
	"github.com/ccverify/ccverify/internal/view/picture"
	"github.com/ccverify/ccverify/internal/view/prose"
	"github.com/ccverify/ccverify/internal/view/timeline"
	"github.com/ccverify/ccverify/proofs"
)

// pageData is what the script needs. Events are numbered as in the file, and edges are flat pairs.
type pageData struct {
	Focus       string           `json:"focus"`
	Event       proofs.Event     `json:"event"`
	Events      []pageEvent      `json:"events"`
	Program     []int32          `json:"program"`
	Common      []int32          `json:"common"`
	Annotations []pageAnnotation `json:"annotations"`
	Results     []pageResult     `json:"results"`
	Sights      []pageSight      `json:"sights"`
	States      []string         `json:"states"`
	// Timeline is nil for a history without times. Keys names those that its events touch.
	Timeline *timeline.Timeline `json:"timeline"`
	Keys     []string           `json:"keys"`
	// Totals has what each read of a bank finds in all, and Cut counts the events whose long texts had no room.
	Totals []pageTotal `json:"totals"`
	Cut    int         `json:"cut"`

	// The rest numbers what several criteria share.
	drawing Drawing
	sights  map[*proofs.Witness]int
	states  map[adt.Value]int32
}

type pageEvent struct {
	ID    string   `json:"id"`
	Calls []string `json:"calls"`
	// Whole has the calls with nothing left out, if Calls leaves something out.
	Whole []string `json:"whole,omitzero"`
	// Inputs spells the calls without their outputs, if an update among them has one.
	Inputs []string `json:"inputs,omitzero"`
	Line   int      `json:"line,omitzero"`
	Note   string   `json:"note,omitzero"`
	Absent bool     `json:"absent,omitzero"`
	Failed bool     `json:"failed,omitzero"`
	Update bool     `json:"update,omitzero"`
	Keys   []int    `json:"keys"`
	// The times are exact, which a script's numbers are not. Porcupine's page has them under these names too.
	OriginalStart, OriginalEnd *int64 `json:",omitzero,string"`
}

type pageTotal struct {
	Event proofs.Event `json:"event"`
	Sum   int64        `json:"sum"`
}

// pageDifference is how an output differs from one that would have fitted.
type pageDifference struct {
	Missing []string `json:"missing"`
	Extra   []string `json:"extra"`
}

type pageAnnotation struct {
	Text   string `json:"text"`
	Before int    `json:"before"` // the first event to start after it
}

type pageResult struct {
	Name     string                        `json:"name"`
	Holds    bool                          `json:"holds"`
	Sessions bool                          `json:"sessions"`
	Core     []proofs.Event                `json:"core"`
	Roles    map[explain.Zone]explain.Role `json:"roles"`
	Sight    int                           `json:"sight"`
	// Explained is the core and the events that its explanation names.
	Explained   []proofs.Event                  `json:"explained"`
	Differences map[proofs.Event]pageDifference `json:"differences"`
}

// pageSight is an explain.Sight, with the replays of its witness.
type pageSight struct {
	Nodes      int32        `json:"nodes"`
	Edges      []int32      `json:"edges"`
	Views      [][2][]int32 `json:"views"` // outputs and edges
	Transitive bool         `json:"transitive"`
	// These say whether the page's edges of those names are to be added to Edges. Most sights have them, and they are long.
	Program bool `json:"program"`
	Common  bool `json:"common"`
	// Replays has a list for each output of an event: 1 if earlier steps are left out, and then for
	// each step a state, an event and which of its calls.
	Replays map[proofs.Event][][]int32 `json:"replays"`
	Points  []timeline.Point           `json:"points"`
}

// pageLabel is the most characters of a call's arguments and output.
const pageLabel = 60

// wholeBytes is the room for the texts that are longer. The core has its own.
const wholeBytes = 48 << 20

func newPageData(d Drawing) *pageData {
	h := d.History.Source
	p := &pageData{
		Focus: d.focus().Criterion.String(), Event: proofs.None, Program: flat(explain.ProgramOrder(h).Edges),
		Timeline: timeline.Of(h), drawing: d, sights: map[*proofs.Witness]int{}, states: map[adt.Value]int32{},
	}
	if d.Event != model.None {
		p.Event = d.History.Events[d.Event].Source
	}
	p.addEvents()
	p.addAnnotations()
	if totals, _ := d.History.Totals(); d.History.Builtin.Family == builtin.Account {
		for _, total := range totals {
			p.Totals = append(p.Totals, pageTotal{d.History.Events[total.Read].Source, total.Sum})
		}
	}
	return p
}

func (p *pageData) addEvents() {
	m, h := p.drawing.History, p.drawing.History.Source
	keys, room, cores := map[string]int{}, wholeBytes, map[model.ID]bool{}
	for _, r := range p.drawing.Results {
		for _, e := range r.Core[:min(len(r.Core), picture.MostDrawn)] {
			cores[m.First(e)] = true
		}
	}
	for i, first := range finding.Index(m) {
		e := h.Event(i)
		note := picture.Mark(e.Status)
		if e.Meta != (adt.Value{}) {
			note += " " + spell.ClipTo(e.Meta.String(), 2000)
		}
		event := pageEvent{ID: spell.Plain(h.ID(i)), Line: e.Line, Note: spell.Plain(note), Absent: first == model.None, Failed: e.Status == history.Failed}
		label := picture.Label(h, i)
		for k, call := range label.Brief(pageLabel) {
			event.Calls, event.Whole = append(event.Calls, call.String()), append(event.Whole, spell.Plain(label[k].String()))
		}
		if slices.Equal(event.Whole, event.Calls) {
			event.Whole = nil
		} else if room -= len(label.String()); room < 0 && !cores[first] {
			event.Whole, p.Cut = nil, p.Cut+1
		}
		for call := range h.Calls(i) {
			name := notation.Value(call.Key)
			if _, known := keys[name]; !known {
				keys[name], p.Keys = len(p.Keys), append(p.Keys, spell.Plain(name))
			}
			event.Keys = append(event.Keys, keys[name])
		}
		event.OriginalStart, event.OriginalEnd = e.Start, e.End
		event.Update = picture.Updates(h, i)
		p.Events = append(p.Events, event)
	}
	hidden := m.Showing(nil)
	for _, u := range m.Where(func(e *model.Event) bool { return e.Update && e.Shown }) {
		event := &p.Events[m.Events[u].Source]
		if event.Inputs == nil {
			event.Inputs = slices.Clone(event.Calls)
		}
		event.Inputs[m.Nth(u)] = picture.Calls{hidden.Label(u)}.Brief(pageLabel).String()
	}
}

func (p *pageData) addAnnotations() {
	h, never := p.drawing.History.Source, new(int64(math.MinInt64))
	latest := make([]int64, h.Len()) // the latest start so far
	for i := range latest {
		latest[i] = *cmp.Or(h.Event(i).Start, never)
		if i > 0 {
			latest[i] = max(latest[i], latest[i-1])
		}
	}
	for _, a := range h.Annotations {
		before, _ := slices.BinarySearch(latest, *cmp.Or(a.Start, a.End, never))
		p.Annotations = append(p.Annotations, pageAnnotation{spell.Plain(a.Text), before})
	}
	slices.SortStableFunc(p.Annotations, func(x, y pageAnnotation) int { return x.Before - y.Before })
}

func flat(edges []proofs.Edge) []int32 {
	pairs := make([]int32, 0, 2*len(edges))
	for _, edge := range edges {
		pairs = append(pairs, edge.From, edge.To)
	}
	return pairs
}

// addResult makes sure of a replay for each of the events that are drawn.
func (p *pageData) addResult(ctx context.Context, of picture.Subject, drawn []model.ID) (err error) {
	r := of.Result
	sight, shared := p.sights[r.Witness]
	if !shared || r.Witness == nil {
		sight = len(p.Sights)
		p.sights[r.Witness] = sight
		err = p.addSight(ctx, of, drawn)
	}
	p.Results = append(p.Results, pageResult{
		Name: r.Criterion.String(), Holds: r.Witness != nil, Sessions: r.Criterion.Definition().Sessions(),
		Core: finding.Positions(of.History, r.Core), Roles: explain.Roles(r.Criterion), Sight: sight, Explained: of.Explained(), Differences: differences(of),
	})
	return err
}

func differences(of picture.Subject) map[proofs.Event]pageDifference {
	if of.Told == nil {
		return nil
	}
	spelled := func(v adt.Value) string { return spell.Plain(notation.Value(v)) }
	all := map[proofs.Event]pageDifference{}
	for _, e := range of.Told.Events {
		if len(e.Missing)+len(e.Extra) > 0 {
			all[of.History.Events[e.ID].Source] = pageDifference{prose.Each(e.Missing, spelled), prose.Each(e.Extra, spelled)}
		}
	}
	return all
}

func (p *pageData) addSight(ctx context.Context, of picture.Subject, drawn []model.ID) (err error) {
	s := of.Sight
	saved := pageSight{Nodes: s.Nodes, Edges: flat(slices.Concat(s.Forever, s.Edges[s.Common:])), Common: s.Common > 0, Transitive: s.Transitive}
	if saved.Common && p.Common == nil {
		p.Common = flat(s.Edges[:s.Common])
	}
	own := len(saved.Edges) - len(p.Program)
	if own >= 0 && slices.Equal(saved.Edges[own:], p.Program) {
		saved.Edges, saved.Program = saved.Edges[:own], true
	}
	for _, v := range s.Views {
		saved.Views = append(saved.Views, [2][]int32{v.Outputs, flat(v.Before)})
	}
	if p.Timeline != nil {
		saved.Points = of.Points(p.Timeline.Rows, p.Timeline.End)
	}
	if of.Result.Witness != nil {
		saved.Replays, err = p.replays(ctx, of.Result.Witness, drawn)
	}
	p.Sights = append(p.Sights, saved)
	return err
}

// replays keeps, in a long history, to a few steps for each output, and to those it reaches in some seconds.
func (p *pageData) replays(ctx context.Context, w *proofs.Witness, wanted []model.ID) (map[proofs.Event][][]int32, error) {
	const work = 20_000_000
	m := p.drawing.History
	if p.drawing.Event != model.None {
		wanted = append(wanted, p.drawing.Event)
	}
	steps := max(min(100_000/int(m.Len()+1), picture.MostDrawn), 3)
	replays, err := explain.Replays(ctx, m, w, steps, work, order.Mark(m, finding.Calls(m, wanted)))
	if ctx.Err() != nil {
		err = nil // the page has those that were ready
	}
	lists := map[proofs.Event][][]int32{}
	for _, e := range slices.Sorted(maps.Keys(replays)) {
		list := []int32{0}
		if replays[e].Earlier {
			list[0] = 1
		}
		for i, step := range replays[e].Events {
			list = append(list, p.state(replays[e].States[i]), m.Events[step].Source, int32(m.Nth(step)))
		}
		at := m.Events[e].Source
		lists[at] = append(lists[at], list)
	}
	return lists, err
}

func (p *pageData) state(q adt.Value) int32 {
	if _, known := p.states[q]; !known {
		p.states[q] = int32(len(p.States))
		p.States = append(p.States, spell.Plain(stateText(p.drawing.History, q)))
	}
	return p.states[q]
}
