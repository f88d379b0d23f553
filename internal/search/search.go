// Package search looks for one linearization by a memoized depth-first search over what each
// process has done and the state of each object. It is complete, and suits histories that leave
// little choice: linearizability above all, where real time keeps the frontier narrow.
package search

import (
	"context"
	"errors"
	"slices"

	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/limit"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/order"
	"github.com/ccverify/ccverify/internal/proofs"
)

// Decide decides lin, sc or uc for m, which must show only the outputs that c counts.
func Decide(ctx context.Context, m *model.History, c criterion.Criterion, budget *limit.Budget) (proofs.Finding, error) {
	if c == criterion.Lin && len(m.Keys) > 1 {
		if found, final, err := eachObject(ctx, m, budget); final || err != nil {
			return found, err
		}
	}
	word, core, err := linearize(ctx, m, c == criterion.Lin, budget)
	if word == nil {
		return proofs.Finding{Core: core}, err
	}
	return proofs.Finding{Witness: witness(m, c, word)}, nil
}

// witness joins linearizations that order different events. What none of them has was dropped.
func witness(m *model.History, c criterion.Criterion, words ...[]model.ID) *proofs.Witness {
	w := &proofs.Witness{Criterion: c}
	taken := order.Mark(m, slices.Concat(words...))
	for e := range m.Len() {
		if m.Events[e].Optional && !taken[e] {
			w.Dropped = append(w.Dropped, e)
		}
	}
	w.Arrange(m, words...)
	return w
}

var errViolated = errors.New("an object is not linearizable")

// eachObject checks lin one object at a time. A violation on one is a violation of the whole. The
// converse is linearizability's locality, which needs real time to imply the program order.
func eachObject(ctx context.Context, m *model.History, budget *limit.Budget) (found proofs.Finding, final bool, err error) {
	objects := m.ByKey(m.Where(func(*model.Event) bool { return true }))
	words, cores := make([][]model.ID, len(objects)), make([][]model.ID, len(objects))
	err = order.InParallel(ctx, len(objects), int(m.Len()), func() func(int) error {
		return func(key int) error {
			object := m.Apart(objects[key])
			word, core, err := linearize(ctx, object, true, budget)
			if word == nil && err == nil {
				cores[key] = object.Lift(core)
				return errViolated
			}
			words[key] = object.Lift(word)
			return err
		}
	})
	if errors.Is(err, errViolated) {
		return proofs.Finding{Core: cores[slices.IndexFunc(cores, func(core []model.ID) bool { return core != nil })]}, true, nil
	} else if err != nil {
		return found, false, err
	}
	for e := range m.Len() {
		if !endless(m, e, true) && slices.ContainsFunc(m.Preds(e), func(p model.ID) bool { return m.Span(p).End >= m.Span(e).Start }) {
			return found, false, nil
		}
	}
	return proofs.Finding{Witness: witness(m, criterion.Lin, words...)}, true, nil
}

// endless reports whether e repeats forever with no first occurrence to fit into real time.
func endless(m *model.History, e model.ID, timed bool) bool {
	return m.Events[e].Forever && (!timed || m.Span(e).End == model.Never)
}
