package linear

import (
	"slices"
	"sync"
)

// searcher grows a tree of beginnings of orders, and always goes on from the one with the best score.
// Each call that is placed in its turn scores one. An eager searcher knows no more than that, so it goes
// depth first, and takes all calls by their starts.
//
// A lazy one takes the call that ends first, since most systems answer as soon as they have acted. It
// pays a little to take another before that, and much for a spare one. So at a dead end it tries the
// orders that differ least: among the last few calls, then with one spare call, then with two, and so on.
type searcher struct {
	*Frontier
	*Problem
	foresight Foresight
	versions  *Versions // the foresight, if it is that
	lazy      bool
	turns     int

	*tree
	at    int32   // the node that the frontier stands at
	queue []int32 // by score, the top of a stack of nodes to go on from
	// No score above best has a node, and none above highest ever had.
	best, highest int32

	// deepest is the node that has come furthest, to the call of that number.
	deepest  int32
	furthest ID

	stall stall
	memo
	quietCalls
	twin   []ID    // of a spare call, the one before it that is of its kind
	hidAt  []int32 // by call, the best score from which hide has been tried
	states []State
	route  []int32
}

// tree is the bulk of a searcher. Most searches take less time than the collector would for that, so it is used again.
type tree struct {
	nodes   []node  // the root is 1, and 0 stands for none
	buckets []int32 // of the memo
}

var trees = sync.Pool{New: func() any { return new(tree) }}

// What a lazy searcher pays for a call out of turn and, for each spare call that is open, for taking one.
const (
	haste       = 4
	perSpare    = 2
	mostPenalty = 32
	forgiven    = 3 // each time that it gets further than before
)

// node is a beginning of an order: that of its parent, and one call.
type node struct {
	placed               fingerprint
	parent, level, score int32
	call                 ID
	state                State
	below                int32 // the next node of its stack, in the queue or among the parked
	// tried and triedSpare are the last calls of each ring that have been tried from here.
	tried, triedSpare ID
	stage             stage
	quiet             bool // its call was placed with no branch
	leads             bool // some call has been possible from here
	paid              bool // for haste
	filed
	suspicion
}

const nodeBytes = 96

// stage says what is next to do at a node.
type stage uint8

const (
	fresh     stage = iota // look for a quiet call
	waiting                // it has led on by the quiet call in tried, and by no other
	branching              // try each call or, if that is to be paid for, the one that ends first
	hastening              // try the others
	sparing                // try each spare call, which a lazy searcher has put off
	closed
)

func newSearcher(p *Problem, lazy bool) *searcher {
	s := &searcher{Frontier: newFrontier(p, lazy), Problem: p, lazy: lazy, at: 1, deepest: 1}
	if p.Foresight != nil {
		s.foresight = p.Foresight(s.Frontier)
		s.versions, _ = s.foresight.(*Versions)
	}
	n := len(p.Calls)
	ids := make([]ID, 4*n)
	s.twin, s.bit, s.parked, s.hidAt, s.moves = ids[:n], ids[n:2*n], ids[2*n:3*n], ids[3*n:], make([]bool, n)
	for c := range ID(n) { // parked holds, meanwhile, one more than the last call of each kind
		if kind := p.Calls[c].Kind; s.spare[c] {
			s.twin[c], s.parked[kind] = s.parked[kind]-1, c+1
			s.bit[c], s.bits = s.bits, s.bits+1
		}
	}
	clear(s.parked)
	s.masks = make([]uint64, (s.bits+63)/64)
	score := mostPenalty*(s.bits+1) + s.left
	s.queue = make([]int32, score+s.left+1)
	s.tree = trees.Get().(*tree)
	s.nodes = append(s.nodes[:0], node{}, node{call: None, state: p.Initial, score: score, suspicion: suspicion{latest: None, lasting: None}})
	s.admit(&s.nodes[1])
	s.push(1)
	return s
}

func (s *searcher) push(at int32) {
	n := &s.nodes[at]
	for int(n.score) >= len(s.queue) {
		s.queue = append(s.queue, 0)
	}
	n.below, s.queue[n.score], s.best = s.queue[n.score], at, max(s.best, n.score)
	s.highest = max(s.highest, n.score)
}

