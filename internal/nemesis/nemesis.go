// Package nemesis tells how long the faults of a run lasted. Jepsen records only the operations that
// start and stop one, so those have to be paired.
package nemesis

import (
	"cmp"
	"slices"
	"strings"

	"github.com/ccverify/ccverify/history"
)

// Fault is an annotation, or a nemesis's operation together with the one that undoes it.
type Fault struct {
	Text       string
	Start, End int64
	// Open is set if nothing undoes it. End is then Start.
	Open bool
}

// undoes gives, for each verb that ends faults, the verbs that begin them. A history does not say
// which operations belong together, so this follows the names that Jepsen's tests use.
var undoes = map[string][]string{
	"stop":     {"start"},
	"start":    {"kill", "crash"},
	"restart":  {"kill", "crash"},
	"resume":   {"pause"},
	"continue": {"pause", "tempstop"},
	"reset":    {"bump", "strobe"},
	"heal":     {"start", "partition", "isolate"},
	"recover":  {"start", "partition", "isolate", "kill", "crash", "pause"},
}

func begins(verb string) bool {
	for _, verbs := range undoes {
		if slices.Contains(verbs, verb) {
			return true
		}
	}
	return false
}

// act is the name of a nemesis's operation: start-partition has the verb start and the object partition.
type act struct{ nemesis, verb, object string }

// actOf reads the text that the Jepsen reader gives to a nemesis's lines. Any other has no verb.
func actOf(text string) act {
	nemesis, rest, _ := strings.Cut(text, " ")
	if !strings.Contains(nemesis, "nemesis") {
		return act{}
	}
	f, _, _ := strings.Cut(rest, " ")
	words := strings.FieldsFunc(f, func(r rune) bool { return strings.ContainsRune("-_/:", r) })
	i := slices.IndexFunc(words, func(word string) bool { return undoes[word] != nil })
	if i < 0 {
		i = slices.IndexFunc(words, begins)
	}
	if i < 0 {
		return act{}
	}
	verb := words[i]
	return act{nemesis, verb, strings.Join(slices.Delete(words, i, i+1), "-")}
}

func (a act) with(verb string) act { return act{a.nemesis, verb, a.object} }

// ends reports whether a undoes the earlier act. A bare heal or recover does so whatever the object.
func (a act) ends(earlier act) bool {
	general := a.object == "" && (a.verb == "heal" || a.verb == "recover")
	return a.nemesis == earlier.nemesis && slices.Contains(undoes[a.verb], earlier.verb) && (general || a.object == earlier.object)
}

// Faults returns those of the annotations that have a time, in order of their starts.
func Faults(annotations []history.Annotation) (faults []Fault) {
	start := func(a history.Annotation) *int64 { return cmp.Or(a.Start, a.End) }
	annotations = slices.DeleteFunc(slices.Clone(annotations), func(a history.Annotation) bool { return start(a) == nil })
	slices.SortStableFunc(annotations, func(a, b history.Annotation) int { return cmp.Compare(*start(a), *start(b)) })
	occurs := map[act]bool{}
	for _, a := range annotations {
		occurs[actOf(a.Text)] = true
	}
	open := map[act][]int{}
	for _, a := range annotations {
		now := actOf(a.Text)
		fault := Fault{Text: strings.TrimPrefix(a.Text, "nemesis "), Start: *start(a), End: *cmp.Or(a.End, a.Start)}
		// Where nodes are killed and nothing is stopped, a start is a cure, even with no node down.
		cure := now.verb == "start" && occurs[now.with("kill")] && !occurs[now.with("stop")]
		ended := end(faults, open, now, fault.End)
		switch {
		case ended:
			continue
		case begins(now.verb) && !cure:
			open[now] = append(open[now], len(faults))
			fault.End, fault.Open = fault.Start, true
		case now.verb != "":
			fault.End = fault.Start // a cure for nothing is no fault, and gets only a mark
		}
		faults = append(faults, fault)
	}
	return faults
}

// end ends the open faults that an act undoes, and reports whether there were any.
func end(faults []Fault, open map[act][]int, now act, time int64) (ended bool) {
	for earlier, places := range open {
		if !now.ends(earlier) {
			continue
		}
		for _, i := range places {
			faults[i].End, faults[i].Open = time, false
		}
		delete(open, earlier)
		ended = true
	}
	return ended
}
