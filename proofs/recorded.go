package proofs

import (
	"cmp"
	"encoding/binary"
	"errors"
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

// record is the order that saw gives, with the events that it does not need dropped.
type record struct {
	*machine
	sorted  []id
	dropped []bool
	pasts   *clocks // nil if the record has a cycle, or the stamps go against it
}

func (m *machine) record() record {
	edges, err := m.recorded()
	if m.err = cmp.Or(m.err, err); err != nil {
		return record{machine: m}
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
		return record{machine: m}
	}
	pasts, err := m.clocks(m.ctx, sorted, m.into(edges))
	m.err = cmp.Or(m.err, err)
	return record{m, sorted, r.dropped, pasts}
}

// seenBy lists the updates of the object of c that its event has seen.
func (r record) seenBy(c int32) (seen []int32) {
	for _, u := range r.sorted {
		if e := r.calls[c].event; u != e && r.pasts.precedes(u, e) || r.events[e].forever && !r.dropped[u] {
			seen = r.appendUpdates(seen, u, r.calls[c].object)
		}
	}
	return seen
}

// refutesRecord reports whether the stamps go against the recorded order, or one output cannot be
// explained by its recorded past even when taken alone. That takes no search where the stamps or the
// type leave no choice, however long the history.
func (m *machine) refutesRecord() bool {
	r := m.record()
	for c := int32(0); int(c) < len(m.calls) && m.err == nil && r.pasts != nil; c++ {
		fits := func(q adt.Value) bool { return m.returnsFrom(q, c) == nil }
		if call := &m.calls[c]; call.shown && !m.events[call.event].forever && !r.someOrder(r.seenBy(c), fits) {
			return true
		}
	}
	return r.pasts == nil && m.err == nil
}

// recordGives reports whether a call of e returns out, and not what it did, after some order of its recorded past.
func (m *machine) recordGives(e id, out adt.Value) (bool, error) {
	r := m.record()
	for c, end := m.callsOf(e); c < end && r.pasts != nil; c++ {
		gives := func(q adt.Value) bool {
			unexplained, is := errors.AsType[*Unexplained](m.returnsFrom(q, c))
			return is && unexplained.Due == out
		}
		if m.calls[c].shown && r.someOrder(r.seenBy(c), gives) {
			return m.err == nil, m.err
		}
	}
	return false, m.err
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

// someOrder tries, for a good state, the orders of the seen updates that keep to their pasts and stamps. It lets the
// calls of a transaction interleave with others, which can only explain more.
func (r record) someOrder(seen []int32, good func(adt.Value) bool) bool {
	m, pasts := r.machine, r.pasts
	if m.concurrent {
		return good(m.merged(seen, causal{pasts}.sees))
	}
	if m.builtIn != nil && m.builtIn.UpdatesCommute() {
		q, err := m.fold(m.typ.Initial(), seen)
		return err != nil || good(q)
	}
	seen = r.lastThatDecide(seen)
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
			return good(m.values[state])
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

// lastThatDecide leaves out, on a register, each update that is sure to come before a write, as that erases it.
func (r record) lastThatDecide(seen []int32) []int32 {
	if r.keeps != 1 || slices.ContainsFunc(seen, func(u int32) bool { return !r.overwrites[r.calls[u].op] }) {
		return seen
	}
	var last []int32
	for _, u := range slices.Backward(seen) {
		erased := func(later int32) bool {
			a, b := r.calls[u].event, r.calls[later].event
			return a == b || r.pasts.precedes(a, b)
		}
		if !slices.ContainsFunc(last, erased) {
			last = append(last, u)
		}
	}
	return last
}
