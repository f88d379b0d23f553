package linear

import "slices"

// hide looks for an earlier place at which c would have left no trace, as a write does just before
// another. If there is one it adds the path of a node again, with c there.
//
// A slow write that was overwritten long ago shows as a dead end only after its end. Going back step by
// step would get there too, but would try every order of all that lies between.
func (s *searcher) hide(at int32, c ID) {
	if s.nodes[at].score <= s.hidAt[c] {
		return
	}
	s.hidAt[c], s.route = s.nodes[at].score, s.route[:0]
	for ; at != 1 && s.Calls[s.nodes[at].call].End >= s.Calls[c].Start && !s.precedes(s.nodes[at].call, c); at = s.nodes[at].parent {
		s.route = append(s.route, at)
		n := &s.nodes[at]
		if n.quiet {
			continue
		}
		s.states = s.Machine.Step(s.nodes[n.parent].state, c, s.states[:0])
		if len(s.states) == 0 {
			continue
		}
		hidden := s.states[0]
		s.states = s.Machine.Step(hidden, n.call, s.states[:0])
		if len(s.states) > 0 && s.Machine.Same(s.states[0], n.state) {
			s.repeat(s.add(n.parent, Step{c, hidden}, false, 1), s.route)
			return
		}
	}
}

// repeat adds below a node the steps of some others, the last of them first.
func (s *searcher) repeat(at int32, others []int32) {
	for _, other := range slices.Backward(others) {
		n := &s.nodes[other]
		at = s.add(at, Step{n.call, n.state}, n.quiet && !s.branches(n.call), 0)
	}
}
