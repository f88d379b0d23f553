package explain

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/view/anomaly"
	"github.com/ccverify/ccverify/proofs"
)

// circle tells the cycle of an anomaly, with a line for each edge.
func (t *teller) circle(a anomaly.Anomaly) {
	for _, step := range a.Cycle {
		for _, e := range append(slices.Clip(step.Since), step) {
			t.say("%s: %s.", t.path([]anomaly.Edge{e}), t.why(e))
			t.draw(e)
		}
	}
	if len(a.Cycle) == 2 && len(misses(a.Cycle)) == 2 && t.m.Conflict(a.Cycle[0].From, a.Cycle[0].To) {
		t.say("%s. Whichever does so first, the other has missed it: a cycle of one ww edge and one rw edge, which %s does not allow.", t.bothUpdate(a.Cycle[0]), t.c)
		return
	}
	t.say("%s", t.forbids(a.Cycle))
}

// isIn reports whether a cycle states only orderings that the checked refutation has, if there is one.
// That may state a path step by step, and that a read misses an update as its last step.
func isIn(m *model.History, cycle []anomaly.Edge, r *proofs.Refutation) bool {
	if r == nil {
		return true
	}
	return !slices.ContainsFunc(cycle, func(e anomaly.Edge) bool {
		given := e.Kind == anomaly.Session || e.Kind == anomaly.RealTime || e.Kind == anomaly.Forever // by the history itself
		states := func(s proofs.Step) bool {
			same := func(a, b id) bool { return a != model.None && m.Together(a, b) }
			missed := (s.Rule == proofs.Missed || s.Rule == proofs.Overwritten) && same(s.Read, e.From) && same(s.From, e.To)
			return e.Kind == anomaly.RW && missed || s.Rule != proofs.Suppose && same(s.From, e.From) && same(s.To, e.To)
		}
		return !isIn(m, e.Since, r) || !given && !slices.ContainsFunc(r.Steps, states)
	})
}

// draw notes an edge for pictures.
func (t *teller) draw(e anomaly.Edge) {
	switch {
	case e.Kind == anomaly.WR || e.Kind == anomaly.Forever:
		t.Seen = append(t.Seen, t.edge(e.From, e.To))
	case e.Kind == anomaly.WW || e.Kind == anomaly.Before, e.Kind == anomaly.RW && t.d.Total(): // in one order, to miss an update is to come before it
		t.Ordered = append(t.Ordered, t.edge(e.From, e.To))
	}
}

// mostEdges is the longest path that is spelled out.
const mostEdges = 10

// path spells edges, each of which ends where the next begins.
func (t *teller) path(edges []anomaly.Edge) string {
	var text strings.Builder
	text.WriteString(t.the(edges[0].From))
	for i, e := range edges {
		if i == mostEdges-1 && len(edges) > mostEdges {
			fmt.Fprintf(&text, " → (%d more edges) → %s", len(edges)-i, t.the(edges[len(edges)-1].To))
			break
		}
		fmt.Fprintf(&text, " -%s→ %s", e.Kind, t.the(e.To))
	}
	return text.String()
}

// why says what forces an edge that holds in every order of the writes.
func (t *teller) why(e anomaly.Edge) string {
	switch e.Kind {
	case anomaly.Session:
		if name := t.processOf(e.From); name == t.processOf(e.To) {
			return "their process ran them in this order"
		}
		return "the program order leads from the one to the other"
	case anomaly.RealTime:
		end, start := t.m.RecordedSpan(e.From).End, t.m.RecordedSpan(e.To).Start
		if end >= start {
			return "by their own times and those of their processes, the one ended before the other started"
		}
		return fmt.Sprintf("the one ended at %s, before the other started at %s", t.m.When(end), t.m.When(start))
	case anomaly.Forever:
		return t.quote(e.To) + " repeats forever, so it comes to see every update"
	case anomaly.WR:
		return t.shows(e.To, e.From)
	default:
		return t.lacks(e.From, e.To, e.Since)
	}
}

func (t *teller) shows(r, w id) string {
	switch {
	case !anomaly.ListsValues(t.m, r):
		return fmt.Sprintf("%s is impossible unless it has seen %s", t.quote(r), t.quote(w))
	case t.m.Builtin.IsRegister():
		return fmt.Sprintf("%s returns the value of %s", t.quote(r), t.quote(w))
	}
	return fmt.Sprintf("%s shows the value of %s", t.quote(r), t.quote(w))
}

// lacks says why r has not seen w. If since is not empty, it leads to w from the source of r.
func (t *teller) lacks(r, w id, since []anomaly.Edge) string {
	switch {
	case len(since) > 0:
		return fmt.Sprintf("%s has a value of %s, and not that of the later %s (%s)", t.quote(r), t.the(since[0].From), t.quote(w), t.path(since))
	case !anomaly.ListsValues(t.m, r):
		return fmt.Sprintf("%s is impossible if it has seen %s of %s", t.quote(r), t.quote(w), t.the(w))
	case t.m.Builtin.IsRegister():
		return fmt.Sprintf("%s returns the initial value, and not that of %s", t.quote(r), t.quote(w))
	}
	v, _ := t.m.Builtin.Supplies(t.m.Input(w))
	if read := t.mention(r); !slices.Contains(read.Missing, v) {
		read.Missing = append(read.Missing, v)
	}
	return fmt.Sprintf("%s lacks the value of %s", t.quote(r), t.quote(w))
}

// bothUpdate names an object that the two ends of an edge both update.
func (t *teller) bothUpdate(e anomaly.Edge) string {
	first := map[adt.Value]id{}
	for b := t.m.Last(e.To); b >= t.m.First(e.To); b-- {
		if t.m.Events[b].Update {
			first[t.m.Keys[t.m.Events[b].Key]] = b
		}
	}
	for a := t.m.First(e.From); a <= t.m.Last(e.From); a++ {
		if b, updated := first[t.m.Keys[t.m.Events[a].Key]]; updated && t.m.Events[a].Update {
			t.quoted[a], t.quoted[b] = true, true
			return "Both update " + t.object(a)
		}
	}
	return ""
}

// forbids spells a cycle, and says why the criterion does not allow it.
func (t *teller) forbids(cycle []anomaly.Edge) string {
	missing, inRow := misses(cycle), false
	for i, e := range cycle {
		inRow = inRow || e.Kind == anomaly.RW && cycle[(i+1)%len(cycle)].Kind == anomaly.RW
	}
	switch text := t.path(cycle); {
	case len(missing) == 0 || t.d.Total():
		return "No order can have the cycle " + text + "."
	case len(missing) == 1 && t.d.Order() != criterion.EachCall:
		return fmt.Sprintf("The cycle is %s: under %s, its other edges make %s see %s.", text, t.c, t.the(missing[0].From), t.the(missing[0].To))
	case t.d.Snapshots() && !inRow && (t.d.Entails("ar & ww") || !slices.ContainsFunc(cycle, func(e anomaly.Edge) bool { return e.Kind == anomaly.WW })):
		return fmt.Sprintf("The cycle is %s. Under %s each sees a prefix of one order, so a cycle needs two rw edges in a row.", text, t.c)
	default:
		return fmt.Sprintf("The cycle is %s, which %s does not allow.", text, t.c)
	}
}
