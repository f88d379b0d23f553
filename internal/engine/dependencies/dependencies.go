// Package dependencies decides the isolation levels on registers, logs, sets and topics, from the graph of
// dependencies among transactions (Adya, 1999).
//
// Each transaction is a point at which it takes its snapshot and a later one at which it commits
// (Biswas and Enea, OOPSLA 2019); under serializability the two are one. The level holds if the
// points have an order in which each read comes after its source, with no other write between.
//
// The engine keeps one order of the points, at first that of real time, and repairs it. If a write x
// lies between a read r and its source w, then either x commits before w, or r does not see x. If
// one of those would close a cycle, the other is forced. If neither would, that is an open choice: a
// variable, which starts as the times suggest. A cycle among choices is a lemma, which goes to the
// solver as a clause, and only what its next model changes is taken out of the graph. So only the pairs
// that go wrong ever get a variable or an edge, as in Cobra and PolySI. Where a register gets a value twice, the source
// of a read is such a choice too.
//
// In [r_x/0 w_y(1)] | [r_y/0 w_x(1)], each reads the initial value and so does not see the other.
// With one point for each that is a cycle: write skew. With two, both snapshots can come first.
package dependencies

import (
	"context"
	"slices"

	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/builtin"
	"github.com/ccverify/ccverify/internal/engine"
	"github.com/ccverify/ccverify/internal/engine/sources"
	"github.com/ccverify/ccverify/internal/finding"
	"github.com/ccverify/ccverify/internal/limit"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/proofs"
	"github.com/ccverify/ccverify/solver"
)

type id = model.ID

// Offers is an engine.Engine.
func Offers(p engine.Problem, criteria []criterion.Criterion) (offers []engine.Offer) {
	if p.Builtin.Family == builtin.Topic {
		return topicOffers(p, criteria)
	}
	if !p.Builtin.NamesSources || p.Builtin.K > 1 || p.HasForever() {
		return nil
	}
	exclusivePaths := slices.DeleteFunc(slices.Clone(criteria), func(c criterion.Criterion) bool {
		l, _ := levelOf(c.Definition())
		return !l.byPaths || !l.exclusive
	})
	// Among single calls with repeated values, the choices of sources multiply and a guess does better. But where most
	// outputs are hidden, as in a trial for a core, a guess has nothing to steer by and there are few choices.
	fewChoices := p.HasTransactions() || sparse(p.History)
	for _, c := range criteria {
		d := c.Definition()
		l, ok := levelOf(d)
		offer := engine.Offer{Criterion: c, Method: "dependencies", Cost: engine.Repair, Refutes: true, StandsIn: fewChoices}
		add := func(taken Values) {
			offer.Run = func(ctx context.Context, _ engine.Listener) (finding.Finding, error) {
				return Decide(ctx, p.History, c, taken, p.Backend, p.Budget)
			}
			offers = append(offers, offer)
		}
		// A snapshot is a place in the order, which is cheaper to keep up than paths. So those levels go first.
		switch {
		case !ok || l.ownOrders && p.HasTransactions():
		case l.byPaths:
			if l.exclusive { // the others leave no choice where values are distinct, and are for package saturate
				add(distinct)
			}
			if offer.Cost, offer.StandsIn = engine.Search, !p.HasTransactions(); fewChoices && p.Builtin.IsRegister() {
				add(repeated)
			}
		case l.split:
			offer.StandsInFor = exclusivePaths
			add(Any)
		default:
			if d.Total() && d.Uses(criterion.RT) && !p.HasTransactions() { // the search is faster there, but shows no cycle
				offer.Cost = engine.Formula
			}
			add(Any)
		}
	}
	return offers
}

// sparse reports whether at most one event in sixteen shows an output.
func sparse(m *model.History) bool {
	room := m.Len() / 16
	for e := 0; e < len(m.Events) && room >= 0; e++ {
		if m.Events[e].Shown {
			room--
		}
	}
	return room >= 0
}

// Values says which histories an offer takes: those in which no object gets a value twice, or the others.
type Values uint8

// The kinds of values.
const (
	distinct Values = 1 << iota
	repeated
	Any = distinct | repeated
)

