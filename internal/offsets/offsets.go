// Package offsets finds what the outputs of sends and polls say of each topic: which message has which offset.
// That fixes the order of its sends, as the order of a list fixes that of its appends.
package offsets

import (
	"maps"
	"slices"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/internal/builtin"
	"github.com/ccverify/ccverify/internal/model"
)

type id = model.ID

// Message is one whose offset an output shows.
type Message struct {
	Offset, Value adt.Value
	// Teller is that output. Send is None if several sends may have had the value.
	Send, Teller id
}

// Kind says how outputs contradict each other in any order.
type Kind uint8

// The kinds.
const (
	Malformed Kind = iota // an output is no offset, or no list of messages
	Unsent                // nothing sent a value that a poll returns
	Backwards             // the offsets of a poll do not rise, or not from where it was to go on
	Clash                 // two messages have one offset
	Repeated              // a value has more offsets than sends
	Skipped               // a poll passes over a message
)

// Flaw is such a contradiction. Its last output is the one that runs into it.
type Flaw struct {
	Kind
	Outputs  []id
	Messages []Message
}

// Log is what is known of one topic.
type Log struct {
	// Messages are in the order of their offsets, and Polls gives each poll the last that it returns.
	Messages []Message
	Polls    []Poll
	// Whole is set if every send that is sure to have happened is that of one of the messages.
	Whole bool
}

// Poll is one that returns something.
type Poll struct {
	Call id
	Last int
}

// Read returns the log of each object, or a flaw.
func Read(m *model.History) ([]Log, *Flaw) {
	var logs []Log
	for _, calls := range m.ByKey(m.Updates()) {
		t := topic{m: m, sends: map[adt.Value][]id{}, at: map[adt.Value]Message{}, of: map[adt.Value][]Message{}}
		log, flaw := t.read(calls)
		if flaw != nil {
			return nil, flaw
		}
		logs = append(logs, log)
	}
	return logs, nil
}

type topic struct {
	m     *model.History
	sends map[adt.Value][]id      // by value
	at    map[adt.Value]Message   // by offset
	of    map[adt.Value][]Message // by value
}

func (t *topic) read(calls []id) (log Log, flaw *Flaw) {
	var polls []id
	for _, e := range calls {
		switch ev := &t.m.Events[e]; {
		case t.m.Op(e) == "send":
			t.sends[t.m.Args(e)[0]] = append(t.sends[t.m.Args(e)[0]], e)
			if ev.Shown && flaw == nil {
				flaw = t.place(Message{ev.Out(), t.m.Args(e)[0], e, e})
			}
		case ev.Shown && ev.Out() != adt.List():
			polls = append(polls, e)
		}
	}
	polled := make([][]adt.Value, len(polls))
	for i := 0; i < len(polls) && flaw == nil; i++ {
		polled[i], flaw = t.poll(polls[i])
	}
	if flaw != nil {
		return log, flaw
	}
	log.Messages, log.Whole = slices.SortedFunc(maps.Values(t.at), func(a, b Message) int { return builtin.CompareIntegers(a.Offset, b.Offset) }), t.whole()
	for i, e := range polls {
		last, flaw := t.span(log.Messages, e, polled[i])
		if flaw != nil {
			return log, flaw
		}
		log.Polls = append(log.Polls, Poll{e, last})
	}
	return log, nil
}

func (t *topic) whole() bool {
	for value, sends := range t.sends {
		for _, e := range sends {
			if !t.m.Events[e].Optional && !slices.ContainsFunc(t.of[value], func(m Message) bool { return m.Send == e }) {
				return false
			}
		}
		if slices.ContainsFunc(t.of[value], func(m Message) bool { return m.Send == model.None }) {
			return false
		}
	}
	return true
}

func flawOf(kind Kind, messages ...Message) *Flaw {
	f := &Flaw{Kind: kind, Messages: messages}
	for _, m := range messages {
		f.Outputs = append(slices.DeleteFunc(f.Outputs, func(e id) bool { return e == m.Teller }), m.Teller)
	}
	return f
}

func (t *topic) place(m Message) *Flaw {
	other, taken := t.at[m.Offset]
	switch {
	case !builtin.IsInteger(m.Offset):
		return flawOf(Malformed, m)
	case len(t.sends[m.Value]) == 0:
		return flawOf(Unsent, m)
	case taken && (other.Value != m.Value || m.Send == m.Teller):
		return flawOf(Clash, other, m)
	case taken:
		return nil
	}
	if t.at[m.Offset], t.of[m.Value] = m, append(t.of[m.Value], m); len(t.of[m.Value]) > len(t.sends[m.Value]) {
		return flawOf(Repeated, t.of[m.Value]...)
	}
	return nil
}

func (t *topic) poll(e id) ([]adt.Value, *Flaw) {
	ev := &t.m.Events[e]
	offsets, values, rises := builtin.Polled(t.m.Args(e)[0], ev.Out())
	if items, _ := ev.Out().Items(); len(offsets) == 0 || len(offsets) < len(items) {
		return nil, &Flaw{Kind: Malformed, Outputs: []id{e}}
	} else if !rises {
		return nil, &Flaw{Kind: Backwards, Outputs: []id{e}}
	}
	for i, v := range values {
		m := Message{offsets[i], v, model.None, e}
		if len(t.sends[v]) == 1 {
			m.Send = t.sends[v][0]
		}
		if flaw := t.place(m); flaw != nil {
			return nil, flaw
		}
	}
	return offsets, nil
}

// span returns the place of the last message of a poll, unless that passes over one.
func (t *topic) span(messages []Message, e id, offsets []adt.Value) (last int, flaw *Flaw) {
	from := t.m.Args(e)[0]
	if from == (adt.Value{}) {
		from = offsets[0]
	}
	at, found := slices.BinarySearchFunc(messages, from, func(m Message, offset adt.Value) int { return builtin.CompareIntegers(m.Offset, offset) })
	if found && from != offsets[0] {
		at++
	}
	for i, offset := range offsets {
		if passed := messages[at+i]; passed.Offset != offset {
			return 0, &Flaw{Kind: Skipped, Outputs: []id{passed.Teller, e}, Messages: []Message{passed}}
		}
	}
	return at + len(offsets) - 1, nil
}
