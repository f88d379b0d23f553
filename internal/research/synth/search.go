package synth

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/history"
)

// Outcome is what a search found for one goal, and how far it got.
type Outcome struct {
	// Found holds one smallest history, or all of them. They are yet to be checked.
	Found []*history.History
	// Exhausted is the size up to which there is none.
	Exhausted int
	// Undecided, if set, is the smallest that might reach the goal.
	Undecided *Undecided
}

// Undecided is a history, as -e takes it, and what is unknown of it.
type Undecided struct {
	Events int    `json:"events"`
	Text   string `json:"text"`
	Reason string `json:"reason"`
}

// Result is the outcomes of a search, one for each goal.
type Result struct {
	Outcomes []Outcome
	// Bounds words the limits other than the size and the shard.
	Bounds    string
	MaxEvents int
}

// search is a completed Query with what its workers share.
type search struct {
	Query
	*alphabet
	*code
	goals []*goal
	// partsCount says that a part of a candidate would do as a find.
	partsCount bool
	mu         sync.Mutex // guards the goals' finds, and Progress
}

// job is the candidates of one layout whose first inputs are given.
type job struct {
	number int64
	layout *layout
	prefix []call
}

// Find searches for the smallest history that reaches each goal. If it is stopped, the result says
// how far it got, beside the error. There is no result for a query that makes no sense.
func Find(ctx context.Context, q Query, goals ...Goal) (*Result, error) {
	s, err := newSearch(q, goals)
	if err != nil {
		return nil, err
	}
	result := &Result{Bounds: s.words(s.ops), MaxEvents: s.MaxEvents}
	if len(s.Shape) > 0 {
		err = s.fillShape(ctx)
	} else {
		err = s.sizes(ctx, 1, s.goals)
	}
	for _, g := range s.goals {
		err = cmp.Or(s.collect(g), err)
		result.Outcomes = append(result.Outcomes, g.Outcome)
	}
	return result, err
}

func newSearch(q Query, goals []Goal) (*search, error) {
	if err := q.complete(); err != nil {
		return nil, err
	}
	criteria := []criterion.Criterion{sequential: criterion.SC}
	for _, g := range goals {
		for _, c := range slices.Concat(g.Satisfies, g.Violates) {
			if err := q.Admits(c); err != nil {
				return nil, err
			}
			if slices.Contains(g.Satisfies, c) && slices.Contains(g.Violates, c) {
				return nil, fmt.Errorf("no history both satisfies and violates %s", c)
			}
			if !slices.Contains(criteria, c) {
				criteria = append(criteria, c)
			}
		}
	}
	if len(criteria) > maxLaws {
		return nil, fmt.Errorf("one search takes at most %d criteria", maxLaws-1)
	}
	a, err := newAlphabet(&q.Bounds)
	if err != nil {
		return nil, err
	}
	if q.Implies == nil {
		q.Implies = criterion.Criterion.Implies
	}
	assumed := func(a, b criterion.Criterion) bool {
		tests := func(g Goal) bool { return slices.Contains(g.Satisfies, a) && slices.Contains(g.Violates, b) }
		return q.Implies(a, b) && !q.plain && !slices.ContainsFunc(goals, tests)
	}
	s := &search{Query: q, alphabet: a, code: newCode(criteria, assumed), partsCount: q.Filter == nil}
	for _, g := range goals {
		s.goals = append(s.goals, &goal{satisfies: s.numbers(g.Satisfies), violates: s.numbers(g.Violates)})
	}
	return s, nil
}

// sizes searches from one size up, until each goal has a find.
func (s *search) sizes(ctx context.Context, from int, goals []*goal) error {
	for n := from; n <= s.MaxEvents; n++ {
		// Goals that allow few shortcuts are searched apart, so as not to slow the others.
		type kind struct{ timed, needsForever, explained, shrinks bool }
		var kinds []kind
		open := map[kind][]*goal{}
		for _, g := range goals {
			k := kind{(g.satisfies|g.violates)&s.timed != 0, s.some(g.satisfies|g.violates, (*law).OnlyForever), s.explains(g), s.shrinks(g.satisfies | g.violates)}
			if g.found != nil {
				continue
			}
			if open[k] == nil {
				kinds = append(kinds, k)
			}
			open[k] = append(open[k], g)
		}
		for _, k := range kinds {
			depth := n*s.Calls - 1
			if !k.explained {
				depth = max(depth, 2) // an output may then come from updates that the history lacks
			}
			if err := s.expand(ctx, depth); err != nil {
				return err
			}
			layouts, err := s.layouts(n)
			if err != nil {
				return err
			}
			layouts = slices.DeleteFunc(layouts, func(l *layout) bool { return k.needsForever && l.forever == 0 })
			if err := s.work(ctx, s.jobs(layouts), open[k], k.timed); err != nil {
				return cmp.Or(context.Cause(ctx), err)
			}
			for _, g := range open[k] {
				if g.found == nil && g.doubted == nil {
					g.Exhausted = n
				}
			}
		}
	}
	return nil
}

