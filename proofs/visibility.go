package proofs

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/criterion"
)

// sight is the least visibility that has the edges of a witness and meets the definition.
type sight interface {
	sees(e, u id) bool
	// precedes reports whether a path of po and vis leads from a to b.
	precedes(a, b id) bool
	// runs returns the places of the updates of o that e sees, as rising lists with none in two.
	// It is asked along Order, and may use the memory of x.runs.
	runs(x *explainer, e id, o *object) [][]int32
}

// visibility closes the edges under the definition, and rejects a closure that goes against Order.
// A table of all pairs serves any definition. Three kinds have a form that a long history can afford.
func (r *replay) visibility() (sight, error) {
	d := r.d
	if !d.AsksOnly("ar", "rt") && d.Others() != nil && !d.Known() {
		if !r.keepsToTime() {
			return r.table()
		}
		d = definitionOf(d.growing())
	}
	switch {
	case r.concurrent && d.Snapshots():
		return r.table()
	case r.total:
		return cuts{r, r.rank}, r.realTime()
	case r.d.Snapshots():
		return r.snapshots()
	case d.Sessions() && d.Entails("po | vis ; vis") && d.AsksOnly("po", "vis ; vis", "ar & ww"):
		clocks, err := r.clocks(r.ctx, r.w.Order, r.into(r.causalEdges()))
		return causal{clocks}, err
	case d.Order() == criterion.EachCall || d.AsksOnly("po", "vis ; po") && d.Sessions() && !r.forks():
		return r.direct(), nil
	}
	return r.table()
}

// keepsToTime reports whether the lines that may forbid an edge are true because the witness agrees with real time.
// That takes no table: its Order has rt or, where no line has ar, its edges have no cycle with rt.
func (r *replay) keepsToTime() bool {
	causal := definitionOf(r.d.growing())
	if !r.d.Uses(criterion.RT) || !causal.IsCausal() || !definitionOf(timed(r.d.growing())).meets(r.d) {
		return false
	}
	if r.d.Uses(criterion.Ar) {
		return r.inTime(true) == nil
	}
	edges := make([]Edge, len(r.w.Causal))
	for i, edge := range r.w.Causal {
		edges[i] = Edge{r.events[edge.From].calls, r.events[edge.To].calls}
	}
	return !r.hasCycle(edges, true)
}

func (r *replay) realTime() error { return r.inTime(r.d.Entails("rt")) }

func (r *replay) inTime(timed bool) error {
	latest := None
	for i := 0; i < len(r.w.Order) && timed; i++ {
		e := r.w.Order[i]
		if latest == None || r.span(e).start > r.span(latest).start {
			latest = e
		}
		if r.span(e).end < r.span(latest).start {
			return Rejection(fmt.Sprintf("the order puts %s after %s, against real time", r.name(e), r.name(latest)))
		}
	}
	return nil
}

// causalEdges returns those of the witness and, for ar & ww, one to each update from the last of its key.
func (r *replay) causalEdges() []Edge {
	edges, last := slices.Clip(r.w.Causal), map[adt.Value]id{}
	if !r.d.Entails("ar & ww") {
		return edges
	}
	for _, e := range r.w.Order {
		for _, c := range r.ownCalls(e) {
			if !c.update {
				continue
			}
			if u, written := last[r.keys[c.object]]; written && u != e {
				edges = append(edges, Edge{u, e})
			}
			last[r.keys[c.object]] = e
		}
	}
	return edges
}

// cuts is a visibility in which each event sees a prefix of Order, of the given length.
type cuts struct {
	*replay
	length []int32
}

func (r *replay) snapshots() (sight, error) {
	s := cuts{r, make([]int32, r.len())}
	see := func(u, e id) { s.length[e] = max(s.length[e], r.rank[u]+1) }
	for _, edge := range r.causalEdges() {
		see(edge.From, edge.To)
	}
	for e, own := id(0), r.d.Entails("po"); e < r.len() && own; e++ {
		for _, p := range r.preds(e) {
			see(p, e)
		}
	}
	if !r.d.Entails("rt") {
		return s, nil
	}
	ended := slices.SortedFunc(slices.Values(r.w.Order), func(a, b id) int { return cmp.Compare(r.span(a).end, r.span(b).end) })
	latest := None // in Order, of those that have ended
	for _, e := range slices.SortedFunc(slices.Values(r.w.Order), func(a, b id) int { return cmp.Compare(r.span(a).start, r.span(b).start) }) {
		for ; len(ended) > 0 && r.span(ended[0]).end < r.span(e).start; ended = ended[1:] {
			if latest == None || r.rank[ended[0]] > r.rank[latest] {
				latest = ended[0]
			}
		}
		if latest != None {
			see(latest, e)
		}
	}
	return s, r.realTime()
}

