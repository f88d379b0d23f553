package explain

import (
	"slices"

	"github.com/ccverify/ccverify/internal/spell"
	"github.com/ccverify/ccverify/internal/view/anomaly"
)

// merged words what a read of an or-set or an mv-register forces. No sequence of updates need give
// its output: an addition stands unless the read sees an update that cancels it, and had seen it.
func (t *deriver) merged(e id) {
	values, isSet := t.m.Events[e].Out().Items()
	if !isSet || anomaly.Updates(t.m, e) != nil {
		t.surroundings(e)
		return
	}
	const most = 3 // sentences of each kind
	updates, sources := t.Others(e), t.ShownBy(e)
	gone := slices.DeleteFunc(slices.Clone(updates), func(u id) bool {
		v, adds := t.m.Builtin.Supplies(t.m.Input(u))
		return !adds || !t.sees(e, u) || slices.Contains(values, v)
	})
	for _, u := range sources[max(len(sources)-most, 0):] {
		undoing := slices.DeleteFunc(t.cancelling(u, updates), func(later id) bool { return !t.program.Has(later, u) })
		other := "no update that had seen that one and undoes it"
		if len(undoing) > 0 {
			other = "not " + t.the(undoing[0]) + ", which follows that one and undoes it"
		}
		t.say("%s shows %s, so it has seen %s, and %s.", t.subject(e), t.value(t.m.Args(u)[0]), t.the(u), other)
		t.Seen = append(t.Seen, t.edge(u, e))
	}
	for _, u := range gone[max(len(gone)-most, 0):] {
		undoing := slices.DeleteFunc(t.cancelling(u, updates), func(other id) bool { return t.precedes(other, u) || t.precedes(e, other) })
		which := "There is none."
		if n := len(undoing); n > most {
			which = "There are " + spell.Count(n, "update") + " that might."
		} else if n > 0 {
			which = "Only " + t.list(undoing) + " might."
		}
		t.say("%s has seen %s and lacks %s, so it must see an update that had seen that one and undoes it. %s", t.subject(e), t.the(u), t.value(t.m.Args(u)[0]), which)
	}
	if len(sources)+len(gone) == 0 {
		t.surroundings(e)
	}
}

// cancelling returns the updates that undo the addition u if they have seen it.
func (t *deriver) cancelling(u id, updates []id) []id {
	group, _, _ := t.m.Builtin.Effect(t.m.Input(u))
	return slices.DeleteFunc(slices.Clone(updates), func(other id) bool {
		of, _, cancels := t.m.Builtin.Effect(t.m.Input(other))
		return other == u || !cancels || of != group
	})
}
