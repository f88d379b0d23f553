package order

import (
	"context"
	"errors"
	"slices"

	"github.com/ccverify/ccverify/internal/limit"
	"github.com/ccverify/ccverify/internal/model"
)

// ErrManyChains says that the program order forks and joins too often for its processes to be listed.
var ErrManyChains = errors.New("the program order has too many maximal chains to list")

// Chains returns the outputs of each process, a process being a maximal chain of the program order.
// A process whose outputs all lie on another is left out, as it asks less of every criterion.
func Chains(ctx context.Context, m *model.History, budget *limit.Budget) ([][]model.ID, error) {
	outputs := m.Project(func(e model.ID) bool { return m.Events[e].Shown })
	covered, err := hasse(ctx, outputs, budget)
	if err != nil {
		return nil, err
	}
	followed := make([]bool, outputs.Len())
	for e := range outputs.Len() {
		for _, p := range covered(e) {
			followed[p] = true
		}
	}
	room := 64*int(outputs.Len()) + 1<<16 // events in all chains together
	var chains [][]model.ID
	for last := range outputs.Len() {
		if followed[last] {
			continue
		}
		for path, next := []model.ID{last}, []int{0}; len(path) > 0; {
			top := len(path) - 1
			preds := covered(path[top])
			if len(preds) == 0 {
				if room -= len(path); room < 0 {
					return nil, ErrManyChains
				}
				chains = append(chains, outputs.Lift(path))
				slices.Reverse(chains[len(chains)-1])
			}
			if next[top]++; next[top] > len(preds) {
				path, next = path[:top], next[:top]
			} else {
				path, next = append(path, preds[next[top]-1]), append(next, 0)
			}
		}
	}
	slices.SortFunc(chains, slices.Compare)
	return chains, nil
}

// hasse returns the direct predecessors that no other predecessor implies.
func hasse(ctx context.Context, m *model.History, budget *limit.Budget) (func(model.ID) []model.ID, error) {
	reduced := map[model.ID][]model.ID{}
	var pasts *Pasts
	for e := range m.Len() {
		preds := m.Preds(e)
		if len(preds) < 2 {
			continue
		}
		if pasts == nil {
			g := NewGraph(m)
			sorted, _ := g.Sort()
			var err error
			if pasts, err = g.Close(ctx, sorted, budget); err != nil {
				return nil, err
			}
		}
		reduced[e] = slices.DeleteFunc(slices.Clone(preds), func(a model.ID) bool {
			return slices.ContainsFunc(preds, func(b model.ID) bool { return pasts.Has(b, a) })
		})
	}
	if pasts != nil {
		pasts.Release()
	}
	return func(e model.ID) []model.ID {
		if preds := m.Preds(e); len(preds) < 2 {
			return preds
		}
		return reduced[e]
	}, nil
}
