package proofs

import (
	"context"
	"fmt"
	"slices"
	"sort"
	"sync"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/criterion"
)

// object is one of the pool, under the Order of a witness.
type object struct {
	number  int32
	updates []int32 // its calls, in that order; a place is an index into this
	placed  int     // how many of them come before the event at hand
	known   []prefix
	ends    map[int]adt.Value // by length, where states are small and calls may go back to any prefix
	course  course
	lanes   []laneRun
	kinds   []kindRun
	heard   map[int32]*heard // by lane
}

// heard has the places that the events of a lane have been said to see so far, and the edges that are yet to come.
type heard struct {
	places []int32
	news   []Edge
}

// prefix is the state after the first updates of an object.
type prefix struct {
	length int
	q      adt.Value
}

// explainer replays the outputs of a stretch of Order.
type explainer struct {
	*replay
	sight   sight
	updates lists // by object
	objects []*object
	places  []int32 // 0, 1, 2 and so on
	lasts   map[occurrence][]id
	moved   []bool // marks the Last of the output at hand
	word    []int32
	runs    [][]int32
}

type occurrence struct {
	e     id
	later bool
}

// eachOutput checks that each output follows from the updates that its event sees, taken in Order
// but for its Last.
func (r *replay) eachOutput() error {
	if err := r.totalOrder(); err != nil {
		return err
	}
	if err := r.keepsToStamps(); err != nil {
		return err
	}
	var (
		updates  lists
		grouping sync.WaitGroup
	)
	grouping.Go(func() { updates = r.updatesByObject() })
	sight, err := r.visibility()
	grouping.Wait()
	if err != nil {
		return err
	}
	common := explainer{replay: r, sight: sight, updates: updates, lasts: map[occurrence][]id{}}
	for i := range int32(len(r.keys)) {
		for len(common.places) < len(updates.of(i)) {
			common.places = append(common.places, int32(len(common.places)))
		}
	}
	for _, last := range r.w.Last {
		common.lasts[occurrence{last.Query, last.Later}] = last.Updates
	}
	pass := func(later bool) error {
		return share(r, r.w.Order, func(events []id) error {
			x := common
			x.moved, x.objects = make([]bool, r.len()), make([]*object, len(r.keys))
			return x.explainAll(events, later)
		})
	}
	if err := pass(false); err != nil || !r.twice || !slices.ContainsFunc(r.w.Order, func(e id) bool { return r.events[e].forever }) {
		return err
	}
	return pass(true) // apart, as the state of an object is cheap to take forwards and dear to take back
}

// updatesByObject lists the calls that update each object, in Order.
func (r *replay) updatesByObject() lists {
	return group(int32(len(r.keys)), func(add func(list, item int32)) {
		for _, e := range r.w.Order {
			for c, end := r.callsOf(e); c < end && r.events[e].updates; c++ {
				if r.calls[c].update {
					add(r.calls[c].object, c)
				}
			}
		}
	})
}

func (x *explainer) explainAll(events []id, later bool) error {
	for _, e := range events {
		first, end := x.callsOf(e)
		for c := first; c < end && x.counts(e); c++ {
			if !x.calls[c].shown || later && !x.events[e].forever {
				continue
			}
			if err := x.explain(c, later); err != nil {
				return err
			}
		}
		for c := first; c < end; c++ {
			if o := x.objects[x.calls[c].object]; x.calls[c].update && o != nil {
				o.placed++
			}
		}
	}
	return nil
}

// object returns that of the call c, which is of the event at hand.
func (x *explainer) object(c *call) *object {
	if x.objects[c.object] == nil {
		o := &object{number: c.object, updates: x.updates.of(c.object), course: x.newCourse()}
		x.objects[c.object], o.placed = o, x.through(o, x.rank[c.event]-1)
	}
	return x.objects[c.object]
}

