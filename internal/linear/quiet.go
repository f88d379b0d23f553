package linear

// A query that fits now loses nothing by being placed now, and so needs no branch. Of k concurrent
// reads that spares all but one of their 2^k subsets.
//
// A black box does not say which calls are queries. So a call that fits and leaves the state alone is
// taken for one, but stays a suspect: w(3) in the state 3 looks the same. Each dead end that real time
// lets the suspect reach tries it once more. If it changes the state there, it is known for an update,
// and the nodes that placed it quietly branch after all.
type quietCalls struct {
	// By kind: whether such a call has changed a state, and the stack of nodes that wait for that.
	moves  []bool
	parked []int32
}

// suspicion is what a node knows of the suspects on its path.
type suspicion struct {
	// suspect is the last ancestor whose call is one, and lasting is the one that ends last.
	suspect int32
	lasting ID
	// latest is the last to start of the calls that branched. A suspect that ended before that can come no later.
	latest ID
}

func (s *searcher) branches(c ID) bool {
	call := &s.Calls[c]
	return call.Effect == Update || call.Effect == Unsure && s.moves[call.Kind]
}

// findQuiet returns a call that can be placed with no branch, or None.
func (s *searcher) findQuiet(n *node) ID {
	horizon := int64(Never)
	for c := s.next[s.certain()]; s.begun(c, horizon); c = s.next[c] {
		horizon = min(horizon, s.Calls[c].End)
		triedByParent := n.quiet && c < n.call && s.versions == nil // a bound may have held it back there
		if !triedByParent && !s.branches(c) && !s.foresees(c, n.state) && s.isQuiet(n.state, c) {
			return c
		}
	}
	return None
}

// isQuiet reports whether c fits in q and leaves it alone. It notes if c changes it.
func (s *searcher) isQuiet(q State, c ID) bool {
	s.states = s.Machine.Step(q, c, s.states[:0])
	for _, after := range s.states {
		if after == q || s.Machine.Same(q, after) {
			continue
		}
		kind := s.Calls[c].Kind
		s.moves[kind] = true
		for s.parked[kind] != 0 {
			at := s.parked[kind]
			s.parked[kind] = s.nodes[at].below
			s.push(at)
		}
		return false
	}
	return len(s.states) > 0
}

func (s *searcher) suspicionAfter(parent *node, c ID, quiet bool) suspicion {
	next := parent.suspicion
	switch {
	case !quiet:
		next.latest = max(next.latest, c)
	case s.Calls[c].Effect == Unsure:
		next.suspect = int32(len(s.nodes))
		if next.lasting == None || s.Calls[c].End > s.Calls[next.lasting].End {
			next.lasting = c
		}
	}
	return next
}

// testSuspects tries, in the state of n, each suspect that could have waited until then.
func (s *searcher) testSuspects(n *node) {
	if n.quiet || n.latest == None { // the state is its parent's
		return
	}
	now := s.Calls[n.latest].Start
	for at := n.suspect; at != 0 && s.Calls[s.nodes[at].lasting].End >= now; at = s.nodes[s.nodes[at].parent].suspect {
		if c := s.nodes[at].call; s.Calls[c].End >= now && !s.branches(c) {
			s.isQuiet(n.state, c)
		}
	}
}

// resume comes back to a node whose quiet call has led nowhere.
func (s *searcher) resume(at int32) {
	n := &s.nodes[at]
	s.testSuspects(n)
	switch call := &s.Calls[n.tried]; {
	case call.Effect == Query:
		n.stage = closed
	case s.moves[call.Kind]:
		s.begin(at)
	default:
		n.below, s.parked[call.Kind] = s.parked[call.Kind], at
	}
}