func (s cuts) sees(e, u id) bool     { return s.rank[u] < s.length[e] }
func (s cuts) precedes(a, b id) bool { return s.rank[a] < s.rank[b] }

func (s cuts) runs(x *explainer, e id, o *object) [][]int32 {
	if s.length[e] == s.rank[e] {
		return append(x.runs[:0], x.places[:o.placed])
	}
	return append(x.runs[:0], x.places[:x.through(o, s.length[e]-1)])
}

// causal is a visibility that is transitive and contains the program order.
type causal struct{ *clocks }

func (s causal) sees(e, u id) bool { return s.precedes(u, e) }

func (s causal) runs(x *explainer, e id, o *object) [][]int32 {
	runs := x.runs[:0]
	for _, run := range x.byLane(o) {
		if seen := run.upTo(s.count(e, run.lane)); len(seen) > 0 {
			runs = append(runs, seen)
		}
	}
	return runs
}

// laneRun lists the updates of an object that lie in one lane.
type laneRun struct {
	lane        int32
	places, pos []int32
}

func (run *laneRun) upTo(pos int32) []int32 {
	n, _ := slices.BinarySearch(run.pos, pos+1)
	return run.places[:n]
}

// byLane returns the runs of o in the order of their lanes.
func (x *explainer) byLane(o *object) []laneRun {
	if o.lanes != nil {
		return o.lanes
	}
	index := map[int32]int{}
	for place, u := range o.updates {
		ev := &x.events[x.calls[u].event]
		i, begun := index[ev.lane]
		if !begun {
			i = len(o.lanes)
			index[ev.lane], o.lanes = i, append(o.lanes, laneRun{lane: ev.lane})
		}
		o.lanes[i].places, o.lanes[i].pos = append(o.lanes[i].places, int32(place)), append(o.lanes[i].pos, ev.pos)
	}
	slices.SortFunc(o.lanes, func(a, b laneRun) int { return int(a.lane - b.lane) })
	return o.lanes
}

// direct is a visibility with no more than the edges, po and vis ; po, where each process is a lane.
type direct struct {
	*replay
	edges        lists
	own, growing bool
	// since gives, for vis ; po, the first pos from which a lane sees an event.
	since map[[2]int32]int32
	// news lists, for vis ; po, the edges from updates by object and lane, in the order of the lane.
	news  map[[2]int32][]Edge
	paths func() (*clocks, error)
}

func (r *replay) forks() bool {
	for e, ev := range r.events {
		if preds := r.preds(id(e)); !ev.optional && (len(preds) > 1 || len(preds) == 1 && ev.pos == 1) {
			return true
		}
	}
	return false
}

func (r *replay) direct() sight {
	s := &direct{replay: r, edges: r.into(r.w.Causal).distinct(), own: r.d.Entails("po"), growing: r.d.Entails("vis ; po"), since: map[[2]int32]int32{}, news: map[[2]int32][]Edge{}}
	s.paths = sync.OnceValues(func() (*clocks, error) { return r.clocks(context.WithoutCancel(r.ctx), r.w.Order, s.edges) })
	for e := id(0); e < r.len() && s.growing; e++ {
		lane := r.events[e].lane
		for _, u := range s.edges.of(e) {
			if s.since[[2]int32{lane, u}] > 0 || s.inProgramPast(e, u) {
				continue
			}
			s.since[[2]int32{lane, u}] = r.events[e].pos
			for _, c := range r.ownCalls(u) {
				s.news[[2]int32{c.object, lane}] = append(s.news[[2]int32{c.object, lane}], Edge{u, e})
			}
		}
	}
	return s
}

