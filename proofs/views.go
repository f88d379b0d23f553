package proofs

import (
	"context"
	"fmt"
	"slices"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/criterion"
)

// eachProcess is Def. 6, 11 and 9: the outputs of every process are explained by one linearization
// of ↦ (pc), of → (cm), or of the causal past of each of its events (cc).
func (r *replay) eachProcess() error {
	graph := r.causalGraph()
	sorted, err := r.sorted(graph)
	if err != nil {
		return err
	}
	var pasts *clocks
	if r.d.Order() == criterion.EachPast {
		pasts, err = r.clocks(r.ctx, sorted, r.into(r.w.Causal))
	} else if r.d.ReadsSeeWrites() {
		err = r.writesInto(graph)
	}
	if err == nil {
		err = r.covered()
	}
	if err != nil {
		return err
	}
	return share(r, r.w.Views, func(views []View) error {
		v := viewer{replay: r, walker: newWalker(r.Checker, graph), pasts: pasts, objects: make([]viewed, len(r.keys))}
		for i := range views {
			if err := v.view(&views[i]); err != nil {
				return err
			}
		}
		return nil
	})
}

// causalGraph generates → (Def. 7). It has one node more than the history, which follows every
// update and precedes what repeats forever.
func (r *replay) causalGraph() lists {
	return group(r.len()+1, func(add func(list, item int32)) {
		for e := range r.len() {
			for _, p := range r.preds(e) {
				add(e, p)
			}
		}
		for _, edge := range r.w.Causal {
			add(edge.To, edge.From)
		}
		for e, ev := range r.events {
			if ev.forever {
				add(id(e), r.len())
			} else if ev.updates && !r.dropped[e] {
				add(r.len(), id(e))
			}
		}
	})
}

// sorted returns the events in an order that extends the graph, or a Rejection if it has a cycle.
func (r *replay) sorted(graph lists) (sorted []id, err error) {
	everything := newWalker(r.Checker, graph)
	for e := id(0); e < r.len() && err == nil; e++ {
		err = everything.reach(e, func(e id) error {
			sorted = append(sorted, e)
			return nil
		})
	}
	return sorted, err
}

// writesInto checks that a write of its value leads into each read, unless that is the initial value.
func (r *replay) writesInto(graph lists) error {
	for _, read := range r.calls {
		writes := func(e id) bool {
			return e != r.len() && r.calls[e].update && r.calls[e].object == read.object && r.args(&r.calls[e])[0] == r.out(&read)
		}
		if read.shown && r.out(&read) != r.typ.Initial() && !slices.ContainsFunc(graph.of(read.event), writes) {
			return Rejection("no write leads into " + r.name(read.event))
		}
	}
	return nil
}

// viewer checks views, one after another.
type viewer struct {
	*replay
	walker  *walker
	pasts   *clocks // nil unless the criterion is cc
	objects []viewed
}

// viewed is an object within a view. Updates wait until it is queried, so that a long set or log is
// written out once for each read and not once for each update.
type viewed struct {
	wanted  bool
	q       adt.Value
	updates []int32
	folded  int // how many of them q reflects
	reader  id  // the event of the latest output, before which they were folded
}

func (v *viewer) inPast(u, e id) bool { return u == e || v.events[e].forever || v.pasts.precedes(u, e) }

func (v *viewer) view(view *View) error {
	if len(view.Outputs) == 0 || view.OnlyLast && v.pasts == nil {
		return Rejection("a view has no outputs, or serves too few of them")
	}
	want := func(wanted bool) {
		for _, e := range view.Outputs {
			for _, c := range v.ownCalls(e) {
				v.objects[c.object] = viewed{wanted: wanted, q: v.typ.Initial(), updates: v.objects[c.object].updates[:0], reader: None}
			}
		}
	}
	want(true)
	defer want(false)
	last, next := view.Outputs[len(view.Outputs)-1], 0
	err := v.walker.walk(view, func(e id) error {
		if view.OnlyLast && !v.inPast(e, last) {
			return nil
		}
		served := e == view.Outputs[next]
		if served {
			next++
		}
		for c, end := v.callsOf(e); c < end; c++ {
			o := &v.objects[v.calls[c].object]
			if served && v.calls[c].shown {
				if err := v.output(view, &v.calls[c], o); err != nil {
					return err
				}
			}
			if o.wanted && v.calls[c].update {
				o.updates = append(o.updates, c)
			}
		}
		return nil
	})
	if err == nil && next < len(view.Outputs) {
		err = Rejection("a view lists " + v.name(view.Outputs[next]) + " out of turn")
	}
	return err
}

// output checks c where the view has put it. For a view of cc that serves each of its outputs, the
// updates that decide that output must be in its causal past. Then the view still explains it when
// it is restricted to the past of its event or of any later one, as Def. 9 asks.
func (v *viewer) output(view *View, c *call, o *viewed) (err error) {
	if v.pasts != nil && !view.OnlyLast {
		updates := o.updates
		if o.reader != None && v.inPast(o.reader, c.event) {
			updates = updates[o.folded:] // what decided that output is in its past, and so in this one's
		}
		for _, u := range v.decisive(updates) {
			if !v.inPast(v.calls[u].event, c.event) {
				return Rejection(fmt.Sprintf("a view explains %s by %s, which is not in its causal past", v.name(c.event), v.name(v.calls[u].event)))
			}
		}
	}
	o.q, err = v.fold(o.q, o.updates[o.folded:])
	o.folded, o.reader = len(o.updates), c.event
	if err != nil {
		return err
	}
	if v.ctx.Err() != nil {
		return context.Cause(v.ctx)
	}
	return v.returns(o.q, c)
}

// covered checks that the outputs of every maximal chain lie within one view and, for cc, that
// such a view serves each event of the chain. Chains may be exponentially many, so it follows
// along the program order only the distinct sets of views that still fit.
func (r *replay) covered() error {
	type views = []int32 // nil before the first output, when all of them fit
	listing := group(r.len(), func(add func(list, item int32)) {
		for i, v := range r.w.Views {
			for _, e := range v.Outputs {
				add(e, int32(i))
			}
		}
	})
	fits := make([][]views, r.len())
	for e := range r.len() {
		preds := r.preds(e)
		if len(preds) == 1 && !r.events[e].shown {
			fits[e] = fits[preds[0]]
			continue
		}
		var sets []views
		if len(preds) == 0 {
			sets = []views{nil}
		}
		for _, p := range preds {
			sets = append(sets, fits[p]...)
		}
		serves := func(i int32) bool {
			v := &r.w.Views[i]
			return !v.OnlyLast || v.Outputs[len(v.Outputs)-1] == e
		}
		for i := 0; i < len(sets) && r.events[e].shown; i++ {
			sets[i] = intersect(sets[i], listing.of(e))
			if !slices.ContainsFunc(sets[i], serves) {
				return Rejection("no view explains a process as far as " + r.name(e))
			}
		}
		if len(sets) > 1 {
			slices.SortFunc(sets, slices.Compare)
			sets = slices.CompactFunc(sets, slices.Equal)
			if r.ctx.Err() != nil {
				return context.Cause(r.ctx)
			}
		}
		fits[e] = sets
	}
	return nil
}

func intersect(fitting, listing []int32) []int32 {
	if fitting == nil || slices.Equal(fitting, listing) {
		return listing
	}
	return slices.DeleteFunc(slices.Clone(listing), func(i int32) bool {
		_, found := slices.BinarySearch(fitting, i)
		return !found
	})
}
