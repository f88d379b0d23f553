// Package linear looks for one order of some calls that a black box accepts. It is Wing and Gong's
// search with Lowe's memo: it never goes on twice from the same calls placed and the same state.
// The engine search and the package compat/porcupine are both faces on it.
//
// In w(1) r/2 | w(2) it takes w(1), finds that r/2 does not fit yet, takes w(2), and then r/2. Had it
// begun with w(2) w(1), it would be at a dead end, and go back. Three things keep it narrow:
//
//   - A call that fits and leaves the state alone is placed at once, with no branch; see quiet.go.
//   - Calls of unknown outcome are brought in last, and as few as will do; see searcher.
//   - A Foresight, such as that of a declared version, ends a path long before an output would. Where
//     a version shows that many of unknown outcome took effect, their row is mended in place; see mend.go.
package linear

import (
	"math"
	"slices"
)

// ID numbers a call.
type ID = int32

// State numbers a state of the Machine.
type State = int32

// None stands for no call, and Never is the End of a call that has none.
const (
	None  ID = -1
	Never    = math.MaxInt64
)

// Call is what the search knows of one. Its span is closed: calls whose times touch are concurrent.
type Call struct {
	Start, End int64
	// Kind is the first call that the machine treats just as this one, which may be itself.
	Kind   ID
	Effect Effect
	// Optional is set if it may be left out. Nothing follows it then, and it has no end.
	Optional bool
	// Lingers is set if nothing follows it, and it is likely to fit after all the others. That is how a
	// call of unknown outcome looks where a history has no word for one.
	Lingers bool
	// Early is set if it is likelier to have happened at its start than at its end.
	Early bool
}

// Effect is what is known of how a call treats the state.
type Effect uint8

// The effects.
const (
	Unsure Effect = iota // the search finds out; only for calls that have real times
	Query                // it never changes the state
	Update               // it may
)

// Machine is the black box. Once it has failed or been cancelled it allows no step, so whoever runs
// a search must ask it about that before believing that there is no order.
type Machine interface {
	// Step appends the states that may follow if the call is made in q, and gives its output.
	Step(q State, call ID, states []State) []State
	// Same reports whether two numbers stand for one state. If so, they have the same Hash.
	Same(a, b State) bool
	Hash(q State) uint64
}

// Foresight sees dead ends early. Without it a wrong step shows only at a far output, and all that
// lies between is tried in every order.
type Foresight interface {
	// RulesOut reports whether a call that is not yet placed need not be taken from one state to another.
	RulesOut(call ID, before, after State) bool
	// Count notes that a call was placed (-1), or that the last one to be placed was put back (+1).
	Count(call ID, change int)
}

// Problem is what to search.
type Problem struct {
	// Calls are in the order of their starts. One that ends before it starts fits nowhere.
	Calls []Call
	// Preds, if set, gives the earlier calls that must precede one. None of them may end later than it does.
	Preds   func(ID) []ID
	Machine Machine
	Initial State
	// Accepts, if set, must pass the last state.
	Accepts func(State) bool
	// Foresight, if set, makes one for a frontier at its start. It may return nil.
	Foresight func(*Frontier) Foresight
	// Texts, which a Foresight of versions needs, spells the output of a call and what a state offers in its place:
	// the output that it would give or, failing that, the state itself. It only steers.
	Texts func(q State, call ID) (recorded, offered string)
}

func (p *Problem) precedes(a, b ID) bool { return p.Preds != nil && slices.Contains(p.Preds(b), a) }

// Step is a call in an order, and the state that it leaves.
type Step struct {
	Call  ID
	State State
}

// Outcome is where a search stands.
type Outcome uint8

// The outcomes.
const (
	Paused    Outcome = iota // it has taken its steps, and may be run again
	Found                    // see Word
	Exhausted                // there is no order
)

// MarkLingering sets Lingers on the calls that are still open when the last one starts, and that have
// outlasted a row of three others.
func MarkLingering(calls []Call) {
	if len(calls) == 0 {
		return
	}
	i := len(calls) - 1
	last, row := calls[i].Start, 1
	for since := last; i > 0 && row < 3; {
		if i--; calls[i].End < since {
			since, row = calls[i].Start, row+1
		}
	}
	for c := range calls[:i] {
		calls[c].Lingers = !calls[c].Optional && calls[c].Effect == Unsure && calls[c].End >= last
	}
}
