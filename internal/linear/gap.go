package linear

// fillGap tries every spare call where nothing else can go on, and a version bounds how many may follow.
// The latest to start comes first, as most timeouts are short, and each of the others pays for its rank.
// Where none is possible, an earlier choice was wrong.
func (s *searcher) fillGap(at int32, horizon int64) {
	var fillers []Step
	before := s.nodes[at].state
	for c := s.next[s.spares()]; s.begun(c, horizon); c = s.next[c] {
		if s.isNeedless(c) || s.versions.foresees(c, before) {
			continue
		}
		s.states = s.Machine.Step(before, c, s.states[:0])
		for _, after := range s.states {
			if s.allows(c, before, after) {
				fillers = append(fillers, Step{c, after})
			}
		}
	}
	known := len(s.nodes)
	for i, filler := range fillers {
		s.add(at, filler, false, min(int32(len(fillers)-i), mostPenalty))
	}
	if len(s.nodes) == known {
		s.mend(at)
	}
}
