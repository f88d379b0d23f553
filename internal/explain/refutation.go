package explain

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/proofs"
)

// follow words a refutation. Its events are those of the history that t.m was restricted from.
func (t *teller) follow(r *proofs.Refutation) {
	local := func(e id) id {
		i, _ := slices.BinarySearch(t.m.Parent, e)
		return id(i)
	}
	the := func(e id) string { return t.the(local(e)) }
	path := func(step proofs.Step) string {
		text := the(r.Steps[step.Because[0]].From)
		for _, i := range step.Because {
			text += " → " + the(r.Steps[i].To)
		}
		return text
	}
	var sources []string
	say := func(sentence string) {
		if len(sources) > 0 {
			t.Reasons, sources = append(t.Reasons, strings.Join(sources, "; ")+"."), nil
		}
		t.Reasons = append(t.Reasons, sentence)
	}
	for _, step := range r.Steps {
		edge := model.Edge{From: local(step.From), To: local(step.To)}
		switch step.Rule {
		case proofs.Program:
		case proofs.ReadFrom:
			t.Seen, sources = append(t.Seen, edge), append(sources, fmt.Sprintf("%s read from %s", the(step.To), the(step.From)))
		case proofs.Forever:
			t.Seen, sources = append(t.Seen, edge), append(sources, fmt.Sprintf("%s repeats forever, so it comes to see %s", the(step.To), the(step.From)))
		case proofs.Listed:
			t.Ordered = append(t.Ordered, edge)
			say(fmt.Sprintf("%s shows %s before %s.", the(step.Read), the(step.From), the(step.To)))
		case proofs.Overwritten:
			t.Ordered = append(t.Ordered, edge)
			say(fmt.Sprintf("%s has seen %s (%s) and returns the value of %s, so %s comes before %s.", the(step.Read), the(step.From), path(step), the(step.To), the(step.From), the(step.To)))
		case proofs.Missed:
			say(fmt.Sprintf("%s has seen %s (%s), and its output shows that it has not.", the(step.Read), the(step.From), path(step)))
		case proofs.Cycle:
			say("No order can have " + path(step) + ".")
		case proofs.Impossible:
			say("No order of the updates gives the output of " + the(step.Read) + ".")
		}
	}
}
