// Package explain says why a verdict is what it is, in terms of the history's own events.
//
// A violation is told in the first of five ways that is open: from what the replicas recorded; by where
// every order ends; by the cycle of its anomaly; by the steps of its refutation; or by what each output forces alone.
// Under real time, the longest order that works follows.
package explain

import (
	"context"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"time"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/builtin"
	"github.com/ccverify/ccverify/internal/decide"
	"github.com/ccverify/ccverify/internal/finding"
	"github.com/ccverify/ccverify/internal/limit"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/nemesis"
	"github.com/ccverify/ccverify/internal/spell"
	"github.com/ccverify/ccverify/internal/view/anomaly"
	"github.com/ccverify/ccverify/internal/view/prose"
	"github.com/ccverify/ccverify/internal/work"
	"github.com/ccverify/ccverify/proofs"
)

type id = model.ID

// Violation tells one core in plain words. The texts hold users' own, unescaped.
type Violation struct {
	// Name and Phenomenon are those of the anomaly, if one fits, and Summary tells it in a sentence.
	Name       anomaly.Name
	Phenomenon anomaly.Phenomenon
	Summary    string
	// AsRecorded is set if the violation rests on what the events say that they saw.
	AsRecorded bool
	// Events lists the core and the updates that matter to it, in order.
	Events []Event
	// Reasons are the orderings that force the conflict, and lastly the conflict.
	Reasons []string
	// Seen holds the orderings that outputs force on the causal order, and Ordered those that they
	// force on a linearization.
	Seen, Ordered []model.Edge
	// Breaking holds the edges by which one execution goes against a line of the user's file. They are not forced.
	Breaking []proofs.Hop
	// Longest is, under real time, the longest order that works, and then the first event that cannot follow it.
	Longest []id
}

// Event is one that bears on a violation. The ID of a transaction is that of its first call.
type Event struct {
	ID id
	// Label spells it. Of a long transaction it has only the calls that matter.
	Label string
	// Note says, for the core, what it returned and could have returned.
	Note string
	// Missing and Extra compare an output that is a list or a set with one that would have fitted.
	Missing, Extra []adt.Value
}

// The most work that one explanation may take. What does not fit is left unsaid.
const (
	allowance = 2 * time.Second
	mostTold  = 12 // outputs
)

// teller builds a Violation.
type teller struct {
	ctx context.Context
	m   *model.History
	c   criterion.Criterion
	d   *criterion.Definition
	// named has each event that the text names, by its first call, and quoted the calls that matter.
	named  map[id]*Event
	quoted map[id]bool
	faults []nemesis.Fault
	Violation
}

// Tell explains a violated result.
func Tell(ctx context.Context, m *model.History, r *decide.Result) *Violation {
	told, err := limit.Patiently(ctx, func() (*Violation, error) { return tell(ctx, m, r), nil })
	if err != nil {
		return &Violation{AsRecorded: r.Criterion.Definition().AsRecorded(), Reasons: []string{"This is left unexplained: " + err.Error() + "."}}
	}
	return told
}

func tell(ctx context.Context, m *model.History, r *decide.Result) *Violation {
	ctx, allowed := work.Allow(ctx, allowance)
	defer allowed.Stop()
	m = m.Within(ctx)
	t := &teller{ctx: ctx, m: m, c: r.Criterion, d: r.Criterion.Definition(), named: map[id]*Event{}, quoted: map[id]bool{}}
	a := anomaly.Find(ctx, m, r.Criterion, r.Core, r.Refutation)
	t.Name, t.Phenomenon, t.Summary, t.AsRecorded = a.Name, a.Phenomenon, t.summary(a), t.d.AsRecorded()
	if a.DeadEnd == nil && a.Name != "" {
		a.DeadEnd = anomaly.FindDeadEnd(ctx, m, r.Criterion, r.Core)
	}
	if !m.HasTransactions() && a.Name != anomaly.AbortedRead && !a.Name.IsCycle() { // single calls have plainer names than Adya's
		t.Phenomenon = ""
	}
	core := r.Core[:min(len(r.Core), mostTold)]
	switch {
	case m.Builtin.Family == builtin.Topic && len(r.Core) > 0:
		t.offsets(a, len(r.Core))
	case a.Name == anomaly.WrongTotal || a.Name == anomaly.MissingAccount:
		t.totals(a)
	case t.AsRecorded:
		t.recorded(r)
	case r.Impasse != nil:
		t.impasse(r)
	case len(r.Core) == 0:
		t.withoutOutputs()
	case a.Cycle != nil && isIn(m, a.Cycle, r.Refutation):
		t.circle(a)
	case a.Unexplainable():
		t.say("No order of the updates gives the output of %s.", t.the(a.Reads[0]))
	case r.Refutation != nil:
		t.follow(r.Refutation)
	case a.DeadEnd == nil && len(a.Reads) == 0 && len(core) < len(r.Core) && !r.Minimal && !m.Builtin.IsContainer():
		core = nil // its first outputs may have no part in the fault
		t.unshrunk(len(r.Core))
	case a.DeadEnd == nil || len(r.Core) == 1 || m.Len() <= mostTold || m.Builtin.IsContainer():
		t.derive(r.Core, a.Reads)
	}
	if a.DeadEnd != nil {
		t.deadEnd(a.DeadEnd)
	}
	if (r.Impasse != nil || a.DeadEnd != nil) && len(core) < len(r.Core) { // where the orders end says more than some of so many would
		core = nil
	} else if len(core) < len(r.Core) {
		t.say("The core has %d outputs in all; --json lists them.", len(r.Core))
	}
	t.blame(r)
	t.overdraft(r)
	if r.ByVersion {
		t.say("This rests on the version that the type declares.")
	}
	t.annotate(r, core)
	for _, e := range slices.Sorted(maps.Keys(t.named)) {
		event := t.named[e]
		if r.Impasse != nil && e == r.Impasse.Event {
			event.Note = "the first call that cannot be explained"
		} else if m.Events[e].Optional {
			event.Note = "its outcome is unknown" + t.ranInto(e)
		}
		event.Label = t.label(e)
		t.Events = append(t.Events, *event)
	}
	return &t.Violation
}

