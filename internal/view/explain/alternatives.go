package explain

import (
	"slices"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/decide"
	"github.com/ccverify/ccverify/internal/spell"
	"github.com/ccverify/ccverify/internal/view/anomaly"
)

// annotate notes what some events of the core returned and could have returned.
func (t *teller) annotate(r *decide.Result, told []id) {
	for _, e := range told {
		t.mention(e).Note = "in the core"
	}
	if t.m.HasTransactions() || !t.m.HasFormula() || r.Impasse != nil { // their labels have the outputs
		return
	}
	m := t.m.For(t.c, r.Core)
	part := &deriver{teller: t, Index: anomaly.NewIndex(m), m: m, core: m.Outputs()}
	for i, e := range told {
		event := t.mention(e)
		event.Note = "returned " + t.output(t.m.Events[e].Out())
		if t.AsRecorded {
			continue
		}
		switch others, all := part.alternatives(part.core[i]); {
		case len(others) == 0:
		case all:
			event.Note += "; could have returned " + spell.List(others, "or")
		default:
			event.Note += "; could have returned, for example, " + spell.List(others, "or")
		}
	}
}

// alternatives returns outputs for e with which the core would hold, and whether those are all.
func (t *deriver) alternatives(e id) (outputs []string, all bool) {
	const mostTried, mostListed, mostEvents = 40, 4, 500
	// With most pops hidden, each trial on a long, shared queue or stack would use up the allowance.
	if t.m.Builtin.IsContainer() && t.m.Len() > mostEvents && t.m.Lanes > 1 {
		return nil, false
	}
	candidates, all := t.candidates(e)
	for i, out := range candidates {
		if i == mostTried || t.ctx.Err() != nil || len(outputs) == mostListed || !all && len(outputs) == 2 || len(outputs) == 1 && t.long(out) {
			return outputs, false
		}
		changed := t.m.Showing(t.core)
		changed.Events[e].SetOut(out)
		holds, err := decide.Holds(t.ctx, changed, t.c)
		all = all && err == nil
		if holds && outputs == nil {
			t.differs(t.m.Parent[e], out)
		}
		if holds {
			outputs = append(outputs, t.instead(out, t.m.Events[e].Out()))
		}
	}
	return outputs, all
}

// candidates lists other outputs to try for e: after any of the updates if they are few, and else
// those of the rest of the core, and after the updates that the file puts about before it.
func (t *deriver) candidates(e id) (outputs []adt.Value, all bool) {
	updates := t.Others(e)
	note := func(q adt.Value) {
		if _, out, err := t.m.Step(q, e); err == nil && out != t.m.Events[e].Out() && !slices.Contains(outputs, out) {
			outputs = append(outputs, out)
		}
	}
	if len(updates) <= 6 {
		var reach func(q adt.Value, left []id)
		reach = func(q adt.Value, left []id) {
			note(q)
			for i, u := range left {
				if next, _, err := t.m.Step(q, u); err == nil {
					reach(next, slices.Delete(slices.Clone(left), i, i+1))
				}
			}
		}
		reach(t.m.Type.Initial(), updates)
		return outputs, t.d.Order() != criterion.None && (!t.m.Builtin.Concurrent || t.d.Total())
	}
	if items, _ := t.m.Events[e].Out().Items(); t.long(t.m.Events[e].Out()) { // what it shows, and what it was found to lack
		shown := map[adt.Value]bool{}
		for _, v := range items {
			shown[v] = true
		}
		mended := slices.DeleteFunc(slices.Clone(updates), func(u id) bool {
			v, _ := t.m.Builtin.Supplies(t.m.Input(u))
			return !shown[v] && t.named[t.m.Parent[u]] == nil
		})
		if q, err := t.m.Fold(t.m.Type.Initial(), mended); err == nil {
			note(q)
		}
	}
	for _, other := range t.core {
		if ev := &t.m.Events[other]; ev.Key == t.m.Events[e].Key && t.m.Op(other) == t.m.Op(e) && ev.Out() != t.m.Events[e].Out() && !slices.Contains(outputs, ev.Out()) {
			outputs = append(outputs, ev.Out())
		}
	}
	at, _ := slices.BinarySearch(updates, e)
	for _, shift := range []int{0, -1, 1, -2, 2, -3, 3} {
		if q, err := t.m.Fold(t.m.Type.Initial(), updates[:min(max(at+shift, 0), len(updates))]); err == nil {
			note(q)
		}
	}
	return outputs, false
}
