package picture

import (
	"fmt"
	"slices"

	"github.com/ccverify/ccverify/internal/finding"
	"github.com/ccverify/ccverify/internal/notation"
	"github.com/ccverify/ccverify/internal/research/explore"
	"github.com/ccverify/ccverify/proofs"
)

// Exchange lays out a schedule: a row for each replica, with its calls and the messages that reach it.
func Exchange(v *explore.Violation, of Subject) *Scene {
	s, h := &Scene{}, v.Source
	core := finding.Positions(v.History, v.Result.Core)
	add := func(replica int, n *node) {
		for len(s.rows) <= replica {
			s.rows = append(s.rows, row{text: text{string: explore.Process(len(s.rows))}})
		}
		r := &s.rows[replica]
		if n.row = replica; r.nodes != nil {
			s.edges = append(s.edges, &edge{from: r.nodes[len(r.nodes)-1], to: n, kind: program})
		}
		s.nodes, r.nodes = append(s.nodes, n), append(r.nodes, n)
	}
	called := func(i int) *node {
		return &node{source: proofs.Event(i), lines: boxLines(h, i), note: h.ID(i), core: slices.Contains(core, proofs.Event(i))}
	}
	senders, legend, calls := map[*explore.Message]*node{}, []string{"dashed: a message; double frame: the core"}, 0
	for i, step := range v.Steps {
		var n *node
		if step.Message == nil {
			n, calls = called(step.Event), calls+1
		} else {
			name := fmt.Sprint(step.Message.Number)
			n = &node{source: proofs.Event(h.Len() + i), arrival: true, lines: []Calls{{notation.Parts{Op: "m", Key: name}}}, note: map[bool]string{false: "arrives", true: "again"}[step.Again]}
			s.edges = append(s.edges, &edge{from: senders[step.Message], to: n, kind: causal})
		}
		add(step.Replica, n)
		for _, m := range step.Sends {
			senders[m], legend = n, append(legend, fmt.Sprintf("m%d = %s", m.Number, printable(m.Body, 60)))
		}
	}
	for i := calls; i < h.Len(); i++ {
		replica := 0
		for explore.Process(replica) != h.Event(i).Process {
			replica++
		}
		add(replica, called(i))
	}
	s.place(append([]string{of.heading(h.Len())}, legend...))
	return s
}
