package synth

import (
	"context"
	"slices"
)

// fillShape searches for histories of exactly the given shape. A large shape has far too many to
// enumerate. But if one reaches a goal, a smallest one within the shape does too, and that can nearly
// always be padded out. Only where it cannot, or all are wanted, is the shape itself enumerated.
func (s *search) fillShape(ctx context.Context) error {
	s.Shape = slices.SortedFunc(slices.Values(s.Shape), func(a, b int) int { return b - a })
	left := s.goals
	if s.partsCount && !s.All && !s.plain {
		err := s.sizes(ctx, 1, s.goals)
		if err == nil && slices.ContainsFunc(s.goals, func(g *goal) bool { return g.found != nil }) {
			err = s.expand(ctx, s.MaxEvents*s.Calls-1)
		}
		left = nil
		for _, g := range s.goals {
			if g.Exhausted < s.MaxEvents {
				g.Exhausted = 0 // smaller histories do not have the shape
			}
			if g.found != nil && (err != nil || !s.pad(ctx, g)) {
				g.found = nil
				left = append(left, g)
			}
		}
		if err != nil {
			return err
		}
	}
	s.partsCount = false
	return s.sizes(ctx, s.MaxEvents, left)
}

// pad starts each process of the goal's find with copies of some call, as it returns on the initial
// state, so that it has the shape. It reports whether some call keeps the goal reached.
func (s *search) pad(ctx context.Context, g *goal) bool {
	small := &g.found[0].candidate
	outlines := make([]outline, len(s.Shape))
	copy(outlines, small.outlines)
	missing := make([]int, len(s.Shape))
	for p, size := range s.Shape {
		missing[p] = size - len(outlines[p].widths)
		outlines[p].widths = append(slices.Repeat([]int{1}, missing[p]), outlines[p].widths...)
	}
	x := s.newEnumerator(ctx, rules{}, small.withTimes)
	x.layout = newLayout(outlines)
	for number, in := range s.inputs {
		if !in.query || s.Distinct && in.written != 0 {
			continue
		}
		calls := x.call[:0]
		for p := range s.Shape {
			calls = append(calls, slices.Repeat([]call{{0, number, s.step(0, number).out}}, missing[p])...)
			if p < len(small.processes) {
				calls = append(calls, small.callsOfProcess(p)...)
			}
		}
		x.load()
		x.relate()
		x.times, x.shown = timing{}, x.withOutputs()
		if x.reaches(&verdicts{}, g) && x.err == nil {
			g.found[0].candidate = x.candidate
			return true
		}
	}
	return false
}

// withOutputs returns the events that show some output.
func (c *candidate) withOutputs() (events set) {
	for i, call := range c.call[:c.calls] {
		if call.out != hidden {
			events |= only(c.eventOf[i])
		}
	}
	return events
}
