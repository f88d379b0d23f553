package search

import (
	"github.com/ccverify/ccverify/internal/builtin"
	"github.com/ccverify/ccverify/internal/linear"
	"github.com/ccverify/ccverify/internal/model"
)

// foresight sees dead ends early, from what is known of a built-in type. Without it a wrong step
// shows only at a far output, and all that lies between is tried in every order.
type foresight interface {
	// doomed returns outputs that no linearization gives, if it sees any.
	doomed() []model.ID
	// rulesOut reports whether the update e need not be tried now, in the state q. It blames the
	// outputs that this rests on.
	rulesOut(e model.ID, q model.State) bool
	// count notes that e was taken (-1) or put back (+1).
	count(e model.ID, change int)
}

// searcher is one search of a box, as a foresight sees it.
type searcher struct {
	*box
	frontier  *linear.Frontier
	foresight foresight
}

// RulesOut implements linear.Foresight.
func (s *searcher) RulesOut(c linear.ID, before, after linear.State) bool {
	e := s.events[c]
	return after != before && s.foresight.rulesOut(e, s.stateOf(before, s.m.Events[e].Key))
}

// Count implements linear.Foresight.
func (s *searcher) Count(c linear.ID, change int) { s.foresight.count(s.events[c], change) }

func (s *searcher) newForesight() foresight {
	switch family := s.m.Builtin.Family; {
	case family == builtin.Memory:
		return newDemand(s.m, s.machine, s.blamed)
	case family == builtin.Counter && len(s.m.Keys) == 1:
		return newRising(s)
	case family == builtin.Queue && len(s.m.Keys) == 1:
		return newFIFO(s)
	}
	return blind{}
}

type blind struct{}

func (blind) doomed() []model.ID                  { return nil }
func (blind) rulesOut(model.ID, model.State) bool { return false }
func (blind) count(model.ID, int)                 {}