// jobs splits the search of some layouts, and keeps this shard's share.
func (s *search) jobs(layouts []*layout) (jobs []*job) {
	depth := 1
	for width := len(layouts) * len(s.inputs); width*len(s.inputs) < 20_000 && depth < 5; width *= len(s.inputs) {
		depth++
	}
	var count uint64
	for _, l := range layouts {
		c, end := candidate{layout: l}, max(min(depth, l.calls-2), 1)
		s.eachInput(s.alphabet, &c, 0, end, func() bool {
			count++
			// Neighbours differ in their last input, and so in cost: a stride would pile up the costly ones.
			if l.n <= s.Common || int(count*0x9E3779B97F4A7C15>>33)%s.Shards == s.Shard {
				jobs = append(jobs, &job{int64(len(jobs)), l, slices.Clone(c.call[:end])})
			}
			return true
		})
	}
	return jobs
}

// work does the jobs on all cores. Whichever core is faster, a goal's find is that of the first job that has one.
func (s *search) work(ctx context.Context, jobs []*job, goals []*goal, timed bool) error {
	for _, g := range goals {
		g.foundIn.Store(math.MaxInt64)
	}
	var next, done atomic.Int64
	rules := s.rulesFor(goals)
	group, ctx := errgroup.WithContext(ctx)
	for range runtime.GOMAXPROCS(0) {
		x := s.newEnumerator(ctx, rules, timed)
		group.Go(func() error {
			for i := int(next.Add(1)) - 1; i < len(jobs); i = int(next.Add(1)) - 1 {
				if err := x.run(jobs[i], goals); err != nil {
					return err
				}
				s.report(x.n, int(done.Add(1)), len(jobs))
			}
			return nil
		})
	}
	return group.Wait()
}

// keep takes the candidate of x as a find, if the filter lets it pass.
func (s *search) keep(x *enumerator, g *goal) {
	if s.Filter != nil {
		var h *history.History
		if h, x.err = x.history(s.alphabet); x.err != nil || !s.Filter(h) {
			return
		}
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.All {
		g.found = append(g.found, find{x.candidate, x.job.number})
	} else if x.job.number < g.foundIn.Load() {
		g.found = []find{{x.candidate, x.job.number}}
		g.foundIn.Store(x.job.number)
	}
}

// suspect notes that the candidate of x might reach the goal, were a law not unknown.
func (s *search) suspect(x *enumerator, g *goal) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if g.doubted == nil || g.doubted.n == x.n && x.job.number < g.doubted.job {
		g.doubted, g.doubt = &find{x.candidate, x.job.number}, x.lastDoubt
	}
}

func (s *search) report(events, done, parts int) {
	if s.Progress == nil {
		return
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	p := Progress{Events: events, Done: done, Parts: parts}
	for _, g := range s.goals {
		if g.found == nil {
			p.Open++
		}
	}
	s.Progress(p)
}

// collect writes out the finds of a goal, one of each class under renaming.
func (s *search) collect(g *goal) error {
	slices.SortStableFunc(g.found, func(a, b find) int { return cmp.Compare(a.job, b.job) })
	if g.doubted != nil && (g.found == nil || g.doubted.n < g.found[0].n) {
		h, err := g.doubted.history(s.alphabet)
		if err != nil {
			return err
		}
		g.Undecided = &Undecided{h.Len(), Line(h), g.doubt.Error()}
	}
	seen := map[string]bool{}
	for _, c := range g.found {
		if s.All {
			// A class belongs to the shard that has its least member.
			form, own := c.canonical(s.alphabet)
			if seen[form] || !own {
				continue
			}
			seen[form] = true
		}
		h, err := c.history(s.alphabet)
		if err != nil {
			return err
		}
		g.Found = append(g.Found, h)
	}
	return nil
}
