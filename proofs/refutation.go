package proofs

import (
	"context"
	"fmt"
	"slices"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/criterion"
)

// Refutation returns nil if r shows that the history violates c, or a criterion that c implies.
// Otherwise it returns a Rejection.
func (k *Checker) Refutation(ctx context.Context, c criterion.Criterion, r *Refutation) error {
	steps := slices.Clone(r.Steps)
	for i := range steps {
		for _, e := range []*Event{&steps[i].From, &steps[i].To, &steps[i].Read} {
			if *e != None && k.find(*e) == None {
				return Rejection("the refutation names an event that there is not")
			}
			*e = k.find(*e)
		}
	}
	f := &follower{Checker: k, given: k, steps: steps}
	if err := f.findSources(); err != nil {
		return err
	}
	err := f.follow(ctx, c)
	for _, weaker := range criterion.All() {
		if isRejection(err) && weaker != c && Implies(c, weaker) && f.follow(ctx, weaker) == nil {
			return nil
		}
	}
	return err
}

// follower follows a refutation, step by step. What a step says is to hold if its To took effect,
// and includes that its From did.
type follower struct {
	*Checker
	given *Checker // with no definition at hand
	steps []Step
	reads map[int32]sources // by call
	// By call, the writes that are not its source, and the latest step that supposes one to be.
	ruledOut   map[int32][]id
	supposedOf map[int32]int
	axioms
	allTookEffect bool
	facts         []fact
	// For each step, the suppositions that it rests on, and the reads in whose orders it holds.
	supposes [][]int
	orders   [][]id
}

// sources is what a read shows.
type sources struct {
	object int32
	// events are the others whose values it returns, oldest first if ordered is set.
	events []id
	place  map[id]int
	// all is set if it sees no other update of the object, and possible if some order gives its output.
	ordered, all, possible bool
	// candidates may each be its source, on a register. It then has no events yet.
	candidates []id
}

// findSources checks that the outputs of the reads name their sources, and finds those.
func (f *follower) findSources() error {
	f.reads = map[int32]sources{}
	writers := map[int32]map[adt.Value][]id{}
	for _, step := range f.steps {
		if step.Read == None || step.Rule == Bounds || step.Rule == Total {
			continue
		}
		first, end := f.callsOf(step.Read)
		if step.Call < 0 || step.Call >= int(end-first) || !f.calls[f.callOf(step)].shown || f.builtIn == nil {
			return Rejection(f.name(step.Read) + " has no such read that names its sources")
		}
		f.reads[f.callOf(step)], writers[f.calls[f.callOf(step)].object] = sources{}, map[adt.Value][]id{}
	}
	for i := range f.calls {
		u := &f.calls[i]
		if !u.update || writers[u.object] == nil {
			continue
		}
		v, isSource := f.builtIn.Source(f.input(u))
		if register := f.keeps == 1 && f.overwrites[u.op]; !register && (!isSource || len(writers[u.object][v]) > 0) {
			return Rejection(f.name(u.event) + " is not a write of a value of its own, so reads do not name their sources")
		}
		writers[u.object][v] = append(writers[u.object][v], u.event)
	}
	for c := range f.reads {
		if !f.resolve(c, writers[f.calls[c].object]) {
			return Rejection(f.name(f.calls[c].event) + " is not a read that names its sources")
		}
	}
	return nil
}

func (f *follower) callOf(step Step) int32 { return f.events[step.Read].calls + int32(step.Call) }

func (f *follower) resolve(c int32, writers map[adt.Value][]id) bool {
	read := &f.calls[c]
	values, ordered, ok := f.builtIn.Sources(f.input(read), f.out(read))
	if f.keeps == 1 {
		f.reads[c] = f.onRegister(c, writers, values)
		return ok
	}
	s := sources{object: read.object, place: map[id]int{}, ordered: ordered}
	var word []int32
	written := 0
	for _, v := range values {
		if len(writers[v]) == 0 {
			continue
		}
		w := writers[v][0]
		written++
		if _, listed := s.place[w]; !listed && w != read.event {
			s.place[w], s.events, word = len(s.events), append(s.events, w), f.appendUpdates(word, w, read.object)
		}
	}
	q, err := f.fold(f.typ.Initial(), f.appendEarlier(word, c))
	s.all, s.possible = f.keeps == 0 || written < f.keeps, err == nil && f.returns(q, read) == nil
	f.reads[c] = s
	return ok
}

