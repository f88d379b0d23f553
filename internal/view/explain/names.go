package explain

import (
	"fmt"
	"strings"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/internal/spell"
	"github.com/ccverify/ccverify/internal/view/anomaly"
)

// summary tells an anomaly in one sentence.
func (t *teller) summary(a anomaly.Anomaly) string {
	switch {
	case a.Name == "":
		return ""
	case a.DeadEnd != nil:
		return t.summaryOfDeadEnd(a)
	case a.Cycle != nil:
		return t.summaryOfCycle(a)
	case len(a.Reads) == 0:
		return meanings[a.Name]
	}
	first, r := a.Reads[0], a.Reads[len(a.Reads)-1]
	t.quote(r)
	switch a.Name {
	case anomaly.Unwritten:
		t.mention(r).Extra = []adt.Value{a.Value}
		return fmt.Sprintf("%s returned %s, which nothing wrote%s.", t.the(r), t.value(a.Value), t.to(r))
	case anomaly.AbortedRead:
		t.mention(r).Extra = []adt.Value{a.Value}
		return fmt.Sprintf("%s returned %s, though every write of it%s failed, as %s did.", t.the(r), t.value(a.Value), t.to(r), t.failed(a.Failed))
	case anomaly.Duplicate:
		return fmt.Sprintf("%s shows %s more often than it was written, which is %s.", t.the(r), t.value(a.Value), spell.Count(len(a.Writes), "time"))
	case anomaly.IntermediateRead:
		return fmt.Sprintf("%s read from the middle of %s: it has seen %s, and not the later %s.", t.the(r), t.the(a.Writes[0]), t.quote(a.Writes[0]), t.quote(a.Writes[1]))
	case anomaly.OwnWriteMissed:
		return fmt.Sprintf("In %s, %s does not show the transaction's own %s.", t.the(r), t.quote(r), t.quote(a.Writes[0]))
	case anomaly.Inconsistent:
		return fmt.Sprintf("In %s, %s is not what the transaction's own %s leaves.", t.the(r), t.quote(r), t.quote(a.Writes[len(a.Writes)-1]))
	case anomaly.WrongTotal, anomaly.MissingAccount, anomaly.LostMessage, anomaly.SkippedMessage, anomaly.DuplicateMessage, anomaly.ReorderedMessages, anomaly.OffsetTwice:
		return t.summaryOfWorkload(a, r)
	case anomaly.ClaimedTwice:
		return fmt.Sprintf("%s got a value that %s claimed too.", t.the(r), t.the(a.Writes[0]))
	case anomaly.FutureRead:
		if !t.m.Together(r, a.Writes[0]) {
			return fmt.Sprintf("%s had ended before any write of its value started, such as %s.", t.the(r), t.the(a.Writes[0]))
		}
		return fmt.Sprintf("In %s, %s shows the transaction's own %s, which comes only later.", t.the(r), t.quote(r), t.quote(a.Writes[0]))
	case anomaly.NonRepeatable:
		return fmt.Sprintf("%s got %s and then %s, with no update of its own between them.", t.the(r), t.quote(first), t.quote(r))
	case anomaly.FracturedRead:
		return fmt.Sprintf("%s has %s from %s and %s from %s, though each of those wrote both keys.", t.the(r), t.quote(first), t.the(a.Writes[0]), t.quote(r), t.the(a.Writes[1]))
	case anomaly.Divergence:
		return fmt.Sprintf("%s and %s ask the same thing forever, and never get the same answer.", t.the(first), t.the(r))
	case anomaly.GoingBack:
		return fmt.Sprintf("%s had moved on to the value of %s, and %s went back to the one before.", t.process(first, r), t.the(a.Writes[0]), t.the(r))
	case anomaly.MonotonicWrites, anomaly.WriteCycle:
		return fmt.Sprintf("%s shows %s before %s, against the program order.", t.the(r), t.the(a.Writes[1]), t.the(a.Writes[0]))
	case anomaly.MonotonicReads:
		return fmt.Sprintf("The counter only rises, and yet %s returned less than %s, which comes before it in the program order.", t.the(r), t.the(first))
	case anomaly.ReadYourWrites:
		return fmt.Sprintf("The counter only rises, and yet %s returned less than its own process had brought it to.", t.the(r))
	case anomaly.LostWrite:
		return fmt.Sprintf("The counter only rises, and yet %s stays below the sum of the additions that succeeded.", t.the(r))
	default: // a stale read
		if len(a.Writes) == 0 {
			return fmt.Sprintf("The counter only rises, and yet %s is below the sum of the additions that had ended before it started.", t.the(r))
		}
		return fmt.Sprintf("%s was answered from a state before %s, which had ended before it started.", t.the(r), t.the(a.Writes[0]))
	}
}

