package search

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/ccverify/ccverify/internal/limit"
	"github.com/ccverify/ccverify/internal/model"
)

// searcher is a linearization under construction.
type searcher struct {
	m       *model.History
	timed   bool
	machine *model.Machine
	demand  *demand

	succs   [][]model.ID
	waiting []int32 // predecessors not yet taken
	// ready and spare hold the events whose predecessors are taken, the earliest last: those that
	// must be taken, and those of unknown outcome.
	ready, spare []model.ID
	forever      []model.ID
	states       []model.State
	blamed       []bool // outputs that have stopped the search somewhere
	bit          map[model.ID]int

	points    *vectors
	visited   map[vector][]mask
	path      []frame
	maskBytes int
}

// mask is a set of events of unknown outcome. It is never changed in place.
type mask []uint64

// frame is one point of the search: the position in each lane, and the state of each object.
type frame struct {
	point  vector
	used   mask
	taken  model.ID    // the event that led here
	before model.State // its object's state before that
	tried  int32       // choices already explored from here
}

const exhausted = 1 << 30

// linearize returns a linearization of m without its endless events and the unknown ones that it
// does not need. If there is none it returns nil, and the outputs that stood in the way, the last first.
func linearize(ctx context.Context, m *model.History, timed bool, budget *limit.Budget) (word, core []model.ID, err error) {
	account := budget.Open("the search")
	defer account.Close()
	s := newSearcher(m, timed)
	if s == nil {
		return nil, []model.ID{}, nil
	}
	if e := s.demand.unmet(); e != model.None {
		return nil, []model.ID{e}, nil
	}
	for steps, drawn, deepest := 1, 0, 0; len(s.path) > 0 && s.machine.Err == nil; steps++ {
		if len(s.ready) == 0 && s.path[len(s.path)-1].tried == 0 && s.converged() {
			word = make([]model.ID, 0, len(s.path))
			for _, f := range s.path[1:] {
				word = append(word, f.taken)
			}
			return word, nil, s.machine.Err
		}
		if e := s.choose(); e == model.None {
			s.back()
		} else {
			s.take(e)
		}
		if deepest = max(deepest, len(s.path)-1); steps%256 == 0 || m.Builtin.Family == "" {
			size := 100*(len(s.visited)+len(s.points.nodes)) + s.machine.Bytes + s.maskBytes
			if err := cmp.Or(context.Cause(ctx), account.Draw(int64(size-drawn))); err != nil {
				return nil, nil, &limit.Stopped{Cause: err, Reached: fmt.Sprintf("a search ordered at most %d of %d events, in %d steps", deepest, m.Len(), steps)}
			}
			drawn = size
		}
	}
	core = []model.ID{}
	for e, blamed := range slices.Backward(s.blamed) {
		if blamed {
			core = append(core, model.ID(e))
		}
	}
	return nil, core, s.machine.Err
}

// newSearcher returns nil if real time contradicts the program order.
func newSearcher(m *model.History, timed bool) *searcher {
	n := m.Len()
	s := &searcher{
		m: m, timed: timed, machine: m.Machine(), succs: make([][]model.ID, n), waiting: make([]int32, n),
		states: make([]model.State, len(m.Keys)), blamed: make([]bool, n), bit: map[model.ID]int{},
		points: newVectors(m.Lanes + len(m.Keys)), visited: map[vector][]mask{},
	}
	s.demand = newDemand(m, s.machine, s.blamed)
	for e := range n {
		if timed && m.Span(e).Start > m.Span(e).End {
			return nil
		}
		if m.Events[e].Forever && m.Events[e].Shown {
			s.forever = append(s.forever, e)
		}
		if endless(m, e, timed) {
			continue
		}
		if m.Events[e].Optional {
			s.bit[e] = len(s.bit)
		}
		for _, p := range m.Preds(e) {
			s.succs[p], s.waiting[e] = append(s.succs[p], e), s.waiting[e]+1
		}
		if s.waiting[e] == 0 {
			list := s.listOf(e)
			*list = append(*list, e)
		}
	}
	slices.SortFunc(s.ready, s.later)
	slices.SortFunc(s.spare, s.later)
	s.path = []frame{{used: make(mask, (len(s.bit)+63)/64), taken: model.None}}
	return s
}

func (s *searcher) later(a, b model.ID) int {
	return cmp.Or(cmp.Compare(s.m.Span(b).Start, s.m.Span(a).Start), cmp.Compare(b, a))
}