// level is what a definition asks of the graph.
type level struct {
	// split gives a transaction two points. Under byPaths it has one, and sees only what a path leads
	// from. Under eachCall it has one too, and each of its calls reads at any earlier point.
	split, byPaths, eachCall bool
	// direct is set if such a path may only be of the program order, or lead straight from a source.
	direct bool
	// ownOrders is set if each read orders what it sees for itself, so that it needs only a source which it has not seen overwritten.
	ownOrders bool
	// exclusive is set if, of two transactions that write one key, one sees the other.
	exclusive, seesProgram, timed bool
}

func levelOf(d *criterion.Definition) (level, bool) {
	l := level{split: d.Snapshots(), eachCall: d.Order() == criterion.EachCall, exclusive: d.Entails("ar & ww"), seesProgram: d.Entails("po"), timed: d.Entails("rt")}
	if d.Order() == criterion.Shared && d.Sessions() && l.seesProgram && !d.AsRecorded() {
		l.direct = d.AsksOnly("po")
		l.byPaths = l.direct || d.Entails("vis ; vis") && d.AsksOnly("po", "vis ; vis", "ar & ww")
	}
	if d.Order() == criterion.Each && d.IsCausal() && !d.AsRecorded() {
		l.byPaths, l.ownOrders = true, true
	}
	return l, !d.OnlyForever() && (l.split || l.byPaths || l.eachCall || d.Total())
}

// search is the work on one history under one level.
type search struct {
	backend solver.Backend
	budget  *limit.Budget
	ctx     context.Context
	m       *model.History
	level
	*graph
	formula
	txns  []txn
	index []int32 // for each call, the number of its transaction, or -1 if it is dropped
	reads []read
	// repeats is set if values are written twice, so that the sources are to be chosen as well.
	repeats *repeats
	// guess ranks the points by when they probably happened.
	guess []int32

	// previous lists, under byPaths, the writers just before each transaction in the order that was last looked at.
	previous [][]int32

	// byOffset lists, for topics, the orderings that offsets give.
	byOffset []told
	refuted  bool // the lemmas leave no choice
}

// txn is a transaction that is taken to have happened.
type txn struct {
	first id
	// writes lists the keys that it updates, in order of their numbers.
	writes []int32
	reads  [2]int32 // its part of search.reads
	// shownBy is a read that returns one of its values, if its outcome is unknown.
	shownBy id
}

// read is a call whose output depends on other transactions.
type read struct {
	call     id
	txn, key int32
	// sources are the transactions whose values it returns, oldest first.
	sources []int32
	// whole is set if it sees no other write of its key.
	whole bool
	// latest is set if, under eachCall, it follows an update of its key in its own transaction.
	latest bool
	// chosen is the choice of its source, if one had to be made, and else -1.
	chosen int32
	// candidates are all the choices of a source that have been made for it, the nearest first.
	candidates []int32
}

// Decide returns a witness or a core, with a refutation unless that has too many cases.
func Decide(ctx context.Context, m *model.History, c criterion.Criterion, taken Values, backend solver.Backend, budget *limit.Budget) (finding.Finding, error) {
	l, ok := levelOf(c.Definition())
	if !ok || l.ownOrders && m.HasTransactions() || m.HasForever() || m.Builtin.K > 1 {
		return finding.Finding{}, engine.ErrDeclined
	}
	s := &search{ctx: ctx, m: m, level: l, backend: backend, budget: budget}
	s.formula = formula{Formula: solver.NewFormula(budget), pairs: map[[2]int32]int32{}, occurs: map[literal][]int32{}}
	defer s.close()
	src, err := sources.Find(ctx, m)
	switch {
	case err == nil && src.Impossible != model.None:
		return finding.Impossible(src.Impossible), nil
	case err == nil && (taken&distinct == 0 || l.byPaths && !l.exclusive):
		return finding.Finding{}, engine.ErrDeclined
	case err == nil:
		s.takeSources(src)
	case ctx.Err() != nil || taken&repeated == 0 || !plainRegisters(m):
		return finding.Finding{}, err
	default:
		if odd := s.takeValues(); odd != model.None {
			return finding.Impossible(odd), nil
		}
	}
	if steps := s.lostUpdate(); steps != nil {
		return finding.Refuted(steps), nil
	}
	if err := s.build(c.Definition().Sessions()); err != nil {
		return finding.Finding{}, err
	}
	if err := s.solve(); err != nil {
		return finding.Finding{}, err
	}
	if s.refuted {
		return s.refutation()
	}
	return finding.Finding{Witness: s.witness(c)}, nil
}

