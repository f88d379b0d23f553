// Package saturate decides the causal criteria and the session guarantees without search, where
// outputs name their sources. It follows Bouajjani, Enea, Guerraoui and Hamza (POPL 2017) and, for
// transactions, Biswas and Enea (OOPSLA 2019).
//
// There the least visibility is forced: "was read by", and what the definition adds. So is one more
// kind of ordering, that a write which a read has seen and does not return precedes those that it
// does. The criterion holds exactly when these orderings, within its linearizations, have no cycle.
//
// In w(1) r/2 | w(2) r/1, r/2 has seen w(1), so w(1) precedes w(2); and r/1 forces the opposite.
// One arbitration cannot have both, so ccv is violated. An order for each read can, so wcc holds.
//
// Where a register gets a value twice, the same orderings first rule out sources; see repeats.go.
package saturate

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sync"

	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/engine"
	"github.com/ccverify/ccverify/internal/engine/sources"
	"github.com/ccverify/ccverify/internal/finding"
	"github.com/ccverify/ccverify/internal/limit"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/order"
	"github.com/ccverify/ccverify/proofs"
)

type id = model.ID

// Criteria returns those among some criteria that Decide takes, each before those that it may settle.
func Criteria(among []criterion.Criterion) []criterion.Criterion {
	return engine.Among(among, takes, criterion.Shared, criterion.Each, criterion.EachPast, criterion.EachProcess)
}

// takes reports whether the reads force a least visibility.
func takes(d *criterion.Definition) bool {
	direct := d.Sessions() && len(d.Contains()) > 0 && d.AsksOnly("po", "vis ; po")
	return d.Order() == criterion.EachProcess || (d.IsCausal() || direct) && !d.OnlyForever()
}

// Offers is an engine.Engine.
func Offers(p engine.Problem, criteria []criterion.Criterion) (offers []engine.Offer) {
	if !p.Builtin.NamesSources {
		return nil
	}
	for _, c := range slices.Concat(Criteria(criteria), slices.DeleteFunc(slices.Clone(criteria), func(c criterion.Criterion) bool { return timely(c) == "" })) {
		d := c.Definition()
		offer := engine.Offer{Criterion: c, Method: "saturation", Cost: engine.Linear, Refutes: true, StandsIn: engine.SettlesMany(d)}
		if p.HasTransactions() && d.Order() == criterion.Each {
			offer.Only = criterion.Violated
		} else if p.HasTransactions() && d.Order() != criterion.Shared {
			continue
		}
		offer.Run = func(ctx context.Context, _ engine.Listener) (finding.Finding, error) {
			return Decide(ctx, p.History, c, p.Budget)
		}
		offers = append(offers, offer)
	}
	for _, c := range engine.Among(criteria, (*criterion.Definition).OnlyForever, criterion.Shared) {
		offers = append(offers, engine.Offer{Criterion: c, Method: "saturation", Cost: engine.Linear, Only: criterion.Violated, Refutes: true, Run: finalReads(p, c)})
	}
	for _, c := range engine.Among(criteria, (*criterion.Definition).IsCausal, criterion.Each, criterion.Shared) {
		run := func(ctx context.Context, _ engine.Listener) (finding.Finding, error) {
			return Eliminate(ctx, p.History, c, p.Budget)
		}
		if p.Builtin.IsRegister() && !p.HasTransactions() {
			offers = append(offers, engine.Offer{Criterion: c, Method: "eliminate", Cost: engine.Guess, Only: criterion.Violated, StandsIn: true, Refutes: true, Run: run})
		}
	}
	return offers
}

// finalReads refutes uc, which is sc on the outputs that repeat forever and so asks ccv of those.
func finalReads(p engine.Problem, c criterion.Criterion) func(context.Context, engine.Listener) (finding.Finding, error) {
	return func(ctx context.Context, _ engine.Listener) (finding.Finding, error) {
		found, err := Decide(ctx, p.Showing(p.Counted(c)), criterion.CCv, p.Budget)
		if found.Witness != nil {
			return finding.Finding{}, engine.ErrDeclined
		}
		return found, err
	}
}

// saturation is the forced part of the visibility, from which each criterion goes on.
type saturation struct {
	ctx    context.Context
	budget *limit.Budget
	m      *model.History
	c      criterion.Criterion
	d      *criterion.Definition // that of c, or the causal one that it adds real time to
	timed  bool
	// inTime has edges that generate real time, if the arbitration is to contain that.
	inTime []forced
	*sources.Sources
	runs func() [][]order.Run

	dropped  []id
	readFrom []model.Edge
	cofinite []model.Edge
	graph    *order.Graph
	sorted   []id
	pasts    *order.Pasts // the paths of the graph; nil where the definition has no use for them
	// direct is set if the visibility is not transitive.
	direct bool
}

