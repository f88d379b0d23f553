package search

import (
	"cmp"
	"slices"
	"sort"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/internal/model"
)

// fifo is the foresight for one queue: elements must go in in the order in which they come out.
type fifo struct {
	*searcher
	pushes, pops map[adt.Value][]model.ID
	// popOf gives, for the only push of a value, the pop that shows it, and else None.
	popOf []model.ID
	// unread marks the pushes of values that no output shows. Only a hidden pop can remove those.
	unread      []bool
	unreadTaken int64
	// hidden has the starts of those pops, and hiddenIn the same for each lane, in its order.
	hidden    timeline
	hiddenIn  map[int32][]model.ID
	mustPop   bool    // some hidden pop is sure to have happened
	due       *agenda // the pushes that have a popOf, by when that must be
	allBlamed bool
}

func newFIFO(s *searcher) foresight {
	m := s.m
	f := &fifo{
		searcher: s, pushes: map[adt.Value][]model.ID{}, pops: map[adt.Value][]model.ID{},
		popOf: slices.Repeat([]model.ID{model.None}, len(m.Events)), unread: make([]bool, m.Len()), hiddenIn: map[int32][]model.ID{},
	}
	for e := range m.Len() {
		switch ev, op := &m.Events[e], m.Op(e); {
		case op == "rh" || op == "push" && m.Args(e)[0] == adt.Value{}:
			return blind{}
		case op == "push":
			f.pushes[m.Args(e)[0]] = append(f.pushes[m.Args(e)[0]], e)
		case op == "pop" && !ev.Shown:
			f.hidden, f.hiddenIn[ev.Lane] = append(f.hidden, moment{m.Span(e).Start, 1}), append(f.hiddenIn[ev.Lane], e)
			f.mustPop = f.mustPop || !ev.Optional
		case op == "pop" && ev.Out() != adt.Value{}:
			f.pops[ev.Out()] = append(f.pops[ev.Out()], e)
		}
	}
	shown := shownValues(m)
	var due []model.ID
	for _, u := range m.Updates() {
		if args := m.Args(u); len(args) > 0 {
			f.unread[u] = !shown[args[0]]
			if len(f.pushes[args[0]]) == 1 && len(f.pops[args[0]]) > 0 {
				f.popOf[u], due = f.pops[args[0]][0], append(due, u)
			}
		}
	}
	slices.SortFunc(due, func(a, b model.ID) int {
		return cmp.Or(cmp.Compare(m.Span(f.popOf[a]).End, m.Span(f.popOf[b]).End), cmp.Compare(f.popOf[a], f.popOf[b]))
	})
	f.hidden, f.due = f.hidden.summed(), newAgenda(m, due)
	return f
}

func (f *fifo) precedes(a, b model.ID) bool {
	return f.timed && f.m.Span(a).End < f.m.Span(b).Start || f.m.Events[a].Lane == f.m.Events[b].Lane && a < b
}

// room returns at least the number of hidden pops that can come before e.
func (f *fifo) room(e model.ID) int64 {
	end := int64(model.Never)
	if f.timed {
		end = f.m.Span(e).End
	}
	lane := f.hiddenIn[f.m.Events[e].Lane]
	at, _ := slices.BinarySearch(lane, e)
	return f.hidden.by(end) - int64(sort.Search(len(lane)-at, func(i int) bool { return f.m.Span(lane[at+i]).Start > end }))
}

func (f *fifo) doomed() []model.ID {
	for _, e := range f.m.Outputs() {
		if v := f.m.Events[e].Out(); len(f.pops[v]) > len(f.pushes[v]) {
			return f.pops[v][:len(f.pushes[v])+1]
		}
	}
	return nil
}

// rivals is how many of the pushes that are due first a push is compared with. Only those whose
// pops are concurrent can differ in what they show.
const rivals = 8

func (f *fifo) rulesOut(e model.ID, q model.State) bool {
	out := f.unread[e] && f.m.Events[e].Optional && !f.mustPop // it could only be in the way
	for rival := range f.due.first(rivals) {
		out = out || f.popOf[e] != model.None && f.precedes(f.popOf[rival], f.popOf[e]) || f.unread[e] && f.unreadTaken >= f.room(f.popOf[rival])
	}
	if f.m.Op(e) == "pop" && !f.m.Events[e].Shown {
		_, head := f.machine.Step(q, e)
		out = len(f.pops[head]) > 0 && len(f.pops[head]) >= len(f.pushes[head])
	}
	if out && !f.allBlamed { // what is unread depends on every output
		for _, output := range f.m.Outputs() {
			f.blamed[output] = true
		}
		f.allBlamed = true
	}
	return out
}

func (f *fifo) count(e model.ID, change int) {
	f.due.count(e, change)
	if f.unread[e] {
		f.unreadTaken -= int64(change)
	}
}

func shownValues(m *model.History) map[adt.Value]bool {
	shown := map[adt.Value]bool{}
	for _, e := range m.Outputs() {
		shown[m.Events[e].Out()] = true
	}
	return shown
}

// anonymous returns m with one value in every push of a value that no output shows. A queue or a
// stack never looks at its elements, so the same orders fit, and far fewer states differ.
func anonymous(m *model.History) *model.History {
	if !m.Builtin.IsContainer() {
		return m
	}
	shown, first := shownValues(m), model.None
	others := m.Where(func(*model.Event) bool { return true })
	for e := range m.Len() {
		switch {
		case m.Op(e) == "rh":
			return m
		case m.Op(e) != "push" || shown[m.Args(e)[0]]:
		case first == model.None:
			first = e
		default:
			others[e] = first
		}
	}
	return m.WithArgsOf(others)
}