func (s *search) close() {
	if s.Close(); s.backEnd != nil {
		s.backEnd.Close()
	}
}

// takeTransactions lists those that are certain, and those of unknown outcome for which shownBy has a read.
func (s *search) takeTransactions(shownBy func(first id) (id, bool)) {
	m := s.m
	s.index = slices.Repeat([]int32{-1}, int(m.Len()))
	var keys []int32
	s.txns = make([]txn, 0, min(m.Source.Len(), len(m.Events)))
	for first := id(0); first < m.Len(); first = m.Last(first) + 1 {
		t := txn{first: first, shownBy: model.None}
		if m.Events[first].Optional {
			reader, kept := shownBy(first)
			if !kept {
				continue
			}
			t.shownBy = reader
		}
		start := len(keys)
		for e := first; e <= m.Last(first); e++ {
			if s.index[e] = int32(len(s.txns)); m.Events[e].Update {
				keys = append(keys, m.Events[e].Key)
			}
		}
		slices.Sort(keys[start:])
		t.writes = slices.Clip(slices.Compact(keys[start:]))
		s.txns = append(s.txns, t)
	}
}

func (s *search) txnOf(e id) int32 { return s.index[e] }

func (s *search) addRead(r read) {
	t := &s.txns[r.txn]
	if t.reads[0] == t.reads[1] {
		t.reads[0] = int32(len(s.reads))
	}
	s.reads = append(s.reads, r)
	t.reads[1] = int32(len(s.reads))
}

// takeSources drops a transaction of unknown outcome that nobody has read: it can only be in the way.
func (s *search) takeSources(src *sources.Sources) {
	m, readers := s.m, map[id]id{}
	outputs := m.Outputs()
	for _, r := range outputs {
		for _, w := range src.Of(r) {
			if m.HasOptional() && m.Events[w].Optional {
				readers[m.First(w)] = r
			}
		}
	}
	s.takeTransactions(func(first id) (id, bool) {
		r, read := readers[first]
		return r, read
	})
	all := make([]int32, 0, src.Count())
	s.reads = make([]read, 0, len(outputs))
	for _, r := range outputs {
		if !src.Tells(r) {
			continue
		}
		start := len(all)
		for _, w := range src.Of(r) {
			if t := s.txnOf(w); len(all) == start || all[len(all)-1] != t {
				all = append(all, t)
			}
		}
		s.addRead(read{call: r, txn: s.txnOf(r), key: m.Events[r].Key, sources: slices.Clip(all[start:]), whole: src.Whole(r), latest: s.eachCall && src.Rewrites(r), chosen: -1})
	}
}

func (s *search) conflicts(a, b int32) bool {
	return a != b && slices.ContainsFunc(s.txns[a].writes, func(key int32) bool {
		_, shared := slices.BinarySearch(s.txns[b].writes, key)
		return shared
	})
}

// witness reads the order of the points.
func (s *search) witness(c criterion.Criterion) *proofs.Witness {
	w := &proofs.Witness{Criterion: c}
	last := model.None
	for _, p := range s.sorted {
		t := s.txnAt(p)
		if t < 0 {
			continue
		}
		first := s.txns[t].first
		if s.split && p == s.start(t) && last != model.None {
			w.Causal = append(w.Causal, model.Edge{From: last, To: first})
		}
		if p == s.commit(t) {
			last, w.Order = first, append(w.Order, first)
		}
	}
	w.Order = finding.Calls(s.m, w.Order)
	for i := 0; i < len(s.reads) && (s.byPaths || s.eachCall); i++ {
		r := &s.reads[i]
		for _, source := range s.seenThrough(r) {
			w.Causal = append(w.Causal, model.Edge{From: s.txns[source].first, To: r.call})
			if s.ownOrders {
				w.Last = append(w.Last, proofs.Last{Query: r.call, Updates: []id{s.txns[source].first}})
			}
		}
	}
	for e := range s.m.Len() {
		if s.txnOf(e) < 0 {
			w.Dropped = append(w.Dropped, e)
		}
	}
	return w
}

// seenThrough returns sources of r from which it follows that it sees them all.
func (s *search) seenThrough(r *read) []int32 {
	if s.m.Builtin.Unordered || len(r.sources) == 0 {
		return r.sources
	}
	return r.sources[len(r.sources)-1:]
}
