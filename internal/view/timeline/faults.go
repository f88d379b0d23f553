package timeline

import (
	"github.com/ccverify/ccverify/history"
	"github.com/ccverify/ccverify/internal/nemesis"
	"github.com/ccverify/ccverify/internal/spell"
)

// Fault is a nemesis.Fault as it is drawn.
type Fault struct {
	Span
	Text string `json:"text"`
	// Lane keeps it apart from the faults that overlap it.
	Lane int `json:"lane"`
}

func (t *Timeline) addFaults(annotations []history.Annotation) {
	var busy lanes
	for _, f := range nemesis.Faults(annotations) {
		fault := Fault{Span: t.span(&f.Start, &f.End), Text: spell.Plain(spell.ClipTo(f.Text, 300))}
		fault.Open = f.Open
		fault.Lane = busy.take(fault.Start, fault.Until())
		t.Faults = append(t.Faults, fault)
	}
}