func (f *follower) follow(ctx context.Context, c criterion.Criterion) error {
	judge, err := f.given.under(c)
	if err != nil {
		return err
	}
	f.Checker, f.axioms, f.ruledOut, f.supposedOf = judge, axiomsOf(judge.d), map[int32][]id{}, map[int32]int{}
	f.allTookEffect = f.mayAllTakeEffect()
	if judge.d.Entails("rt") && f.seesProgram && f.snapshots { // then vis has po ; rt ; po too
		f.spans = f.narrowed()
	}
	f.facts, f.supposes, f.orders = make([]fact, len(f.steps)), make([][]int, len(f.steps)), make([][]id, len(f.steps))
	for i, step := range f.steps {
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}
		if !slices.ContainsFunc(step.Because, func(j int) bool { return j < 0 || j >= i }) && (step.Read == None || f.counts(step.Read)) {
			f.facts[i] = f.derive(i, step)
		}
		if f.facts[i] == 0 {
			return Rejection(fmt.Sprintf("step %d of the refutation does not follow by the rule %q", i, clip(string(step.Rule))))
		}
		if !f.inOneOrder(i, step) {
			return Rejection(fmt.Sprintf("the refutation joins orderings that %s does not put in one linearization", c))
		}
	}
	if last := len(f.steps) - 1; last < 0 || f.facts[last] != absurd || len(f.supposes[last]) > 0 {
		return Rejection("the refutation does not end in a contradiction that is free of suppositions")
	}
	return nil
}

// mayAllTakeEffect reports whether an update of unknown outcome may as well take effect after all else as never.
// It may not if it has an output to give, or if the refutation rests on what repeats forever, which would see it.
func (f *follower) mayAllTakeEffect() bool {
	return (f.d.Known() || f.d.Total() || f.d.Snapshots()) && !f.d.AsRecorded() &&
		!slices.ContainsFunc(f.events, func(e event) bool { return e.optional && e.shown }) &&
		!slices.ContainsFunc(f.steps, func(s Step) bool { return s.Rule == Forever || s.Read != None && f.events[s.Read].forever })
}

// derive returns what a step establishes, or 0 if it does not follow.
func (f *follower) derive(i int, step Step) fact {
	for _, j := range step.Because {
		f.supposes[i] = union(f.supposes[i], f.supposes[j])
	}
	var read sources
	switch {
	case step.Rule == Bounds:
		return absurd.given(f.outOfBounds(step.From, step.Read))
	case step.Rule == Total:
		return absurd.given(f.wrongTotal(step.From, step.Read))
	case step.Rule == NotFrom:
		return ofSource.given(len(f.supposes[i]) == 0 && f.ruleOut(step))
	case step.Rule == Source:
		return ofSource.given(f.supposeSource(i, step))
	case step.Rule == Impossible && step.Read != None && len(step.Because) > 0:
		return absurd.given(f.noSource(i, step))
	case step.Read != None:
		read = f.remaining(i, f.callOf(step))
	}
	if read.candidates != nil {
		return 0
	}
	returned := func(e id) bool {
		_, is := read.place[e]
		return is
	}
	lacks := func(e id) bool {
		return read.possible && e != None && e != step.Read && !returned(e) && f.updatesObject(e, read.object)
	}
	switch step.Rule {
	case Impossible:
		return absurd.given(step.Read != None && !read.possible)
	case Missed:
		return absurd.given(lacks(step.From) && read.all && f.applied(f.leads(step, step.From, step.Read)))
	case Cycle:
		if len(step.Because) == 0 {
			return 0
		}
		start := f.steps[step.Because[0]].From
		return absurd.given(f.leads(step, start, start)&(before|seesLess) != 0)
	}
	from, to, shared := step.From, step.To, f.d.Order() == criterion.Shared
	if from == None || to == None {
		return 0
	}
	tookEffect := !f.events[from].optional || returned(from) || f.allTookEffect
	var is fact
	switch step.Rule {
	case Program:
		is = program.given(f.precedes(from, to))
	case RealTime:
		is = seen.given(f.d.Entails("rt")) | before.given(f.ordersByTime())
		is = is.given(f.span(from).end < f.span(to).start && !f.events[from].forever && !f.events[to].forever)
	case ReadFrom:
		is = seen.given(returned(from) && to == step.Read)
		if f.d.Order() == criterion.EachCall { // the event's other calls need not see it
			is = before.given(is != 0)
		}
	case Forever:
		is = seen.given(f.events[from].updates && f.events[to].forever && tookEffect)
	case Listed:
		is = before.given(read.ordered && returned(from) && returned(to) && read.place[from] < read.place[to])
	case Overwritten:
		is = before.given(lacks(from) && returned(to) && f.applied(f.leads(step, from, step.Read)))
	case Omitted:
		eachCall := f.d.Order() == criterion.EachCall
		own := eachCall && from == step.Read && f.afterOwnUpdate(f.callOf(step))
		is = before.given((returned(from) && (f.snapshots || eachCall) || own) && lacks(to) && read.all)
	case Unseen:
		newer := len(read.events) > 0 && f.leads(step, read.events[0], to)&before != 0
		is = unseen.given(shared && from == step.Read && lacks(to) && (read.all || newer))
	case Suppose:
		is, f.supposes[i] = before.given(shared && from != to && tookEffect), union(f.supposes[i], []int{i})
	case Otherwise:
		denied := f.discharge(i, step)
		is = before.given(len(denied) == 1 && denied[0].Rule == Suppose && denied[0].From == to && denied[0].To == from)
	}
	return f.widen(is, f.conflict(from, to))
}