// explain checks one call. A later occurrence sees every update.
func (x *explainer) explain(c int32, later bool) error {
	if x.ctx.Err() != nil {
		return context.Cause(x.ctx)
	}
	e, o := x.calls[c].event, x.object(&x.calls[c])
	all := later || x.endless(e)
	if x.total {
		return x.returnsAlong(&o.course, x.upTo(c, o, all), &x.calls[c])
	}
	if x.d.Order() == criterion.EachCall && !all {
		return x.eachCall(c, o)
	}
	if x.concurrent {
		return x.returnsFrom(x.merged(x.latestOfEachKind(e, o, all), x.sight.sees), c)
	}
	var last []id
	if len(x.lasts) > 0 {
		last = x.lasts[occurrence{e, later}]
	}
	x.word = x.word[:0]
	if len(last) == 0 && !all && x.justBehind(e, o) {
		return x.returnsAfter(0, c, o)
	}
	x.runs = append(x.runs[:0], x.places[:len(o.updates)])
	if !all {
		x.runs = x.sight.runs(x, e, o)
	}
	earliest, err := x.move(e, last, all)
	if err != nil {
		return err
	}
	length, err := x.unwind(e, o, last, earliest)
	if err != nil {
		return err
	}
	for _, u := range last {
		x.word, x.moved[u] = x.appendUpdates(x.word, u, o.number), false
	}
	return x.returnsAfter(length, c, o)
}

// upTo returns all the updates of o, or those before c in Order and in its own event.
func (x *explainer) upTo(c int32, o *object, all bool) []int32 {
	if all {
		return o.updates
	}
	rest, e := o.updates[o.placed:], x.calls[c].event
	own := sort.Search(min(len(rest), int(c-x.events[e].calls)), func(i int) bool { return rest[i] >= c || rest[i] < x.events[e].calls })
	return o.updates[:o.placed+own]
}

// justBehind looks for the writes that decide what e reads among the last few, where they mostly are.
func (x *explainer) justBehind(e id, o *object) bool {
	missing, i := x.keeps, o.placed-1
	for ; i >= max(0, o.placed-x.keeps-16) && missing > 0; i-- {
		if u := &x.calls[o.updates[i]]; x.sight.sees(e, u.event) {
			x.word = append(x.word, o.updates[i])
			if x.overwrites[u.op] {
				missing--
			}
		}
	}
	if missing > 0 && i >= 0 || x.keeps == 0 {
		x.word = x.word[:0]
		return false
	}
	slices.Reverse(x.word)
	return true
}

// move checks that last lists updates that e sees, each once and none after one that it precedes.
// It marks them, and returns the least of their ranks.
func (x *explainer) move(e id, last []id, seesAll bool) (earliest int32, err error) {
	earliest, latest := x.len(), int32(-1)
	for i, u := range last {
		if !x.events[u].updates || x.moved[u] || !seesAll && !x.sight.sees(e, u) {
			return 0, Rejection(fmt.Sprintf("the linearization for %s lists %s, which is not a further update that it sees", x.name(e), x.name(u)))
		}
		if x.rank[u] < latest && slices.ContainsFunc(last[:i], func(l id) bool { return x.sight.precedes(u, l) }) {
			return 0, Rejection(fmt.Sprintf("the linearization for %s lists %s too late for the causal order", x.name(e), x.name(u)))
		}
		x.moved[u], earliest, latest = true, min(earliest, x.rank[u]), max(latest, x.rank[u])
	}
	return earliest, nil
}

