package saturate

import (
	"maps"
	"slices"

	"github.com/ccverify/ccverify/internal/finding"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/order"
	"github.com/ccverify/ccverify/proofs"
)

// prover writes a violation down as a refutation, along paths with few steps.
type prover struct {
	*saturation
	adjacency
	// feedback lets a forced edge rest on older ones, as it may within the view of one process.
	feedback bool
	// candidates has, by read, the writes that may be its source. It is nil where values are distinct.
	candidates []*candidates
	steps      []proofs.Step
	proved     map[hop]int
}

// hop is an edge of the graph, or the forced edge with the given index plus one.
type hop struct {
	model.Edge
	forced int32
}

func (s *saturation) prover(edges []forced) *prover {
	p := &prover{saturation: s, adjacency: newAdjacency(s.m.Len() + 1), proved: map[hop]int{}}
	for _, f := range edges {
		f.Edge = model.Edge{From: s.m.Last(f.From), To: s.m.First(f.To)}
		p.add(f)
	}
	return p
}

func (p *prover) feedingBack() *prover {
	p.feedback = true
	return p
}

func (p *prover) conclude(last proofs.Step) finding.Finding {
	return finding.Refuted(append(p.steps, last))
}

// impossible refutes by a read that can have no source.
func (p *prover) impossible(r id) finding.Finding {
	p.resolve(r)
	return p.conclude(proofs.Step{Rule: proofs.Impossible, From: model.None, To: model.None, Read: r})
}

// missed refutes by a write that is forced before a read which shows that it has not seen it.
func (p *prover) missed(o other, r id) finding.Finding {
	because := p.sees(r, o, int32(len(p.edges)))
	return p.conclude(proofs.Step{Rule: proofs.Missed, From: o.write, To: model.None, Read: r, Because: because})
}

// sees proves that a write is among those that explain r, with only the first usable forced edges.
func (p *prover) sees(r id, o other, usable int32) (numbers []int) {
	if !p.direct {
		return p.prove(p.path(o.write, p.m.First(r), usable, p.candidates != nil))
	}
	say := func(step proofs.Step) { numbers, p.steps = append(numbers, len(p.steps)), append(p.steps, step) }
	switch {
	case o.via != model.None:
		say(proofs.Step{Rule: proofs.ReadFrom, From: o.write, To: o.via, Read: o.via})
		if !p.m.Together(o.via, r) {
			say(proofs.Step{Rule: proofs.Program, From: o.via, To: r, Read: model.None})
		}
	case p.m.Events[r].Forever:
		say(proofs.Step{Rule: proofs.Forever, From: o.write, To: r, Read: p.readerIfUnknown(o.write)})
	default:
		say(proofs.Step{Rule: proofs.Program, From: o.write, To: r, Read: model.None})
	}
	return numbers
}

func (p *prover) someCycle() finding.Finding {
	edges := slices.Clone(p.cofinite)
	if len(p.d.Contains()) > 0 {
		edges = append(edges, p.readFrom...)
	}
	for _, f := range p.edges {
		edges = append(edges, f.Edge)
	}
	_, cycle := order.NewGraph(p.m, edges).Sort()
	return p.cycle(cycle)
}

// cycle refutes by a short cycle near the given one, which may wander through all of the history.
func (p *prover) cycle(nodes []id) finding.Finding {
	const attempts = 4
	var best []hop
	for i, tried := 0, 0; i < len(nodes) && tried < attempts; i++ {
		from, to := nodes[i], nodes[(i+1)%len(nodes)]
		// A cycle of the causal order is tried at its reads; any other, at its forced edges.
		if p.isProgram(from, to) || from == p.m.Len() || to == p.m.Len() || p.sorted != nil && slices.Contains(p.graph.Preds(to), from) {
			continue
		}
		all := int32(len(p.edges))
		if hops := append(p.path(from, to, all, false), p.path(to, from, all, false)...); best == nil || p.cost(hops) < p.cost(best) {
			best = hops
		}
		tried++
	}
	return p.conclude(proofs.Step{Rule: proofs.Cycle, From: model.None, To: model.None, Read: model.None, Because: p.prove(best)})
}

func (p *prover) isProgram(from, to id) bool {
	return to != p.m.Len() && slices.Contains(p.m.Preds(to), from)
}

func (p *prover) cost(hops []hop) (cost int) {
	for _, h := range hops {
		if h.forced > 0 || !p.isProgram(h.From, h.To) {
			cost++
		}
	}
	return cost
}

