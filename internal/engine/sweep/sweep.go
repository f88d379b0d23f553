// Package sweep looks for a witness in a long history by guessing that events far apart in time are
// ordered by time. It solves one window of the history after another, keeps what the first part of
// each has decided, and where that fails goes back and widens the guess.
//
// With a band of 8, event 100 must see the updates up to 91 and may see those up to 99, so a window
// of a few dozen events has a small formula. This is bounded model checking with a sliding window.
// On a counter the band also allows for partitions; see hearing.go.
//
// A guess can only lead to a witness, which is checked like any other. Failing proves nothing.
package sweep

import (
	"context"
	"fmt"
	"slices"

	"github.com/ccverify/ccverify/internal/engine"
	"github.com/ccverify/ccverify/internal/finding"

	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/encode"
	"github.com/ccverify/ccverify/internal/limit"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/order"
	"github.com/ccverify/ccverify/proofs"
	"github.com/ccverify/ccverify/solver"
)

type id = model.ID

// Criteria returns those among some criteria that Witness takes. One linearization is the least likely to exist, and comes last.
func Criteria(among []criterion.Criterion) []criterion.Criterion {
	causal := func(d *criterion.Definition) bool {
		return d.IsCausal() || len(d.Contains()) == 0 && d.Order() == criterion.EachProcess
	}
	sequential := func(d *criterion.Definition) bool {
		return d.Total() && d.Sessions() && !d.Uses(criterion.RT) && !d.OnlyForever()
	}
	return append(engine.Among(among, causal, criterion.Shared, criterion.EachPast, criterion.Each, criterion.EachProcess), engine.Among(among, sequential, criterion.Shared)...)
}

// Offers is an engine.Engine, for single calls.
func Offers(p engine.Problem, criteria []criterion.Criterion) (offers []engine.Offer) {
	for _, c := range Criteria(criteria) {
		d := c.Definition()
		if p.HasTransactions() || p.Builtin.Concurrent && !d.Total() {
			continue
		}
		offer := engine.Offer{Criterion: c, Method: "sweep:" + p.Backend.Name, Cost: engine.Guess, Only: criterion.Holds, StandsIn: engine.SettlesMany(d)}
		offer.Weaker = engine.Weakest(Criteria(criteria)) // they have the smallest formulas
		if d.Order() == criterion.Each {
			offer.Cost = engine.DearGuess
		}
		offer.Run = engine.OnPart(p, c, func(ctx context.Context, part engine.Problem, l engine.Listener) (finding.Finding, error) {
			w, err := Witness(ctx, part.History, c, Options{Backend: p.Backend, Budget: p.Budget, Table: p.Table, Progress: l.Progress, Stuck: l.Suspect})
			return finding.Finding{Witness: w}, err
		})
		offers = append(offers, offer)
	}
	return offers
}

// Options configure Witness.
type Options struct {
	Backend  solver.Backend
	Budget   *limit.Budget
	Table    *encode.Table
	Progress func(string)
	// Stuck hears which outputs have failed under a guess, where that is not for the first time, and then none if the sweep gets past them.
	Stuck func(outputs []id)
	// Tiny starts from the narrowest guess and the shortest window, so that tests meet every case.
	Tiny bool
}

// ErrNoGuess says that even the widest guess gave no witness.
var ErrNoGuess = fmt.Errorf("no guess gave a witness: %w", engine.ErrDeclined)

// Witness searches for a witness of c. The history must be restricted to its outputs.
func Witness(ctx context.Context, m *model.History, c criterion.Criterion, opts Options) (*proofs.Witness, error) {
	var chains [][]id
	kind := c.Definition().Order()
	if kind == criterion.EachPast || kind == criterion.EachProcess {
		var err error
		chains, err = order.Chains(ctx, m, opts.Budget)
		if err != nil {
			return nil, err
		}
	}
	times, trusted := order.EstimateTimes(m)
	if kind == criterion.EachPast && len(slices.Concat(chains...)) > len(m.Outputs()) {
		return nil, ErrNoGuess // processes that share an output have no timelines of their own
	} else if kind != criterion.EachProcess {
		return newSweeper(m, c, chains, times, trusted, opts).run(ctx)
	}
	// A process's view is a witness of sc for the history with only its outputs shown.
	w := &proofs.Witness{Criterion: c, Views: make([]proofs.View, len(chains))}
	for i, chain := range chains {
		sub, own := m.Restrict(chain), opts
		own.Stuck = func(outputs []id) { opts.Stuck(sub.Lift(outputs)) }
		own.Progress = func(text string) { opts.Progress(fmt.Sprintf("process %d of %d: %s", i+1, len(chains), text)) }
		subTimes := make([]int32, sub.Len())
		for e, parent := range sub.Parent {
			subTimes[e] = times[parent]
		}
		view, err := newSweeper(sub, criterion.SC, nil, subTimes, trusted, own).run(ctx)
		if err != nil {
			return nil, err
		} else if m.HasForever() && len(view.Dropped) > 0 {
			return nil, ErrNoGuess // the processes would have to agree on what never took effect
		}
		word := slices.DeleteFunc(sub.Lift(view.Order), func(e id) bool { return m.Events[e].Forever })
		w.Views[i] = proofs.View{Outputs: chain, Before: model.Path(word)}
	}
	return w, nil
}

// run moves through the history, with a stack of the points that it may go back to.
func (s *sweeper) run(ctx context.Context) (*proofs.Witness, error) {
	if err := s.listen(ctx); err != nil {
		return nil, err
	}
	points, furthest := []*point{s.origin()}, 0
	for pace := s.firstPace(); ; {
		at := points[len(points)-1]
		if at.count == len(s.byTime) {
			return s.witness(at), nil
		}
		s.Progress(fmt.Sprintf("%d of %d events, band %d", at.count, len(s.byTime), pace.back))
		a := s.solve(ctx, at, pace)
		widest := at.count == 0 && a.last && a.band.ahead >= s.span
		if a.err == nil && a.Witness == nil && (pace.failures > 0 || widest) {
			s.Stuck(a.sub.Lift(a.Core))
		}
		switch {
		case a.err != nil:
			return nil, s.howFar(a.err, furthest, a.band)
		case a.Witness != nil:
			next, err := a.advance(pace.margin())
			if err != nil {
				return nil, err
			}
			points, furthest = append(points, next), max(furthest, next.count)
			if pace.failures > 1 {
				s.Stuck(nil)
			}
			pace.succeed()
		case widest:
			return nil, s.howFar(ErrNoGuess, furthest, a.band)
		default:
			for target := pace.fail(at.count, at.count+len(a.open)); len(points) > 1 && points[len(points)-1].count > target; {
				points = points[:len(points)-1]
			}
		}
	}
}

func (s *sweeper) howFar(cause error, furthest int, band band) error {
	near := s.byTime[furthest]
	return &limit.Stopped{Cause: cause, Reached: fmt.Sprintf("a sweep explained %d of %d events, up to about %s, and was allowing for delays of %d events", furthest, len(s.byTime), s.m.Name(near), band.back)}
}
