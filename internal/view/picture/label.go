package picture

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/history"
	"github.com/ccverify/ccverify/internal/builtin"
	"github.com/ccverify/ccverify/internal/notation"
	"github.com/ccverify/ccverify/internal/spell"
	"github.com/ccverify/ccverify/internal/view/prose"
)

// Calls is the label of an event: one call, or those of a transaction.
type Calls []notation.Parts

// Label returns the label of an event of the source. What a pure update returns is not shown.
func Label(h *history.History, i int) Calls { return firstCalls(h, i, math.MaxInt) }

// firstCalls is Label with at most so many calls, and then a count of the others.
func firstCalls(h *history.History, i, most int) (calls Calls) {
	e := h.View(i)
	for call := range h.Calls(i) {
		if len(calls) == most {
			calls = append(calls, notation.Parts{Rest: fmt.Sprintf("and %d more", e.Calls()-most)})
			break
		}
		op, err := builtin.Find(h.Type(), call.Op)
		if e.Status() != history.OK || err == nil && op.Kind == adt.PureUpdate {
			call.Out = nil
		}
		calls = append(calls, notation.Operation{Op: call.Op, Key: call.Key, Args: call.Args, Out: call.Out}.Label(h.Type()))
	}
	for _, b := range h.Blanks() {
		if b.Event == i && b.Call < most {
			calls[b.Call].Rest += "/?" + b.Name
		}
	}
	calls[len(calls)-1].Forever = e.Forever()
	return calls
}

// Updates reports whether an event of the source has a call that is not a pure query.
func Updates(h *history.History, i int) bool {
	for call := range h.Calls(i) {
		op, err := builtin.Find(h.Type(), call.Op)
		if err == nil && op.Kind != adt.PureQuery {
			return true
		}
	}
	return false
}

// String spells the event as the notation does, a transaction in brackets.
func (c Calls) String() string {
	parts := slices.Clone(c)
	if len(parts) > 1 {
		parts[0].Op = "[" + parts[0].Op
		parts[len(parts)-1].Rest += "]"
	}
	return parts.joined()
}

// Brief returns the calls with their texts printable, and the arguments and output of each cut to
// so many characters.
func (c Calls) Brief(most int) Calls {
	brief := make(Calls, len(c))
	for i, call := range c {
		brief[i] = notation.Parts{Op: printable(call.Op, most*2/3), Key: printable(call.Key, most/2), Rest: bothEnds(call.Rest, most), Forever: call.Forever}
	}
	return brief
}

func (c Calls) joined() string {
	return strings.Join(prose.Each(c, notation.Parts.String), " ")
}

const (
	boxLabel  = 24    // characters
	mostCalls = 32    // of one box
	lineWidth = 210.0 // at which the calls of a box go on in another line
)

// boxLines breaks the label of an event into the lines of a box, which stands for the brackets.
func boxLines(h *history.History, event int) (lines []Calls) {
	c := firstCalls(h, event, mostCalls).Brief(boxLabel)
	from := 0
	for i := range c {
		if i > from && c[from:i+1].width() > lineWidth {
			lines, from = append(lines, c[from:i]), i
		}
	}
	return append(lines, c[from:])
}

// callGap is the space between two calls, in ems.
const callGap = 0.5

func (c Calls) width() float64 {
	width := callGap * fontSize * float64(len(c)-1)
	for _, call := range c {
		width += textWidth(call.Op+call.Rest, fontSize) + textWidth(call.Key, noteSize)
		if call.Forever {
			width += textWidth("w", noteSize)
		}
	}
	return width
}

// Mark is what follows the label of an event with that status.
func Mark(s history.Status) string {
	return map[history.Status]string{history.Failed: "(failed)", history.Unknown: "(unknown)"}[s]
}

// printable keeps at most so many characters, and escapes those that do not show.
func printable(s string, most int) string {
	runes := []rune(spell.Plain(spell.ClipTo(s, most)))
	if len(runes) > most {
		return string(runes[:most-1]) + "…"
	}
	return string(runes)
}

// bothEnds is printable that cuts out the middle, since the end of a long list is its news.
func bothEnds(s string, most int) string {
	runes := []rune(spell.Plain(s))
	if len(runes) <= most {
		return string(runes)
	}
	head := most / 3
	return string(runes[:head]) + "…" + string(runes[len(runes)-(most-head-1):])
}
