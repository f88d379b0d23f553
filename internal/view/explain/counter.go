package explain

import (
	"slices"

	"github.com/ccverify/ccverify/internal/builtin"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/spell"
	"github.com/ccverify/ccverify/internal/view/anomaly"
	"github.com/ccverify/ccverify/proofs"
)

// bounds words the step of that rule.
func (t *deriver) bounds(step proofs.Step) {
	read, earlier := t.core[len(t.core)-1], model.None
	if step.From != model.None {
		earlier = t.core[0]
	}
	switch {
	case t.program == nil:
	case earlier == model.None:
		t.surroundings(read)
	default:
		t.say("%s follows %s in the program order, so it has seen all that one had.", t.the(read), t.the(earlier))
		t.counter(earlier, read)
	}
	t.say("Yet %s returned %s.", t.the(read), t.value(t.m.Events[read].Out()))
}

// counter words the bounds on a read of a counter, from the updates that it must and may have seen
// beyond those that an earlier read did, if that is not None.
func (t *deriver) counter(earlier, e id) {
	if t.m.Builtin.Family != builtin.Counter {
		return
	}
	from := t.m.Type.Initial()
	var sure, lowering, raising []id
	for _, u := range t.Others(e) {
		amount, small := t.m.Args(u)[0].Int()
		switch {
		case !small:
			return
		case t.precedes(e, u) || earlier != model.None && t.sees(earlier, u):
		case t.sees(e, u) && (earlier == model.None || t.precedes(earlier, u)):
			sure = append(sure, u)
		case amount < 0:
			lowering = append(lowering, u)
		default:
			raising = append(raising, u)
		}
	}
	grounds := "By those updates and the earlier ones, it"
	if earlier != model.None {
		from = t.m.Events[earlier].Out()
		grounds = "From " + t.value(from) + ", with " + spell.Count(len(sure), "addition") + " that must come between the two and " +
			spell.Count(len(lowering)+len(raising), "other") + " that may, it"
	}
	own := anomaly.OwnBefore(t.m, e)
	least, errLeast := t.m.Fold(from, slices.Concat(sure, own, lowering))
	most, errMost := t.m.Fold(from, slices.Concat(sure, own, raising))
	if errLeast == nil && errMost == nil {
		t.say("%s finds the counter at no less than %s and no more than %s.", grounds, t.value(least), t.value(most))
	}
}
