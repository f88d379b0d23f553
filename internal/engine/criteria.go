package engine

import (
	"slices"

	"github.com/ccverify/ccverify/criterion"
)

// Among returns the criteria that an engine takes: those whose definitions pass its test, by the kinds of order
// that it knows and in the order of those. None of them takes hints as facts.
func Among(criteria []criterion.Criterion, takes func(*criterion.Definition) bool, kinds ...criterion.Order) (taken []criterion.Criterion) {
	for _, kind := range kinds {
		for _, c := range criteria {
			if d := c.Definition(); d.Order() == kind && !d.AsRecorded() && takes(d) {
				taken = append(taken, c)
			}
		}
	}
	return taken
}

// Weakest returns those of the criteria that imply none of the others. To refute them is to refute all.
func Weakest(criteria []criterion.Criterion) []criterion.Criterion {
	return slices.DeleteFunc(slices.Clone(criteria), func(c criterion.Criterion) bool {
		return slices.ContainsFunc(criteria, func(other criterion.Criterion) bool { return c.Implies(other) && !other.Implies(c) })
	})
}

// SettlesMany reports whether a definition is a causal one whose witness serves many weaker criteria, so that it is worth standing in.
func SettlesMany(d *criterion.Definition) bool { return d.IsCausal() && d.Order() != criterion.Each }
