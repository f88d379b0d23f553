package synth

import (
	"cmp"
	"context"
	"slices"
)

// enumerator tries every candidate of a job: first its inputs, one of each class under renaming,
// and then its outputs.
type enumerator struct {
	*Bounds
	*code
	judge
	rules
	job    *job
	goals  []*goal // those for which the job still matters
	search *search
	// lastDoubt says why a law was last unknown.
	lastDoubt error
	ticks     int

	queries []int // the calls that have outputs
	domains [maxCalls]*domain
	known   map[string]*domain
	reached map[point]bool // room for newDomain
}

func (s *search) newEnumerator(ctx context.Context, r rules, withTimes bool) *enumerator {
	j := judge{alphabet: s.alphabet, candidate: candidate{withTimes: withTimes}, ctx: ctx}
	return &enumerator{Bounds: &s.Bounds, code: s.code, judge: j, rules: r, search: s, known: map[string]*domain{}, reached: map[point]bool{}}
}

// usage is what the inputs so far have used of one key.
type usage struct {
	values  int    // the greatest
	written uint32 // as in an input
}

// eachInput calls visit for each way to give inputs to the calls from i up to end, until it returns
// false. Keys, and the values of each key, are first used in increasing order.
func (b *Bounds) eachInput(a *alphabet, c *candidate, i, end int, visit func() bool) {
	var used [maxEvents]usage
	keys := 0
	for _, earlier := range c.call[:i] {
		used[earlier.key] = used[earlier.key].with(&a.inputs[earlier.input])
		keys = max(keys, earlier.key+1)
	}
	var fill func(i, keys int) bool
	fill = func(i, keys int) bool {
		if i == end {
			return visit()
		}
		if !b.plain && c.hasEarlierTwin(a, c.afterTwin[i]) {
			return true
		}
		forever, updating := c.forever.has(c.eventOf[i]), c.updating.has(c.eventOf[i])
		for key := range b.Keys {
			if key > keys && !b.plain {
				break
			}
			before := used[key]
			for number := range a.inputs {
				in := &a.inputs[number]
				if forever && in.update || updating && !in.update {
					continue
				}
				if b.Distinct && in.written&before.written != 0 || a.symmetric && !b.plain && !inOrder(in.values, before.values) {
					continue
				}
				c.call[i], used[key] = call{key, number, hidden}, before.with(in)
				if !fill(i+1, max(keys, key+1)) {
					return false
				}
			}
			used[key] = before
		}
		return true
	}
	fill(i, keys)
}

func (u usage) with(in *input) usage {
	for _, v := range in.values {
		u.values = max(u.values, v)
	}
	u.written |= in.written
	return u
}

func inOrder(values []int, used int) bool {
	for _, v := range values {
		if v > used+1 {
			return false
		}
		used = max(used, v)
	}
	return true
}

func (x *enumerator) run(j *job, goals []*goal) error {
	x.job, x.goals, x.layout = j, slices.Clone(goals), j.layout
	copy(x.call[:], j.prefix)
	x.updating = 0
	if x.lone && x.n > 1 {
		x.updating = x.alone
	}
	if x.refresh() {
		x.eachInput(x.alphabet, &x.candidate, len(j.prefix), x.calls, x.tryInputs)
	}
	return cmp.Or(x.err, x.ctx.Err())
}

// refresh drops the goals that need no further find, and reports whether there is reason to go on.
func (x *enumerator) refresh() bool {
	x.goals = slices.DeleteFunc(x.goals, func(g *goal) bool { return g.foundIn.Load() <= x.job.number })
	if x.ctx.Err() != nil || x.err != nil {
		x.goals = nil
	}
	return len(x.goals) > 0
}

func (x *enumerator) alive() bool {
	x.ticks++
	if x.ticks%1024 == 0 {
		return x.refresh()
	}
	return len(x.goals) > 0
}

func (x *enumerator) tryInputs() bool {
	x.load()
	if x.reducibleInputs() || !x.plain && x.hasEarlierTwin(x.alphabet, len(x.processes)) {
		return x.alive()
	}
	x.relate()
	if x.hasCut() {
		return x.alive()
	}
	x.queries = x.queries[:0]
	for i, c := range x.call[:x.calls] {
		if x.inputs[c.input].query {
			x.queries = append(x.queries, i)
			x.domains[i] = x.domain(i)
		}
	}
	x.shown = 0
	x.tryOutputs(x.queries, 0)
	return x.alive()
}

// tryOutputs gives outputs to the calls that are left. Showing one more never mends a violation, so
// the laws that have failed are handed on, and it turns back once no goal can be satisfied.
func (x *enumerator) tryOutputs(left []int, failed laws) {
	v := verdicts{fails: failed}
	if len(left) == 0 {
		x.tryGoals(&v)
		return
	}
	i, shown := left[0], x.shown
	worthAsking := shown != 0 && len(left) > 1
	if worthAsking && !x.plain && !slices.ContainsFunc(x.goals, func(g *goal) bool { return x.meets(&v, g.satisfies&^x.strict, 0) }) {
		return
	}
	x.shown |= only(x.eventOf[i])
	for _, out := range x.domains[i].outputs {
		x.call[i].out = out
		if !x.reducible(i) && x.alive() {
			x.tryOutputs(left[1:], v.fails)
		}
	}
	x.call[i].out, x.shown = hidden, shown
}

func (x *enumerator) tryGoals(v *verdicts) {
	if x.reducibleWhole() {
		return
	}
	found := false
	for _, g := range x.goals {
		if g.satisfies&v.fails != 0 || g.violates&v.holds&^x.timed&^v.unknown != 0 {
			continue
		}
		reached := x.reaches(v, g) && x.err == nil
		if (g.satisfies|g.violates)&v.unknown == 0 && reached {
			x.search.keep(x, g)
			found = true
		} else if (g.satisfies|g.violates)&v.unknown != 0 && x.reaches(v, &goal{satisfies: g.satisfies &^ v.unknown, violates: g.violates &^ v.unknown}) {
			x.search.suspect(x, g)
		}
		x.times = timing{}
	}
	if found {
		x.refresh()
	}
}
