// Package proofs is the trusted part of ccverify: the forms that evidence takes, their checker, and
// plain searches written from the definitions. Start from [NewChecker] and [ReadCertificate].
//
// It reads the history itself and has structures of its own, though the engines have their like:
// a fault in code that both shared would be a fault that nobody checks. It trusts only the history
// as it was read, the transitions of the data type, and the definitions and the built-in hierarchy of package criterion.
package proofs

import (
	"slices"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/criterion"
)

// Evidence says how a verdict was checked.
type Evidence string

// The kinds of evidence.
const (
	ByWitness    Evidence = "witness"    // it was replayed against the definition
	ByRefutation Evidence = "refutation" // an argument was followed step by step
	BySearch     Evidence = "search"     // a plain search of this package decided it again
	ByProof      Evidence = "proof"      // a clausal proof was checked, which trusts the encoding
	Unchecked    Evidence = "unchecked"  // an engine is trusted
)

// Rejection says why evidence is not valid. Any other error means that a check was not finished.
type Rejection string

func (r Rejection) Error() string { return string(r) }

// Unexplained is the Rejection of a witness under which an event would have given another output.
type Unexplained struct {
	Event Event
	Due   adt.Value
	why   Rejection
}

func (u *Unexplained) Error() string { return string(u.why) }
func (u *Unexplained) Unwrap() error { return u.why }

// Event names an event by its position in the history.
type Event = int32

// None stands for no event.
const None Event = -1

// Edge says that From comes before To.
type Edge struct{ From, To Event }

// Witness holds what a definition says must exist. Each kind of order uses only some of the fields.
type Witness struct {
	Criterion criterion.Criterion
	// Dropped lists the events of unknown outcome that never took effect.
	Dropped []Event
	// Causal says who sees whom. The visibility is the least one that has these edges and all that
	// the definition says it contains. Under rc, an edge ends a prefix that some call of To sees.
	Causal []Edge
	// Order lists every event that is not dropped. It is the arbitration or, where each output has
	// an order of its own, the one from which those start.
	Order []Event
	// Last completes the orders of single outputs.
	Last []Last
	// Views are the linearizations of pc, cm and cc.
	Views []View
	// States gives, by key, the final state of each object for ec, or else the opening balance of an account where that is unknown.
	States map[adt.Value]adt.Value
	// Choices says how a type with choices goes on. Where it says nothing, the checker follows every way.
	Choices []Choice
}

// Choice says which of the states that may follow a call does, counting from 0 in the order in which
// the type lists them. Call counts from 0 too, within a transaction.
type Choice struct {
	Event       Event
	Call, State int
}

// Last says how one event orders the updates that it sees: as the witness's Order does, except that
// Updates come last, as listed. A read of a register needs only one.
type Last struct {
	Query   Event
	Updates []Event
	// Later is set if Query repeats forever under a criterion of real time, and this is not for its first occurrence.
	Later bool
}

// View is a linearization that explains some outputs, such as those of one process.
//
// It is given by constraints, so that it is no larger than what the outputs force: take each of
// Outputs in turn, and before it all that must precede it by the program order, the causal order
// and Before. Events that no output needs come last.
//
// For cc, an output's own linearization is the view restricted to its causal past.
type View struct {
	Outputs []Event
	Before  []Edge
	// OnlyLast makes a view of cc serve just the last of its outputs, not each of them.
	OnlyLast bool
}

