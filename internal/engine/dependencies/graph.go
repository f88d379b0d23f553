package dependencies

import (
	"slices"

	"github.com/ccverify/ccverify/proofs"
)

// point numbers a snapshot, a commit or a moment of real time.
type point = int32

// edge says that one point comes before another, and why. With no points it is a contradiction.
// Edges never change, so that a refutation can cite one that has been taken back.
type edge struct {
	from, to point
	// rule is empty within a transaction.
	rule proofs.Rule
	// read indexes search.reads, or is -1.
	read int32
	// why, if the edge rests on others, indexes graph.whys.
	why int32
}

// why is the edges that one rests on, and the choices that those do, in rising order.
type why struct {
	because  []int32
	literals []literal
}

// arc is an edge that is in the graph, as one of its ends has it.
type arc struct {
	other point
	edge  int32
}

// graph is an acyclic one, with an order of its points that it keeps up as edges come.
type graph struct {
	edges   []edge
	whys    []why // whys[0] is empty
	out, in [][]arc
	sorted  []point
	place   []int32 // of each point in sorted
	steps   int     // taken since the work was last counted

	// What follows is scratch space for searches.
	round   int32
	reached []int32 // the last round that reached each point
	by      []int32 // the edge by which it did
	queue   []point
	back    []point // the queue of a search against the edges
}

func newGraph(points int) *graph {
	return &graph{
		whys: make([]why, 1), out: make([][]arc, points), in: make([][]arc, points),
		place: make([]int32, points), reached: make([]int32, points), by: make([]int32, points),
	}
}

func (g *graph) restsOn(e int32) []literal { return g.whys[g.edges[e].why].literals }

// link puts an edge that has been recorded into the graph.
func (g *graph) link(e int32) {
	edge := &g.edges[e]
	g.out[edge.from], g.in[edge.to] = append(g.out[edge.from], arc{edge.to, e}), append(g.in[edge.to], arc{edge.from, e})
}

// unlink takes an edge out, if it is in.
func (g *graph) unlink(e int32) {
	edge, is := &g.edges[e], func(a arc) bool { return a.edge == e }
	g.out[edge.from], g.in[edge.to] = slices.DeleteFunc(g.out[edge.from], is), slices.DeleteFunc(g.in[edge.to], is)
}

// linkAll links all the edges so far, in less time and memory than one by one.
func (g *graph) linkAll() {
	outs, ins := make([]int32, len(g.out)), make([]int32, len(g.in))
	for _, edge := range g.edges {
		outs[edge.from]++
		ins[edge.to]++
	}
	room := make([]arc, 2*len(g.edges))
	for p := range g.out {
		g.out[p], room = room[:0:outs[p]], room[outs[p]:]
		g.in[p], room = room[:0:ins[p]], room[ins[p]:]
	}
	for e := range g.edges {
		g.link(int32(e))
	}
}

// sort orders the points, each as near to its place in the wished order as the edges let it be. If
// they have a cycle it returns the edges of one.
func (g *graph) sort(wished []point) (cycle []int32) {
	waiting := make([]int32, len(wished))
	for p := range waiting {
		waiting[p] = int32(len(g.in[p])) + 1 // its turn counts as one
	}
	g.sorted = make([]point, 0, len(wished))
	release := func(p point) {
		waiting[p]--
		if waiting[p] == 0 {
			g.place[p], g.sorted = int32(len(g.sorted)), append(g.sorted, p)
		}
	}
	for _, p := range wished {
		done := len(g.sorted)
		for release(p); done < len(g.sorted); done++ {
			for _, a := range g.out[g.sorted[done]] {
				release(a.other)
			}
		}
	}
	if len(g.sorted) == len(wished) {
		return nil
	}
	// Each point that is left waits for another, so going back from one comes round.
	p := wished[slices.IndexFunc(wished, func(p point) bool { return waiting[p] > 0 })]
	g.round++
	for g.reached[p] != g.round {
		g.reached[p], g.by[p] = g.round, g.in[p][slices.IndexFunc(g.in[p], func(a arc) bool { return waiting[a.other] > 0 })].edge
		p = g.edges[g.by[p]].from
	}
	closing := g.by[p]
	clear(g.place) // with no order, a path may lead anywhere
	return append(g.path(p, g.edges[closing].from), closing)
}

