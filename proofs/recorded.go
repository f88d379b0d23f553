package proofs

import (
	"cmp"
	"encoding/binary"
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

// refutesRecord reports whether the stamps go against the recorded order, or one output cannot be
// explained by its recorded past even when taken alone. That takes no search where the stamps or the
// type leave no choice, however long the history.
func (m *machine) refutesRecord() bool {
	edges, err := m.recorded()
	if err != nil {
		m.err = err
		return false
	}
	r := &replay{Checker: m.Checker, w: &Witness{Causal: edges}, dropped: make([]bool, m.len())}
	for e, ev := range m.events {
		r.dropped[e] = ev.optional
	}
	for _, edge := range edges {
		r.dropped[edge.From] = false
	}
	sorted, err := r.sorted(r.causalGraph())
	if err != nil || m.stampsGoBack(sorted, edges, r.dropped) {
		return true
	}
	pasts, err := m.clocks(m.ctx, sorted, m.into(edges))
	m.err = cmp.Or(m.err, err)
	for c := range int32(len(m.calls)) {
		call := &m.calls[c]
		if m.err != nil || !call.shown || m.events[call.event].forever {
			continue
		}
		var seen []int32
		for _, u := range sorted {
			if u != call.event && pasts.precedes(u, call.event) {
				seen = m.appendUpdates(seen, u, call.object)
			}
		}
		if !m.someOrderGives(c, seen, pasts) {
			return true
		}
	}
	return false
}

func (k *Checker) stampsGoBack(sorted []id, edges []Edge, dropped []bool) bool {
	into, greatest := k.into(edges), slices.Repeat([]id{None}, int(k.len())) // the greatest stamp at or before each
	for _, e := range sorted {
		if k.stamp(e) != (adt.Value{}) {
			greatest[e] = e
		}
		for _, p := range slices.Concat(k.preds(e), into.of(e)) {
			switch other := greatest[p]; {
			case other == None || dropped[e]:
			case k.stampedBefore(e, other):
				return true
			case greatest[e] == None || k.stampedBefore(greatest[e], other):
				greatest[e] = other
			}
		}
	}
	return false
}

// someOrderGives tries the orders of the seen updates that keep to their pasts and stamps. It lets the
// calls of a transaction interleave with others, which can only explain more.
func (m *machine) someOrderGives(c int32, seen []int32, pasts *clocks) bool {
	if m.concurrent {
		return m.returnsFrom(m.merged(seen, causal{pasts}.sees), c) == nil
	}
	if m.builtIn != nil && m.builtIn.UpdatesCommute() {
		q, err := m.fold(m.typ.Initial(), seen)
		return err != nil || m.returnsFrom(q, c) == nil
	}
	var lanes [][]int32
	index := map[int32]int{}
	for _, u := range seen {
		lane := m.events[m.calls[u].event].lane
		if _, known := index[lane]; !known {
			index[lane], lanes = len(lanes), append(lanes, nil)
		}
		lanes[index[lane]] = append(lanes[index[lane]], u)
	}
	failed := map[string]bool{}
	var extend func(state int32, left int) bool
	extend = func(state int32, left int) bool {
		if left == 0 {
			return m.returnsFrom(m.values[state], c) == nil
		}
		here := binary.AppendUvarint(nil, uint64(state))
		for _, lane := range lanes {
			here = binary.AppendUvarint(here, uint64(len(lane)))
		}
		if failed[string(here)] || !m.goOn() {
			return m.err != nil
		}
		for i, lane := range lanes {
			if len(lane) == 0 || slices.ContainsFunc(lanes, func(other []int32) bool {
				if len(other) == 0 {
					return false
				}
				a, b := m.calls[other[0]].event, m.calls[lane[0]].event
				return a != b && (pasts.precedes(a, b) || m.stampedBefore(a, b))
			}) {
				continue
			}
			lanes[i] = lane[1:]
			if extend(m.transit(state, lane[0]).next, left-1) {
				return true
			}
			lanes[i] = lane
		}
		failed[string(here)] = true
		return false
	}
	return extend(0, len(seen))
}
