package explain

import (
	"fmt"
	"slices"
	"time"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/builtin"
	"github.com/ccverify/ccverify/internal/spell"
	"github.com/ccverify/ccverify/internal/work"
)

// queue tells, under sc and lin, the usual ways in which a queue or a stack goes wrong. It reports
// whether it found one.
func (t *deriver) queue() bool {
	if !t.m.Builtin.IsContainer() || !t.c.Implies(criterion.SC) || t.m.HasTransactions() ||
		slices.ContainsFunc(t.core, func(e id) bool { return t.m.Op(e) != "pop" || t.m.Events[e].Key != t.m.Events[t.core[0]].Key }) {
		return false
	}
	if told := t.duplicated() || t.overtaken() || t.overlooked() || t.lost(); !told {
		return false
	}
	for _, e := range t.core[:min(len(t.core), mostTold)] {
		if push, sure := t.source(e); sure {
			t.Seen = append(t.Seen, t.edge(push, e))
		}
	}
	return true
}

func (t *deriver) duplicated() bool {
	v := t.m.Events[t.core[0]].Out()
	pushes := t.Suppliers(t.core[0], v)
	if v == (adt.Value{}) || len(t.core) > mostTold || len(pushes) == 0 || len(pushes) >= len(t.core) ||
		slices.ContainsFunc(t.core, func(e id) bool { return t.m.Events[e].Out() != v }) {
		return false
	}
	t.say("%s each took out %s, and only %s put it in.", t.list(t.core), t.value(v), t.list(pushes))
	return true
}

// source returns the one push that can have supplied what e returned.
func (t *deriver) source(e id) (push id, sure bool) {
	if pushes := t.ShownBy(e); pushes != nil {
		return pushes[0], true
	}
	return 0, false
}

func (t *deriver) overtaken() bool {
	for i := 0; i < 2 && len(t.core) == 2; i++ {
		first, second := t.core[i], t.core[1-i]
		own, sureOwn := t.source(first)
		other, sureOther := t.source(second)
		switch {
		case !sureOwn || !sureOther || !t.precedes(first, second):
		case t.lifo() && t.precedes(own, other) && t.precedes(other, first):
			t.say("%s put in %s after %s put in %s, so it lay on top, and yet %s then took out %[4]s before %[6]s took out %[2]s.",
				t.the(other), t.value(t.m.Events[second].Out()), t.the(own), t.value(t.m.Events[first].Out()), t.the(first), t.the(second))
			return true
		case !t.lifo() && t.precedes(other, own):
			t.say("%s put in %s before %s put in %s, and yet %s took out %[4]s before %[6]s took out %[2]s.",
				t.the(other), t.value(t.m.Events[second].Out()), t.the(own), t.value(t.m.Events[first].Out()), t.the(first), t.the(second))
			return true
		}
	}
	return false
}

func (t *deriver) lifo() bool { return t.m.Builtin.Family == builtin.Stack }

// foundEmpty reports whether e shows that there was nothing to take.
func (t *deriver) foundEmpty(e id) bool {
	return t.m.Events[e].Out() == (adt.Value{}) && t.Suppliers(e, adt.Value{}) == nil
}

// overlooked looks for an empty pop between the push and the pop of an element.
func (t *deriver) overlooked() bool {
	for i := 0; i < 2 && len(t.core) == 2; i++ {
		e, pop := t.core[i], t.core[1-i]
		if push, sure := t.source(pop); sure && t.foundEmpty(e) && t.precedes(push, e) && t.precedes(e, pop) {
			t.say("%s found the %s empty, and yet %s put in %s before that, and %s took it out only later.",
				t.the(e), t.m.Builtin.Family, t.the(push), t.value(t.m.Events[pop].Out()), t.the(pop))
			return true
		}
	}
	return false
}

// lost looks for a pop that has more elements in its way, which no pop of the whole history
// returns, than there are pops of unknown output to have taken them.
func (t *deriver) lost() bool {
	whole, key := t.teller.m, t.m.Keys[t.m.Events[t.core[0]].Key]
	returned := map[adt.Value]bool{}
	for _, e := range whole.Outputs() {
		if ev := &whole.Events[e]; whole.Keys[ev.Key] == key && whole.Op(e) == "pop" {
			returned[ev.Out()] = true
		}
	}
	var unread, unknown []id
	for _, u := range t.Others(t.core[0]) {
		switch ev, op := &t.m.Events[u], t.m.Op(u); {
		case op == "push" && !ev.Optional && !returned[t.m.Args(u)[0]]:
			unread = append(unread, u)
		case op != "push" && (op != "pop" || !whole.Events[t.m.Parent[u]].Shown):
			unknown = append(unknown, u)
		}
	}
	for _, e := range t.core[:min(len(t.core), 100*mostTold)] {
		if work.Spend(t.ctx, time.Duration(t.m.Len())*50*time.Nanosecond) != nil {
			break
		}
		since, sure := t.source(e)
		if t.foundEmpty(e) {
			since = e
		} else if !sure {
			continue
		}
		ahead := slices.DeleteFunc(slices.Clone(unread), func(u id) bool {
			if t.lifo() && since != e {
				return !t.precedes(since, u) || !t.precedes(u, e)
			}
			return !t.precedes(u, since)
		})
		room := len(slices.DeleteFunc(slices.Clone(unknown), func(u id) bool { return t.precedes(e, u) }))
		if len(ahead) <= room {
			continue
		}
		sentence := fmt.Sprintf("%s found the %s empty, so all that was put in before it must have left.", t.the(e), t.m.Builtin.Family)
		if since != e && t.lifo() {
			sentence = fmt.Sprintf("%s took out the element of %s, so all that was put in between the two must have left.", t.the(e), t.the(since))
		} else if since != e {
			sentence = fmt.Sprintf("%s took out the element of %s, so all that was put in before that must have left.", t.the(e), t.the(since))
		}
		last := "Yet no pop is seen to return the element of " + t.list(ahead[max(len(ahead)-3, 0):])
		if len(ahead) > 3 {
			last += ", nor those of " + spell.Count(len(ahead)-3, "other update")
		}
		if room > 0 {
			last += ", and at most " + spell.Count(room, "call") + " can have removed one unseen"
		}
		t.Reasons = append(t.Reasons, sentence, last+".")
		return true
	}
	return false
}
