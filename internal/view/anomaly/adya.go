package anomaly

import (
	"slices"

	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/proofs"
)

// Phenomenon is Adya's name for a kind of anomaly. As in Elle, one whose cycle needs the program
// order ends in -process, and one that needs real time in -realtime.
type Phenomenon string

// The phenomena. Internal is Elle's.
const (
	G0      Phenomenon = "G0"       // a cycle of ww edges
	G1a     Phenomenon = "G1a"      // a read from a transaction that failed
	G1b     Phenomenon = "G1b"      // a read from the middle of a transaction
	G1c     Phenomenon = "G1c"      // a cycle of ww and wr edges
	GSingle Phenomenon = "G-single" // a cycle with one rw edge
	// GNonadjacent is a cycle with several rw edges, no two of them in a row.
	GNonadjacent Phenomenon = "G-nonadjacent"
	G2           Phenomenon = "G2"       // a cycle with two rw edges in a row
	Internal     Phenomenon = "internal" // a transaction that is at odds with itself
)

// given returns the phenomenon of a cycle that may need sessions or real time, and what it violates.
func (p Phenomenon) given(sessions, realTime bool) (Phenomenon, []criterion.Criterion) {
	plain, inSessions, inTime := []criterion.Criterion{criterion.RC}, criterion.Prefix, criterion.StrongSI
	switch p {
	case GSingle:
		plain, inSessions = []criterion.Criterion{criterion.SI, criterion.PSI}, criterion.PSI
	case GNonadjacent:
		plain, inSessions = []criterion.Criterion{criterion.SI}, criterion.SessionSI
	case G2:
		plain, inSessions, inTime = []criterion.Criterion{criterion.Ser}, criterion.SC, criterion.Lin
	default:
	}
	switch {
	case realTime:
		return p + "-realtime", []criterion.Criterion{inTime}
	case sessions:
		return p + "-process", []criterion.Criterion{inSessions}
	}
	return p, plain
}

// KindOf returns the edge that a step of a refutation of c draws, or "" for a contradiction.
func KindOf(m *model.History, c criterion.Criterion, step proofs.Step) Kind {
	switch step.Rule {
	case proofs.Program:
		return Session
	case proofs.RealTime:
		return RealTime
	case proofs.ReadFrom:
		return WR
	case proofs.Forever:
		return Forever
	case proofs.Unseen:
		// If one of two writers of a key must see the other, the one that does not is the first.
		if d := c.Definition(); d.Entails("ar & ww") && !d.Entails("ar") && m.Conflict(step.From, step.To) {
			return WW
		}
		return RW
	case proofs.Cycle, proofs.Missed, proofs.Impossible, proofs.Bounds, proofs.Total:
		return ""
	case proofs.Suppose, proofs.Otherwise:
		if !m.Conflict(step.From, step.To) {
			return Before
		}
		return WW
	default:
		return WW
	}
}

// widening lists the phenomena of cycles, each of which a weaker level rules out than the next.
var widening = []Phenomenon{G0, G1c, GSingle, GNonadjacent, G2}

func wider(a, b Phenomenon) Phenomenon {
	return widening[max(slices.Index(widening, a), slices.Index(widening, b))]
}

// phenomenonOf returns that which a cycle shows in every order of the writes.
//
// An rw edge between two writers of a key counts for less. Either the reader writes first, and it is a
// ww edge too, or the two have a cycle of their own with that one rw edge.
func phenomenonOf(m *model.History, cycle []Edge) Phenomenon {
	misses := func(e Edge) bool { return e.Kind == RW && !m.Conflict(e.From, e.To) }
	p, count := G0, 0
	for i, e := range cycle {
		switch {
		case misses(e) && len(cycle) > 1 && misses(cycle[(i+1)%len(cycle)]):
			return G2
		case misses(e):
			p, count = GSingle, count+1
		case e.Kind == RW:
			p = GSingle
		case e.Kind == WR:
			p = wider(p, G1c)
		}
	}
	if count > 1 {
		return GNonadjacent
	}
	return p
}

var cycleNames = map[Phenomenon]Name{G0: WriteCycle, G1c: CircularFlow, GSingle: SingleCycle, GNonadjacent: AntiCycle, G2: AntiCycle}

// classify names the kind of cycle that a refutation finds in every order of the writes.
//
// A step that forces an edge does so because the opposite would close a cycle. So the phenomenon
// is the widest among all those cycles, and not that of the last alone.
func classify(m *model.History, c criterion.Criterion, r *proofs.Refutation) Anomaly {
	var used []Kind
	p := G0
	for _, step := range r.Steps {
		kind := KindOf(m, c, step)
		if slices.Contains([]proofs.Rule{proofs.Impossible, proofs.NotFrom, proofs.Bounds, proofs.Total}, step.Rule) || kind == Forever || kind == Before {
			return Anomaly{}
		}
		if step.Rule == proofs.Unseen {
			p = wider(p, GSingle)
		}
		if used = append(used, kind); step.Rule != proofs.Otherwise {
			p = wider(p, phenomenonOf(m, closedBy(m, c, r, step)))
		}
	}
	a := Anomaly{Name: cycleNames[p]}
	if p == GSingle && losesUpdate(m, r) {
		a.Name = LostUpdate
	}
	a.Phenomenon, a.Violates = p.given(slices.Contains(used, Session), slices.Contains(used, RealTime))
	return a
}

// closedBy returns the cycle that a step shows, or that its opposite would.
func closedBy(m *model.History, c criterion.Criterion, r *proofs.Refutation, step proofs.Step) (cycle []Edge) {
	for _, i := range step.Because {
		cycle = append(cycle, Edge{Kind: KindOf(m, c, r.Steps[i]), From: r.Steps[i].From, To: r.Steps[i].To})
	}
	switch {
	case step.Rule == proofs.Overwritten || step.Rule == proofs.Missed:
		return append(cycle, Edge{Kind: RW, From: step.Read, To: step.From})
	case step.Rule == proofs.Unseen && len(cycle) > 0: // the write that it misses would else come before its source
		return append(cycle, Edge{Kind: WW})
	case step.Rule == proofs.ReadFrom:
		return []Edge{{Kind: WR}}
	}
	return cycle
}

// losesUpdate reports whether the whole argument is that a transaction read an object, missed a
// write of it, and is seen to have written after that one.
func losesUpdate(m *model.History, r *proofs.Refutation) bool {
	listed := slices.IndexFunc(r.Steps, func(s proofs.Step) bool { return s.Rule == proofs.Listed })
	missed := slices.IndexFunc(r.Steps, func(s proofs.Step) bool { return s.Rule == proofs.Unseen || s.Rule == proofs.Missed })
	if len(r.Steps) > 3 || listed < 0 || missed < 0 {
		return false
	}
	order, read := r.Steps[listed], r.Steps[missed].Read
	return m.Together(order.To, read) && m.Events[order.Read].Key == m.Events[read].Key && len(OwnBefore(m, read)) == 0
}