// Decide returns a witness, or a refutation with the outputs that it uses as the core.
func Decide(ctx context.Context, m *model.History, c criterion.Criterion, budget *limit.Budget) (finding.Finding, error) {
	causal := cmp.Or(timely(c), c)
	d := causal.Definition()
	s := &saturation{c: c, timed: causal != c, ctx: ctx, budget: budget, m: m, d: d, direct: len(d.Contains()) > 0 && !d.Entails("vis ; vis")}
	if Criteria([]criterion.Criterion{causal}) == nil || s.direct && forks(m) {
		return finding.Finding{}, engine.ErrDeclined
	}
	var err error
	if s.Sources, err = sources.Find(ctx, m); err != nil {
		return finding.Finding{}, err
	}
	if s.Impossible != model.None {
		return s.prover(nil).impossible(s.Impossible), nil
	}
	w := &proofs.Witness{Criterion: c}
	err = s.decide(w)
	if v, violated := errors.AsType[*violation](err); violated {
		return v.explain(), nil
	}
	if err != nil {
		return finding.Finding{}, err
	}
	return finding.Finding{Witness: w}, nil
}

func (s *saturation) decide(w *proofs.Witness) (err error) {
	s.runs = sync.OnceValue(func() [][]order.Run { return order.Runs(s.m) })
	s.forceCausalOrder()
	w.Dropped = s.dropped
	if len(s.d.Contains()) == 0 { // what a process reads orders only its own view
		s.graph = order.NewGraph(s.m, s.cofinite)
		return s.eachProcess(w)
	}
	w.Causal = s.readFrom
	if s.direct && s.d.Order() == criterion.Shared {
		// This needs the causal order only to explain a violation, and a cycle in that is the plainest.
		if err = s.convergent(w); err != nil {
			err = cmp.Or(s.sortCausally(), err)
		}
		return err
	}
	if err := s.sortCausally(); err != nil {
		return err
	}
	if err := s.keepToTime(); err != nil {
		return err
	}
	if s.pasts, err = s.graph.Close(s.ctx, s.sorted, s.budget); err != nil {
		return err
	}
	defer s.pasts.Release()
	if s.d.Order() == criterion.Shared && s.m.Len() > longHistory {
		w.Causal = s.news()
	}
	switch s.d.Order() {
	case criterion.Shared:
		return s.convergent(w)
	case criterion.Each:
		return s.eachOutput(w)
	}
	return s.eachProcess(w)
}

func (s *saturation) sortCausally() error {
	s.graph = order.NewGraph(s.m, s.readFrom, s.cofinite)
	var cycle []id
	if s.sorted, cycle = s.graph.Sort(); cycle != nil {
		return &violation{func() finding.Finding { return s.prover(nil).cycle(cycle) }}
	}
	return nil
}

// Up to longHistory events, a witness says of each read where it read from, for the sake of those who look at it.
const longHistory = 1000

// news returns the edges that teach a process something. The others follow from those and the
// program order, and in a long run they are most.
func (s *saturation) news() (edges []model.Edge) {
	for _, edge := range s.readFrom {
		reader := s.m.First(edge.To)
		if preds := s.m.Preds(reader); len(preds) == 0 || s.pasts.Learns(reader, preds[0]) && (len(s.Of(edge.To)) == 1 || !s.pasts.Has(preds[0], edge.From)) {
			edges = append(edges, edge)
		}
	}
	return edges
}

// violation stops the work on all cores. Only the first is explained.
type violation struct{ explain func() finding.Finding }

func (*violation) Error() string { return "violated" }

// forceCausalOrder lists who read from whom. An unknown write took effect if it was read, and
// otherwise may as well not have.
func (s *saturation) forceCausalOrder() {
	s.readFrom = make([]model.Edge, 0, s.Count())
	for r := range s.m.Len() {
		for _, w := range s.Of(r) {
			s.readFrom = append(s.readFrom, model.Edge{From: w, To: r})
		}
	}
	if s.m.HasOptional() {
		read := make([]bool, s.m.Len())
		for _, edge := range s.readFrom {
			read[s.m.First(edge.From)] = true
		}
		s.dropped = slices.DeleteFunc(s.m.Where(func(e *model.Event) bool { return e.Optional }), func(u id) bool { return read[s.m.First(u)] })
	}
	s.cofinite = order.Cofinite(s.m, s.dropped)
}