// unwind merges the runs backwards into the word, until the rest is a prefix of the object's updates
// or is overwritten. It returns the length of that prefix.
func (x *explainer) unwind(e id, o *object, last []id, earliest int32) (left int, err error) {
	for _, run := range x.runs {
		left += len(run)
	}
	for writes := 0; left > 0; left-- {
		best, place := 0, int32(-1)
		for i, run := range x.runs {
			if len(run) > 0 && run[len(run)-1] > place {
				best, place = i, run[len(run)-1]
			}
		}
		u := &x.calls[o.updates[place]]
		if x.rank[u.event] < earliest && int(place)+1 == left {
			break
		}
		if x.rank[u.event] < earliest && x.keeps > 0 && writes >= x.keeps {
			left = 0
			break
		}
		x.runs[best] = x.runs[best][:len(x.runs[best])-1]
		if x.moved[u.event] {
			continue
		}
		for _, l := range last {
			if x.rank[l] < x.rank[u.event] && x.sight.precedes(l, u.event) {
				return 0, Rejection(fmt.Sprintf("the linearization for %s puts %s after %s, against the causal order", x.name(e), x.name(l), x.name(u.event)))
			}
		}
		x.word = append(x.word, o.updates[place])
		if x.overwrites[u.op] {
			writes++
		}
	}
	slices.Reverse(x.word)
	return left, nil
}

// eachCall is read committed. To update an object is to build on its latest state.
func (x *explainer) eachCall(c int32, o *object) error {
	if !x.afterOwnUpdate(c) {
		return x.somePrefix(c, o)
	}
	x.word = x.word[:0]
	err := x.returnsAfter(o.placed, c, o)
	if isRejection(err) && x.somePrefix(c, o) == nil {
		return Rejection(err.Error() + "; " + olderRC)
	}
	return err
}

const olderRC = "this relies on the older definition of rc, under which a call that follows its own transaction's update of an object could miss earlier updates of it"

// somePrefix lets c see nothing, or as far as any event that its own is said to see.
func (x *explainer) somePrefix(c int32, o *object) error {
	for _, u := range x.sight.(*direct).edges.of(x.calls[c].event) {
		if !x.updatesObject(u, o.number) {
			continue
		}
		x.word = x.word[:0]
		if err := x.returnsAfter(x.through(o, x.rank[u]), c, o); !isRejection(err) {
			return err
		}
	}
	x.word = x.word[:0]
	return x.returnsAfter(0, c, o)
}

// through returns how many updates of o belong to events of at most the given rank.
func (x *explainer) through(o *object, rank int32) int {
	n, _ := slices.BinarySearchFunc(o.updates, rank+1, func(u, rank int32) int { return int(x.rank[x.calls[u].event] - rank) })
	return n
}

// returnsAfter checks c after a prefix of the updates, the word, and the earlier calls of its event.
func (x *explainer) returnsAfter(length int, c int32, o *object) error {
	x.word = x.appendEarlier(x.word, c)
	if len(x.word) == 0 && length >= o.course.done && o.course.apply != nil {
		return x.returnsAlong(&o.course, o.updates[:length], &x.calls[c])
	}
	q, err := x.stateAfter(length, o)
	if err != nil {
		return err
	}
	q, err = x.fold(q, x.word)
	if err != nil {
		return err
	}
	return x.returns(q, &x.calls[c])
}

// keptPrefixes bounds the states kept of one object. Outputs that are near in Order ask for prefixes that are near.
const keptPrefixes = 32

func (x *explainer) stateAfter(length int, o *object) (adt.Value, error) {
	from := prefix{0, x.typ.Initial()}
	if length == 0 {
		return from.q, nil
	}
	if q, known := o.ends[length]; known {
		return q, nil
	}
	for _, known := range o.known {
		if known.length <= length && known.length > from.length {
			from = known
		}
	}
	q, err := x.fold(from.q, o.updates[from.length:length])
	if x.d.Order() == criterion.EachCall && x.builtIn != nil && x.builtIn.Sums() {
		if o.ends == nil {
			o.ends = map[int]adt.Value{}
		}
		o.ends[length] = q
	}
	if length-from.length > 2*x.keeps {
		if len(o.known) == keptPrefixes {
			o.known = slices.Delete(o.known, 0, 1)
		}
		o.known = append(o.known, prefix{length, q})
	}
	return q, err
}
