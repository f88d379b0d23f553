// Package explain says why a verdict is what it is, in terms of the history's own events.
package explain

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"time"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/anomaly"
	"github.com/ccverify/ccverify/internal/decide"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/notation"
	"github.com/ccverify/ccverify/internal/spell"
)

type id = model.ID

// Violation tells one core in plain words. The texts hold users' own, unescaped.
type Violation struct {
	// Name is that of the anomaly, if one fits, and Summary tells it in a sentence.
	Name    anomaly.Name
	Summary string
	// Events lists the core and the updates that matter to it, in order.
	Events []Event
	// Reasons are the orderings that force the conflict, and lastly the conflict.
	Reasons []string
	// Seen holds the orderings that outputs force on the causal order, and Ordered those that they
	// force on a linearization.
	Seen, Ordered []model.Edge
}

// Event is one that bears on a violation.
type Event struct {
	ID id
	// Note says, for the core, what it returned and could have returned.
	Note string
}

// Tellable returns the violations worth telling: of each criterion for which no weaker one is
// violated too, and of those whose cores mostly agree only the first.
func Tellable(results []*decide.Result) (tellable []*decide.Result) {
	for _, r := range slices.Backward(results) {
		told := func(other *decide.Result) bool {
			own := slices.DeleteFunc(slices.Clone(r.Core), func(e id) bool { return slices.Contains(other.Core, e) })
			return r.Criterion.Implies(other.Criterion) || 2*len(own) <= len(r.Core)
		}
		if r.Verdict == criterion.Violated && !slices.ContainsFunc(tellable, told) {
			tellable = append(tellable, r)
		}
	}
	return tellable
}

// The most that one explanation may take. What does not fit is left unsaid.
const (
	allowance = 2 * time.Second
	mostTold  = 12 // outputs
)

// teller builds a Violation over the history restricted to the core.
type teller struct {
	ctx     context.Context
	m       *model.History
	c       criterion.Criterion
	core    []id
	matters map[id]bool
	Violation
}

// Tell explains a violated result.
func Tell(ctx context.Context, m *model.History, r *decide.Result) *Violation {
	ctx, cancel := context.WithTimeout(ctx, allowance)
	defer cancel()
	sub := m.Restrict(r.Core)
	t := &teller{ctx: ctx, m: sub, c: r.Criterion, core: sub.Outputs(), matters: map[id]bool{}}
	if len(t.core) <= mostTold {
		t.name()
	}
	if r.Refutation != nil {
		t.follow(r.Refutation)
	} else {
		t.derive()
	}
	for i, e := range t.core {
		if t.matters[e] = true; i == mostTold {
			t.Reasons = append(t.Reasons, fmt.Sprintf("The core has %d more outputs; --json lists them all.", len(t.core)-i-1))
			break
		}
	}
	for e := range sub.Len() {
		if t.matters[e] {
			t.Events = append(t.Events, Event{sub.Parent[e], t.note(e)})
		}
	}
	t.Seen, t.Ordered = sub.LiftEdges(t.Seen), sub.LiftEdges(t.Ordered)
	return &t.Violation
}

// the names an event in a sentence, and notes that it matters.
func (t *teller) the(e id) string {
	t.matters[e] = true
	return spell.Clip(t.m.Name(e))
}

func (t *teller) value(v adt.Value) string { return spell.Clip(notation.Output(t.m.Type, v)) }

// Place returns "file:line" for an event of the source, or nothing if it was not read from a file.
func Place(m *model.History, source int) string {
	if line := m.Source.Event(source).Line; line > 0 {
		return fmt.Sprintf("%s:%d", filepath.Base(m.Source.File), line)
	}
	return ""
}

func (t *teller) note(e id) string {
	if !t.m.Events[e].Shown {
		return map[bool]string{true: "its outcome is unknown"}[t.m.Events[e].Optional]
	}
	note := "returned " + t.value(t.m.Events[e].Out)
	switch others, all := t.alternatives(e); {
	case len(others) == 0:
		return note
	case all:
		return note + "; could have returned " + spell.List(others, "or")
	default:
		return note + "; could have returned, for example, " + spell.List(others, "or")
	}
}
