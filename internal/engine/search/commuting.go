package search

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/ccverify/ccverify/internal/limit"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/work"
)

// converge decides uc where updates commute. Their order then plays no part, and all that is open is
// which of those of unknown outcome took effect. For a counter that is a subset sum: with add(5) ok,
// and add(2) and add(4) unknown, the final reads may be 5, 7, 9 or 11.
func converge(ctx context.Context, m *model.History, budget *limit.Budget) (word, core []model.ID, err error) {
	account := budget.Open("the sums")
	defer account.Close()
	machine, outputs := m.Machine(), m.ByKey(m.Outputs())
	word = []model.ID{}
	for key, updates := range m.ByKey(m.Updates()) {
		certain := slices.DeleteFunc(slices.Clone(updates), func(u model.ID) bool { return m.Events[u].Optional })
		q, err := m.Fold(m.Type.Initial(), certain)
		if err != nil {
			return nil, nil, err
		}
		s := subsets{machine: machine, account: account, from: map[model.State]origin{}}
		unknown := slices.DeleteFunc(updates, func(u model.ID) bool { return !m.Events[u].Optional })
		chosen, found, err := s.find(ctx, machine.Intern(q), unknown, func(q model.State) bool {
			return !slices.ContainsFunc(outputs[key], func(e model.ID) bool {
				_, out := machine.Step(q, e)
				return out != m.Events[e].Out()
			})
		})
		if err != nil || !found {
			return nil, outputs[key], err
		}
		word = append(append(word, certain...), chosen...)
	}
	slices.Sort(word)
	return word, nil, nil
}

// subsets lists the states that some of the updates lead to.
type subsets struct {
	machine *model.Machine
	account *limit.Account
	drawn   int
	from    map[model.State]origin
}

// origin is how a state was first reached.
type origin struct {
	previous model.State
	by       model.ID
}

// find returns updates that lead from start to a good state. It takes all the updates that make one
// call together, breadth first, so that each state is visited once for each distinct call.
func (s *subsets) find(ctx context.Context, start model.State, updates []model.ID, good func(model.State) bool) (chosen []model.ID, found bool, err error) {
	all := []model.State{start}
	s.from[start] = origin{by: model.None}
	if good(start) {
		return nil, true, s.machine.Err
	}
	for len(updates) > 0 {
		first := updates[0]
		alike := slices.DeleteFunc(slices.Clone(updates), func(u model.ID) bool { return !s.machine.Alike(u, first) })
		updates = slices.DeleteFunc(updates, func(u model.ID) bool { return s.machine.Alike(u, first) })
		fresh := all
		for _, u := range alike {
			known := len(all)
			for _, q := range fresh {
				next, _ := s.machine.Step(q, u)
				if _, reached := s.from[next]; reached {
					continue
				}
				s.from[next], all = origin{q, u}, append(all, next)
				if good(next) {
					return s.path(next), true, s.machine.Err
				}
			}
			fresh = all[known:]
			size := 2 * s.machine.Bytes
			if err := cmp.Or(s.machine.Err, work.Spend(ctx, time.Duration(size-s.drawn)*4), s.account.Draw(int64(size-s.drawn))); err != nil {
				return nil, false, err
			}
			s.drawn = size
		}
	}
	return nil, false, s.machine.Err
}

func (s *subsets) path(q model.State) (updates []model.ID) {
	for ; s.from[q].by != model.None; q = s.from[q].previous {
		updates = append(updates, s.from[q].by)
	}
	return updates
}