// renamed returns a copy in which each event goes by another number.
func (w *Witness) renamed(name func(Event) Event) *Witness {
	events := func(events []Event) []Event {
		events = slices.Clone(events)
		for i, e := range events {
			events[i] = name(e)
		}
		return events
	}
	edges := func(edges []Edge) []Edge {
		edges = slices.Clone(edges)
		for i, edge := range edges {
			edges[i] = Edge{name(edge.From), name(edge.To)}
		}
		return edges
	}
	copied := &Witness{Criterion: w.Criterion, Dropped: events(w.Dropped), Causal: edges(w.Causal), Order: events(w.Order), States: w.States}
	for _, c := range w.Choices {
		copied.Choices = append(copied.Choices, Choice{name(c.Event), c.Call, c.State})
	}
	for _, last := range w.Last {
		copied.Last = append(copied.Last, Last{name(last.Query), events(last.Updates), last.Later})
	}
	for _, v := range w.Views {
		copied.Views = append(copied.Views, View{events(v.Outputs), edges(v.Before), v.OnlyLast})
	}
	return copied
}

func path(events []Event) (edges []Edge) {
	for i := 1; i < len(events); i++ {
		edges = append(edges, Edge{events[i-1], events[i]})
	}
	return edges
}

// Refutation is a chain of forced orderings that ends in a contradiction. It applies where outputs
// name their sources, and on registers, and shows a violation with no search and no solver.
type Refutation struct{ Steps []Step }

// Step says how From stands to To, or that what was said so far cannot be. A field that its rule
// does not use is None.
type Step struct {
	Rule     Rule
	From, To Event
	// Read is the event whose output the step rests on, and Call counts from 0 to its call that does.
	Read Event
	Call int
	// Because numbers earlier steps, each of which ends where the next begins.
	Because []int
}

// Rule is why a step holds.
type Rule string

// The rules that follow from the history alone.
const (
	Program  Rule = "program"   // From ↦ To
	RealTime Rule = "real-time" // From ends before To starts
	ReadFrom Rule = "read-from" // Read, which is To, returns the value of From
	Forever  Rule = "forever"   // To repeats forever, and From took effect: if that is unknown, Read returns its value
)

// The rules that follow from the order in which Read takes the updates.
const (
	Listed      Rule = "listed"      // Read returns the value of From as older than that of To
	Overwritten Rule = "overwritten" // Because leads from From to Read, which returns not its value but that of To
	Omitted     Rule = "omitted"     // Read shows a prefix of the arbitration that has From and lacks To
	Unseen      Rule = "unseen"      // Read, which is From, does not see To: it shows all it sees, or Because leads from its source to To
)

// NotFrom says that From, one of several writes of the value that Read returns, is not its source. Because
// leads from Read to From, or else from From by way of another write To to Read. When one write is
// left the read names it for the other rules, and when none is, the read is Impossible.
const NotFrom Rule = "not-from"

// The rules that split cases.
const (
	Suppose   Rule = "suppose"   // From took effect, as for Forever; suppose that it is before To in the arbitration
	Otherwise Rule = "otherwise" // Because is the supposition that To is before From, and the contradiction that it led to
	// Source supposes that From is the source of Read, which reads a register; or, with no From, that Read sees no write.
	// Impossible ends those cases: its Because has each such supposition, and then the contradiction that it led to.
	Source Rule = "source"
)

// The rules of contradiction.
const (
	Cycle      Rule = "cycle"      // Because leads from an event back to it
	Missed     Rule = "missed"     // Because leads from From to Read, which shows all it has seen and lacks that value
	Impossible Rule = "impossible" // no sequence of the updates gives the output of Read
	// Bounds says that Read of a counter is too far from the initial value, or from that of From, an earlier read of its process.
	Bounds Rule = "bounds"
	// Total says that Read returns no number where it must. Or it only reads objects whose total no event
	// changes, and finds another total than they start with, or than From does.
	Total Rule = "total"
)

// Reads returns the outputs on which the refutation rests, in order.
func (r *Refutation) Reads() []Event {
	reads := []Event{}
	for _, step := range r.Steps {
		if step.Read != None {
			reads = append(reads, step.Read)
		}
		if (step.Rule == Bounds || step.Rule == Total) && step.From != None {
			reads = append(reads, step.From)
		}
	}
	slices.Sort(reads)
	return slices.Compact(reads)
}
