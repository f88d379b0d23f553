// Package atlas charts how some criteria relate on one data type: for each ordered pair, whether the
// first is known to imply the second and, if not, the smallest history that shows it does not.
package atlas

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/builtin"
	"github.com/ccverify/ccverify/internal/decide"
	"github.com/ccverify/ccverify/internal/research/synth"
)

// Atlas is what is known of each ordered pair of some criteria.
type Atlas struct {
	// Type names the data type, and Bounds words the limits other than the size.
	Type, Bounds string
	// Init is the initial value, unless that is the type's own.
	Init      *adt.Value
	MaxEvents int
	// Shard counts from 0. An atlas that is whole is the only one of 1.
	Shard, Shards int
	Criteria      []criterion.Criterion
	// Pairs[a][b] is about histories that satisfy criterion a and violate criterion b.
	Pairs [][]Pair
	// Stopped says why the search ended early, if it did.
	Stopped string
}

// Pair is one of three: implied, separated by an example, or neither up to some size.
type Pair struct {
	Implied  bool
	Example  *Example
	NoneUpTo int
	// Undecided, if set, is a history that may be an example, and is smaller than any that is known.
	Undecided *Undecided
}

// Undecided is such a history, as the search gives it.
type Undecided = synth.Undecided

// Request asks for an atlas.
type Request struct {
	synth.Bounds
	Selection decide.Selection
	Verifier  decide.Options
	Progress  func(synth.Progress)
	// implies is by default the hierarchy of package criterion.
	implies synth.Hierarchy
}

// A search of so many events fewer takes about a hundredth of the time.
const cheaper = 2

// Chart searches once for all pairs. If ctx ends first, it returns what it has beside the error.
func Chart(ctx context.Context, r Request) (*Atlas, error) {
	criteria, err := r.criteria()
	if err != nil {
		return nil, err
	}
	if r.implies == nil {
		r.implies = criterion.Criterion.Implies
	}
	if r.MaxEvents == 0 && len(r.Shape) == 0 {
		r.MaxEvents = usualSize(r.Calls > 1, slices.ContainsFunc(criteria, timed))
		if slices.ContainsFunc(criteria, func(c criterion.Criterion) bool { return !c.Definition().Plain() }) {
			r.MaxEvents = min(r.MaxEvents, unprunedSize)
		}
	}
	a := blank(criteria, r.implies)
	a.Type, a.Init, a.Shard, a.Shards = r.Type.Name(), builtin.GivenInit(r.Type), r.Shard, max(r.Shards, 1)
	open, goals := a.goals(false)
	// No shard is to go on looking for a small history that another has found.
	result, stopped := synth.Find(ctx, synth.Query{Bounds: r.Bounds, Implies: r.implies, Common: r.MaxEvents - cheaper, Progress: r.Progress}, goals...)
	if result == nil {
		return nil, stopped
	}
	a.Bounds, a.MaxEvents = result.Bounds, result.MaxEvents
	v := newVerifier(a, r.Verifier)
	for i, outcome := range result.Outcomes {
		open[i].NoneUpTo, open[i].Undecided = outcome.Exhausted, outcome.Undecided
		if outcome.Found != nil {
			// What was found before Ctrl-C is checked and kept.
			open[i].Example, err = v.check(context.WithoutCancel(ctx), outcome.Found[0], goals[i])
		}
		if err != nil {
			return nil, err
		}
	}
	if stopped == nil {
		stopped = v.audit(ctx, r)
	}
	if stopped != nil {
		a.Stopped = stopped.Error()
	}
	return a, cmp.Or(a.consistent(), stopped)
}

// unprunedSize is the most by default where a file may forbid an edge, as the search then has few shortcuts.
const unprunedSize = 5

// usualSize is enough for the classic anomalies. One event more costs ten times as much, or far more.
func usualSize(transactions, times bool) int {
	switch {
	case transactions && times:
		return 3
	case transactions || times:
		return 4
	}
	return 6
}

func timed(c criterion.Criterion) bool { return c.Definition().Uses(criterion.RT) }

// criteria returns those named. Unless one of them is built in, they get the company of all that
// apply and need no times.
func (r *Request) criteria() ([]criterion.Criterion, error) {
	criteria := slices.Clone(r.Selection.Named)
	onlyOwn := !slices.ContainsFunc(criteria, func(c criterion.Criterion) bool { return c.Definition().BuiltIn() })
	for _, c := range criterion.All() {
		usual := !timed(c) && (!builtin.Of(r.Type).Concurrent || c.Definition().Version() == 1)
		if r.Admits(c) == nil && (r.Selection.All || onlyOwn && usual) {
			criteria = append(criteria, c)
		}
	}
	slices.SortFunc(criteria, criterion.Compare)
	criteria = slices.Compact(criteria)
	for _, c := range criteria {
		if err := cmp.Or(r.Admits(c), decide.NameClash(c, criteria)); err != nil {
			return nil, err
		}
	}
	if len(criteria) < 2 {
		return nil, errors.New("an atlas needs at least two criteria")
	}
	return criteria, nil
}

func blank(criteria []criterion.Criterion, implies synth.Hierarchy) *Atlas {
	a := &Atlas{Criteria: criteria}
	for _, from := range criteria {
		row := make([]Pair, len(criteria))
		for i, to := range criteria {
			row[i].Implied = from == to || implies(from, to)
		}
		a.Pairs = append(a.Pairs, row)
	}
	return a
}

// goals lists the pairs that are implied, or else those that are not, each with what would separate it.
func (a *Atlas) goals(implied bool) (pairs []*Pair, goals []synth.Goal) {
	for from, row := range a.Pairs {
		for to := range row {
			if from != to && row[to].Implied == implied {
				pairs = append(pairs, &row[to])
				goals = append(goals, synth.Goal{Satisfies: a.Criteria[from : from+1], Violates: a.Criteria[to : to+1]})
			}
		}
	}
	return pairs, goals
}

// Cleared returns the size up to which every pair has been searched.
func (a *Atlas) Cleared() int {
	size := a.MaxEvents
	open, _ := a.goals(false)
	for _, p := range open {
		if p.Example == nil && p.Undecided == nil {
			size = min(size, p.NoneUpTo)
		}
	}
	return size
}

// Includes reports whether no history is known, or suspected, to satisfy one criterion and violate another.
func (a *Atlas) Includes(from, to int) bool {
	return a.Pairs[from][to].Example == nil && a.Pairs[from][to].Undecided == nil
}

// Complete reports whether every pair was searched to the end, and decided.
func (a *Atlas) Complete() bool {
	open, _ := a.goals(false)
	return a.Stopped == "" && !slices.ContainsFunc(open, func(p *Pair) bool { return p.Undecided != nil })
}

// Groups gathers the numbers of the criteria that the atlas cannot tell apart, neither from each
// other nor by how they relate to a third. The latter matters for ec and uc, which judge fewer histories.
func (a *Atlas) Groups() (groups [][]int) {
	alike := func(c, d int) bool {
		for other := range a.Criteria {
			if a.Includes(c, other) != a.Includes(d, other) || a.Includes(other, c) != a.Includes(other, d) {
				return false
			}
		}
		return true
	}
	for c := range a.Criteria {
		i := slices.IndexFunc(groups, func(group []int) bool { return alike(group[0], c) })
		if i < 0 {
			i, groups = len(groups), append(groups, nil)
		}
		groups[i] = append(groups[i], c)
	}
	return groups
}

// Names spells some criteria, given by their numbers.
func (a *Atlas) Names(criteria []int) (names []string) {
	for _, c := range criteria {
		names = append(names, a.Criteria[c].String())
	}
	return names
}
