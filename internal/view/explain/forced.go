package explain

import (
	"cmp"
	"slices"

	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/history"
	"github.com/ccverify/ccverify/internal/finding"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/view/anomaly"
	"github.com/ccverify/ccverify/proofs"
)

// readFrom returns an edge to each read that counts from each update whose value it shows, if no other gives its object that value.
// It leaves out what an earlier read of the lane showed, where that stays seen.
func readFrom(m *model.History, d *criterion.Definition) (edges []model.Edge) {
	if !m.Builtin.NamesSources || d.OnlyForever() {
		return nil
	}
	index, shownTo := anomaly.NewIndex(m), map[[2]int32]bool{}
	keeps := d.Sessions() && d.Entails("vis ; po")
	for _, r := range m.Outputs() {
		if !anomaly.ListsValues(m, r) {
			continue
		}
		for _, u := range index.ShownBy(r) {
			if shown := [2]int32{u, m.Events[r].Lane}; !shownTo[shown] {
				if edges = append(edges, model.Edge{From: u, To: r}); keeps {
					shownTo[shown] = true
				}
			}
		}
	}
	return edges
}

// byProcess gives each process the edges that lead into its own events.
func byProcess(h *history.History, edges []proofs.Edge) []proofs.View {
	numbers, views := map[string]int{}, make([]proofs.View, len(h.Processes()))
	for i, name := range h.Processes() {
		numbers[name] = i
	}
	of := func(e proofs.Event) *proofs.View { return &views[numbers[h.Event(int(e)).Process]] }
	for e := range proofs.Event(h.Len()) {
		of(e).Outputs = append(of(e).Outputs, e)
	}
	for _, edge := range edges {
		of(edge.To).Before = append(of(edge.To).Before, edge)
	}
	return views
}

// addRealTime lets each event see those that had ended when it started: a prefix of the order of the ends.
func (s *Sight) addRealTime(m *model.History) {
	first := finding.Index(m)
	span := func(e proofs.Event) model.Span { return m.RecordedSpan(first[e]) }
	events := finding.Positions(m, m.Where(func(*model.Event) bool { return true }))
	slices.SortStableFunc(events, func(a, b proofs.Event) int { return cmp.Compare(span(a).End, span(b).End) })
	s.addPrefixes(events, prefixEnds(events, func(e, u proofs.Event) bool { return span(u).End < span(e).Start }))
}