// unshrunk tells a core that is too large to go through, and where to look instead.
func (t *teller) unshrunk(outputs int) {
	t.conflict(outputs)
	if lin := criterion.Lin; t.c.Meaning() != lin && lin.Implies(t.c) && t.m.Applies(lin) == nil {
		t.say("The run has times, so -c lin may show where it first goes wrong.")
	}
}

// ranInto names the fault that was in force the longest while an event waited for its answer.
func (t *teller) ranInto(e id) string {
	event := t.m.Source.View(int(t.m.Events[e].Source))
	if event.Start() == nil || event.Answered() == nil {
		return ""
	}
	if t.faults == nil {
		t.faults = nemesis.Faults(t.m.Source.Annotations)
	}
	text, most := "", int64(-1)
	for _, f := range t.faults {
		if f.Open {
			f.End = *event.Answered()
		}
		if overlap := min(f.End, *event.Answered()) - max(f.Start, *event.Start()); overlap > most {
			text, most = "; it ran into "+spell.Clip(f.Text), overlap
		}
	}
	return text
}

// say adds a sentence, unless it has been said.
func (t *teller) say(format string, args ...any) {
	if sentence := fmt.Sprintf(format, args...); !slices.Contains(t.Reasons, sentence) {
		t.Reasons = append(t.Reasons, sentence)
	}
}

// mention puts the event of a call among the Events.
func (t *teller) mention(e id) *Event {
	first := t.m.First(e)
	if t.named[first] == nil {
		t.named[first] = &Event{ID: first}
	}
	return t.named[first]
}

// the names an event in a sentence, and notes that it matters.
func (t *teller) the(e id) string {
	t.mention(e)
	return spell.Clip(t.m.Name(e))
}

func (t *teller) list(events []id) string {
	return spell.List(prose.Each(t.m.OnePerSource(events), t.the), "and")
}

// quote spells a call in a sentence, and notes that it matters.
func (t *teller) quote(e id) string {
	t.mention(e)
	t.quoted[e] = true
	return call(t.m, e)
}

// subject names an output, which in a transaction takes its call.
func (t *teller) subject(e id) string {
	if t.m.First(e) != t.m.Last(e) {
		return t.quote(e) + " of " + t.the(e)
	}
	return t.the(e)
}

// edge joins the events of two calls.
func (t *teller) edge(from, to id) model.Edge {
	return model.Edge{From: t.m.First(from), To: t.m.First(to)}
}

// label spells an event, with … for the calls that a long transaction can do without.
func (t *teller) label(e id) string {
	calls := finding.Calls(t.m, []id{e})
	matter := slices.DeleteFunc(slices.Clone(calls), func(call id) bool { return !t.quoted[call] })
	if len(matter) == 0 || short(spellCalls(t.m, e, calls)) {
		return Label(t.m, e)
	}
	return spellCalls(t.m, e, matter)
}

// Place returns "file:line" for an event of the source, or nothing if the whole history is on one line.
func Place(m *model.History, source int) string {
	h := m.Source
	line := h.Event(source).Line
	if line == 0 || line == 1 && h.Event(h.Len()-1).Line == 1 {
		return ""
	}
	return fmt.Sprintf("%s:%d", filepath.Base(h.File), line)
}