func (s *searcher) listOf(e model.ID) *[]model.ID {
	if s.m.Events[e].Optional {
		return &s.spare
	}
	return &s.ready
}

func (s *searcher) offer(e model.ID) {
	list := s.listOf(e)
	i, _ := slices.BinarySearchFunc(*list, e, s.later)
	*list = slices.Insert(*list, i, e)
}

func (s *searcher) withdraw(e model.ID) {
	list := s.listOf(e)
	i, _ := slices.BinarySearchFunc(*list, e, s.later)
	*list = slices.Delete(*list, i, i+1)
}

// fits reports whether e would give its output now, and the state that it would leave.
func (s *searcher) fits(e model.ID) (model.State, bool) {
	ev := &s.m.Events[e]
	next, out := s.machine.Step(s.states[ev.Key], e)
	if ev.Shown && out != ev.Out {
		s.blamed[e] = true
		return next, false
	}
	return next, true
}

func (s *searcher) converged() bool {
	return !slices.ContainsFunc(s.forever, func(e model.ID) bool { _, ok := s.fits(e); return !ok })
}

// choose returns the next event to try from the current point, or None.
func (s *searcher) choose() model.ID {
	top := &s.path[len(s.path)-1]
	first, horizon := len(s.ready), int64(model.Never) // ready[first:] may come next in real time
	for ; first > 0 && s.m.Span(s.ready[first-1]).Start <= horizon; first-- {
		if s.timed {
			horizon = min(horizon, s.m.Span(s.ready[first-1]).End)
		}
	}
	enabled := s.ready[first:]
	for i := len(enabled) - 1; i >= 0 && top.tried == 0; i-- {
		// A query that fits now loses nothing by being taken now.
		if e := enabled[i]; !s.m.Events[e].Update {
			if _, ok := s.fits(e); ok {
				top.tried = exhausted
				return e
			}
		}
	}
	for int(top.tried) < len(enabled) {
		top.tried++
		if e := enabled[len(enabled)-int(top.tried)]; s.m.Events[e].Update {
			return e
		}
	}
	for int(top.tried) < len(enabled)+len(s.spare) {
		top.tried++
		i := len(s.spare) - (int(top.tried) - len(enabled))
		if s.m.Span(s.spare[i]).Start > horizon {
			break
		}
		// Unknown events stay available for good, so of two with one input the first will do.
		if !slices.ContainsFunc(s.spare[i+1:], func(u model.ID) bool { return s.machine.Alike(u, s.spare[i]) }) {
			return s.spare[i]
		}
	}
	return model.None
}

// take moves on by e, unless it does not fit or leads to a point that can be no better than one seen.
func (s *searcher) take(e model.ID) {
	ev, top := &s.m.Events[e], s.path[len(s.path)-1]
	before := s.states[ev.Key]
	after, ok := s.fits(e)
	if !ok || ev.Optional && after == before || after != before && s.demand.strands(e, before) {
		return
	}
	next := frame{point: top.point, used: top.used, taken: e, before: before}
	if after != before {
		next.point = s.points.with(next.point, s.m.Lanes+int(ev.Key), int32(after))
	}
	if ev.Optional {
		next.used = slices.Clone(top.used)
		next.used[s.bit[e]/64] |= 1 << (s.bit[e] % 64)
		s.maskBytes += 8 * len(next.used)
	} else {
		next.point = s.points.with(next.point, int(ev.Lane), ev.Pos)
	}
	seen := s.visited[next.point]
	if slices.ContainsFunc(seen, func(m mask) bool { return m.within(next.used) }) {
		return
	}
	s.visited[next.point] = append(slices.DeleteFunc(seen, next.used.within), next.used)
	s.states[ev.Key], s.path = after, append(s.path, next)
	s.demand.count(e, -1)
	s.withdraw(e)
	for _, succ := range s.succs[e] {
		if s.waiting[succ]--; s.waiting[succ] == 0 {
			s.offer(succ)
		}
	}
}

func (s *searcher) back() {
	top := s.path[len(s.path)-1]
	if s.path = s.path[:len(s.path)-1]; top.taken == model.None {
		return
	}
	for _, succ := range s.succs[top.taken] {
		if s.waiting[succ]++; s.waiting[succ] == 1 {
			s.withdraw(succ)
		}
	}
	s.offer(top.taken)
	s.demand.count(top.taken, 1)
	s.states[s.m.Events[top.taken].Key] = top.before
}

func (m mask) within(other mask) bool {
	for i, word := range m {
		if word&^other[i] != 0 {
			return false
		}
	}
	return true
}
