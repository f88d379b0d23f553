package proofs

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/history"
)

// recorded returns the edges that saw gives. A query of unknown outcome is no event here, so one
// who saw it gets an edge from all that it follows and saw.
func (k *Checker) recorded() (edges []Edge, err error) {
	absent := map[Event][]Event{}
	for at, direct := range k.h.ProgramOrder() {
		if k.find(Event(at)) == None {
			absent[Event(at)] = slices.Concat(direct, k.h.Saw(at))
		}
	}
	for e, ev := range k.events {
		named := slices.Clone(k.h.Saw(int(ev.at)))
		for i := 0; i < len(named); i++ {
			switch u := k.find(named[i]); {
			case u != None:
				edges = append(edges, Edge{u, id(e)})
			case k.h.Event(int(named[i])).Status == history.Failed:
				return nil, Rejection(fmt.Sprintf("%s saw an event that failed", k.name(id(e))))
			case !slices.Contains(named[:i], named[i]):
				named = append(named, absent[named[i]]...)
			}
		}
	}
	return edges, nil
}

// takeRecord makes the recorded edges those of the witness.
func (r *replay) takeRecord() error {
	edges, err := r.recorded()
	for _, edge := range edges {
		if r.dropped[edge.From] {
			return Rejection(fmt.Sprintf("the witness drops %s, which %s saw", r.name(edge.From), r.name(edge.To)))
		}
		if !r.dropped[edge.To] {
			r.w.Causal = append(r.w.Causal, edge)
		}
	}
	return err
}

// takeRecord returns the events that were seen, and so took effect.
func (r *reference) takeRecord() (seen small) {
	edges, err := r.recorded()
	r.err = cmp.Or(r.err, err)
	r.saw, r.stamped = make([]small, r.len()), make([]small, r.len())
	for _, edge := range edges {
		r.saw[edge.To], seen = r.saw[edge.To].with(edge.From), seen.with(edge.From)
	}
	for a := range r.len() {
		for b := range r.len() {
			r.stamped[b] |= only(a).given(r.stampedBefore(a, b))
		}
	}
	return seen
}

// stamp returns that of an update, if the definition has an arbitration to keep to it.
func (k *Checker) stamp(e id) adt.Value {
	if !k.d.AsRecorded() || k.d.Order() != criterion.Shared || !k.events[e].updates {
		return adt.Value{}
	}
	return k.h.Stamp(int(k.events[e].at))
}

func (k *Checker) stampedBefore(a, b id) bool {
	x, y := k.stamp(a), k.stamp(b)
	return x != adt.Value{} && y != adt.Value{} && history.CompareStamps(x, y) < 0
}

func (r *replay) keepsToStamps() error {
	last := None
	for i := 0; i < len(r.w.Order) && r.d.AsRecorded(); i++ {
		e := r.w.Order[i]
		if last != None && r.stampedBefore(e, last) {
			return Rejection(fmt.Sprintf("the order puts %s before %s, whose stamp is smaller", r.name(last), r.name(e)))
		}
		if r.stamp(e) != (adt.Value{}) {
			last = e
		}
	}
	return nil
}