func (s *direct) inProgramPast(e, u id) bool {
	return s.own && s.events[u].lane == s.events[e].lane && u < e
}

func (s *direct) sees(e, u id) bool {
	if s.inProgramPast(e, u) {
		return true
	}
	if s.growing {
		since := s.since[[2]int32{s.events[e].lane, u}]
		return since > 0 && since <= s.events[e].pos
	}
	return slices.Contains(s.edges.of(e), u)
}

func (s *direct) precedes(a, b id) bool {
	paths, _ := s.paths() // it fails only when its context ends
	return paths.precedes(a, b)
}

func (s *direct) runs(x *explainer, e id, o *object) [][]int32 {
	lane, runs := s.events[e].lane, x.runs[:0]
	if s.own {
		if i, found := slices.BinarySearchFunc(x.byLane(o), lane, func(run laneRun, lane int32) int { return int(run.lane - lane) }); found {
			runs = append(runs, o.lanes[i].upTo(s.events[e].pos-1))
		}
	}
	if !s.growing {
		var seen []int32
		for _, u := range s.edges.of(e) {
			if !s.inProgramPast(e, u) {
				seen = x.insertPlaces(seen, u, o)
			}
		}
		return append(runs, seen)
	}
	if o.heard == nil {
		o.heard = map[int32]*heard{}
	}
	if o.heard[lane] == nil {
		o.heard[lane] = &heard{news: s.news[[2]int32{o.number, lane}]}
	}
	h := o.heard[lane]
	for ; len(h.news) > 0 && h.news[0].To <= e; h.news = h.news[1:] {
		h.places = x.insertPlaces(h.places, h.news[0].From, o)
	}
	return append(runs, h.places)
}

// insertPlaces adds to a run the updates of o by the event u, unless it has them.
func (x *explainer) insertPlaces(run []int32, u id, o *object) []int32 {
	if !x.updatesObject(u, o.number) {
		return run
	}
	places := x.places[x.through(o, x.rank[u]-1):x.through(o, x.rank[u])]
	i, has := slices.BinarySearch(run, places[0])
	if has {
		return run
	}
	return slices.Insert(run, i, places...)
}

// mostTabled is the most events for a table of all pairs, whose closure takes cubic time.
const mostTabled = 2048

type table struct {
	*relations[wide]
	paths []wide
}

func (r *replay) table() (sight, error) {
	if r.len() > mostTabled {
		return nil, fmt.Errorf("a witness of %s can be checked only up to %d events", r.w.Criterion, mostTabled)
	}
	s := table{relations: newRelations[wide](r.Checker)}
	var updates wide
	for _, e := range r.w.Order {
		s.ar[e], s.alive = s.alive, s.alive.with(e)
		if r.events[e].updates {
			updates = updates.with(e)
		}
		if r.endless(e) {
			s.vis[e] = updates
		}
	}
	for _, edge := range r.w.Causal {
		s.vis[edge.To] = s.vis[edge.To].with(edge.From)
	}
	if err := s.closeAll(r.ctx, r.w.Order); err != nil {
		return nil, err
	}
	for _, e := range r.w.Order {
		for u := range s.vis[e].all() {
			if r.rank[u] >= r.rank[e] {
				return nil, Rejection(fmt.Sprintf("by the definition %s sees %s, which the order does not put before it", r.name(e), r.name(u)))
			}
		}
	}
	for _, l := range r.d.Others() {
		if pair, broken := s.broken(&l); broken {
			return nil, Rejection(fmt.Sprintf("%s and %s go against line %d of the definition", r.name(pair.From), r.name(pair.To), l.Number))
		}
	}
	if r.d.Order() == criterion.Each {
		s.paths = s.relations.paths()
	}
	return s, nil
}

func (s table) sees(e, u id) bool     { return s.vis[e].has(u) }
func (s table) precedes(a, b id) bool { return s.paths[b].has(a) }

func (s table) runs(x *explainer, e id, o *object) [][]int32 {
	unseen := func(place int32) bool { return !s.sees(e, x.calls[o.updates[place]].event) }
	return append(x.runs[:0], slices.DeleteFunc(slices.Clone(x.places[:o.placed]), unseen))
}
