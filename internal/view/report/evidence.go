package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/decide"
	"github.com/ccverify/ccverify/internal/finding"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/notation"
	"github.com/ccverify/ccverify/internal/spell"
	"github.com/ccverify/ccverify/internal/view/explain"
	"github.com/ccverify/ccverify/internal/view/prose"
	"github.com/ccverify/ccverify/proofs"
)

// smallHistory is the most events for which a terminal gets the history and its witnesses in full.
const smallHistory = 32

// named spells an event with its id. A transaction would leave no room for others, and has only that.
func named(m *model.History, e model.ID) string {
	if m.First(e) != m.Last(e) {
		return m.Name(e)
	}
	return m.Name(e) + " " + explain.Label(m, e)
}

// details words the evidence of a result, or the reason that there is none.
func details(m *model.History, r *decide.Result) (lines []string) {
	switch r.Verdict {
	case criterion.Holds:
		lines = witnessLines(m, r)
	case criterion.Violated:
		lines = coreLines(m, r)
	default:
		return strings.Split(r.Reason, "; ")
	}
	if r.Criterion.Definition().AsRecorded() {
		lines[0] = "as recorded; " + lines[0]
	}
	return lines
}

func coreLines(m *model.History, r *decide.Result) []string {
	core := prose.Some(r.Core, 8, ", ", func(e model.ID) string { return named(m, e) })
	lines := []string{"core: " + cmp.Or(core, "empty, as no output is needed")}
	if r.Impasse != nil && len(r.Core) > 8 {
		lines = []string{fmt.Sprintf("every order ends at %s; core: %d outputs", named(m, r.Impasse.Event), len(r.Core))}
	} else if len(r.Core) > 16 { // so many say nothing, and the explanation follows
		lines = []string{fmt.Sprintf("core: %d outputs, up to %s", len(r.Core), named(m, r.Core[len(r.Core)-1]))}
	}
	if !r.Minimal {
		lines = append(lines, "a limit was reached, so the core may not be minimal")
	}
	switch {
	case r.Confirmed:
	case r.Evidence == proofs.ByRefutation:
		lines = append(lines, "refutation checked ("+r.Method+")")
	case r.Evidence == proofs.BySearch:
		lines = append(lines, "found by "+r.Method+"; the checker's own search finds the violation too")
	case r.Evidence == proofs.ByProof:
		lines = append(lines, "found by "+r.Method+"; its clausal proof was checked")
	default:
		lines = append(lines, "found by "+r.Method+"; unchecked, as it is too large for the checker")
	}
	return lines
}

func witnessLines(m *model.History, r *decide.Result) (lines []string) {
	w := r.Witness
	switch {
	case r.ImpliedBy != "":
		lines = []string{"implied by " + r.ImpliedBy.String() + ", whose witness was checked (" + r.Method + ")"}
	case m.Source.Len() > smallHistory:
		lines = []string{"witness checked (" + r.Method + ")"}
	default:
		lines = smallWitness(m, w)
	}
	if !m.HasOptional() || w.Criterion.Definition().Order() == criterion.None {
		return lines
	}
	unknown, noun := m.OnePerSource(m.Where(func(e *model.Event) bool { return e.Optional })), "update"
	if m.HasTransactions() {
		noun = "transaction"
	}
	took := m.OnePerSource(explain.TookEffect(m, w))
	line := fmt.Sprintf("%d of %s of unknown outcome took effect", len(took), spell.Count(len(unknown), noun))
	if len(took) > 0 {
		line += ": " + prose.Some(took, 3, ", ", func(e model.ID) string { return named(m, e) })
	}
	return append(lines, line)
}

func smallWitness(m *model.History, w *proofs.Witness) (lines []string) {
	d := w.Criterion.Definition()
	switch order := d.Order(); {
	case d.Total():
		return []string{"order: " + word(m, w.Order, m.Counted(w.Criterion))}
	case order == criterion.None:
		return []string{finalStates(m, w)}
	case order == criterion.EachCall:
		return []string{"arbitration: " + word(m, w.Order, nil)}
	case order == criterion.Shared:
		lines = []string{"arbitration: " + word(m, w.Order, nil)}
	case order == criterion.EachProcess:
		for i, events := range finding.Linearizations(m, w) {
			v := w.Views[i]
			if i == 8 {
				lines = append(lines, fmt.Sprintf("and %d more", len(w.Views)-i))
				break
			}
			process := m.Source.Event(int(m.Events[v.Outputs[len(v.Outputs)-1]].Source)).Process
			lines = append(lines, process+" sees: "+word(m, events, v.Outputs))
		}
		if !d.ReadsSeeWrites() {
			return lines
		}
	}
	return append(lines, visibility(m, w))
}

// visibility words the edges of a witness, to which the definition adds its own.
func visibility(m *model.History, w *proofs.Witness) string {
	var edges []string
	more := ""
	for _, edge := range w.Causal {
		if text := m.Name(edge.From) + "→" + m.Name(edge.To); len(edges) == smallHistory {
			more = " …"
			break
		} else if !slices.Contains(edges, text) { // several calls of a transaction may have it
			edges = append(edges, text)
		}
	}
	relation := "visibility: what the definition demands"
	switch d := w.Criterion.Definition(); {
	case d.AsRecorded():
		return "causal order: program order and what each event saw"
	case d.IsCausal() || d.ReadsSeeWrites():
		relation = "causal order: program order"
	case d.Sessions() && d.Entails("po") && d.AsksOnly("po", "vis ; po"):
		relation = "visibility: program order"
	}
	if len(edges) > 0 {
		relation += " and " + strings.Join(edges, " ") + more
	}
	return relation
}

// word spells a linearization with only the given outputs shown. Hidden queries say nothing, and are left out.
// Transactions go by their ids.
func word(m *model.History, events, outputs []model.ID) string {
	if m.HasTransactions() && len(events) > 0 {
		return prose.Some(m.OnePerSource(events), smallHistory, " ", m.Name)
	}
	m = m.Showing(outputs)
	events = slices.DeleteFunc(slices.Clone(events), func(e model.ID) bool { return !m.Events[e].Update && !m.Events[e].Shown })
	if len(events) == 0 {
		return "empty"
	}
	return prose.Some(events, smallHistory, " ", func(e model.ID) string { return explain.Label(m, e) })
}

func finalStates(m *model.History, w *proofs.Witness) string {
	var states []string
	for _, key := range m.Keys {
		if q, ok := w.States[key]; ok && key == (adt.Value{}) {
			states = append(states, stateText(m, q))
		} else if ok {
			states = append(states, notation.Value(key)+" = "+stateText(m, q))
		}
	}
	return "final state: " + strings.Join(states, ", ")
}

func stateText(m *model.History, q adt.Value) string { return spell.Clip(notation.State(m.Type, q)) }
