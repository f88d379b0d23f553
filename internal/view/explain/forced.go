package explain

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/ccverify/ccverify/history"
	"github.com/ccverify/ccverify/internal/finding"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/view/anomaly"
	"github.com/ccverify/ccverify/proofs"
)

// readings leads to each read from each update whose value it shows, if no other gives its object that value.
//
// A read of a long log shows thousands, and the next nearly the same. So a set of updates is a tree of relays,
// split by the bits of their positions, and sets share the subtrees that they have in common.
type readings struct {
	Sight // the trees
	pairs map[[2]int32]int32
	// ends has an edge to each read from the root of its tree.
	ends []proofs.Edge
}

func readingsOf(m *model.History) *readings {
	r := &readings{Sight: Sight{Nodes: int32(m.Source.Len())}, pairs: map[[2]int32]int32{}}
	index := anomaly.NewIndex(m)
	for _, read := range m.Outputs() {
		if !anomaly.ListsValues(m, read) {
			continue
		}
		if shown := finding.Positions(m, index.ShownBy(read)); len(shown) > 0 {
			slices.Sort(shown)
			r.ends = append(r.ends, proofs.Edge{From: r.tree(slices.Compact(shown)), To: m.Events[read].Source})
		}
	}
	return r
}

func (r *readings) tree(updates []proofs.Event) int32 {
	if len(updates) == 1 {
		return updates[0]
	}
	bit := int32(1) << (bits.Len32(uint32(updates[0]^updates[len(updates)-1])) - 1)
	half := slices.IndexFunc(updates, func(u proofs.Event) bool { return u&bit != 0 })
	pair := [2]int32{r.tree(updates[:half]), r.tree(updates[half:])}
	relay, known := r.pairs[pair]
	if !known {
		relay = r.relays(1)
		r.pairs[pair] = relay
		r.add(pair[0], relay)
		r.add(pair[1], relay)
	}
	return relay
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