func (s *searcher) run(steps int) Outcome {
	for ; steps > 0; steps-- {
		for s.queue[s.best] == 0 {
			if s.best == 0 {
				return Exhausted
			}
			s.best--
		}
		at := s.queue[s.best]
		n := &s.nodes[at]
		s.queue[s.best] = n.below
		if n.stage == closed {
			continue
		}
		s.goTo(at)
		switch {
		case n.stage == fresh && s.Done() && (s.Accepts == nil || s.Accepts(n.state)):
			return Found
		case n.stage == fresh:
			s.begin(at)
		case n.stage == waiting:
			s.resume(at)
		default:
			s.branch(at)
		}
	}
	return Paused
}

func (s *searcher) begin(at int32) {
	n := &s.nodes[at]
	if first := s.next[s.certain()]; first > s.furthest {
		// Old debts are forgiven by and by. Else a run that is often out of turn would be searched breadth first.
		s.deepest, s.furthest, n.score = at, first, min(n.score+forgiven, s.highest)
	}
	if c := s.findQuiet(n); c != None {
		n.stage, n.tried = waiting, c
		s.push(at)
		s.add(at, Step{c, n.state}, true, 0)
		return
	}
	n.stage, n.tried, n.triedSpare = branching, s.certain(), s.spares()
	s.branch(at)
}

// untried returns the next call to try from a node in its stage, or None.
func (s *searcher) untried(n *node, horizon int64) ID {
	if s.lazy && n.stage != sparing {
		next := None
		for c := s.next[s.certain()]; s.begun(c, horizon); c = s.next[c] {
			if (n.tried == s.certain() || s.endsBefore(n.tried, c)) && (next == None || s.endsBefore(c, next)) {
				next = c
			}
		}
		if next == None || n.stage == branching && n.tried != s.certain() && horizon != Never {
			return None
		}
		n.tried = next
		return next
	}
	c := s.next[n.triedSpare]
	if !s.lazy {
		c = min(c, s.next[n.tried])
	}
	switch {
	case !s.begun(c, horizon):
		return None
	case s.spare[c]:
		n.triedSpare = c
	default:
		n.tried = c
	}
	return c
}

func (s *searcher) endsBefore(a, b ID) bool {
	x, y := s.Calls[a].due(), s.Calls[b].due()
	return x < y || x == y && a < b
}

func (c *Call) due() int64 {
	if c.Early {
		return c.Start
	}
	return c.End
}

// branch tries calls from a node until one leads somewhere new. When a stage has none left, the node waits for the next.
func (s *searcher) branch(at int32) {
	horizon, n := s.horizon(), &s.nodes[at]
	if n.stage == hastening && n.leads && !n.paid {
		n.paid = true
		s.putOff(at, hastening, haste)
		return
	}
	for c := s.untried(n, horizon); c != None; c = s.untried(n, horizon) {
		if (s.spare[c] && !s.isNeedless(c) || !s.spare[c] && s.branches(c)) && s.try(at, c) {
			return
		}
	}
	inTurn := n.stage == branching && s.lazy && horizon != Never
	if n.stage == branching {
		s.testSuspects(n)
	}
	if inTurn && n.leads {
		s.hide(at, n.tried)
		n = &s.nodes[at]
	}
	switch {
	case inTurn && s.Due(func(c ID) bool { return c != n.tried && s.branches(c) }):
		cost := int32(1) // one way on is all but free, even if it is out of turn
		if n.paid = n.leads; n.paid {
			cost += haste
		}
		s.putOff(at, hastening, cost)
	case n.stage == sparing || !s.lazy || !s.begun(s.next[s.spares()], horizon):
		n.stage = closed
	case !n.leads && s.versions != nil && s.versions.left > 0:
		n.stage = closed
		s.fillGap(at, horizon)
	default:
		s.putOff(at, sparing, s.penalty(horizon))
	}
}

// penalty grows with the number of spare calls that are open, as so does the work that each one multiplies.
func (s *searcher) penalty(horizon int64) (cost int32) {
	for c := s.next[s.spares()]; s.begun(c, horizon) && cost < mostPenalty; c = s.next[c] {
		cost += perSpare
	}
	return min(cost, mostPenalty)
}

func (s *searcher) putOff(at int32, next stage, cost int32) {
	n := &s.nodes[at]
	n.stage, n.score = next, max(n.score-cost, 0)
	s.push(at)
}

