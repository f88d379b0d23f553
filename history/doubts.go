package history

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/internal/builtin"
	"github.com/ccverify/ccverify/internal/spell"
)

// wordsForNothing are what systems return in place of ⊥.
var wordsForNothing = []string{
	"empty", "none", "nil", "null", "nothing", "void", "missing", "absent", "undefined", "exhausted", "not-found", "not_found", "notfound",
}

// doubtOutputs warns of an output that nothing put in, and that looks like a word for nothing or like a batch.
func (h *History) doubtOutputs() {
	b := builtin.Of(h.typ)
	if !b.ReturnsOne("r") {
		return
	}
	var supplied map[adt.Value]bool // few histories need it
	isSupplied := func(out adt.Value) bool {
		if supplied == nil {
			supplied = map[adt.Value]bool{}
			for i := range h.records {
				for c := range h.Calls(i) {
					for _, v := range c.Args {
						supplied[v] = true
					}
				}
			}
		}
		return supplied[out] || out == b.Init && b.Family == builtin.Memory
	}
	for i := range h.records {
		for k := range h.width(i) {
			c := h.call(i, k)
			if c.flags&hasOut == 0 || c.status != OK || c.arity > 0 {
				continue
			}
			if advice := adviceOn(b.Family, h.outOf(c)); advice != "" && !isSupplied(h.outOf(c)) {
				h.warn(fmt.Sprintf("event %s: %s returns %s, which nothing put in; %s", h.ID(i), h.ops.Values[c.op], spell.Clip(h.outOf(c).String()), advice))
				return
			}
		}
	}
}

func adviceOn(family builtin.Family, out adt.Value) string {
	word, isText := out.Text()
	isWord := isText && slices.ContainsFunc(wordsForNothing, func(w string) bool { return strings.EqualFold(w, strings.TrimPrefix(word, ":")) })
	switch text := out.String(); {
	case family == builtin.Memory && isWord:
		return "if that is the initial value, give it with --init"
	case family == builtin.Memory:
		return ""
	case isWord || text == "false" || text == "-1" || text == "[]" || text == `""`:
		return "if that means an empty " + string(family) + ", write nil or null for it"
	case text[0] == '[':
		return "if that is a batch, make a call of each element"
	}
	return ""
}
