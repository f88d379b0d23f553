package timeline

import (
	"math"
	"slices"

	"github.com/ccverify/ccverify/internal/finding"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/proofs"
)

// Point is an instant within a call at which it can have taken effect.
type Point struct {
	Event proofs.Event `json:"event"`
	At    float64      `json:"at"`
}

// Points returns linearization points for the calls in the order of a witness, or nil unless that is one
// total order which keeps to real time. No point is later than end. The calls may be on any scale.
func Points(m *model.History, w *proofs.Witness, rows []Row, end float64) (points []Point) {
	if w == nil || !w.Criterion.Definition().Total() || !w.Criterion.Definition().Entails("rt") {
		return nil
	}
	calls := make([]*Call, m.Source.Len())
	for _, row := range rows {
		for i, call := range row.Calls {
			calls[call.Event] = &row.Calls[i]
		}
	}
	order := slices.DeleteFunc(finding.Positions(m, w.Order), func(e proofs.Event) bool { return calls[e] == nil })
	// A point comes by the earliest end of the calls from its own on. Those with one deadline share the time up to it.
	deadlines, sharing := make([]float64, len(order)), map[float64]float64{}
	for i, e := range slices.Backward(order) {
		end = min(end, calls[e].Until())
		deadlines[i] = end
		sharing[end]++
	}
	at := math.Inf(-1)
	for i, e := range order {
		at = max(at, calls[e].Start)
		at += (deadlines[i] - at) / (sharing[deadlines[i]] + 1)
		sharing[deadlines[i]]--
		points = append(points, Point{e, max(at, calls[e].Start)})
	}
	return points
}