// meanings has the names that say no more than what kind of cycle there is.
var meanings = map[anomaly.Name]string{
	anomaly.LostUpdate:   "A transaction read a key and missed an update of it, and then put its own update after that one.",
	anomaly.WriteCycle:   "The outputs show these transactions' writes in orders that contradict each other.",
	anomaly.CircularFlow: "Each of these reads from the one before it, or writes after it, in a circle.",
	anomaly.CausalCycle:  "Each of these has seen the one before it, or follows it, in a circle.",
	anomaly.SingleCycle:  "In any order of the writes, some transaction misses one that comes before it.",
	anomaly.AntiCycle:    "In any order of the writes, these transactions depend on each other in a circle, by way of writes that they missed.",
}

func (t *teller) summaryOfCycle(a anomaly.Anomaly) string {
	first, second, last := a.Cycle[0], a.Cycle[1], a.Cycle[len(a.Cycle)-1]
	r, w := t.the(first.From), t.the(first.To)
	switch a.Name {
	case anomaly.FutureRead:
		return fmt.Sprintf("%s has seen %s, which started only after it had ended.", w, r)
	case anomaly.FracturedRead:
		return fmt.Sprintf("%s has seen one update of %s, and missed another.", r, w)
	case anomaly.NonRepeatable:
		return fmt.Sprintf("%s read %s twice, and saw %s only once.", r, t.object(first.From), w)
	case anomaly.ReadYourWrites:
		return fmt.Sprintf("%s did not read its own write: %s missed %s.", t.process(first.To, first.From), r, w)
	case anomaly.MonotonicReads:
		return fmt.Sprintf("%s had seen %s in %s, and then %s missed it.", t.process(second.To, first.From), w, t.the(second.To), r)
	case anomaly.MonotonicWrites:
		return fmt.Sprintf("%s has seen %s, and yet missed %s, which comes before that in the program order.", r, t.the(last.From), w)
	case anomaly.WritesFollowReads:
		return fmt.Sprintf("%s has seen %s, and yet missed %s, which that writer had seen before.", r, t.the(last.From), w)
	case anomaly.Causality:
		return fmt.Sprintf("%s missed %s, which is in its causal past.", r, w)
	case anomaly.StaleRead:
		if second.Kind == anomaly.RealTime && len(a.Cycle) == 2 {
			return fmt.Sprintf("%s missed %s, which had ended before it started.", r, w)
		}
		return fmt.Sprintf("%s missed %s, which it must have seen if real time is kept.", r, w)
	case anomaly.LostWrite:
		return fmt.Sprintf("%s succeeded, and %s never comes to see it.", w, r)
	case anomaly.LostUpdate:
		return fmt.Sprintf("%s and %s both updated %s, and each had read it as it was before the other's update.", r, w, t.object(first.From))
	case anomaly.WriteSkew:
		return fmt.Sprintf("%s and %s each read a key that the other updated, and got its value from before that update. They update no key in common.", r, w)
	case anomaly.LongFork:
		other := misses(a.Cycle)[1]
		return fmt.Sprintf("%s comes after %s and missed %s, while %s comes after %[3]s and missed %[2]s.", r, t.the(other.To), w, t.the(other.From))
	case anomaly.ReadOnly:
		return fmt.Sprintf("%s only reads, and finds a state that no serial order of the other two passes through.", t.the(seer(a.Cycle)))
	default:
		return meanings[a.Name]
	}
}

func misses(edges []anomaly.Edge) (missing []anomaly.Edge) {
	for _, e := range edges {
		if e.Kind == anomaly.RW {
			missing = append(missing, e)
		}
	}
	return missing
}

// seer returns the read of the last wr edge.
func seer(edges []anomaly.Edge) (read id) {
	for _, e := range edges {
		if e.Kind == anomaly.WR {
			read = e.To
		}
	}
	return read
}

// process names the one of two events. Where the program order forks, it is a chain that may go by several names.
func (t *teller) process(first, last id) string {
	if name := t.processOf(last); name == t.processOf(first) {
		return "Process " + spell.Clip(name)
	}
	return "The process that leads from " + t.the(first) + " to " + t.the(last)
}

// to names the object of e, unless there is only one.
func (t *teller) to(e id) string { return strings.TrimSuffix(" to "+t.object(e), " to the object") }

// failed names an event of the source that is not in the model, with its place and its error.
func (t *teller) failed(at int) string {
	place := Place(t.m, at)
	if meta := t.m.Source.Event(at).Meta; meta != (adt.Value{}) {
		place = strings.TrimSpace(place + " " + spell.Clip(meta.String()))
	}
	return spell.Clip(t.m.Source.ID(at)) + strings.TrimSuffix(" ("+place+")", " ()")
}
