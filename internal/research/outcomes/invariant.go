package outcomes

import (
	"context"
	"slices"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/limit"
)

// Invariant is what becomes of one under each criterion.
type Invariant struct {
	// Forbidden has the outcomes that go against it, in order.
	Forbidden []Outcome
	// Weakest lists the criteria that keep it, and imply no other that does.
	Weakest []criterion.Criterion
	// Broken, if set, allows the Example. It is next weaker than one of the Weakest, if there is such a one.
	Broken  criterion.Criterion
	Example Outcome
}

// Union returns the outcomes that some list has, in order.
func Union(lists []*List) []Outcome {
	var all List
	for _, l := range lists {
		all.Outcomes = append(all.Outcomes, l.Outcomes...)
	}
	all.sort()
	return all.Outcomes
}

// Hold holds the lists against an invariant, which is given by what it forbids. An incomplete list cannot be said to keep it.
// When ctx ends, the lists lose the outcomes that were not yet held against it.
func (p *Program) Hold(ctx context.Context, lists []*List, forbids func(context.Context, []adt.Value) (bool, error)) (*Invariant, error) {
	inv := &Invariant{}
	for _, o := range Union(lists) {
		forbidden, err := limit.Interruptible(ctx, func() (bool, error) { return forbids(ctx, p.Values(o)) })
		if err != nil && ctx.Err() != nil {
			cutFrom(lists, o, context.Cause(ctx))
			break
		}
		if err != nil {
			return nil, err
		}
		if forbidden {
			inv.Forbidden = append(inv.Forbidden, o)
		}
	}
	breaks := func(l *List) bool { return slices.ContainsFunc(inv.Forbidden, l.Allows) }
	keeping := slices.DeleteFunc(slices.Clone(lists), func(l *List) bool { return breaks(l) || l.Incomplete != nil })
	for _, l := range keeping {
		if c := l.Criterion; !slices.ContainsFunc(keeping, func(other *List) bool { return c.Implies(other.Criterion) && !other.Criterion.Implies(c) }) {
			inv.Weakest = append(inv.Weakest, c)
		}
	}
	breaking := slices.DeleteFunc(slices.Clone(lists), func(l *List) bool { return !breaks(l) })
	below := slices.DeleteFunc(slices.Clone(breaking), func(l *List) bool {
		return !slices.ContainsFunc(inv.Weakest, func(c criterion.Criterion) bool { return c.Implies(l.Criterion) })
	})
	if len(below) > 0 {
		breaking = below
	}
	for _, l := range breaking {
		if inv.Broken == "" || l.Criterion.Implies(inv.Broken) {
			inv.Broken, inv.Example = l.Criterion, inv.Forbidden[slices.IndexFunc(inv.Forbidden, l.Allows)]
		}
	}
	return inv, nil
}

func cutFrom(lists []*List, o Outcome, why error) {
	for _, l := range lists {
		if i, _ := slices.BinarySearchFunc(l.Outcomes, o, slices.Compare); i < len(l.Outcomes) {
			l.Outcomes, l.Incomplete = l.Outcomes[:i], why
		}
	}
}
