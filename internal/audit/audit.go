// Package audit is the part of the checker that needs no history: it follows every order of some calls
// in real time. Like package proofs it is trusted, and shares no code with the engines.
//
// It sweeps over the starts and ends of the calls, and keeps all the situations that are possible at
// that moment. A call that ends strikes out those in which it has not happened. If none is left, there
// is no linearization. It holds only what is open at one time, however long the run.
package audit

import (
	"cmp"
	"math"
	"slices"
)

// Call is one on a single object. Its span is closed.
type Call struct {
	Start, End int64
	// Optional is set if it may take effect at any time from its start on, or never.
	Optional bool
	// Query is set if it is known never to change the state.
	Query bool
	// Kind is the same only for calls that the model treats alike.
	Kind int32
	// Version, if HasVersion is set, is what its output shows the version to have been just after it.
	Version    int64
	HasVersion bool
}

// Model is the data type, with calls by their places in a list. An error ends the audit.
type Model[S any] interface {
	// Step appends the states that may follow if the call is made in q, and gives its output.
	Step(q S, call int32, states []S) ([]S, error)
	// Same reports whether two states are one. If so, they have the same Hash.
	Same(a, b S) bool
	Hash(q S) uint64
	// Version gives a number that no step lowers. It is asked only if some call has one.
	Version(q S) (int64, error)
	// Passes may report that a call takes the version past a bound, where that is cheaper to learn than its step.
	Passes(q S, call int32, bound int64) bool
}

// Impasse is where all orders end.
type Impasse[S any] struct {
	// Call is the first that cannot be explained. Blocked is the first to end that has no place: that same
	// call, unless it is only held back by it, as it would pass the version that Call shows.
	Call, Blocked int32
	// States are those that were possible at that end, the likeliest first.
	States []S
	// Versioned is set if some order was given up because it passed the version of a later output.
	Versioned bool
}

// IsOrder reports whether a word has each call that is not optional, no call twice, and none before one that had ended when it started.
func IsOrder(calls []Call, word []int32) bool {
	listed, latest := make([]bool, len(calls)), int64(math.MinInt64)
	for _, c := range word {
		latest = max(latest, calls[c].Start)
		if listed[c] || !calls[c].Optional && calls[c].End < latest {
			return false
		}
		listed[c] = true
	}
	for c, call := range calls {
		if !listed[c] && !call.Optional {
			return false
		}
	}
	return true
}

// Stale returns, for each call, another that had ended when it started and shows a greater version, or -1.
// Any such pair is a violation by itself.
func Stale(calls []Call) (after []int32) {
	after, greatest := slices.Repeat([]int32{-1}, len(calls)), int32(-1)
	starts, ends := inTime(calls)
	for _, c := range starts {
		for ; len(ends) > 0 && calls[ends[0]].End < calls[c].Start; ends = ends[1:] {
			if e := ends[0]; calls[e].HasVersion && (greatest < 0 || calls[e].Version >= calls[greatest].Version) {
				greatest = e
			}
		}
		if calls[c].HasVersion && greatest >= 0 && calls[c].Version < calls[greatest].Version {
			after[c] = greatest
		}
	}
	return after
}

// inTime lists the calls by their starts, and those that are not optional by their ends.
func inTime(calls []Call) (starts, ends []int32) {
	starts, ends = make([]int32, len(calls)), make([]int32, 0, len(calls))
	for c := range calls {
		starts[c] = int32(c)
		if !calls[c].Optional {
			ends = append(ends, int32(c))
		}
	}
	if !slices.IsSortedFunc(calls, func(a, b Call) int { return cmp.Compare(a.Start, b.Start) }) {
		slices.SortStableFunc(starts, func(a, b int32) int { return cmp.Compare(calls[a].Start, calls[b].Start) })
	}
	slices.SortStableFunc(ends, func(a, b int32) int { return cmp.Compare(calls[a].End, calls[b].End) })
	return starts, ends
}