// isNeedless reports whether c is spare, and so is an earlier one of its kind. Both stay enabled for good, so that one will do.
func (s *searcher) isNeedless(c ID) bool {
	return s.spare[c] && s.twin[c] != None && s.offers(s.twin[c])
}

// foresees reports whether a version rules out a step before it is taken. The first few are all
// taken, which puts the declaration to the test.
func (s *searcher) foresees(c ID, before State) bool {
	return s.versions != nil && len(s.nodes) > 256 && s.versions.foresees(c, before)
}

// allows reports whether a step is worth taking.
func (s *searcher) allows(c ID, before, after State) bool {
	return (after != before || !s.spare[c]) && (s.foresight == nil || !s.foresight.RulesOut(c, before, after))
}

// try adds the children that a call gives a node. If there is one, the node waits below it.
func (s *searcher) try(at int32, c ID) bool {
	before, children := s.nodes[at].state, len(s.nodes)
	if s.foresees(c, before) {
		return false
	}
	s.states = s.Machine.Step(before, c, s.states[:0])
	if len(s.states) == 0 {
		return false
	}
	s.push(at)
	for _, after := range slices.Backward(s.states) {
		if s.allows(c, before, after) {
			s.nodes[at].leads = true
			s.add(at, Step{c, after}, false, 0)
		}
	}
	if len(s.nodes) == children {
		s.queue[s.nodes[at].score] = s.nodes[at].below
	}
	return len(s.nodes) > children
}

// add gives a node a child and returns it, or else returns a node that has been met and is as good.
func (s *searcher) add(at int32, step Step, quiet bool, cost int32) int32 {
	parent, c := &s.nodes[at], step.Call
	child := node{
		placed: parent.placed, parent: at, level: parent.level + 1, score: max(parent.score-cost, 0), call: c, state: step.State, quiet: quiet,
		filed: filed{used: parent.used}, suspicion: s.suspicionAfter(parent, c, quiet),
	}
	masks := len(s.masks)
	if s.spare[c] {
		child.used = s.with(parent.used, c)
	} else {
		child.placed, child.score = child.placed.with(c), child.score+1
	}
	if other := s.covering(&child); other != 0 {
		s.masks = s.masks[:masks]
		return other
	}
	if len(s.nodes) == cap(s.nodes) { // append grows a long slice by too little
		s.nodes = slices.Grow(s.nodes, len(s.nodes))
	}
	s.nodes = append(s.nodes, child)
	s.admit(&s.nodes[len(s.nodes)-1])
	s.push(int32(len(s.nodes) - 1))
	return int32(len(s.nodes) - 1)
}

// goTo moves the frontier to another node, by way of their last common ancestor.
func (s *searcher) goTo(target int32) {
	s.route = s.route[:0]
	for to := target; to != s.at; {
		if here := &s.nodes[s.at]; here.level >= s.nodes[to].level {
			s.retreat(here.call)
			s.count(here.call, 1)
			s.at = here.parent
		} else {
			s.route, to = append(s.route, s.nodes[to].call), s.nodes[to].parent
		}
	}
	for _, c := range slices.Backward(s.route) {
		s.Advance(c)
		s.count(c, -1)
	}
	s.at = target
}

func (s *searcher) count(c ID, change int) {
	if s.foresight != nil {
		s.foresight.Count(c, change)
	}
}

func (s *searcher) path(at int32) []Step {
	word := make([]Step, s.nodes[at].level, len(s.Calls))
	for n := &s.nodes[at]; n.level > 0; n = &s.nodes[n.parent] {
		word[n.level-1] = Step{n.call, n.state}
	}
	return word
}

// longest returns the nodes that end the longest path through some call.
func (s *searcher) longest() []int32 {
	beneath, through := make([]int32, len(s.nodes)), make([]int32, len(s.Calls))
	further := func(a, b int32) int32 {
		if s.nodes[b].level >= s.nodes[a].level {
			return b
		}
		return a
	}
	for at := int32(len(s.nodes)) - 1; at > 1; at-- { // a child is younger than its parent
		n, end := &s.nodes[at], further(at, beneath[at])
		beneath[n.parent], through[n.call] = further(beneath[n.parent], end), further(through[n.call], end)
	}
	slices.Sort(through)
	return slices.DeleteFunc(slices.Compact(through), func(at int32) bool { return at == 0 })
}
