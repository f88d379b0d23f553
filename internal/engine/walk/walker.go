package walk

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"sort"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/order"
	"github.com/ccverify/ccverify/proofs"
)

// replay is what differs between criteria and types: how an output follows from its past.
type replay interface {
	// output returns what e gives now.
	output(e id) adt.Value
	// overrule is the move by which, to the output e, the update a comes to take effect after b.
	overrule(e, a, b id) bool
	// refresh brings the walker's states up to date.
	refresh()
	complete(*proofs.Witness)
}

// walker holds a candidate witness for the events that it has admitted, which are the earliest.
type walker struct {
	m       *model.History
	random  *rand.Rand
	machine *model.Machine
	replay  replay
	values  *values
	lanes   [][]id
	times   []int32 // the rank of each event in time
	byTime  []id
	ahead   int32 // how many later events an output may see
	program clocks
	// cut gives, for the events during a partition that the history marks, its start. At other times, and while
	// eager is set, an output is first taken to have seen nearly all.
	cut   []int32
	eager bool

	replays, spent int // how many outputs have been replayed, and the work that has been counted

	journal
	past         clocks  // ⌊e⌋
	order, place []int32 // a total order that contains the causal one, and its inverse
	counted      int32   // the outputs of earlier times than this have been taken in
	distance     []int32 // of each of those from what was recorded
	failures     int32   // how many are at some distance
	weight       []float64

	after []model.State // the states that the replay keeps, by event
	valid int32         // they are right before this place

	// What follows is about the proposal at hand.
	step    int
	touched []int // the last step that may have changed each output
	changed []int // likewise, for its own past or the order within that
	from    int32 // the first place that has changed
	effort  float64
	links   int // from how many lanes an event has first heard since a cut
	scratch []id
}

func newWalker(m *model.History) *walker {
	n := m.Len()
	w := &walker{
		m: m, random: rand.New(rand.NewPCG(1, 1)), machine: m.Machine(), lanes: make([][]id, m.Lanes), byTime: make([]id, n),
		program: newClocks(m), past: newClocks(m), place: make([]int32, n), distance: make([]int32, n), weight: make([]float64, n),
		after: make([]model.State, n), touched: make([]int, n), changed: make([]int, n), ahead: 32, cut: make([]int32, n), eager: true,
	}
	times, trusted := order.EstimateTimes(m)
	if trusted {
		w.ahead = 2
	}
	for e, ev := range m.Events {
		w.lanes[ev.Lane], w.byTime[times[e]] = append(w.lanes[ev.Lane], id(e)), id(e)
		w.program.inherit(id(e), w.program.of(id(e)))
	}
	troubled := order.Troubled(m)
	for time, e := range w.byTime {
		if time > 0 && troubled[e] {
			w.cut[e] = cmp.Or(w.cut[w.byTime[time-1]], int32(time))
		}
	}
	w.times, w.values = times, newValues(m, w.byTime)
	return w
}

func (w *walker) admitted(e id) bool { return int(w.times[e]) < len(w.order) }

// until returns how many of the events, which are in order of time, are no later than the given one.
func (w *walker) until(events []id, time int32) int {
	return sort.Search(len(events), func(i int) bool { return w.times[events[i]] > time })
}

func (w *walker) counts(e id) bool { return w.m.Events[e].Shown && w.times[e] < w.counted }

// chooses reports whether e has a past of its own choosing. Any other event has what it inherits.
func (w *walker) chooses(e id) bool { return w.counts(e) || w.m.Builtin.Concurrent }

// advance takes in the next event.
func (w *walker) advance() {
	e := w.byTime[w.counted]
	w.counted++
	for _, next := range w.byTime[len(w.order):min(w.counted+w.ahead, w.m.Len())] {
		w.place[next], w.order = int32(len(w.order)), append(w.order, next)
		w.past.inherit(next, w.past.of(next))
		w.changed[next] = w.step
	}
	if !w.counts(e) {
		return
	}
	w.step++
	w.replay.refresh()
	w.begin()
	w.weight[e] = 1
	w.touch(e)
	if w.m.Events[e].Forever { // it comes last in time, so every update has been admitted
		w.seeUntil(e, w.m.Len())
	}
	w.judge(math.Inf(1))
	if w.eager && w.cut[e] == 0 {
		w.catchUp(e)
	}
}

// catchUp has a new output see all that is not recent, unless that takes it further from what it gave.
func (w *walker) catchUp(e id) {
	w.begin()
	w.seeUntil(e, w.times[e]-int32(len(w.lanes))-1)
	if w.judge(0) > 0 {
		w.undo()
	}
}

// seeUntil has e see every update up to a time.
func (w *walker) seeUntil(e id, time int32) {
	for lane, events := range w.lanes {
		unseen := events[w.past.of(e)[lane]:]
		for _, u := range slices.Backward(unseen[:w.until(unseen, time)]) {
			if w.m.Events[u].Update {
				w.see(e, u)
				break
			}
		}
	}
}

// retreat forgets the events from a time on, and any that have seen one of them.
func (w *walker) retreat(time int32) {
	time = max(time, 0)
	for i := time - 1; i >= 0; i-- {
		for lane, count := range w.past.of(w.byTime[i]) {
			if count > 0 && w.times[w.lanes[lane][count-1]] >= time {
				time = i
			}
		}
	}
	for _, e := range w.byTime[time:len(w.order)] {
		w.valid = min(w.valid, w.place[e])
		w.failures -= min(w.distance[e], 1)
		w.distance[e] = 0
	}
	w.order = slices.DeleteFunc(w.order, func(e id) bool { return w.times[e] >= time })
	for at, e := range w.order {
		w.place[e], w.weight[e] = int32(at), 1
	}
	w.counted = time
}

// begin starts a proposal.
func (w *walker) begin() {
	w.step, w.journal, w.from, w.effort, w.links = w.step+1, w.journal[:0], int32(len(w.order)), 0, 0
}

func (w *walker) touch(e id) {
	w.touched[e], w.changed[e], w.from = w.step, w.step, min(w.from, w.place[e])
}

// judge replays the touched outputs, and returns by how much their weighted distances have grown.
// It stops as soon as that is sure to pass the bound.
func (w *walker) judge(bound float64) (growth float64) {
	for _, e := range w.order[w.from:] {
		growth -= w.weight[e] * float64(w.distance[e])
	}
	for _, e := range w.order[w.from:] {
		if w.touched[e] == w.step && w.counts(e) {
			distance := w.distanceOf(e)
			w.set(&w.failures, w.failures+min(distance, 1)-min(w.distance[e], 1))
			w.set(&w.distance[e], distance)
		}
		growth += w.weight[e] * float64(w.distance[e])
		if growth > bound {
			break
		}
	}
	return growth
}

func (w *walker) distanceOf(e id) int32 {
	w.replays++
	return int32(len(w.values.difference(w.replay.output(e), w.m.Events[e].Out())))
}

func (w *walker) witness(c criterion.Criterion) *proofs.Witness {
	witness := &proofs.Witness{Criterion: c}
	inherited := make([]int32, len(w.lanes))
	for e := range w.m.Len() {
		w.past.inherit(e, inherited)
		for lane, count := range w.past.of(e) {
			if count > inherited[lane] {
				witness.Causal = append(witness.Causal, model.Edge{From: w.lanes[lane][count-1], To: e})
			}
		}
	}
	w.replay.complete(witness)
	return witness
}
