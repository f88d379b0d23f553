package proofs

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"slices"
	"sync"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/criterion"
)

// replay is the check of one witness, whose events go by their ids.
type replay struct {
	*Checker
	w       *Witness
	dropped []bool
	rank    []int32 // the place of each event in w.Order
	// twice is set if an event that repeats forever has a first occurrence that need not see every update.
	twice, total bool
}

// Witness returns nil if w shows that the history satisfies w.Criterion, and a Rejection if it does not.
func (k *Checker) Witness(ctx context.Context, w *Witness) error {
	r, err := k.newReplay(ctx, w)
	if err != nil {
		return err
	}
	if r.choices {
		return r.eachChoice()
	}
	switch r.d.Order() {
	case criterion.Shared, criterion.Each, criterion.EachCall:
		return r.eachOutput()
	case criterion.EachProcess, criterion.EachPast:
		return r.eachProcess()
	case criterion.None:
		return r.finalStates()
	}
	return fmt.Errorf("there is no check for the order %q", r.d.Order())
}

func (k *Checker) newReplay(ctx context.Context, w *Witness) (*replay, error) {
	k, err := k.under(w.Criterion)
	if err != nil {
		return nil, err
	}
	k.within(ctx)
	r := &replay{Checker: k, dropped: make([]bool, k.len()), twice: k.d.Uses(criterion.RT) || k.d.Total(), total: k.d.Total()}
	return r, r.read(w)
}

// read takes w, if it has only the parts of its criterion and they name only events that took effect.
func (r *replay) read(w *Witness) error {
	order := r.d.Order()
	viewed := order == criterion.EachProcess || order == criterion.EachPast
	// A user's spelling of a total order may come with edges, which say no more than the order does.
	sees := order != criterion.None && !r.d.AsRecorded() && (!r.total || !r.d.BuiltIn()) && (!viewed || len(r.d.Contains()) > 0)
	if len(w.Causal) > 0 && !sees || len(w.Order) > 0 && (viewed || order == criterion.None) || len(w.Views) > 0 && !viewed ||
		len(w.Last) > 0 && order != criterion.Each || len(w.States) > 0 && order != criterion.None && !r.unopened || len(w.Choices) > 0 && !r.choices {
		return Rejection(fmt.Sprintf("the witness has a part that %s does not allow", w.Criterion))
	}
	for _, at := range w.Dropped {
		e := r.find(at)
		if e == None || !r.events[e].optional {
			return Rejection("the witness drops an event whose outcome is not unknown")
		}
		r.dropped[e] = true
	}
	r.takeOpenings(w.States)
	r.hideDropped()
	valid, rest := true, *w
	rest.Dropped = nil
	r.w = rest.renamed(func(at Event) id {
		e := r.find(at)
		valid = valid && e != None && !r.dropped[e]
		return e
	})
	if !valid {
		return Rejection("the witness orders an event that did not take effect")
	}
	if r.d.AsRecorded() {
		if err := r.takeRecord(); err != nil {
			return err
		}
	}
	for _, edge := range r.w.Causal {
		if r.endless(edge.From) && !r.endless(edge.To) {
			return Rejection(fmt.Sprintf("%s cannot see %s, which repeats forever", r.name(edge.To), r.name(edge.From)))
		}
	}
	return nil
}

// takeOpenings has an account that the witness does not name open with 0.
func (r *replay) takeOpenings(given map[adt.Value]adt.Value) {
	r.openings = map[adt.Value]adt.Value{}
	for i := 0; i < len(r.keys) && r.unopened; i++ {
		if r.openings[r.keys[i]] = given[r.keys[i]]; number(given[r.keys[i]]) == nil {
			r.openings[r.keys[i]] = adt.Int(0)
		}
	}
}

// hideDropped hides the outputs of the events that never took effect. It changes only this replay's copy.
func (r *replay) hideDropped() {
	shared := true
	for e, dropped := range r.dropped {
		if !dropped || !r.events[e].shown {
			continue
		}
		if shared {
			r.events, shared = slices.Clone(r.events), false
		}
		r.events[e].shown = false
	}
}

// endless reports whether e stands for the occurrences that see every update.
func (r *replay) endless(e id) bool { return r.events[e].forever && !r.twice }

