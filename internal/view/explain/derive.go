package explain

import (
	"cmp"
	"slices"

	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/decide"
	"github.com/ccverify/ccverify/internal/finding"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/order"
	"github.com/ccverify/ccverify/internal/spell"
	"github.com/ccverify/ccverify/internal/view/anomaly"
	"github.com/ccverify/ccverify/internal/work"
)

// deriver tells a violation from some outputs and the updates of their objects. Its IDs are those of
// that part of the history. It uses only what the definition is known to demand.
type deriver struct {
	*teller
	*anomaly.Index
	m    *model.History
	core []id
	// program is nil if time ran out.
	program *order.Pasts
	// seesProgram and timed are set if an event sees its program past, and what ended before it started.
	seesProgram, timed bool
}

// part returns the deriver for some calls.
func (t *teller) part(calls []id) *deriver {
	m := t.m.Only(calls).Restrict(calls).Under(t.c)
	g := order.NewGraph(m)
	sorted, _ := g.Sort()
	program, _ := g.Close(t.ctx, sorted, nil)
	seesProgram := t.d.Entails("po") || t.d.Order() == criterion.EachProcess
	return &deriver{teller: t, Index: anomaly.NewIndex(m), m: m, core: m.Outputs(), program: program, seesProgram: seesProgram, timed: t.d.Entails("rt")}
}

// needed returns the calls of a core, less those that it is found to do without.
func (t *teller) needed(core []id) []id {
	calls := slices.DeleteFunc(finding.Calls(t.m, core), func(e id) bool { return !t.m.Events[e].Shown })
	ctx, half := work.Allow(t.ctx, allowance/2)
	defer half.Stop()
	for i := len(calls) - 1; i >= 0 && len(calls) > len(core) && ctx.Err() == nil; i-- {
		fewer := slices.Delete(slices.Clone(calls), i, i+1)
		holds, err := decide.Holds(ctx, t.m.Only(fewer).For(t.c, fewer), t.c)
		if err == nil && !holds {
			calls = fewer
		}
	}
	return calls
}

// derive finds what each output of the core forces by itself. If calls is not empty, those suffice.
func (t *teller) derive(core, calls []id) {
	if len(calls) == 0 {
		calls = t.needed(core)
	}
	part := t.part(calls)
	if part.program != nil && part.queue() {
		return
	}
	for i := 0; i < min(len(part.core), mostTold) && part.program != nil && t.d.Order() != criterion.None && t.m.HasFormula(); i++ {
		part.forces(part.core[i], part.core[:i])
	}
	t.conflict(len(calls))
}

func (t *deriver) forces(e id, earlier []id) {
	if t.m.Builtin.Concurrent && !t.d.Total() {
		t.merged(e)
	} else if !t.tryAll(e) {
		t.surroundings(e)
	}
	if t.m.Events[e].Forever && !t.endless(e) {
		t.say("That is its first occurrence. As it repeats forever, %s must give the same output after all the updates%s.", t.subject(e), t.ending(e))
	}
	keeps := t.d.Entails("vis ; po") || t.d.Order() == criterion.EachProcess
	for _, other := range slices.Backward(earlier) {
		if keeps && !t.m.Together(other, e) && t.program.Has(e, other) {
			t.say("%s follows %s in the program order, so it has seen all that one had.", t.the(e), t.the(other))
			break
		}
	}
}

func (t *deriver) the(e id) string {
	t.quoted[t.m.Parent[e]] = true
	return t.teller.the(t.m.Parent[e])
}

func (t *deriver) list(events []id) string {
	for _, e := range events {
		t.quoted[t.m.Parent[e]] = true
	}
	return t.teller.list(t.m.Lift(events))
}

func (t *deriver) subject(e id) string { return t.teller.subject(t.m.Parent[e]) }

// edge returns an edge of the whole history.
func (t *deriver) edge(from, to id) model.Edge {
	return t.teller.edge(t.m.Parent[from], t.m.Parent[to])
}

// precedes reports whether a is before b in any order that explains an output.
func (t *deriver) precedes(a, b id) bool { return t.program.Has(b, a) || t.reaches(a, b) }

// sees reports whether e must see u, whatever the outputs.
func (t *deriver) sees(e, u id) bool { return t.seesProgram && t.program.Has(e, u) || t.reaches(u, e) }

// reaches reports whether b sees a because of real time, or because it repeats forever.
func (t *deriver) reaches(a, b id) bool {
	if t.endless(b) {
		return t.m.Events[a].Update && !t.m.Events[a].Optional
	}
	if !t.timed || t.m.Span(a).End >= t.m.Span(b).Start {
		return false
	}
	// Spans are narrowed by the program order, which only a total order is sure to chain with real time.
	return t.d.Total() || t.m.RecordedSpan(a).End < t.m.RecordedSpan(b).Start
}

// endless reports whether e repeats forever with no first occurrence to fit into real time.
func (t *deriver) endless(e id) bool {
	return t.m.Events[e].Forever && (!t.d.Uses(criterion.RT) || t.m.Span(e).End == model.Never)
}

// latest returns up to three of the events that precede no other.
func (t *deriver) latest(events []id) (last []id) {
	if t.timed {
		slices.SortStableFunc(events, func(a, b id) int { return cmp.Compare(t.m.Span(a).Start, t.m.Span(b).Start) })
	}
	for _, u := range slices.Backward(events) {
		if len(last) < 3 && !slices.ContainsFunc(last, func(v id) bool { return t.precedes(u, v) }) {
			last = append(last, u)
		}
	}
	slices.Reverse(last)
	return last
}

func (t *deriver) ending(e id) string {
	if certain := slices.DeleteFunc(t.Others(e), func(u id) bool { return t.m.Events[u].Optional }); len(certain) > 0 {
		return ", " + t.list(t.latest(certain)) + " included"
	}
	return ""
}

// surroundings words, for an object with too many updates to try, the last ones that an output
// follows.
func (t *deriver) surroundings(e id) {
	var past []id
	concurrent := 0
	for _, u := range t.Others(e) {
		if t.precedes(e, u) {
			continue
		}
		if t.sees(e, u) {
			past = append(past, u)
		} else {
			concurrent++
		}
	}
	sentence, last := t.subject(e)+" follows no update of its object", t.latest(past)
	if !t.seesProgram || !t.d.Sessions() {
		sentence = t.subject(e) + " is not bound to see any one update of its object"
	}
	if len(last) > 0 {
		sentence = t.subject(e) + " comes after " + t.list(last)
		if slices.ContainsFunc(last, func(u id) bool { return !t.program.Has(e, u) && !t.endless(e) }) {
			sentence += " in real time"
		}
	}
	if concurrent > 0 {
		sentence += ", and may or may not have seen " + spell.Count(concurrent, "other update")
	}
	t.Reasons = append(t.Reasons, sentence+".")
	t.counter(model.None, e)
}
