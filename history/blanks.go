package history

import (
	"errors"
	"fmt"
	"slices"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/internal/builtin"
	"github.com/ccverify/ccverify/internal/spell"
)

// Blank is an output that a history asks for. To all else, it is hidden.
type Blank struct {
	// Event is a position in the history, and Call one within that event.
	Event, Call int
	// Name may be empty.
	Name string
}

// Blanks lists those of h, in the order of its file. There are none unless Options.Blanks was set.
func (h *History) Blanks() []Blank { return slices.Clone(h.blanks) }

var errBlank = errors.New(`an output is a blank, which only "ccverify outcomes" fills in; to hide an output, leave it out with its slash`)

const maxBlanks = 1000

func (h *History) checkBlanks() error {
	for i, b := range h.blanks {
		call := h.View(b.Event).Call(b.Call)
		var err error
		switch {
		case i == maxBlanks:
			err = fmt.Errorf("more blanks than the limit of %d", maxBlanks)
		case call.Out() != nil || call.Succeeded():
			err = errors.New("it has both an output and a blank")
		case h.records[b.Event].status != OK:
			err = errors.New("it did not complete, and so has no output to ask for")
		case builtin.Lookup(h.typ, call.Op()).Kind == adt.PureUpdate:
			err = fmt.Errorf("%s returns nothing, and so has no output to ask for", call.Op())
		case b.Name != "" && slices.ContainsFunc(h.blanks[:i], func(other Blank) bool { return other.Name == b.Name }):
			err = fmt.Errorf("an earlier blank is called %q too", spell.Clip(b.Name))
		}
		if err != nil {
			return h.errorInCall(b.Event, b.Call, err)
		}
	}
	return nil
}
