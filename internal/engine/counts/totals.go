package counts

import (
	"context"
	"slices"

	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/builtin"
	"github.com/ccverify/ccverify/internal/engine"
	"github.com/ccverify/ccverify/internal/finding"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/proofs"
)

// Totals is an engine.Engine for transactions that only move amounts among objects. A transaction that
// reads all of those finds the same total, whichever others it has seen whole.
func Totals(p engine.Problem, criteria []criterion.Criterion) (offers []engine.Offer) {
	if !p.Builtin.Sums() {
		return nil
	}
	for _, c := range slices.Backward(criteria) {
		d := c.Definition()
		if d.OnlyForever() {
			continue
		}
		run := func(context.Context, engine.Listener) (finding.Finding, error) {
			step, found := wrongTotal(p.History, d.Order() != criterion.EachCall)
			if !found {
				return finding.Finding{}, engine.ErrDeclined
			}
			refuted := finding.Refuted([]proofs.Step{step})
			refuted.Trimmed = true
			return refuted, nil
		}
		offers = append(offers, engine.Offer{Criterion: c, Method: "totals", Cost: engine.Hinted, Only: criterion.Violated, Refutes: true, Run: run})
	}
	return offers
}

// wrongTotal looks for a read that is no number and, if transactions are seen whole, for a total that is off.
func wrongTotal(m *model.History, atomic bool) (step proofs.Step, found bool) {
	step = proofs.Step{Rule: proofs.Total, From: model.None, To: model.None}
	for _, step.Read = range m.Outputs() {
		if ev := &m.Events[step.Read]; !ev.Update && !builtin.IsInteger(ev.Out()) {
			return step, true
		}
	}
	totals, balanced := m.Totals()
	if !atomic || !balanced || len(totals) == 0 {
		return step, false
	}
	right, known := m.OpeningTotal()
	if !known {
		step.From, right = totals[0].Read, totals[0].Sum
	}
	for _, total := range totals {
		if step.Read = total.Read; total.Sum != right {
			return step, true
		}
	}
	return step, false
}
