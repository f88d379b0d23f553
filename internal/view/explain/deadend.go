package explain

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/notation"
	"github.com/ccverify/ccverify/internal/spell"
	"github.com/ccverify/ccverify/internal/view/anomaly"
	"github.com/ccverify/ccverify/internal/view/prose"
)

// summaryOfDeadEnd is summary for a name that was read off the longest order.
func (t *teller) summaryOfDeadEnd(a anomaly.Anomaly) string {
	b := a.DeadEnd.First
	if a.Name == anomaly.NeededTwice {
		return fmt.Sprintf("In the longest order that works, %s, whose outcome is unknown, would have to take effect twice: for %s, and again for %s.", t.the(b.Again), t.the(b.For), t.the(b.Call))
	}
	return fmt.Sprintf("In the longest order that works, the output of %s fits only a state from before %s.", t.the(b.Call), t.the(b.Until))
}

// deadEnd tells the longest order, the state there, and why each event that could come next cannot.
func (t *teller) deadEnd(end *anomaly.DeadEnd) {
	const mostLast, mostBlocked, stateLength = 6, 8, 240
	t.Longest = append(slices.Clip(end.Order), t.m.First(end.Blocked[0].Call))
	which, where := "that works", ""
	if !end.Sure {
		which = "that was found to work"
	}
	if !end.Whole {
		where = " on the objects of the core"
	}
	last := prose.Each(end.Order[max(len(end.Order)-mostLast, 0):], t.the)
	switch text := fmt.Sprintf("The longest order %s has %d of the %s that completed%s", which, end.Done, spell.Count(end.Of, "event"), where); {
	case last == nil:
		t.say("%s.", text)
	case len(last) == len(end.Order):
		t.say("%s: %s.", text, strings.Join(last, ", "))
	default:
		t.say("%s. It ends in %s.", text, strings.Join(last, ", "))
	}
	for _, b := range end.Blocked[:min(len(end.Blocked), mostBlocked)] {
		does := "cannot give its output"
		if b.Due != nil {
			does = "would return " + t.instead(*b.Due, t.m.Events[b.Call].Out())
			t.differs(b.Call, *b.Due)
		}
		state := spell.ClipTo(notation.State(t.m.Type, b.State), stateLength)
		if items, _ := b.State.Items(); t.long(b.State) && t.m.Builtin.IsBuiltIn() {
			state = "of " + spell.Count(len(items), "element")
		}
		t.say("%s cannot come next: there %s is in the state %s, in which %s %s.", t.the(b.Call), t.object(b.Call), state, t.quote(b.Call), does)
	}
	if rest := len(end.Blocked) - mostBlocked; rest > 0 {
		t.say("Nor can %s.", spell.Count(rest, "other event"))
	}
	if end.Of > end.Done+len(end.Blocked) {
		t.say("Every other event that completed must wait for %s.", map[bool]string{true: "that one", false: "one of those"}[len(end.Blocked) == 1])
	}
	switch n := len(end.Pending); {
	case n == 0 || !end.Sure:
	case n <= 3:
		t.say("It is no help to let %s take effect there.", t.list(end.Pending))
	default:
		t.say("It is no help to let any of %d updates of unknown outcome take effect there.", n)
	}
	if b := end.First; b.Again != model.None && t.Name != anomaly.NeededTwice {
		t.say("%s would let %s through, but has taken effect already: %s needs it.", t.the(b.Again), t.the(b.Call), t.the(b.For))
	}
}
