package proofs

import (
	"slices"

	"github.com/ccverify/ccverify/criterion"
)

// Does vis contain a relation, given that it contains some others? Take each way in which the relation
// can lead from one event to another, with no more events and pairs than that way needs. Close vis there,
// and look if it has the pair. Every history that has such a pair has an image of one of these: the chase
// of Maier, Mendelzon and Sagiv (1979).

// follow reports whether vis contains all of the wanted relations, if it contains the given ones.
func follow(given, wanted []criterion.Relation) bool { return followWith(given, nil, wanted) }

// followWith is follow where some other lines are true too.
func followWith(given []criterion.Relation, others []criterion.Line, wanted []criterion.Relation) bool {
	c := newChase(given, others)
	return !slices.ContainsFunc(wanted, func(r criterion.Relation) bool {
		return !slices.ContainsFunc(given, sameAs(r)) && !c.within(r, criterion.Vis)
	})
}

func sameAs(r criterion.Relation) func(criterion.Relation) bool {
	return func(other criterion.Relation) bool { return other.String() == r.String() }
}

// ensured reports whether a line is true, if vis contains some relations and some other lines are.
// What lies within ar has no cycle.
func ensured(given []criterion.Relation, others []criterion.Line, l criterion.Line) bool {
	if slices.ContainsFunc(others, func(other criterion.Line) bool { return sameAs(l.Breaks)(other.Breaks) }) {
		return true
	}
	c := newChase(given, others)
	if r, isOrdered := arbitrated(l); isOrdered {
		return c.within(r, criterion.Ar)
	}
	loop := loopOf(l)
	return loop != nil && (c.within(criterion.Relation{Operator: criterion.Both, Parts: loop}, criterion.Ar) || slices.ContainsFunc(others, func(other criterion.Line) bool {
		wider, steps := stepsOf(loopOf(other)), stepsOf(loop)
		return steps != nil && !slices.ContainsFunc(steps, func(r criterion.Relation) bool { return !slices.ContainsFunc(wider, sameAs(r)) })
	}))
}

// arbitrated returns A for a line A <= ar.
func arbitrated(l criterion.Line) (criterion.Relation, bool) {
	if l.Breaks.Operator != criterion.Minus {
		return l.Breaks, false
	}
	return l.Breaks.Parts[0], l.Breaks.Parts[1].Operator == criterion.Ar
}

// loopOf returns the relations that together may lead from no event to itself, for a line that says so.
func loopOf(l criterion.Line) []criterion.Relation {
	rest := slices.DeleteFunc(slices.Clone(l.Breaks.Parts), func(r criterion.Relation) bool { return r.Operator == criterion.ID })
	if l.Breaks.Operator != criterion.Both || len(rest) == len(l.Breaks.Parts) || len(rest) == 0 {
		return nil
	}
	return rest
}

// stepsOf returns A, B and so on for the loop (A | B | …)+.
func stepsOf(loop []criterion.Relation) []criterion.Relation {
	if len(loop) != 1 || loop[0].Operator != criterion.Plus {
		return nil
	}
	if step := loop[0].Parts[0]; step.Operator == criterion.Either {
		return step.Parts
	}
	return loop[0].Parts
}

// mostWays bounds the work. What is not derived within it is not relied on.
const mostWays = 1 << 12

type chase struct {
	inVis, inAr []criterion.Relation
	left        int
}

func newChase(given []criterion.Relation, others []criterion.Line) *chase {
	c := &chase{inVis: withoutMinus(given...), left: mostWays}
	for _, l := range others {
		if r, isOrdered := arbitrated(l); isOrdered {
			c.inAr = append(c.inAr, withoutMinus(r)...)
		}
	}
	return c
}

// withoutMinus takes each difference as empty, since an image may have more pairs than the chase's few.
func withoutMinus(relations ...criterion.Relation) (smaller []criterion.Relation) {
	for _, r := range relations {
		if r.Operator == criterion.Minus {
			r = criterion.Relation{Operator: criterion.Either}
		}
		r.Parts = withoutMinus(r.Parts...)
		smaller = append(smaller, r)
	}
	return smaller
}

