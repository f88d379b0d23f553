package anomaly

import (
	"slices"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/internal/builtin"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/offsets"
	"github.com/ccverify/ccverify/proofs"
)

// ofTotals names what a step of that rule shows. A read that finds a wrong total has seen a part of some transaction.
func ofTotals(m *model.History, step proofs.Step) Anomaly {
	switch {
	case !builtin.IsInteger(m.Events[step.Read].Out()):
		return Anomaly{Name: MissingAccount, Reads: []id{step.Read}, Violates: everything}
	case step.From == model.None:
		return Anomaly{Name: WrongTotal, Reads: []id{step.Read}, Violates: atomic}
	}
	return Anomaly{Name: WrongTotal, Reads: []id{step.From, step.Read}, Violates: atomic}
}

var topicNames = map[offsets.Kind]Name{
	offsets.Unsent: Unwritten, offsets.Backwards: ReorderedMessages, offsets.Clash: OffsetTwice, offsets.Repeated: DuplicateMessage, offsets.Skipped: SkippedMessage,
}

// ofTopics names what the offsets in a core show. If they agree among themselves, they go against the order of the calls.
func ofTopics(m *model.History, core []id) Anomaly {
	logs, flaw := offsets.Read(m.Showing(core))
	if flaw == nil {
		a := Anomaly{Reads: core}
		for _, log := range logs {
			a.Messages = append(a.Messages, log.Messages...)
			if len(log.Messages) > 1 {
				a.Name = ReorderedMessages
			}
		}
		return a
	}
	a := Anomaly{Name: topicNames[flaw.Kind], Reads: flaw.Outputs, Messages: flaw.Messages}
	switch r := flaw.Outputs[len(flaw.Outputs)-1]; {
	case flaw.Kind == offsets.Unsent:
		a.Value = flaw.Messages[0].Value
		return a.orAborted(m, m.Events[r].Key)
	case flaw.Kind == offsets.Skipped && !polled(m, flaw.Messages[0], m.Events[r].Key):
		a.Name = LostMessage
	}
	return a
}

// polled reports whether any poll of the history returns a message.
func polled(m *model.History, message offsets.Message, key int32) bool {
	return slices.ContainsFunc(m.Events, func(e model.Event) bool {
		return e.Shown && e.Key == key && slices.Contains(items(e.Out()), adt.List(message.Offset, message.Value))
	})
}
