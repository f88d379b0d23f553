package explain

import (
	"context"
	"slices"
	"sort"
	"sync"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/history"
	"github.com/ccverify/ccverify/internal/decide"
	"github.com/ccverify/ccverify/internal/finding"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/order"
	"github.com/ccverify/ccverify/proofs"
)

// Sight says who sees whom, as a graph that is about as large as the history. Its first nodes are
// the events, by their positions in the history, so a transaction is one node. The others are relays:
// b sees a if a path leads from a to b through relays alone or, if Transitive is set, through any nodes.
//
// A snapshot, for example, takes one edge: each place of the arbitration has a relay, which its
// event and the relay before it lead to.
type Sight struct {
	Events, Nodes int32
	Edges         []proofs.Edge
	// Common counts the first Edges, which are the same in each sight of the history that has any.
	Common int
	// Forever holds the further edges by which an event that repeats forever sees every update.
	Forever []proofs.Edge
	// Views are set where each process has an order of its own, to be added to Edges.
	Views []proofs.View
	// Program is set if each event sees its program past, and Inherited if it sees all that those saw.
	Transitive, Program, Inherited bool
	// Told is set if there is no witness, so that the graph has only what is forced. It is the part that the explanation states.
	Told *Sight
}

// ProgramOrder returns the sight in which each event sees just its program past.
func ProgramOrder(h *history.History) Sight {
	s := Sight{Events: int32(h.Len()), Nodes: int32(h.Len()), Transitive: true, Program: true, Inherited: true}
	for e, direct := range h.ProgramOrder() {
		for _, p := range direct {
			s.add(p, int32(e))
		}
	}
	return s
}

// Sights makes those of one history.
type Sights struct {
	*model.History
	readings func() *readings
}

// SightsOf returns them for m.
func SightsOf(m *model.History) Sights {
	return Sights{m, sync.OnceValue(func() *readings { return readingsOf(m) })}
}

// Of returns the visibility of a result's witness or, without one, as much of any visibility as is forced.
// The explanation of a violation may be nil.
func (all Sights) Of(ctx context.Context, r *decide.Result, told *Violation) (Sight, error) {
	m := all.History
	if r.Witness != nil {
		return witnessed(ctx, m, r.Witness)
	}
	d := r.Criterion.Definition()
	var stated []model.Edge
	if told != nil {
		stated = told.Seen
	}
	inSource := func(edges []model.Edge) []proofs.Edge {
		return finding.InSource(m, &proofs.Witness{Causal: edges}).Causal
	}
	s, drawn, read := emptySight(m, d), emptySight(m, d), []proofs.Edge(nil)
	if m.Builtin.NamesSources && !d.OnlyForever() {
		shown := all.readings()
		s.Nodes, s.Edges, s.Common, read = shown.Nodes, slices.Clip(shown.Edges), len(shown.Edges), slices.Clip(shown.ends)
	}
	drawn.addClosed(m.Source, inSource(stated))
	if d.Order() == criterion.EachProcess && !d.ReadsSeeWrites() { // what another process has read binds only that one
		s.Views, read = byProcess(m.Source, slices.Concat(read, inSource(stated))), nil
	} else {
		read = append(read, inSource(stated)...)
	}
	if d.Entails("rt") {
		s.addRealTime(m)
	}
	s.addClosed(m.Source, read)
	s.addForever(m, d, m.Where(func(e *model.Event) bool { return e.Optional }))
	s.Told = &drawn
	return s, nil
}

func emptySight(m *model.History, d *criterion.Definition) Sight {
	// A process's own order is total and keeps to the program order, whatever vis contains.
	whole := d.Order() == criterion.EachProcess || d.Order() == criterion.None
	return Sight{
		Events: int32(m.Source.Len()), Nodes: int32(m.Source.Len()),
		Transitive: whole || d.Entails("vis ; vis"),
		Program:    whole || d.Sessions() && d.Entails("po"),
		Inherited:  whole || d.Sessions() && d.Entails("vis ; po"),
	}
}

func witnessed(ctx context.Context, m *model.History, found *proofs.Witness) (s Sight, err error) {
	w, d := finding.InSource(m, found), found.Criterion.Definition()
	s = emptySight(m, d)
	if d.Order() == criterion.EachProcess {
		s.Views = w.Views
	}
	switch {
	case d.Total():
		s.Edges = model.Path(w.Order)
		return s, nil
	case d.Order() == criterion.EachCall:
		s.addPrefixes(w.Order, w.Causal)
	case d.AsksOnly("po", "vis ; po", "vis ; vis"):
		s.addClosed(m.Source, w.Causal)
	case d.AsksOnly("po", "vis ; po", "vis ; vis", "ar & ww") && s.Transitive:
		s.addClosed(m.Source, append(w.Causal, overwrites(m, found.Order)...))
	default:
		err = s.addChecked(ctx, m.Source, w)
	}
	s.addForever(m, d, found.Dropped)
	return s, err
}

func (s *Sight) add(from, to int32) { s.Edges = append(s.Edges, proofs.Edge{From: from, To: to}) }

// relays adds so many, and returns the first.
func (s *Sight) relays(count int32) int32 {
	s.Nodes += count
	return s.Nodes - count
}

