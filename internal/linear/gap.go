package linear

import "slices"

// ahead is how many of the calls to come are asked about a state.
const ahead = 24

// fillGap tries every spare call where nothing else can go on, and a version bounds how many may follow.
//
// If the next output shows the revision 14 and the state has 10, then four calls of unknown outcome
// took effect. Of 50 open ones there are six million such rows, and a wrong one shows only when its key
// is next read. So the calls are ranked by the promise of what they lead to, and else the latest first.
// Each pays for its rank, so that a wrong first choice is given up before all that follow it are tried.
func (s *searcher) fillGap(at int32, horizon int64) {
	type ranked struct {
		Step
		promise int
	}
	var fillers []ranked
	before := s.nodes[at].state
	for c := s.next[s.spares()]; s.begun(c, horizon); c = s.next[c] {
		if s.isNeedless(c) || s.versions.foresees(c, before) {
			continue
		}
		s.states = s.Machine.Step(before, c, s.states[:0])
		for _, after := range s.states {
			if s.allows(c, before, after) {
				fillers = append(fillers, ranked{Step: Step{c, after}})
			}
		}
	}
	if len(fillers) > 1 && s.Promise != nil {
		var coming []ID
		for c := s.next[s.certain()]; c < s.certain() && len(coming) < ahead; c = s.next[c] {
			coming = append(coming, c)
		}
		for i := range fillers {
			fillers[i].promise = s.Promise(fillers[i].State, coming)
		}
		slices.SortStableFunc(fillers, func(a, b ranked) int { return a.promise - b.promise })
	}
	for i, filler := range fillers {
		s.add(at, filler.Step, false, min(int32(len(fillers)-i), mostPenalty))
	}
}
