package explain

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/internal/notation"
	"github.com/ccverify/ccverify/internal/spell"
	"github.com/ccverify/ccverify/internal/view/prose"
)

func (t *teller) value(v adt.Value) string { return spell.Clip(notation.Output(t.m.Type, v)) }

// long reports whether an output is a list that is too long to take in at a glance.
func (t *teller) long(v adt.Value) bool {
	items, _ := v.Items()
	return len(items) > 1 && !short(t.value(v))
}

func (t *teller) output(v adt.Value) string {
	if items, _ := v.Items(); t.long(v) {
		return spell.Count(len(items), "element")
	}
	return t.value(v)
}

// instead words an output that could have been. Two long ones may look alike, so it says how they differ.
func (t *teller) instead(v, actual adt.Value) string {
	items, isList := v.Items()
	others, _ := actual.Items()
	if !isList || !t.long(v) && !t.long(actual) {
		return t.value(v)
	}
	var changes []string
	if more := t.surplus(items, others); more != "" {
		changes = append(changes, "with "+more)
	}
	if fewer := t.surplus(others, items); fewer != "" {
		changes = append(changes, "without "+fewer)
	}
	if changes == nil {
		return "the same in another order"
	}
	return "the same " + strings.Join(changes, " and ")
}

// beyond returns what one list has more of than another.
func beyond(items, others []adt.Value) []adt.Value {
	spare := map[adt.Value]int{}
	for _, v := range others {
		spare[v]++
	}
	return slices.DeleteFunc(slices.Clone(items), func(v adt.Value) bool { spare[v]--; return spare[v] >= 0 })
}

// differs notes how the output of a call differs from one that would have fitted, if both are lists.
func (t *teller) differs(call id, fitting adt.Value) {
	items, isList := fitting.Items()
	if actual, too := t.m.Events[call].Out().Items(); isList && too {
		event := t.mention(call)
		event.Missing, event.Extra = beyond(items, actual), beyond(actual, items)
	}
}

// surplus words what one list has more of than another.
func (t *teller) surplus(items, others []adt.Value) string {
	items = beyond(items, others)
	if len(items) > 3 {
		return fmt.Sprintf("%s (%s, %s, …)", spell.Count(len(items), "element"), t.value(items[0]), t.value(items[1]))
	}
	return spell.List(prose.Each(items, t.value), "and")
}