// addClosed adds the edges, and what follows from them by Program and Inherited.
func (s *Sight) addClosed(h *history.History, edges []proofs.Edge) {
	program := ProgramOrder(h).Edges
	switch {
	case s.Program && s.Transitive:
		s.Edges = slices.Concat(s.Edges, edges, program) // the page looks for the program order at the end
		return
	case !s.Program && !s.Inherited:
		s.Edges = append(s.Edges, edges...)
		return
	}
	// Each event has a relay for what it hands on to its program future.
	first := s.relays(s.Events)
	for e := range s.Events {
		s.add(first+e, e)
	}
	for _, edge := range program {
		s.add(first+edge.From, first+edge.To)
		if s.Program {
			s.add(edge.From, first+edge.To)
		}
	}
	for _, edge := range edges {
		if s.Inherited {
			edge.To += first
		}
		s.add(edge.From, edge.To)
	}
}

// addPrefixes lets the end of each edge see the arbitration as far as its start.
func (s *Sight) addPrefixes(arbitration []proofs.Event, edges []proofs.Edge) {
	first := s.relays(s.Events)
	for i, e := range arbitration {
		s.add(e, first+e)
		if i > 0 {
			s.add(first+arbitration[i-1], first+e)
		}
	}
	for _, edge := range edges {
		s.add(first+edge.From, edge.To)
	}
}

// prefixEnds returns an edge to each event from the last one that it sees, where each sees a prefix of the order.
func prefixEnds(order []proofs.Event, sees func(e, u proofs.Event) bool) (ends []proofs.Edge) {
	for i, e := range order {
		if length := sort.Search(i, func(k int) bool { return !sees(e, order[k]) }); length > 0 {
			ends = append(ends, proofs.Edge{From: order[length-1], To: e})
		}
	}
	return ends
}

// addChecked asks the checker, which knows any definition: for the end of each snapshot, or else for every pair.
func (s *Sight) addChecked(ctx context.Context, h *history.History, w *proofs.Witness) error {
	sees, err := proofs.NewChecker(h).Visibility(ctx, w)
	if err != nil {
		return err
	}
	if w.Criterion.Definition().Snapshots() {
		s.addPrefixes(w.Order, prefixEnds(w.Order, sees))
		return nil
	}
	for i, e := range w.Order {
		for _, u := range w.Order[:i] {
			if sees(e, u) {
				s.add(u, e)
			}
		}
	}
	return nil
}

// overwrites returns an edge to each update from the one before it on its key.
func overwrites(m *model.History, arbitration []id) (edges []proofs.Edge) {
	last := map[adt.Value]proofs.Event{}
	for _, e := range arbitration {
		ev := &m.Events[e]
		if !ev.Update {
			continue
		}
		before, written := last[m.Keys[ev.Key]]
		if written && before != ev.Source {
			edges = append(edges, proofs.Edge{From: before, To: ev.Source})
		}
		last[m.Keys[ev.Key]] = ev.Source
	}
	return edges
}

// addForever leaves out the given updates. Under real time an event stands for its first
// occurrence, which need not see them all.
func (s *Sight) addForever(m *model.History, d *criterion.Definition, without []id) {
	if !m.HasForever() || d.Uses(criterion.RT) {
		return
	}
	relay := s.relays(1)
	node := func(e id) int32 {
		if e == m.Len() {
			return relay
		}
		return m.Events[e].Source
	}
	for _, edge := range order.Cofinite(m, finding.Calls(m, m.OnePerSource(without))) {
		s.Forever = append(s.Forever, proofs.Edge{From: node(edge.From), To: node(edge.To)})
	}
}

// For returns the sight of e's process, if each has its own.
func (s Sight) For(e proofs.Event) Sight {
	for _, v := range s.Views {
		if slices.Contains(v.Outputs, e) {
			s.Edges = slices.Concat(s.Edges, v.Before)
			break
		}
	}
	return s
}

// Among returns the pairs of the events in which To sees From, not counting Forever.
func (s Sight) Among(events []proofs.Event) map[proofs.Edge]bool {
	pairs, sources := map[proofs.Edge]bool{}, s.neighbours(s.Edges, true)
	for _, e := range events {
		seen := s.reach(e, sources)
		for _, u := range events {
			if seen[u] {
				pairs[proofs.Edge{From: u, To: e}] = true
			}
		}
	}
	return pairs
}

func (s Sight) neighbours(edges []proofs.Edge, backwards bool) [][]int32 {
	next := make([][]int32, s.Nodes)
	for _, edge := range edges {
		if backwards {
			edge.From, edge.To = edge.To, edge.From
		}
		next[edge.From] = append(next[edge.From], edge.To)
	}
	return next
}

// reach marks where the paths from e lead.
func (s Sight) reach(e proofs.Event, next [][]int32) []bool {
	reached, open := make([]bool, s.Nodes), []int32{e}
	for i := 0; i < len(open); i++ {
		for _, x := range next[open[i]] {
			if !reached[x] && (s.Transitive || x >= s.Events) {
				open = append(open, x)
			}
			reached[x] = true
		}
	}
	return reached
}
