package search

import (
	"context"
	"slices"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/internal/builtin"
	"github.com/ccverify/ccverify/internal/linear"
	"github.com/ccverify/ccverify/internal/model"
)

// growing linearizes sets that only grow, and never has to go back. An add loses nothing by being
// taken once no output that lacks its element is left, and must wait until then.
type growing struct {
	*box
	frontier *linear.Frontier
	enabled  []linear.ID
	elements map[member]*element
	named    [][]*element // by event, the elements in its argument or its output
	taken    []bool
	// by object, the elements present, and the reads of the whole set that are yet to come
	sizes, reads []int
}

type member struct {
	key   int32
	value adt.Value
}

type element struct {
	present bool
	// lacking, plus the reads of its object that are yet to come, counts the outputs to come that lack it.
	lacking int
}

func onlyGrows(m *model.History) bool {
	if m.Builtin.Family != builtin.Set {
		return false
	}
	for e := range m.Len() {
		if op := m.Op(e); op == "remove" || op == "size" {
			return false
		}
	}
	return true
}

func newGrowing(b *box) *growing {
	m := b.m
	g := &growing{
		box: b, frontier: linear.NewFrontier(&b.problem), elements: map[member]*element{}, named: make([][]*element, m.Len()), taken: make([]bool, m.Len()),
		sizes: make([]int, len(m.Keys)), reads: make([]int, len(m.Keys)),
	}
	for e, ev := range m.Events {
		values := m.Args(model.ID(e))
		if len(values) == 0 {
			values, _ = ev.Out().Items()
			values = slices.Compact(values)
		}
		for _, v := range values {
			el := g.elements[member{ev.Key, v}]
			if el == nil {
				el = &element{}
				g.elements[member{ev.Key, v}] = el
			}
			g.named[e] = append(g.named[e], el)
		}
		g.await(model.ID(e), 1)
	}
	return g
}

// await counts an output in (1) or out (-1) of those to come.
func (g *growing) await(e model.ID, change int) {
	switch ev := &g.m.Events[e]; {
	case !ev.Shown:
	case len(g.m.Args(e)) == 0:
		g.reads[ev.Key] += change
		for _, el := range g.named[e] {
			el.lacking -= change
		}
	case ev.Out() == adt.Bool(false):
		g.named[e][0].lacking += change
	}
}

// can reports whether e may be taken now. No output to come lacks an element that is present.
func (g *growing) can(e model.ID) bool {
	switch ev := &g.m.Events[e]; {
	case ev.Update:
		return g.named[e][0].lacking+g.reads[ev.Key] == 0
	case !ev.Shown:
		return true
	case len(g.m.Args(e)) > 0:
		return ev.Out() == adt.Bool(g.named[e][0].present)
	case len(g.named[e]) != g.sizes[ev.Key]:
		return false
	default:
		items, isList := ev.Out().Items()
		return isList && len(items) == g.sizes[ev.Key]
	}
}

func (g *growing) next() linear.ID {
	g.enabled = g.frontier.Enabled(g.enabled[:0])
	for _, c := range g.enabled {
		if g.can(g.events[c]) {
			return c
		}
	}
	return linear.None
}

func (g *growing) linearize(ctx context.Context) (word, core []model.ID, err error) {
	word = []model.ID{}
	for c := g.next(); c != linear.None; c = g.next() {
		e := g.events[c]
		if ctx.Err() != nil {
			return nil, nil, context.Cause(ctx)
		}
		if ev := &g.m.Events[e]; ev.Update && !g.named[e][0].present {
			g.named[e][0].present = true
			g.sizes[ev.Key]++
		} else if !ev.Forever {
			g.await(e, -1)
			g.taken[e] = true
		}
		g.frontier.Advance(c)
		word = append(word, e)
	}
	var stuck []model.ID
	if g.frontier.Done() {
		stuck = slices.DeleteFunc(slices.Clone(g.forever), g.can)
		if len(stuck) == 0 {
			return word, nil, nil
		}
	}
	for _, c := range g.enabled {
		stuck = append(stuck, g.events[c])
	}
	return nil, g.blockers(stuck), nil
}

// blockers returns, for each event that could come next, the output that forbids it. One of those
// events would have to be the first of the rest in any linearization, so these outputs are a core.
func (g *growing) blockers(events []model.ID) (core []model.ID) {
	toCome := slices.DeleteFunc(g.m.Outputs(), func(e model.ID) bool { return g.taken[e] })
	for _, e := range events {
		if g.m.Events[e].Update {
			lacks := func(output model.ID) bool {
				ev, names := &g.m.Events[output], slices.Contains(g.named[output], g.named[e][0])
				return ev.Key == g.m.Events[e].Key && (len(g.m.Args(output)) == 0 && !names || len(g.m.Args(output)) > 0 && names && ev.Out() == adt.Bool(false))
			}
			if slices.ContainsFunc(core, lacks) {
				continue
			}
			e = toCome[slices.IndexFunc(toCome, lacks)]
		}
		if !slices.Contains(core, e) {
			core = append(core, e)
		}
	}
	return core
}