// path returns a way from one event to another with the fewest hops outside the program order,
// using only the first usable forced edges and, if causal is set, only those from a source to its read.
// The caller knows that there is one.
func (p *prover) path(from, to id, usable int32, causal bool) []hop {
	onward := make([]hop, p.m.Len()+1) // the hop out of each node that has been reached
	reached := order.Mark(p.m, []id{to})
	var round []id
	reach := func(h hop) {
		// Without forced edges the path stays in the causal future of its start.
		if !reached[h.From] && (usable > 0 || p.pasts == nil || h.From == from || p.pasts.Has(h.From, from)) {
			reached[h.From], onward[h.From], round = true, h, append(round, h.From)
		}
	}
	for round = []id{to}; !reached[from] && len(round) > 0; {
		for i := 0; i < len(round); i++ {
			for j := 0; round[i] != p.m.Len() && j < len(p.m.Preds(round[i])); j++ {
				reach(hop{Edge: model.Edge{From: p.m.Preds(round[i])[j], To: round[i]}})
			}
		}
		last := round
		round = nil
		for _, e := range last {
			for _, pred := range p.graph.Preds(e) {
				reach(hop{Edge: model.Edge{From: pred, To: e}})
			}
		}
		for _, e := range last {
			oldest := map[id]int32{} // an older edge has a shorter proof
			for i := p.first[e]; i > 0; i = p.next[i-1] {
				if i <= usable && (!causal || p.edges[i-1].isReadFrom()) {
					oldest[p.edges[i-1].From] = i
				}
			}
			for _, i := range slices.Sorted(maps.Values(oldest)) {
				reach(hop{p.edges[i-1].Edge, i})
			}
		}
	}
	var hops []hop
	for e := from; e != to && reached[from]; e = onward[e].To {
		hops = append(hops, onward[e])
	}
	return hops
}

// prove adds a step for each hop, or for each stretch of program order, and returns their numbers.
func (p *prover) prove(hops []hop) (numbers []int) {
	for i := 0; i < len(hops); i++ {
		h, step := hops[i], proofs.Step{Rule: proofs.ReadFrom, Read: hops[i].To}
		switch {
		case h.forced == 0 && h.To == p.m.Len(): // through Omega
			i++
			h.To, step = hops[i].To, proofs.Step{Rule: proofs.Forever, Read: p.readerIfUnknown(h.From)}
		case h.forced == 0 && p.isProgram(h.From, h.To):
			for ; i+1 < len(hops) && hops[i+1].forced == 0 && p.isProgram(h.To, hops[i+1].To); i++ {
				h.To = hops[i+1].To
			}
			step = proofs.Step{Rule: proofs.Program, Read: model.None}
		}
		if p.m.Together(h.From, h.To) {
			continue
		}
		if _, done := p.proved[h]; !done {
			if h.forced > 0 {
				step = p.forcedStep(h)
			} else if step.Rule == proofs.ReadFrom {
				step.Read = p.reader(h.From, h.To)
			}
			step.From, step.To = h.From, h.To
			p.proved[h], p.steps = len(p.steps), append(p.steps, step)
		}
		numbers = append(numbers, p.proved[h])
	}
	return numbers
}

func (p *prover) forcedStep(h hop) proofs.Step {
	f := p.edges[h.forced-1]
	r := f.read
	if r == model.None {
		return proofs.Step{Rule: proofs.RealTime, Read: r}
	}
	if p.resolve(r); f.isReadFrom() {
		return proofs.Step{Rule: proofs.ReadFrom, Read: r}
	}
	if p.candidates == nil && p.returns(r, h.From) {
		return proofs.Step{Rule: proofs.Listed, Read: r}
	}
	var usable int32
	if p.feedback {
		usable = h.forced - 1
	}
	return proofs.Step{Rule: proofs.Overwritten, Read: r, Because: p.sees(r, other{h.From, f.via}, usable)}
}

func (p *prover) returns(r, w id) bool {
	return slices.ContainsFunc(p.Of(r), func(source id) bool { return p.m.Together(source, w) })
}

// reader returns the call, from first on, that reads from the transaction of w.
func (p *prover) reader(w, first id) id {
	for !p.returns(first, w) {
		first++
	}
	return first
}

// readerIfUnknown returns a read which shows that u took effect, if that needs showing.
func (p *prover) readerIfUnknown(u id) id {
	if !p.m.Events[u].Optional {
		return model.None
	}
	return p.readFrom[slices.IndexFunc(p.readFrom, func(edge model.Edge) bool { return p.m.Together(edge.From, u) })].To
}
