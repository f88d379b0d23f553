package explore

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/history"
)

// The search takes all schedules of one call, then of two, and so on. Three things keep it small:
//
//   - A state is a node and the calls so far of each replica, and is visited once.
//   - A delivery that sends nothing concerns no other replica, so it is put off until just before that replica's next call or sending.
//   - A history is checked once, whatever its processes are called.
type searcher struct {
	*system
	first world
	// trails holds the calls of one replica so far. The first is empty.
	trails []trail
	longer map[trail]int32
	// states is in the order of visiting. That of one with the most calls is not kept, unless more is to be delivered after it.
	states  []state
	visited map[string]bool // of those that have as many calls as the last
	known   map[string]bool // the same for histories
	fresh   []found
}

// trail is an earlier one and one call more. If times count, nth is its place among all calls.
type trail struct {
	earlier, call, nth int32
	output             adt.Value
	forever            bool
}

// state has the number of each replica's node and trail, as bytes, and the first schedule that led to it.
type state struct {
	key string
	way *path
}

// found is a history, as each replica's trail, and a schedule that gives it.
type found struct {
	trails    string
	way       *path
	converges bool
}

// path is an earlier schedule and one move more. The empty one is nil.
type path struct {
	earlier *path
	last    move
}

func (p *path) moves() (moves []move) {
	for ; p != nil; p = p.earlier {
		moves = append(moves, p.last)
	}
	slices.Reverse(moves)
	return moves
}

// then returns p with the moves that another path makes after its beginning.
func (p *path) then(other, beginning *path) *path {
	if other == beginning {
		return p
	}
	return &path{p.then(other.earlier, beginning), other.last}
}

// reach is a node, with a schedule that leads to it.
type reach struct {
	*node
	way *path
}

// leap is some deliveries to one replica that send nothing, and then a call or a delivery that does.
type leap struct {
	path
	edge
}

// search gives judge the new histories of each size. That returns the number of one that is violated, or -1.
func (s *system) search(result *Result, judge func(count int, events func(int) []history.Event) (int, error)) (*Run, error) {
	first, err := s.start()
	if err != nil {
		return nil, err
	}
	if s.Converge { // the final queries may fail with no call at all
		run, err := s.replay(first, nil, true)
		if err != nil {
			return nil, err
		} else if i, err := judge(1, func(int) []history.Event { return run.Events }); i == 0 || err != nil {
			return run, err
		}
	}
	x := &searcher{system: s, first: first, trails: make([]trail, 1), longer: map[trail]int32{}}
	x.states = []state{{key: string(stateKey(nil, first, make([]int32, s.Replicas)))}}
	for calls, from := 1, 0; calls <= s.Events; calls++ {
		to := len(x.states)
		x.visited, x.known, x.fresh = map[string]bool{}, map[string]bool{}, nil
		for i := from; i < to; i++ {
			// The shards part where two calls are left, since that is where nearly all the work is.
			if s.Shards > 1 && calls == max(s.Events-1, 1) && i%s.Shards != s.Shard {
				continue
			}
			if i%1024 == 0 {
				s.Progress(fmt.Sprintf("%d calls: state %d of %d", calls, i-from, to-from))
			}
			if err := x.extend(x.states[i], calls); err != nil {
				return nil, err
			}
		}
		i, err := judge(len(x.fresh), func(i int) []history.Event { return x.events(x.fresh[i].trails) })
		if err != nil {
			return nil, err
		} else if i >= 0 {
			return s.replay(first, x.fresh[i].way.moves(), x.fresh[i].converges)
		}
		result.Levels, from = append(result.Levels, Level{len(x.states) - to, len(x.fresh)}), to
	}
	return nil, nil
}

// extend visits all that one more call leads to, and then the deliveries that send.
func (x *searcher) extend(from state, calls int) error {
	next, goesOn := len(x.states), calls < x.Events || x.Converge
	w, trails := x.unpack(from)
	err := x.calling(w, from.way, calls-1, x.allowed(trails), goesOn, func(l leap) {
		// Under a built-in criterion, a last update that returns nothing can come after all else.
		matters := x.ownCriteria || !x.silent(int(l.last.call))
		if !matters && !goesOn {
			return
		}
		longer, me := slices.Clone(trails), l.last.replica
		longer[me] = x.trail(trail{trails[me], l.last.call, int32(calls - 1), l.output, false})
		if matters {
			x.note(longer, l.path, false)
		}
		if goesOn {
			x.visit(w.with(l.to), longer, l.path)
		}
	})
	// Going deep first soon meets the limit if messages have no end.
	var open []state
	for err == nil {
		open, next = append(open, x.states[next:]...), len(x.states)
		if len(open) == 0 {
			break
		}
		from, open = open[len(open)-1], open[:len(open)-1]
		err = x.delivering(from, calls)
	}
	return err
}

// closure lists the nodes that a replica reaches by deliveries that send nothing, and gives each that does send to sending.
func (x *searcher) closure(w world, start reach, calls int, sending func(leap)) (reached []reach, err error) {
	reached = []reach{start}
	for i := 0; i < len(reached); i++ {
		r := reached[i]
		for m := range x.deliverable(w, r.node) {
			way := path{r.way, arrival(r.node, m)}
			switch to, err := x.receive(r.node, m, calls); {
			case err != nil:
				return nil, x.fail(way, err)
			case len(to.sent) > len(start.sent):
				sending(leap{way, edge{to: to}})
			case !slices.ContainsFunc(reached, func(known reach) bool { return known.node == to }):
				reached = append(reached, reach{to, new(way)})
			}
		}
		if x.ctx.Err() != nil {
			return nil, context.Cause(x.ctx)
		}
	}
	return reached, nil
}

