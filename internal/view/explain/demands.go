package explain

import (
	"strings"

	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/spell"
	"github.com/ccverify/ccverify/internal/view/prose"
)

// conflicts says, for a criterion, what cannot be had. One that is not here is told by its definition.
var conflicts = map[criterion.Criterion]string{
	criterion.Lin:       "No order of the events that keeps to real time gives all of these outputs.",
	criterion.SC:        "No one order of the events gives all of these outputs.",
	criterion.Ser:       "No one order of the events gives all of these outputs, even against the program order.",
	criterion.StrongSI:  "No snapshots of one order give all of these outputs, if they keep to real time and no two updates of a key are concurrent.",
	criterion.SessionSI: "No snapshots of one order give all of these outputs, if they keep to the sessions and no two updates of a key are concurrent.",
	criterion.SI:        "No snapshots of one order give all of these outputs, if no two updates of a key are concurrent.",
	criterion.Prefix:    "No snapshots of one order give all of these outputs, if they keep to the sessions.",
	criterion.PSI:       "No causal order gives all of these outputs, if no two updates of a key are concurrent.",
	criterion.RA:        "No one order of the updates gives all of these outputs, if each event sees its program past, and all or nothing of any other event.",
	criterion.RC:        "No one order of the events gives all of these outputs, even if each call sees a prefix of its own, until its transaction updates the object.",
	criterion.CC:        "No causal order lets each process explain all of its outputs so far by one order of its past.",
	criterion.CCv:       "No causal order and one order of the updates, shared by all, give all of these outputs.",
	criterion.CM:        "No order that keeps to what was read from what gives each process all of its outputs.",
	criterion.WCC:       "No causal order gives each of these outputs a past that explains it.",
	criterion.PC:        "No one order of the updates gives the process all of these outputs.",
	criterion.SUC:       "No one order of the updates, shared by all, gives all of these outputs from what each sees.",
	criterion.UC:        "No order of all the updates ends in a state that gives these outputs.",
	criterion.EC:        "No one state gives all of these outputs.",
	criterion.RYW:       "Nothing explains all of these outputs, if each event sees its program past.",
	criterion.MR:        "Nothing explains all of these outputs, if a process keeps seeing what it has seen.",
	criterion.MW:        "Nothing explains all of these outputs, if whoever sees an event sees its program past.",
	criterion.WFR:       "Nothing explains all of these outputs, if whoever sees an event sees what its process had seen by then.",
}

// conflict says that the criterion cannot be met with so many outputs.
func (t *teller) conflict(outputs int) {
	text, known := conflicts[t.c.Meaning()]
	if !known {
		order := "an order for each output"
		if t.d.Order() == criterion.Shared {
			order = "one order of the updates"
		}
		text = "No " + t.visibility() + " gives all of these outputs, with " + order + "."
	}
	if outputs == 1 {
		text = strings.NewReplacer("all of these outputs", "this output", "each of these outputs", "this output", "these outputs", "this output").Replace(text)
	}
	t.say("%s", text)
}

func (t *teller) visibility() string {
	relations := prose.Each(t.d.Contains(), func(r criterion.Relation) string { return `"` + r.String() + `"` })
	if t.d.Others() != nil {
		return "visibility that meets the file"
	}
	if relations == nil {
		return "visibility"
	}
	return "visibility that contains " + spell.List(relations, "and")
}

// withoutOutputs tells a violation that remains when every output is hidden.
func (t *teller) withoutOutputs() {
	var against []id
	if t.d.Entails("rt") && t.d.Sessions() {
		for e := range t.m.Len() {
			if span := t.m.Span(e); span.Start > span.End && len(against) < mostTold {
				against = append(against, e)
			}
		}
	}
	if against == nil {
		t.say("Whatever the outputs, there is no %s and has no cycle.", t.visibility())
		return
	}
	t.list(against)
	t.say("By the program order, one of these events follows another that started only after it had ended.")
}