// within reports whether r lies within vis or within ar.
func (c *chase) within(r criterion.Relation, goal criterion.Operator) bool {
	return c.each([]pair{{r, 0, 1}}, nil, 2, goal)
}

// pair says that a relation leads from one event to another.
type pair struct {
	criterion.Relation
	from, to id
}

// each takes the open pairs apart in every way, down to base relations among so many events.
func (c *chase) each(open, base []pair, events id, goal criterion.Operator) bool {
	if len(open) == 0 || c.left < 0 {
		return c.closes(base, events, goal)
	}
	p, rest := open[0], slices.Clip(open[1:])
	switch p.Operator {
	case criterion.Either, criterion.Maybe:
		if p.Operator == criterion.Maybe && !c.each(rest, append(slices.Clip(base), pair{criterion.Relation{Operator: criterion.ID}, p.from, p.to}), events, goal) {
			return false
		}
		return !slices.ContainsFunc(p.Parts, func(part criterion.Relation) bool {
			return !c.each(append(rest, pair{part, p.from, p.to}), base, events, goal)
		})
	case criterion.Both:
		for _, part := range p.Parts {
			rest = append(rest, pair{part, p.from, p.to})
		}
	case criterion.Minus:
		rest = append(rest, pair{p.Parts[0], p.from, p.to})
	case criterion.Inverse:
		rest = append(rest, pair{p.Parts[0], p.to, p.from})
	case criterion.Plus:
		base = append(slices.Clip(base), pair{c.closure(p.Parts[0]), p.from, p.to})
	case criterion.Then:
		for _, part := range p.Parts[:len(p.Parts)-1] {
			rest, p.from, events = append(rest, pair{part, p.from, events}), events, events+1
		}
		rest = append(rest, pair{p.Parts[len(p.Parts)-1], p.from, p.to})
	default:
		base = append(slices.Clip(base), p)
	}
	return c.each(rest, base, events, goal)
}

// closure returns a transitive base relation that contains r, or none. That stands for any number of its steps.
func (c *chase) closure(r criterion.Relation) criterion.Relation {
	for _, op := range []criterion.Operator{criterion.Vis, criterion.Ar} {
		base := criterion.Relation{Operator: op}
		if c.within(r, op) && c.within(criterion.Relation{Operator: criterion.Then, Parts: []criterion.Relation{base, base}}, op) {
			return base
		}
	}
	return criterion.Relation{}
}

// closes reports whether the goal leads from event 0 to event 1 wherever these pairs are.
func (c *chase) closes(base []pair, events id, goal criterion.Operator) bool {
	if c.left--; c.left < 0 || events > 64 {
		return false
	}
	same := make([]id, events)
	for e := range same {
		same[e] = id(e)
	}
	for _, p := range base {
		stays := p.Operator == criterion.ID || p.Operator == criterion.Updates || p.Operator == criterion.Calling
		for e, from, to := 0, same[p.from], same[p.to]; e < len(same) && stays; e++ {
			if same[e] == from {
				same[e] = to
			}
		}
	}
	r := blankRelations[small](events, c.inVis)
	r.alive, r.calling = ^small(0), map[string]small{}
	for _, p := range base {
		if rows := r.base(p.Operator); rows != nil {
			rows[same[p.to]] |= only(same[p.from])
		}
		r.updating |= only(same[p.to]).given(p.Operator == criterion.Updates)
		r.calling[p.Op] |= only(same[p.to])
	}
	for grew := true; grew; {
		ordered := make([]small, events)
		for e := range events {
			for i := range c.inAr {
				ordered[e] |= r.into(&c.inAr[i], only(e))
			}
		}
		ordered = closure(r.po, r.vis, r.ar, ordered)
		grew, r.ar = !slices.Equal(ordered, r.ar), ordered
		for e := range events {
			grew = r.close(e) || grew
		}
	}
	return r.base(goal)[same[1]].has(same[0])
}
