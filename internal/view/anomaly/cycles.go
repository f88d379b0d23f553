package anomaly

import (
	"slices"
	"strings"

	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/view/prose"
)

// anomalies names the cycles of the graph that have at most two RW edges, the plainest first.
func (g *graph) anomalies() (found []Anomaly) {
	if len(g.nodes) > mostNodes {
		return nil
	}
	for _, e := range g.sees {
		if back, closes := g.between(e, e); closes {
			found = append(found, g.circular(g.cycle([]Edge{e}, back)))
		}
	}
	for _, e := range g.misses {
		if back, closes := g.between(e, e); closes {
			found = append(found, g.oneMiss(g.cycle([]Edge{e}, back)))
		}
		// The shortest way back may be one that the criterion does not count, while a read gives another.
		for _, read := range g.sees {
			if back, closes := g.between(read, e); closes && g.m.Together(read.From, e.To) {
				found = append(found, g.oneMiss(g.cycle([]Edge{e, read}, back)))
			}
		}
	}
	for i, a := range g.misses {
		for _, b := range g.misses[:i] {
			there, leads := g.between(b, a)
			back, closes := g.between(a, b)
			if leads && closes && !g.m.Together(a.From, b.From) && !g.m.Together(a.To, b.To) {
				found = append(found, g.twoMisses(g.cycle([]Edge{b}, there, []Edge{a}, back), there, back))
			}
		}
	}
	found = slices.DeleteFunc(found, func(a Anomaly) bool { return a.Name == "" })
	plainness := func(a Anomaly) int { return slices.Index([]Name{Causality, SingleCycle, AntiCycle}, a.Name) }
	slices.SortStableFunc(found, func(a, b Anomaly) int { return plainness(a) - plainness(b) })
	return found
}

// cycle returns the anomaly, as yet unnamed, of the joined paths.
func (g *graph) cycle(paths ...[]Edge) Anomaly {
	a := Anomaly{Cycle: slices.Concat(paths...)}
	for _, e := range a.edges() {
		switch e.Kind {
		case WR:
			a.Reads = append(a.Reads, e.To)
		case RW:
			a.Reads = append(a.Reads, e.From)
		default:
		}
	}
	return a
}

// edges returns those of the cycle, and those that they rest on.
func (a Anomaly) edges() []Edge {
	edges := slices.Clone(a.Cycle)
	for _, e := range a.Cycle {
		edges = append(edges, e.Since...)
	}
	return edges
}

func (a Anomaly) uses(kind Kind) bool {
	return slices.ContainsFunc(a.edges(), func(e Edge) bool { return e.Kind == kind })
}

// as gives a the phenomenon, and what follows from that.
func (a Anomaly) as(name Name, p Phenomenon) Anomaly {
	a.Name = name
	a.Phenomenon, a.Violates = p.given(a.uses(Session), a.uses(RealTime))
	return a
}

func shape(path []Edge) string {
	return strings.Join(prose.Each(path, func(e Edge) string { return string(e.Kind) }), " ")
}

// circular names a cycle with no RW edge.
func (g *graph) circular(a Anomaly) Anomaly {
	switch {
	case shape(a.Cycle) == "wr real time":
		return a.as(FutureRead, G1c)
	case a.uses(RealTime):
		return a.as(CausalCycle, G1c)
	}
	a = a.as(CircularFlow, G1c)
	if a.uses(Session) {
		a.Name = CausalCycle
	}
	a.Violates = slices.Concat(a.Violates, guarantees)
	return g.inOneView(a)
}

// inOneView adds that a violates pc, if one process makes all of its reads.
func (g *graph) inOneView(a Anomaly) Anomaly {
	if g.oneProcess(a.Reads) {
		a.Violates = append(slices.Clone(a.Violates), criterion.PC)
	}
	return a
}

// oneMiss names a cycle by the path on which the missed write should have reached the read.
func (g *graph) oneMiss(a Anomaly) Anomaly {
	if a.uses(RealTime) {
		return a.as(StaleRead, GSingle)
	}
	name, violates := Causality, []criterion.Criterion{criterion.WCC}
	switch shape(a.Cycle[1:]) {
	case "wr":
		name, violates = FracturedRead, guarantees
		missing, seeing := a.Cycle[0].From, a.Cycle[1].To
		if missing != seeing && g.m.Events[missing].Key == g.m.Events[seeing].Key {
			name = NonRepeatable
		}
	case "session":
		name, violates = ReadYourWrites, []criterion.Criterion{criterion.RYW}
	case "wr session":
		name, violates = MonotonicReads, []criterion.Criterion{criterion.MR}
	case "session wr":
		name, violates = MonotonicWrites, []criterion.Criterion{criterion.MW}
	case "wr session wr":
		name, violates = WritesFollowReads, []criterion.Criterion{criterion.WFR}
	case "wr wr":
		violates = []criterion.Criterion{criterion.WFR}
	}
	a = a.as(name, GSingle)
	a.Violates = slices.Concat(a.Violates, violates)
	return g.inOneView(a)
}

// twoMisses names a cycle by the two paths that join its RW edges.
func (g *graph) twoMisses(a Anomaly, there, back []Edge) Anomaly {
	first, second := a.Cycle[0].From, a.Cycle[1+len(there)].From
	sees := func(path []Edge) bool { return slices.Contains([]string{"wr", "wr session", "session"}, shape(path)) }
	switch joins := slices.Concat(there, back); {
	case a.uses(RealTime):
	case sees(there) && sees(back):
		a = a.as(LongFork, GNonadjacent)
		a.Violates = []criterion.Criterion{criterion.Prefix}
		if !a.uses(Session) {
			a.Violates = append(a.Violates, criterion.SI)
		}
		return a
	case !g.m.HasTransactions() || len(joins) > 0 && phenomenonOf(g.whole, g.lift(a.Cycle)) != G2:
		p := phenomenonOf(g.whole, g.lift(a.Cycle))
		if g.m.HasTransactions() || g.c.Definition().Order() == criterion.Shared {
			return a.as(cycleNames[p], p)
		}
	case len(joins) == 0 && !g.whole.Conflict(g.m.Parent[first], g.m.Parent[second]):
		return a.as(WriteSkew, G2)
	case len(joins) == 0 && g.m.Events[first].Key == g.m.Events[second].Key:
		return a.as(LostUpdate, GSingle)
	case len(joins) == 0: // whichever of the two writes first, the other misses it
		return a.as(SingleCycle, GSingle)
	case shape(joins) == "wr" && g.readOnly(joins[0].To):
		return a.as(ReadOnly, G2)
	default:
		return a.as(AntiCycle, G2)
	}
	return Anomaly{}
}

func (g *graph) readOnly(e id) bool {
	e = g.m.Parent[e]
	for call := g.whole.First(e); call <= g.whole.Last(e); call++ {
		if g.whole.Events[call].Update {
			return false
		}
	}
	return true
}
