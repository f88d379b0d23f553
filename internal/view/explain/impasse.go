package explain

import (
	"context"
	"fmt"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/internal/decide"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/notation"
	"github.com/ccverify/ccverify/internal/spell"
)

// Answer is a state that was possible at an impasse, and what the call would have done there.
type Answer struct {
	State string
	// Due is what it would have returned, unless the type judges its output. Fits is set if its own output
	// is possible, so that only a later one rules the state out.
	Due  *adt.Value
	Fits bool
}

// Answers returns those for the likeliest states of an impasse.
func Answers(ctx context.Context, m *model.History, at *decide.Impasse, most int) (answers []Answer) {
	m = m.Within(ctx)
	for _, q := range at.States[:min(len(at.States), most)] {
		answer := Answer{State: notation.State(m.Type, q)}
		if m.Judged(at.Event) {
			next, _ := m.Next(q, at.Event)
			answer.Fits = len(next) > 0
		} else if _, out, err := m.Step(q, at.Event); err == nil {
			answer.Due, answer.Fits = &out, out == m.Events[at.Event].Out()
		}
		answers = append(answers, answer)
	}
	return answers
}

// impasse tells where every order ends: the call, the states that were possible, and what each would have returned.
func (t *teller) impasse(r *decide.Result) {
	const mostStates, stateLength = 4, 240
	at := r.Impasse
	if at.Newer != model.None {
		declared := adt.VersionOf(t.m.Type)
		older, _, noOlder := t.m.VersionOfOutput(declared, at.Event)
		newer, _, noNewer := t.m.VersionOfOutput(declared, at.Newer)
		if noOlder == nil && noNewer == nil {
			t.say("%s shows the version %d, though %s had shown %d and ended before it started.", t.the(at.Event), older, t.the(at.Newer), newer)
		}
	}
	if len(at.States) == 0 {
		t.mention(at.Event)
		return
	}
	left := fmt.Sprintf("leave %s in %s", t.object(at.Event), spell.Count(len(at.States), "possible state"))
	if at.Blocked == at.Event {
		t.say("No order explains %s together with the calls that ended before it. Those %s.", t.the(at.Event), left)
	} else {
		t.say("%s must come before %s, which would pass the version that it shows. The calls that ended before %[2]s %s.", t.the(at.Event), t.the(at.Blocked), left)
	}
	for _, answer := range Answers(t.ctx, t.m, at, mostStates) {
		does := "cannot give its output"
		switch {
		case answer.Fits:
			does = "fits, but the calls around it do not"
		case answer.Due != nil:
			does = "would have returned " + spell.ClipTo(notation.Output(t.m.Type, *answer.Due), stateLength)
		}
		t.Reasons = append(t.Reasons, fmt.Sprintf("In the state %s, %s %s.", spell.ClipTo(answer.State, stateLength), t.the(at.Event), does))
	}
	if rest := len(at.States) - mostStates; rest > 0 {
		t.say("None of the other %s leads on either.", spell.Count(rest, "state"))
	}
}
