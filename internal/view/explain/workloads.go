package explain

import (
	"fmt"
	"slices"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/internal/builtin"
	"github.com/ccverify/ccverify/internal/decide"
	"github.com/ccverify/ccverify/internal/finding"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/view/anomaly"
)

// summaryOfWorkload is summary for accounts and topics.
func (t *teller) summaryOfWorkload(a anomaly.Anomaly, r id) string {
	switch {
	case a.Name == anomaly.MissingAccount:
		return fmt.Sprintf("%s returns no balance for %s.", t.the(r), t.object(r))
	case a.Name == anomaly.WrongTotal && len(a.Reads) == 1:
		opening, _ := t.m.OpeningTotal()
		return fmt.Sprintf("%s finds a total of %d, where there was %d at the start.", t.the(r), t.total(r), opening)
	case a.Name == anomaly.WrongTotal:
		return fmt.Sprintf("%s finds a total of %d, and %s one of %d.", t.the(a.Reads[0]), t.total(a.Reads[0]), t.the(r), t.total(r))
	case len(a.Messages) == 0:
		return fmt.Sprintf("The offsets that %s returns do not rise from where its consumer stood.", t.the(r))
	}
	first := a.Messages[0]
	switch a.Name {
	case anomaly.LostMessage:
		return fmt.Sprintf("%s passes over the offset %s, and no poll ever returns the %s that was put there.", t.the(r), t.value(first.Offset), t.value(first.Value))
	case anomaly.SkippedMessage:
		return fmt.Sprintf("%s passes over the %s at the offset %s.", t.the(r), t.value(first.Value), t.value(first.Offset))
	case anomaly.DuplicateMessage:
		return fmt.Sprintf("%s is at %d offsets, which is more often than it was sent.", t.value(first.Value), len(a.Messages))
	case anomaly.OffsetTwice:
		return fmt.Sprintf("Two messages have the offset %s.", t.value(first.Offset))
	}
	return "The offsets put the sends in an order that the calls cannot have had."
}

func (t *teller) total(read id) int64 {
	totals, _ := t.m.Totals()
	return totals[slices.IndexFunc(totals, func(total model.Total) bool { return t.m.Together(total.Read, read) })].Sum
}

func (t *teller) totals(a anomaly.Anomaly) {
	if a.Name == anomaly.MissingAccount {
		t.say("Every state of an account is a number.")
		return
	}
	t.say("No transaction changes the total. Under %s a read sees each of them whole or not at all, so it cannot find another.", t.c)
}

// offsets says which output puts which message where.
func (t *teller) offsets(a anomaly.Anomaly, outputs int) {
	const most = 6
	for _, m := range a.Messages[:min(len(a.Messages), most)] {
		if m.Teller == m.Send {
			t.say("%s sent %s, and got the offset %s.", t.the(m.Teller), t.value(m.Value), t.value(m.Offset))
			continue
		}
		sender := ""
		if m.Send != model.None {
			sender, t.Seen = ", which "+t.the(m.Send)+" sent,", append(t.Seen, t.edge(m.Send, m.Teller))
		}
		t.say("%s returns %s%s at the offset %s.", t.the(m.Teller), t.value(m.Value), sender, t.value(m.Offset))
	}
	t.conflict(outputs)
}

// overdraft names the flag, if the core needs the withdrawal of a transfer to have been covered.
func (t *teller) overdraft(r *decide.Result) {
	covered := func(e id) bool {
		return t.m.Events[e].Shown && t.m.Events[e].Out() == adt.Bool(true) && t.m.First(e) != t.m.Last(e)
	}
	if t.m.Builtin.Family == builtin.Account && slices.ContainsFunc(finding.Calls(t.m, r.Core), covered) {
		t.say("This takes each transfer that happened to have been covered. If the bank allows more, give --overdraft.")
	}
}
