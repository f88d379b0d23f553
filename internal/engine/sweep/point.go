package sweep

import (
	"cmp"
	"slices"

	"github.com/ccverify/ccverify/internal/finding"
	"github.com/ccverify/ccverify/internal/order"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/proofs"
)

// sweeper is one pass over a history, for sc, wcc, ccv or cc.
type sweeper struct {
	Options
	*hearing // nil unless partitions are allowed for
	m        *model.History
	c        criterion.Criterion
	times    []int32
	span     int32
	trusted  bool
	byTime   []id
	lanes    [][]id
	chains   [][]id // for cc, the outputs of each process
	lineOf   []int  // for each output, the timeline that explains it
	// pasts holds ⌊e⌋ for the decided events. Going back leaves stale entries, which nothing reads.
	pasts []cut
}

// cut is a set of events that is closed under the program order, as a count for each lane.
type cut = order.Clock

func (s *sweeper) in(c cut, e id) bool { return c.Has(&s.m.Events[e]) }

func (s *sweeper) put(c cut, e id) { c.Put(&s.m.Events[e]) }

// point is all that is decided so far. Its lists only grow, so a later point shares their memory.
type point struct {
	done  cut
	count int
	first int // no event before byTime[first] is open
	// carried lists the decided updates that some timeline has yet to apply: for ccv, in order.
	carried   []id
	timelines []timeline

	causal  []model.Edge
	last    []proofs.Last
	dropped []id
}

// timeline is the decided start of a linearization: one for each process under cc, and else the only one.
type timeline struct {
	word    []id
	applied cut
	states  map[int32]adt.Value // of the objects that have been updated
}

func newSweeper(m *model.History, c criterion.Criterion, chains [][]id, times []int32, trusted bool, opts Options) *sweeper {
	s := &sweeper{Options: opts, m: m, c: c, times: times, trusted: trusted, chains: chains, lanes: make([][]id, m.Lanes), lineOf: make([]int, m.Len()), pasts: make([]cut, m.Len())}
	for e := range m.Len() {
		s.byTime, s.lanes[m.Events[e].Lane], s.span = append(s.byTime, e), append(s.lanes[m.Events[e].Lane], e), max(s.span, times[e])
	}
	slices.SortFunc(s.byTime, func(a, b id) int { return cmp.Compare(times[a], times[b]) })
	for i, chain := range chains {
		for _, e := range chain {
			s.lineOf[e] = i
		}
	}
	return s
}

// unordered reports whether the witness needs no order on the updates but the causal one.
func (s *sweeper) unordered() bool {
	return s.c.Definition().Order() == criterion.Each || !s.c.Definition().Total() && s.m.Builtin.Commutes
}

func (s *sweeper) origin() *point {
	at := &point{done: make(cut, s.m.Lanes), timelines: make([]timeline, max(len(s.chains), 1))}
	for i := range at.timelines {
		at.timelines[i] = timeline{applied: make(cut, s.m.Lanes), states: map[int32]adt.Value{}}
	}
	return at
}

func (s *sweeper) state(t *timeline, key int32) adt.Value {
	if q, updated := t.states[key]; updated {
		return q
	}
	return s.m.Type.Initial()
}

// apply extends a timeline by the events.
func (s *sweeper) apply(t *timeline, events []id) (err error) {
	for _, e := range events {
		s.put(t.applied, e)
		if ev := &s.m.Events[e]; ev.Update && err == nil {
			t.states[ev.Key], _, err = s.m.Step(s.state(t, ev.Key), e)
		}
	}
	t.word = append(t.word, events...)
	return err
}

// witness writes out a point at which everything is decided.
func (s *sweeper) witness(at *point) *proofs.Witness {
	w := &proofs.Witness{Criterion: s.c, Causal: at.causal, Last: at.last, Dropped: at.dropped}
	for i, chain := range s.chains {
		w.Views = append(w.Views, proofs.View{Outputs: chain})
		if !s.unordered() {
			word := slices.DeleteFunc(slices.Clone(at.timelines[i].word), func(e id) bool { return s.m.Events[e].Forever })
			w.Views[i].Before = model.Path(word)
		}
	}
	finding.Arrange(s.m, w, slices.Concat(at.timelines[0].word, at.carried))
	return w
}
