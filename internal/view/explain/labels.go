package explain

import (
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/internal/finding"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/notation"
	"github.com/ccverify/ccverify/internal/spell"
)

// glance is how many characters of a label or an output a reader takes in at once.
const glance = 40

func short(text string) bool { return utf8.RuneCountInString(text) <= glance }

// Label spells an event, or as much of it as leaves room in a table.
func Label(m *model.History, e id) string {
	calls := finding.Calls(m, []id{e})
	calls = calls[:min(len(calls), glance)]
	for len(calls) > 1 && !short(spellCalls(m, e, calls)) {
		calls = calls[:len(calls)-1]
	}
	return spellCalls(m, e, calls)
}

// spellCalls spells some calls of e's transaction, with … where others are left out.
func spellCalls(m *model.History, e id, calls []id) string {
	total := m.Source.View(int(m.Events[e].Source)).Calls()
	if total == 1 {
		return call(m, e)
	}
	var words []string
	next := 0
	for _, c := range calls {
		if m.Nth(c) > next {
			words = append(words, "…")
		}
		words, next = append(words, strings.TrimSuffix(call(m, c), "*")), m.Nth(c)+1
	}
	if next < total {
		words = append(words, "…")
	}
	text := "[" + strings.Join(words, " ") + "]"
	if m.Events[e].Forever {
		text += "*"
	}
	return text
}

// call spells one call. Of a long list it keeps both ends, since the end is its news.
func call(m *model.History, e id) string {
	const head, tail = 2, 3
	label, out := m.Label(e), m.Events[e].Out()
	if items, _ := out.Items(); m.Events[e].Shown && len(items) > 2*(head+tail) {
		start := notation.Output(m.Type, adt.List(slices.Clone(items[:head])...))
		end := notation.Output(m.Type, adt.List(slices.Clone(items[len(items)-tail:])...))
		label.Rest = strings.TrimSuffix(label.Rest, notation.Output(m.Type, out)) + start[:len(start)-1] + ",…," + end[1:]
	}
	return spell.ClipTo(label.String(), glance)
}

// object names what e acts on.
func (t *teller) object(e id) string {
	switch key := t.m.Keys[t.m.Events[e].Key]; {
	case key != adt.Value{}:
		return "the key " + spell.Clip(notation.Value(key))
	case slices.ContainsFunc(t.m.Keys, func(other adt.Value) bool { return other != key }):
		return "the object that has no key"
	}
	return "the object"
}

func (t *teller) processOf(e id) string { return t.m.Source.Event(int(t.m.Events[e].Source)).Process }