// reach lists in the queue the points that paths from one lead to, or against the edges come from,
// without passing the place of the goal. It stops at the goal, and reports whether it did.
func (g *graph) reach(from, goal point, forward bool) bool {
	g.round++
	g.reached[from], g.queue = g.round, append(g.queue[:0], from)
	arcs, low, high := g.in, g.place[goal], g.place[from]
	if forward {
		arcs, low, high = g.out, high, low
	}
	for i := 0; i < len(g.queue); i++ {
		g.steps++
		for _, a := range arcs[g.queue[i]] {
			if at := g.place[a.other]; at < low || at > high || g.reached[a.other] == g.round {
				continue
			}
			g.reached[a.other], g.queue = g.round, append(g.queue, a.other)
			if a.other == goal {
				return true
			}
		}
	}
	return false
}

// path returns the edges of a shortest one, or nil.
func (g *graph) path(from, to point) []int32 { return g.pathAlong(from, to, nil) }

// pathAlong takes only the edges that pass a test, if there is one. It searches from both ends,
// a level at a time, since what a point reaches grows fast with the distance.
func (g *graph) pathAlong(from, to point, along func(edge int32) bool) []int32 {
	if from == to || g.place[from] > g.place[to] {
		return nil
	}
	arcs, rounds := [2][][]arc{g.out, g.in}, [2]int32{g.round + 1, g.round + 2}
	g.round, g.reached[from], g.reached[to] = rounds[1], rounds[0], rounds[1]
	g.queue, g.back = append(g.queue[:0], from), append(g.back[:0], to)
	queues, done := [2]*[]point{&g.queue, &g.back}, [2]int{}
	low, high := g.place[from], g.place[to]
	for done[0] < len(g.queue) && done[1] < len(g.back) {
		side := 0
		if len(g.back)-done[1] < len(g.queue)-done[0] {
			side = 1
		}
		for level := len(*queues[side]); done[side] < level; done[side]++ {
			g.steps++
			for _, a := range arcs[side][(*queues[side])[done[side]]] {
				switch at := g.place[a.other]; {
				case at < low || at > high || g.reached[a.other] == rounds[side] || along != nil && !along(a.edge):
				case g.reached[a.other] != rounds[1-side]:
					g.reached[a.other], g.by[a.other], *queues[side] = rounds[side], a.edge, append(*queues[side], a.other)
				default:
					return g.joined(from, a.edge, to)
				}
			}
		}
	}
	return nil
}

// joined returns the path of two searches that have met at an edge.
func (g *graph) joined(from point, met int32, to point) (edges []int32) {
	for p := g.edges[met].from; p != from; p = g.edges[g.by[p]].from {
		edges = append(edges, g.by[p])
	}
	slices.Reverse(edges)
	edges = append(edges, met)
	for p := g.edges[met].to; p != to; p = g.edges[g.by[p]].to {
		edges = append(edges, g.by[p])
	}
	return edges
}

// insert links an edge and mends the order, unless that would close a cycle: then it returns the
// path back. It moves whichever is less, what follows the edge's end or what precedes its start.
func (g *graph) insert(e int32) (back []int32) {
	from, to := g.edges[e].from, g.edges[e].to
	if g.place[from] < g.place[to] {
		g.link(e)
		return nil
	}
	if g.reach(to, from, true) {
		return g.path(to, from)
	}
	g.link(e)
	following := len(g.queue)
	g.reach(from, to, false)
	preceding := len(g.queue) <= following
	if !preceding {
		g.reach(to, from, true)
	}
	low, window := g.place[to], g.sorted[g.place[to]:g.place[from]+1]
	late, n := g.queue[:0], 0
	g.steps += len(window) / 16
	for _, p := range window {
		if (g.reached[p] == g.round) == preceding {
			window[n] = p
			n++
		} else {
			late = append(late, p)
		}
	}
	copy(window[n:], late)
	for i, p := range window {
		g.place[p] = low + int32(i)
	}
	g.queue = late
	return nil
}