// ordersByTime reports whether real time may be joined with the other orderings of the refutation: it is
// within ar, or those are of vis alone, with which it has no cycle.
func (f *follower) ordersByTime() bool {
	if f.d.Others() == nil {
		return false
	}
	ofVis := !slices.ContainsFunc(f.steps, func(s Step) bool { return !slices.Contains([]Rule{Program, RealTime, ReadFrom, Cycle}, s.Rule) })
	return f.d.ensures(asked("rt <= ar").Others()) || ofVis && f.seesProgram && f.d.ensures(asked("acyclic vis | rt").Others())
}

// discharge returns the suppositions that a step denies. Its premises are each of those, and then the contradiction that it led to.
func (f *follower) discharge(i int, step Step) (denied []Step) {
	f.supposes[i] = nil
	for pair := range slices.Chunk(step.Because, 2) {
		if len(pair) != 2 || f.facts[pair[1]] != absurd {
			return nil
		}
		others := slices.DeleteFunc(union(f.supposes[pair[0]], f.supposes[pair[1]]), func(j int) bool { return j == pair[0] })
		denied, f.supposes[i] = append(denied, f.steps[pair[0]]), union(f.supposes[i], others)
	}
	return denied
}

func union[T int | id](a, b []T) []T {
	return slices.Compact(slices.Sorted(slices.Values(slices.Concat(a, b))))
}

// leads returns what the premises of a step say of two events, if they are a path from one to the other.
func (f *follower) leads(step Step, from, to id) (is fact) {
	at := from
	for n, j := range step.Because {
		if f.steps[j].From != at || f.facts[j] == absurd {
			return 0
		}
		at = f.steps[j].To
		if n == 0 {
			is = f.facts[j]
		} else {
			is = f.widen(f.then(is, f.facts[j]), f.conflict(from, at))
		}
	}
	return is.given(at == to)
}

// applied reports whether an update that stands so to a read is among those that explain it.
func (f *follower) applied(is fact) bool {
	order := f.d.Order()
	ownOrder := order == criterion.EachProcess || order == criterion.EachPast || order == criterion.Each && f.transitive && f.seesProgram
	return is&seen != 0 || is&before != 0 && ownOrder
}

// precedes is the program order.
func (f *follower) precedes(a, b id) bool {
	visited := map[id]bool{}
	for stack := []id{b}; len(stack) > 0 && f.d.Sessions(); {
		e := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		if a < b && a <= e && f.events[a].lane == f.events[e].lane {
			return true
		}
		if a < e && !visited[e] {
			visited[e], stack = true, append(stack, f.preds(e)...)
		}
	}
	return false
}

// inOneOrder reports whether the reads whose orderings step i joins must be explained by one order. A contradiction
// in that order is one outright, so the cases of a split need not share theirs.
func (f *follower) inOneOrder(i int, step Step) bool {
	order := f.d.Order()
	if order == criterion.Shared || order == criterion.EachCall {
		return true
	}
	var reads []id
	// Where no visibility carries it, what a process has read orders only its own view.
	own := step.Rule == ReadFrom && order == criterion.EachProcess && !f.d.ReadsSeeWrites()
	if own || step.Rule == Listed || step.Rule == Overwritten || step.Rule == Missed {
		reads = []id{step.Read}
	}
	for _, j := range step.Because {
		reads = union(reads, f.orders[j])
	}
	if f.facts[i] != absurd {
		f.orders[i] = reads
	}
	if order == criterion.Each {
		return len(reads) <= 1
	}
	return order != criterion.None && !slices.ContainsFunc(path(reads), func(edge Edge) bool { return !f.precedes(edge.From, edge.To) })
}