// totalOrder checks that Order lists every event once, after all that precedes it or that it is said to see.
func (r *replay) totalOrder() error {
	r.rank = slices.Repeat([]int32{-1}, len(r.events))
	lastUpdate := None
	for i, e := range r.w.Order {
		if r.rank[e] >= 0 {
			return Rejection("the order lists " + r.name(e) + " twice")
		}
		r.rank[e] = int32(i)
		if r.events[e].updates {
			lastUpdate = e
		}
	}
	for e := range r.len() {
		if r.dropped[e] {
			continue
		}
		if r.rank[e] < 0 {
			return Rejection("the order leaves out " + r.name(e))
		}
		for _, p := range r.preds(e) {
			if r.rank[p] >= r.rank[e] {
				return r.misplaced(p, e)
			}
		}
		if r.endless(e) && lastUpdate != None && r.rank[lastUpdate] > r.rank[e] {
			return r.misplaced(lastUpdate, e)
		}
	}
	for _, edge := range r.w.Causal {
		if r.rank[edge.From] >= r.rank[edge.To] {
			return r.misplaced(edge.From, edge.To)
		}
	}
	return nil
}

func (r *replay) misplaced(a, b id) error {
	return Rejection(fmt.Sprintf("the order puts %s before %s, which precedes it", r.name(b), r.name(a)))
}

// finalStates is eventual consistency: one state answers every query that repeats forever.
func (r *replay) finalStates() error {
	for i := range r.calls {
		c := &r.calls[i]
		if !c.shown || !r.counts(c.event) {
			continue
		}
		q, given := r.w.States[r.keys[c.object]]
		if !given || r.builtIn != nil && !r.builtIn.IsState(q) {
			return Rejection("the witness gives no state of the type for " + r.name(c.event))
		}
		if err := r.returns(q, c); err != nil {
			return cmp.Or[error](context.Cause(r.ctx), Rejection(err.Error())) // a state on which the type fails is no state of it
		}
	}
	return nil
}

// share gives each core a stretch of some jobs, if the history is long enough to repay that. So the
// error is that of the first job to fail, however many the cores.
func share[T any](r *replay, jobs []T, work func([]T) error) error {
	errs := make([]error, max(1, min(runtime.GOMAXPROCS(0), 8, len(jobs), 1+len(r.calls)/10_000)))
	run := func(i int) { errs[i] = work(jobs[len(jobs)*i/len(errs) : len(jobs)*(i+1)/len(errs)]) }
	var group sync.WaitGroup
	for i := 1; i < len(errs); i++ {
		group.Go(func() { run(i) })
	}
	run(0)
	group.Wait()
	for _, err := range errs {
		if err != nil {
			return err
		}
	}
	return nil
}

// lists holds a list of numbers for each of some others.
type lists struct{ start, items []int32 }

// group builds n lists from the pairs that each adds. It calls each twice.
func group(n int32, each func(add func(list, item int32))) lists {
	l := lists{start: make([]int32, n+2)}
	each(func(list, _ int32) { l.start[list+2]++ })
	for i := range n {
		l.start[i+2] += l.start[i+1]
	}
	l.items = make([]int32, l.start[n+1])
	each(func(list, item int32) {
		l.items[l.start[list+1]] = item
		l.start[list+1]++
	})
	return l
}

func (l lists) of(list int32) []int32 { return l.items[l.start[list]:l.start[list+1]:l.start[list+1]] }

// distinct keeps the first of equal items in each list. The calls of a long transaction may all have the same edge.
func (l lists) distinct() lists {
	lastIn, kept := make([]int32, len(l.start)), int32(0)
	for list, from := int32(0), int32(0); int(list)+2 < len(l.start); list++ {
		to := l.start[list+1]
		for _, item := range l.items[from:to] {
			if lastIn[item] != list+1 {
				lastIn[item], l.items[kept], kept = list+1, item, kept+1
			}
		}
		from, l.start[list+1] = to, kept
	}
	return l
}

// into lists, for each event, where the edges into it come from.
func (k *Checker) into(edges []Edge) lists {
	return group(k.len(), func(add func(list, item int32)) {
		for _, edge := range edges {
			add(edge.To, edge.From)
		}
	})
}
