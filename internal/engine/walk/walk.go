// Package walk looks for a witness by local search. It takes in the outputs in order of time, each
// having seen no more than its process had. While any is unexplained it proposes a few changes to a
// causal past or to the order, and as a rule keeps the one that brings the outputs nearest to those
// recorded. Nothing is assumed of delays, so a long partition costs little more than none.
//
// In add(1) add(2) | add(3) | r/[1,3] the read at first gives [], and lacks 1 and 3. The updates that
// name those values are its suspects. Seeing either brings it nearer, and seeing both explains it.
// The idea is that of WalkSAT (Selman, Kautz and Cohen), with witnesses for assignments, and with
// the weights of Morris's breakout method.
//
// It only replays the type, so it suits any. A witness is checked like any other. Failing proves nothing.
package walk

import (
	"context"
	"fmt"
	"math"
	"math/bits"
	"slices"
	"time"

	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/engine"
	"github.com/ccverify/ccverify/internal/finding"
	"github.com/ccverify/ccverify/internal/limit"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/order"
	"github.com/ccverify/ccverify/internal/work"
	"github.com/ccverify/ccverify/proofs"
)

type id = model.ID

// Criteria returns those among some criteria that Witness takes.
func Criteria(among []criterion.Criterion) []criterion.Criterion {
	return engine.Among(among, (*criterion.Definition).IsCausal, criterion.Shared, criterion.EachPast)
}

// Offers is an engine.Engine, for single calls.
func Offers(p engine.Problem, criteria []criterion.Criterion) (offers []engine.Offer) {
	if p.HasTransactions() {
		return nil
	}
	for _, c := range Criteria(criteria) {
		run := engine.OnPart(p, c, func(ctx context.Context, part engine.Problem, _ engine.Listener) (finding.Finding, error) {
			w, err := Witness(ctx, part.History, c, p.Budget)
			return finding.Finding{Witness: w}, err
		})
		offer := engine.Offer{Criterion: c, Method: "walk", Cost: engine.Walk, Only: criterion.Holds, StandsIn: true, Run: run}
		if len(p.Source.Annotations) > 0 || p.Builtin.Concurrent { // no other guess does well there
			offer.Cost = engine.Guess
		}
		offers = append(offers, offer)
	}
	return offers
}

// maxLanes is where a step costs too much for a walk to get far.
const maxLanes = 64

// Witness searches for a witness of c. The history must be restricted to its outputs.
func Witness(ctx context.Context, m *model.History, c criterion.Criterion, budget *limit.Budget) (*proofs.Witness, error) {
	if m.Lanes > maxLanes {
		return nil, engine.ErrDeclined
	}
	w := newWalker(m)
	switch {
	case m.Builtin.Concurrent:
		w.replay = newMerging(w)
	case c.Definition().Order() == criterion.EachPast:
		chains, err := order.Chains(ctx, m, budget)
		if err != nil {
			return nil, err
		}
		if len(slices.Concat(chains...)) > len(m.Outputs()) {
			return nil, engine.ErrDeclined // processes that share an output have no views of their own
		}
		w.replay = newViews(w, chains)
	default:
		w.replay = arbitration{w}
	}
	if err := w.run(ctx); err != nil {
		return nil, err
	}
	return w.witness(c), nil
}

// An output gets firstRounds to be explained, and a few more after each stall. The walk then goes
// back by up to firstRetreat events: every second time three times as far, every fourth time nine
// times, and so on. Going over old ground is cheap beside staying in a dead end.
const (
	firstRounds  = 40
	growth       = 1.02
	firstRetreat = 30
	mostStalls   = 255
)

// run explains one output after another. An early choice may doom a later output, so when one
// stays unexplained the walk forgets its latest events.
func (w *walker) run(ctx context.Context) error {
	n, furthest, stalls := w.m.Len(), int32(0), 0
	for w.counted < n {
		w.advance()
		if w.counted > furthest {
			furthest, stalls = w.counted, 0
		}
		for rounds := float64(min(firstRounds, n)) * math.Pow(growth, float64(stalls)); ; rounds-- {
			if err := w.tend(ctx, furthest); err != nil {
				return err
			}
			if w.failures == 0 || rounds <= 0 {
				break
			}
			w.improve()
		}
		if w.failures == 0 {
			continue
		}
		stalls++
		if stalls > min(int(n), mostStalls) {
			return engine.ErrDeclined
		}
		// A partition that the history does not mark makes eagerness wrong.
		if stalls%3 == 0 && slices.Max(w.cut) == 0 {
			w.eager = !w.eager
		}
		back := firstRetreat * math.Pow(3, float64(bits.TrailingZeros(uint(stalls))))
		w.retreat(w.counted - 1 - int32(back*w.random.Float64()))
	}
	return nil
}

// The work of replaying an output, of a proposal and of a transition that is new, in nanoseconds.
const replayCost, proposalCost, runCost = 2000, 6000, 1200

// memoBytes is how far the memo of transitions may grow before it is emptied.
const memoBytes = 64 << 20

// tend keeps the memo small, and returns any reason to stop.
func (w *walker) tend(ctx context.Context, furthest int32) error {
	if w.machine.Bytes > memoBytes {
		w.machine.Keep(w.after)
		if w.machine.Bytes > memoBytes/2 {
			return engine.ErrDeclined // the states are too large
		}
	}
	steps := w.replays*replayCost + w.step*proposalCost + w.machine.Runs*runCost
	err := work.Spend(ctx, time.Duration(steps-w.spent))
	if w.spent = steps; err != nil {
		return &limit.Stopped{Cause: err, Reached: fmt.Sprintf("a local search explained the first %d of %d events", furthest, w.m.Len())}
	}
	return w.machine.Err
}
