package proofs

import (
	"cmp"
	"context"
	"slices"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/criterion"
)

// course is an object on its way along one row of updates. Its state is q, unless the type keeps that in place.
type course struct {
	done   int
	q      adt.Value
	apply  func(adt.Input)
	output func(adt.Input) adt.Value
}

func (t *dataType) newCourse() course {
	o := course{q: t.typ.Initial()}
	if t.builtIn != nil {
		o.apply, o.output = t.builtIn.InPlace()
	}
	return o
}

// returnsAlong checks c after a row of updates, which must go on from those that o has had.
func (k *Checker) returnsAlong(o *course, updates []int32, c *call) (err error) {
	updates, o.done = updates[o.done:], len(updates)
	if o.apply == nil {
		if o.q, err = k.fold(o.q, updates); err != nil {
			return err
		}
		return k.returns(o.q, c)
	}
	for _, u := range updates {
		o.apply(k.input(&k.calls[u]))
	}
	return k.gives(o.q, c, o.output(k.input(c)))
}

// leavesNoChoice returns an Unexplained if an output of the event is wrong on the only updates that it can see,
// in the only order that they can have. That is so where each update of its object is in one chain that ends at the event, or
// comes after the event. The chain is of the program order or, if each event sees all before it in time, of real time too.
func (k *Checker) leavesNoChoice(ctx context.Context, c criterion.Criterion, at Event) error {
	k, err := k.under(c)
	if err != nil {
		return nil // the search that follows says why
	}
	e, seesOwn := k.find(at), k.d.Order() == criterion.EachProcess || k.d.Entails("po")
	if e == None || k.events[e].optional || k.events[e].forever || !k.counts(e) || !seesOwn || !k.d.Sessions() || k.choices || k.unopened {
		return nil
	}
	k.within(ctx)
	if k.d.Total() && k.d.Entails("rt") {
		k.spans = k.narrowed()
	} else {
		k.spans = nil
	}
	chains := k.chainsTo(e)
	for i, end := k.callsOf(e); i < end; i++ {
		own := &k.calls[i]
		o := chains[own.object]
		if o != nil && own.shown {
			if err := cmp.Or(context.Cause(ctx), k.returnsAlong(&o.course, o.updates, own)); err != nil {
				return err
			}
		}
		if o != nil && own.update {
			o.updates = append(o.updates, i)
		}
	}
	return nil
}

type chain struct {
	course
	updates []int32
}

// chainsTo returns, for each object of e where they form a chain, the updates of other events that e does not precede.
func (k *Checker) chainsTo(e id) map[int32]*chain {
	precedes := func(a, b id) bool {
		return k.events[a].lane == k.events[b].lane && a <= b || k.span(a).end < k.span(b).start
	}
	chains := map[int32]*chain{}
	for _, own := range k.ownCalls(e) {
		chains[own.object] = &chain{course: k.newCourse()}
	}
	for i, u := range k.calls {
		if o := chains[u.object]; o != nil && u.update && !precedes(e, u.event) {
			o.updates = append(o.updates, int32(i))
		}
	}
	for object, o := range chains {
		slices.SortStableFunc(o.updates, func(a, b int32) int {
			return cmp.Compare(k.span(k.calls[a].event).start, k.span(k.calls[b].event).start)
		})
		next := e
		for _, u := range slices.Backward(o.updates) {
			if !precedes(k.calls[u].event, next) {
				delete(chains, object)
			}
			next = k.calls[u].event
		}
	}
	return chains
}
