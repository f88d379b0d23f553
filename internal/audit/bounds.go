package audit

import (
	"math"
	"slices"
)

// No state may pass the version of an output that is still to be explained, as no step lowers it again.

// findBounds leaves out the stale outputs. They would end all orders long before their own turn.
func (s *sweep[S]) findBounds(starts []int32) {
	if !slices.ContainsFunc(s.calls, func(c Call) bool { return c.HasVersion }) {
		return
	}
	s.stale, s.lowest = Stale(s.calls), slices.Repeat([]int32{-1}, len(starts)+1)
	for i, c := range slices.Backward(starts) {
		s.lowest[i] = s.lower(s.lowest[i+1], c)
	}
}

// lower returns c in place of another call, which may be -1, if it sets a lower bound.
func (s *sweep[S]) lower(other, c int32) int32 {
	call := &s.calls[c]
	if !call.HasVersion || call.Optional || s.stale[c] >= 0 || other >= 0 && s.calls[other].Version < call.Version {
		return other
	}
	return c
}

// bounding returns the call that sets the bound in a situation, or -1.
func (s *sweep[S]) bounding(x *situation[S]) int32 {
	if s.lowest == nil {
		return -1
	}
	lowest := s.lowest[s.begun]
	for _, o := range s.open {
		if x.owed.has(o.slot) {
			lowest = s.lower(lowest, o.call)
		}
	}
	return lowest
}

func (s *sweep[S]) passesBound(x *situation[S]) (bool, error) {
	c := s.bounding(x)
	if c < 0 {
		return false, nil
	}
	version, err := s.model.Version(x.state)
	return version > s.calls[c].Version, err
}

// room is the version of a situation, and the bound on it.
type room struct{ version, bound int64 }

var boundless = room{math.MinInt64, math.MaxInt64}

// roomIn is boundless while situations are few: each step is then taken, which puts the declaration to the test.
func (s *sweep[S]) roomIn(x *situation[S]) (room, error) {
	c := s.bounding(x)
	if c < 0 || len(s.all) <= few {
		return boundless, nil
	}
	version, err := s.model.Version(x.state)
	return room{version, s.calls[c].Version}, err
}

// outside reports whether it shows without a step that c does not fit in q, or would pass the bound.
func (s *sweep[S]) outside(r room, q S, c int32) bool {
	switch call := &s.calls[c]; {
	case r == boundless:
		return false
	case call.HasVersion:
		return call.Version > r.bound || call.Version < r.version || call.Query && call.Version > r.version
	}
	return r.version >= r.bound && s.model.Passes(q, c, r.bound)
}

// holder returns the call whose version keeps c from happening in a situation, or else c.
func (s *sweep[S]) holder(x *situation[S], c int32) (int32, error) {
	other := s.bounding(x)
	switch {
	case other < 0:
		return c, nil
	case s.calls[c].HasVersion && s.calls[c].Version > s.calls[other].Version:
		return other, nil
	}
	states, err := s.model.Step(x.state, c, nil)
	if len(states) > 0 {
		return other, err
	}
	return c, err
}
