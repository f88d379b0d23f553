package linear

import (
	"iter"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"unicode"
)

// mending is a local search over the spare calls on a path that has come to a dead end.
//
// If the next output shows the revision 18 and the state has 10, then eight calls of unknown outcome
// took effect. Of 40 open ones there are three trillion such rows, and a wrong one shows only when its
// key is next read. Going back step by step would not end. So the row is changed in place: one call is
// replaced, or two trade places, and the change is kept unless it takes the state further from giving
// the output that is due. It only adds a path to the tree, so the search stays complete.
type mending struct {
	*searcher
	random   *rand.Rand
	from     int32   // the node below which the word starts
	word     []Step  // as far as the dead end
	quiet    []bool  // by place in the word
	until    []int64 // by place, the latest start that a call there may have
	slots    []int   // the places of the spare calls
	unused   []ID
	due      []ID                 // the calls that could have come next
	recorded []map[[2]string]bool // the neighbours in the output of each
}

// The first mending at a dead end looks back over firstReach steps, and each later one twice as far.
const firstReach = 64

// mend is called at each dead end. It acts at the first of the furthest ones, and whenever the work spent there has doubled.
func (s *searcher) mend(at int32) {
	stall := &s.stall
	if stall.since == 0 || s.left < stall.left {
		stall.left, stall.since, stall.next, stall.tries = s.left, len(s.nodes), 0, 0
	}
	if s.left > stall.left || len(s.nodes) < stall.next {
		return
	}
	stall.next = 2*len(s.nodes) - stall.since + firstReach
	m := s.newMending(at, firstReach<<stall.tries)
	if stall.tries++; len(m.slots) == 0 || len(m.due) == 0 || !m.climb() {
		return
	}
	end, q := m.from, s.nodes[m.from].state
	for i, step := range m.word {
		end, q = s.add(end, step, m.quiet[i] && step.State == q && !s.branches(step.Call), 0), step.State
	}
	if n := &s.nodes[end]; end == int32(len(s.nodes)-1) { // it is on top of its stack, and is moved to the front
		s.queue[n.score], n.score = n.below, s.highest
		s.push(end)
	}
}

// stall is the furthest dead end so far, where so many calls were left.
type stall struct {
	left        int32
	since, next int // numbers of nodes
	tries       int
}

func (s *searcher) newMending(at int32, reach int) *mending {
	m := &mending{searcher: s, random: rand.New(rand.NewPCG(uint64(len(s.nodes)), 0)), from: at}
	for _, c := range s.Enabled(nil) {
		if s.spare[c] {
			m.unused = append(m.unused, c)
		} else if !s.versions.foresees(c, s.nodes[at].state) {
			m.due = append(m.due, c)
		}
	}
	for horizon := s.horizon(); m.from != 1 && len(m.word) < reach; m.from = s.nodes[m.from].parent {
		n := &s.nodes[m.from]
		if !s.spare[n.call] {
			horizon = min(horizon, s.Calls[n.call].End)
		}
		m.word, m.quiet, m.until = append(m.word, Step{n.call, n.state}), append(m.quiet, n.quiet), append(m.until, horizon)
	}
	slices.Reverse(m.word)
	slices.Reverse(m.quiet)
	slices.Reverse(m.until)
	for i, step := range m.word {
		if s.spare[step.Call] {
			m.slots = append(m.slots, i)
		}
	}
	return m
}

// climb reports whether it has changed the word so that a call that is due fits after it.
func (m *mending) climb() bool {
	best, _ := m.nearest()
	kept, unused := slices.Clone(m.word), slices.Clone(m.unused)
	// With few spare calls the search itself soon tries all the rows. With many, this is the only hope.
	patience := (2 + 8*m.stall.tries*(len(m.slots)/4)) * len(m.slots) * (len(m.slots) + len(m.unused))
	for idle := 0; idle < patience; idle++ {
		near, length := math.MinInt, 0
		first := m.change()
		for m.random.IntN(3) == 0 { // some changes only help together
			first = min(first, m.change())
		}
		if m.replay(first) {
			near, length = m.nearest()
		}
		switch {
		case near == fitting:
			m.word = m.word[:length]
			return true
		case near < best:
			copy(m.word, kept)
			copy(m.unused, unused)
			continue
		case near > best:
			best, idle = near, 0
		}
		copy(kept, m.word)
		copy(unused, m.unused)
	}
	return false
}

// change has a spare call trade places with another, used or not, and returns the first place that has changed.
// The two that are used may then both be in the wrong place, so now and then one goes on to a second trade.
func (m *mending) change() (first int) {
	at := m.slots[m.random.IntN(len(m.slots))]
	first, call := at, &m.word[at].Call
	other := m.random.IntN(len(m.slots) + len(m.unused))
	if other < len(m.slots) {
		at = m.slots[other]
		*call, m.word[at].Call, first = m.word[at].Call, *call, min(first, at)
		if len(m.unused) == 0 || m.random.IntN(2) == 0 {
			return first
		}
	}
	other = m.random.IntN(len(m.unused))
	*call, m.unused[other] = m.unused[other], *call
	return first
}

// replay brings the states of the word up to date from a place on, and reports whether all its calls fit.
func (m *mending) replay(first int) bool {
	q := m.nodes[m.from].state
	if first > 0 {
		q = m.word[first-1].State
	}
	for _, at := range m.slots {
		c := m.word[at].Call
		if m.Calls[c].Start > m.until[at] || m.Preds != nil && slices.ContainsFunc(m.word[at:], func(later Step) bool { return m.precedes(later.Call, c) }) {
			return false
		}
	}
	for i := first; i < len(m.word); i++ {
		if m.states = m.Machine.Step(q, m.word[i].Call, m.states[:0]); len(m.states) == 0 {
			return false
		}
		q = m.states[0]
		m.word[i].State = q
	}
	return true
}

const fitting = math.MaxInt

// nearest also tries the word without a spare call at its end, which may have taken the version that an update was to show.
func (m *mending) nearest() (near, length int) {
	length = len(m.word)
	near = m.nearness(m.word[length-1].State)
	if length > 1 && m.spare[m.word[length-1].Call] {
		if shorter := m.nearness(m.word[length-2].State); shorter > near {
			return shorter, length - 1
		}
	}
	return near, length
}

// nearness says how near a state comes to giving an output that is due. It looks for
// neighbours in their texts: with [7,12,14] recorded, [7,12,10] has more of them than [7,9,10].
func (m *mending) nearness(q State) (near int) {
	for i, c := range m.due {
		if m.states = m.Machine.Step(q, c, m.states[:0]); len(m.states) > 0 {
			return fitting
		}
		recorded, offered := m.Texts(q, c)
		if i == len(m.recorded) {
			m.recorded = append(m.recorded, map[[2]string]bool{})
			for pair := range neighbours(recorded) {
				m.recorded[i][pair] = true
			}
		}
		for pair := range neighbours(offered) {
			if m.recorded[i][pair] {
				near++
			}
		}
	}
	return near
}

// neighbours yields each word or number of a text with the one before it.
func neighbours(text string) iter.Seq[[2]string] {
	return func(yield func([2]string) bool) {
		last := ""
		for word := range strings.FieldsFuncSeq(text, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) }) {
			if !yield([2]string{last, word}) {
				return
			}
			last = word
		}
	}
}