// calling visits the leaps that end in an allowed call, after a schedule of so many calls. They lead nowhere unless that is wanted.
func (x *searcher) calling(w world, way *path, calls int, allowed []int, wanted bool, visit func(leap)) error {
	for _, n := range w {
		reached, err := x.closure(w, reach{n, way}, calls, func(leap) {})
		if err != nil {
			return err
		}
		for _, r := range reached {
			for _, number := range allowed {
				way := path{r.way, invocation(n.me, number)}
				e, err := x.call(r.node, number, wanted)
				if err != nil {
					return x.fail(way, err)
				}
				visit(leap{way, *e})
			}
		}
	}
	return nil
}

// allowed lists the calls that may follow those of the trails.
func (x *searcher) allowed(trails []int32) (numbers []int) {
	var made []int
	for _, t := range trails {
		for ; t != 0 && x.Calls.Distinct; t = x.trails[t].earlier {
			made = append(made, int(x.trails[t].call))
		}
	}
	for number := range x.calls {
		if !slices.ContainsFunc(made, func(earlier int) bool { return x.calls[earlier].Repeats(&x.calls[number]) }) {
			numbers = append(numbers, number)
		}
	}
	return numbers
}

// delivering visits the states that one leap with no call leads to. If runs converge, it notes each history that ends without one.
func (x *searcher) delivering(from state, calls int) (err error) {
	w, trails := x.unpack(from)
	reached := make([][]reach, len(w))
	for me, n := range w {
		reached[me], err = x.closure(w, reach{n, from.way}, calls, func(l leap) { x.visit(w.with(l.to), trails, l.path) })
		if err != nil {
			return err
		}
	}
	if !x.Converge {
		return nil
	}
	// Each replica's final queries leave some trail, by some way to catch up. Any choice of those is a history.
	ended, ways := make([][]int32, len(w)), make([][]*path, len(w))
	for me := range w {
		for _, r := range slices.DeleteFunc(reached[me], func(r reach) bool { return !r.caughtUp(w) }) {
			t, err := x.finalQueries(r, trails[me], calls)
			if err != nil {
				return err
			}
			if !slices.Contains(ended[me], t) {
				ended[me], ways[me] = append(ended[me], t), append(ways[me], r.way)
			}
		}
	}
	var choose func(trails []int32, way *path)
	choose = func(trails []int32, way *path) {
		me := len(trails)
		if me == len(w) {
			x.note(trails, *way, true)
			return
		}
		for i, t := range ended[me] {
			choose(append(trails, t), way.then(ways[me][i], from.way))
		}
	}
	choose(nil, from.way)
	return nil
}

// finalQueries returns the trail t with each query repeated forever at a node.
func (x *searcher) finalQueries(r reach, t int32, calls int) (int32, error) {
	for _, number := range x.queries {
		e, err := x.call(r.node, number, false)
		if err != nil {
			return 0, x.fail(path{r.way, invocation(r.me, number)}, err)
		}
		t = x.trail(trail{t, int32(number), int32(calls), e.output, true})
	}
	return t, nil
}

// fail gives an error of the script the run in whose last move it came.
func (x *searcher) fail(way path, err error) error {
	if _, again := x.replay(x.first, new(way).moves(), false); x.ctx.Err() == nil && errors.As(again, new(*Failure)) {
		return again
	}
	return err
}

func (x *searcher) trail(t trail) int32 {
	if !x.timed {
		t.nth = 0
	}
	if x.silent(int(t.call)) {
		t.output = adt.Value{}
	}
	number, known := x.longer[t]
	if !known {
		number = int32(len(x.trails))
		x.longer[t], x.trails = number, append(x.trails, t)
	}
	return number
}

func pack(key []byte, numbers ...int32) []byte {
	for _, n := range numbers {
		key = binary.LittleEndian.AppendUint32(key, uint32(n))
	}
	return key
}

func numberAt(key string, i int) int32 {
	return int32(binary.LittleEndian.Uint32([]byte(key[4*i : 4*i+4])))
}

func stateKey(key []byte, w world, trails []int32) []byte {
	for _, n := range w {
		key = pack(key, int32(n.number), trails[n.me])
	}
	return key
}

func (x *searcher) visit(w world, trails []int32, way path) {
	var room [8 * maxReplicas]byte
	if key := stateKey(room[:0], w, trails); !x.visited[string(key)] {
		x.states = append(x.states, state{string(key), new(way)})
		x.visited[x.states[len(x.states)-1].key] = true
	}
}

func (x *searcher) note(trails []int32, way path, converges bool) {
	sorted := append(make([]int32, 0, maxReplicas), trails...)
	slices.Sort(sorted)
	var room [4 * maxReplicas]byte
	if key := pack(room[:0], sorted...); !x.known[string(key)] {
		x.fresh = append(x.fresh, found{string(key), new(way), converges})
		x.known[x.fresh[len(x.fresh)-1].trails] = true
	}
}

func (x *searcher) unpack(s state) (w world, trails []int32) {
	w, trails = make(world, x.Replicas), make([]int32, x.Replicas)
	for me := range w {
		w[me], trails[me] = x.nodes[numberAt(s.key, 2*me)], numberAt(s.key, 2*me+1)
	}
	return w, trails
}

func (x *searcher) events(trails string) (events []history.Event) {
	for me := range x.Replicas {
		for t := numberAt(trails, me); t != 0; t = x.trails[t].earlier {
			e := x.event(me, int(x.trails[t].call), &x.trails[t].output, int(x.trails[t].nth))
			e.Forever = x.trails[t].forever
			events = append(events, e)
		}
	}
	slices.Reverse(events)
	return events
}
