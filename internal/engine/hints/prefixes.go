package hints

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/engine"
	"github.com/ccverify/ccverify/internal/finding"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/work"
	"github.com/ccverify/ccverify/proofs"
)

// Prefixes guesses a witness where each call sees a prefix of its own. It takes the updates as they ended, puts
// off one whose outputs fit no prefix yet, and leaves the queries for last, when they have the most to choose from.
func Prefixes(ctx context.Context, m *model.History, c criterion.Criterion) (*proofs.Witness, error) {
	g := guess{ctx: ctx, m: m, machine: m.Machine(), objects: make([]prefixes, len(m.Keys)), w: &proofs.Witness{Criterion: c}}
	for key := range g.objects {
		g.objects[key] = prefixes{states: []model.State{0}, ends: []id{model.None}, last: model.None, reached: map[model.State]bool{0: true}}
	}
	waiting := m.OnePerSource(m.Where(func(*model.Event) bool { return true }))
	slices.SortStableFunc(waiting, func(a, b id) int { return cmp.Compare(g.due(a), g.due(b)) })
	for left := len(waiting) + 1; len(waiting) < left; {
		left = len(waiting)
		waiting = slices.DeleteFunc(waiting, func(e id) bool { return g.place(e) || ctx.Err() != nil })
	}
	g.w.Dropped = finding.Calls(m, waiting)
	if err := cmp.Or(g.machine.Err, context.Cause(ctx)); err != nil || slices.ContainsFunc(waiting, func(e id) bool { return !m.Events[e].Optional }) {
		return nil, cmp.Or(err, engine.ErrDeclined)
	}
	return g.w, nil
}

type guess struct {
	ctx     context.Context
	m       *model.History
	machine *model.Machine
	objects []prefixes
	w       *proofs.Witness
	// steps are those not yet counted as work, and bytes those of the machine that have been.
	steps, bytes int
}

// prefixes lists the states that an object has had, each with the update that first led to it.
type prefixes struct {
	states  []model.State
	ends    []id
	reached map[model.State]bool
	now     model.State
	last    id
}

func (g *guess) due(e id) int64 {
	if !slices.ContainsFunc(g.m.Events[e:g.m.Last(e)+1], func(call model.Event) bool { return call.Update }) {
		return model.Never
	}
	span := g.m.RecordedSpan(e)
	if span.End == model.Never {
		return span.Start
	}
	return span.End
}

func (g *guess) place(first id) bool {
	m, edges, last := g.m, len(g.w.Causal), g.m.Last(first)
	afterOwnUpdate, own := m.AfterOwnUpdate(first), map[int32]model.State{} // the states that its updates have led to so far
	for e := first; e <= last; e++ {
		ev := &m.Events[e]
		o := &g.objects[ev.Key]
		q, updated := own[ev.Key]
		if !updated {
			q = o.now
		}
		states, ends := o.states, o.ends
		if afterOwnUpdate(e) {
			states, ends = []model.State{q}, []id{o.last}
		}
		if !g.goOn() || ev.Shown && !g.fits(e, states, ends) {
			g.w.Causal = g.w.Causal[:edges]
			return false
		}
		if ev.Update {
			own[ev.Key], _ = g.machine.Step(q, e)
		}
	}
	for e := first; e <= last; e++ {
		if key := m.Events[e].Key; m.Events[e].Update {
			o := &g.objects[key]
			if o.now, o.last = own[key], first; !o.reached[o.now] {
				o.reached[o.now], o.states, o.ends = true, append(o.states, o.now), append(o.ends, first)
			}
		}
		g.w.Order = append(g.w.Order, e)
	}
	return true
}

func (g *guess) goOn() bool {
	amount := time.Duration(g.steps)*50*time.Nanosecond + time.Duration(g.machine.Bytes-g.bytes)*perByte
	g.steps, g.bytes = 0, g.machine.Bytes
	return work.Spend(g.ctx, amount) == nil
}

// fits notes the end of a prefix that gives e its output, if there is one.
func (g *guess) fits(e id, states []model.State, ends []id) bool {
	for i, q := range slices.Backward(states) {
		g.steps++
		if _, out := g.machine.Step(q, e); out == g.m.Events[e].Out() {
			if ends[i] != model.None {
				g.w.Causal = append(g.w.Causal, model.Edge{From: ends[i], To: e})
			}
			return true
		}
	}
	return false
}
