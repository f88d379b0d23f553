package explain

import (
	"slices"
	"time"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/history"
	"github.com/ccverify/ccverify/internal/decide"
	"github.com/ccverify/ccverify/internal/finding"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/order"
	"github.com/ccverify/ccverify/internal/spell"
	"github.com/ccverify/ccverify/internal/work"
)

// recorded tells a violation as recorded: what each output had seen, by its own word, and what was due.
func (t *teller) recorded(r *decide.Result) {
	edges, _ := t.m.Recorded() // it has been checked
	g := order.NewGraph(t.m, edges)
	sorted, _ := g.Sort()
	if len(r.Core) == 0 {
		if !t.stampedBackwards(g, sorted) {
			t.say("Whatever the outputs, no order keeps to what the events saw and to their stamps.")
		}
		return
	}
	pasts, err := g.Close(t.ctx, sorted, nil)
	calls := slices.DeleteFunc(finding.Calls(t.m, r.Core), func(e id) bool { return !t.m.Events[e].Shown })
	for i := 0; i < min(len(calls), mostTold) && err == nil; i++ {
		t.hadSeen(calls[i], pasts)
	}
	switch {
	case r.Due == nil:
		t.say("No order that the record allows gives %s.", map[bool]string{true: "its output", false: "all of these outputs"}[len(calls) == 1])
	case len(calls) > 1:
		t.say("One of its calls was due to return %s. No order that the record allows gives its outputs.", t.value(*r.Due))
	default:
		t.say("It was due to return %s. No order that the record allows gives its output.", t.instead(*r.Due, t.m.Events[calls[0]].Out()))
	}
}

// hadSeen counts the updates in the recorded past of e. It names the last, and one that e shows and has not seen.
func (t *teller) hadSeen(e id, pasts *order.Pasts) {
	read := &t.m.Events[e]
	if read.Forever {
		t.say("%s repeats forever, so it comes to see every update that took effect.", t.the(e))
		return
	}
	shown := map[adt.Value]bool{read.Out(): t.m.Builtin.ReturnsOne(t.m.Op(e))}
	if items, _ := read.Out().Items(); !shown[read.Out()] {
		for _, v := range items {
			shown[v] = true
		}
	}
	var seen, unseen []id
	for _, u := range t.m.Where(func(u *model.Event) bool { return u.Update && u.Key == read.Key }) {
		if pasts.Has(e, u) {
			seen = append(seen, u)
		} else if u != e {
			unseen = append(unseen, u)
		}
	}
	last := ""
	if latest := t.lastOf(seen, pasts); len(latest) > 0 {
		last = ", last of all " + t.list(latest)
		for _, u := range latest {
			t.quote(u)
			if !t.m.Together(u, e) {
				t.Seen = append(t.Seen, t.edge(u, e))
			}
		}
	}
	t.say("As recorded, %s has seen %d of %s of its object%s.", t.subject(e), len(seen), spell.Count(len(seen)+len(unseen), "update"), last)
	supplies := func(u id) (adt.Value, bool) { return t.m.Builtin.Supplies(t.m.Input(u)) }
	for _, u := range seen {
		if v, ok := supplies(u); ok {
			delete(shown, v)
		}
	}
	for _, u := range unseen {
		if v, ok := supplies(u); ok && shown[v] && (t.m.Builtin.K == 0 || v != t.m.Builtin.Init) {
			t.say("It shows %s, and has not seen %s or any other write of that.", t.value(v), t.the(u))
			break
		}
	}
}

// lastOf returns up to three of the updates that no other follows, by the record.
func (t *teller) lastOf(updates []id, pasts *order.Pasts) (last []id) {
	follows := func(later, u id) bool {
		a, b := t.m.Stamp(u), t.m.Stamp(later)
		stamped := t.d.Order() == criterion.Shared && a != adt.Value{} && b != adt.Value{}
		return pasts.Has(later, u) || stamped && history.CompareStamps(a, b) < 0
	}
	for _, u := range slices.Backward(updates) {
		if work.Spend(t.ctx, time.Duration(len(last))*100*time.Nanosecond) != nil {
			return nil
		}
		if !slices.ContainsFunc(last, func(later id) bool { return follows(later, u) }) {
			last = append(slices.DeleteFunc(last, func(earlier id) bool { return follows(u, earlier) }), u)
		}
	}
	slices.Sort(last)
	return last[max(len(last)-3, 0):]
}

// stampedBackwards tells of an update that has a smaller stamp than one in its past, if there is one.
func (t *teller) stampedBackwards(g *order.Graph, sorted []id) bool {
	greatest := slices.Repeat([]id{model.None}, int(g.Omega())+1) // in each past
	for _, e := range sorted {
		if e == g.Omega() || t.d.Order() != criterion.Shared {
			continue
		}
		for _, p := range g.Preds(e) {
			if u := greatest[p]; u != model.None && (greatest[e] == model.None || history.CompareStamps(t.m.Stamp(u), t.m.Stamp(greatest[e])) > 0) {
				greatest[e] = u
			}
		}
		if t.m.Stamp(e) == (adt.Value{}) {
			continue
		}
		if u := greatest[e]; u != model.None && history.CompareStamps(t.m.Stamp(u), t.m.Stamp(e)) > 0 {
			t.say("As recorded, %s has seen %s, and yet has the smaller stamp: %s against %s.", t.the(e), t.the(u), spell.Clip(t.m.Stamp(e).String()), spell.Clip(t.m.Stamp(u).String()))
			return true
		}
		greatest[e] = e
	}
	return false
}
