package proofs

import (
	"cmp"
	"encoding/binary"
	"maps"
	"slices"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/criterion"
)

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

// precedes reports whether a is before b in every order that the record allows.
func (r record) precedes(a, b id) bool {
	return a != b && (r.pasts.precedes(a, b) || r.events[b].forever && !r.events[a].forever && !r.dropped[a])
}

// taking is an output, and the updates that count for it if an order has them earlier.
type taking struct {
	call    int32
	updates []int32
	inOrder bool // no other order of them need be tried
}

// within has c take the updates of its object in the past of e, but for those of its own event.
func (r record) within(c int32, e id) taking {
	t := taking{call: c}
	for _, u := range r.sorted {
		if u != r.calls[c].event && r.precedes(u, e) {
			t.updates = r.appendUpdates(t.updates, u, r.calls[c].object)
		}
	}
	return t
}

// alone has c take just what its event has seen, for the sake of an output. If that lists every update by a value of its own, it gives their order.
func (r record) alone(c int32, out adt.Value) taking {
	t := taking{call: c, updates: r.lastThatDecide(r.within(c, r.calls[c].event).updates)}
	if r.builtIn == nil || r.keeps > 0 || r.typ.Initial() != adt.List() {
		return t
	}
	values, ordered, ok := r.builtIn.Sources(r.input(&r.calls[c]), out)
	listed, place, written := map[adt.Value]int{}, map[int32]int{}, map[adt.Value]bool{}
	for i, v := range slices.Backward(values) { // the event's own updates come last, and may repeat a value
		listed[v] = i
	}
	for _, u := range t.updates {
		v, isSource := r.builtIn.Source(r.input(&r.calls[u]))
		place[u], written[v], ok = listed[v], true, ok && isSource
	}
	if t.inOrder = ok && ordered && len(written) == len(t.updates); t.inOrder {
		slices.SortStableFunc(t.updates, func(a, b int32) int { return place[a] - place[b] })
	}
	return t
}

// mostTogether bounds the outputs for which one order is sought, as their states multiply.
const mostTogether = 8

// refutesRecord reports whether the stamps go against the recorded order, or that order leaves no way to
// one output, or to a few that must share a linearization. Where the stamps or the type leave
// little choice that is quickly seen, however long the history.
func (m *machine) refutesRecord() bool {
	r := m.record()
	fits := func(q adt.Value, c int32) bool { return m.unexplained(q, c) == nil }
	var outputs []int32
	for c := int32(0); int(c) < len(m.calls) && m.err == nil && r.pasts != nil; c++ {
		if e := m.calls[c].event; !m.calls[c].shown || m.events[e].forever || r.dropped[e] {
			continue
		}
		if outputs = append(outputs, c); !r.someState(c, m.out(&m.calls[c]), fits) {
			return true
		}
	}
	for i := 1; i < len(outputs) && len(outputs) <= mostTogether && !m.concurrent; i++ {
		var together []taking
		last := m.calls[outputs[i]].event
		for _, c := range outputs[:i+1] {
			if m.d.Order() == criterion.Shared {
				together = append(together, r.alone(c, m.out(&m.calls[c])))
			} else if m.d.Order() == criterion.EachPast && m.events[m.calls[c].event].lane == m.events[last].lane { // Def. 9
				together = append(together, r.within(c, last))
			}
		}
		if len(together) > 1 && !r.someOrder(together, fits) {
			return true
		}
	}
	return r.pasts == nil && m.err == nil
}

// recordGives reports whether a call of e returns out, and not what it did, after some order of its recorded past.
func (m *machine) recordGives(e id, out adt.Value) (bool, error) {
	r := m.record()
	gives := func(q adt.Value, c int32) bool {
		unexplained := m.unexplained(q, c)
		return unexplained != nil && unexplained.Due == out
	}
	for c, end := m.callsOf(e); c < end && r.pasts != nil; c++ {
		if m.calls[c].shown && r.someState(c, out, gives) {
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

// someState reports whether what the event of c has seen may lead to a good state, which is one that gives out.
func (r record) someState(c int32, out adt.Value, good func(q adt.Value, c int32) bool) bool {
	switch {
	case r.concurrent:
		return good(r.merged(r.within(c, r.calls[c].event).updates, causal{r.pasts}.sees), c)
	case r.builtIn != nil && r.builtIn.UpdatesCommute():
		q, err := r.fold(r.typ.Initial(), r.within(c, r.calls[c].event).updates)
		return err != nil || good(q, c)
	}
	return r.someOrder([]taking{r.alone(c, out)}, good)
}

// someOrder looks for one order of some outputs and their updates that keeps to the pasts and the stamps, and brings
// each output a good state. It lets the calls of a transaction interleave with others, which can only explain more.
func (r record) someOrder(outputs []taking, good func(q adt.Value, c int32) bool) bool {
	const past = -1 // in place of the state of an output that has been placed
	takers, byLane := map[int32][]int{}, make([][]int32, r.lanes)
	follows, placed := map[int32][]int32{}, map[int32]bool{}
	for i, t := range outputs {
		for j, c := range append(t.updates, t.call) {
			if takers[c] = append(takers[c], i); t.inOrder && j > 0 {
				follows[c] = append(follows[c], t.updates[j-1])
			}
		}
	}
	for _, c := range slices.Sorted(maps.Keys(takers)) {
		lane := r.events[r.calls[c].event].lane
		byLane[lane] = append(byLane[lane], c)
	}
	lanes := slices.DeleteFunc(byLane, func(lane []int32) bool { return lane == nil })
	waits := func(c int32) bool {
		return slices.ContainsFunc(follows[c], func(u int32) bool { return !placed[u] }) || slices.ContainsFunc(lanes, func(other []int32) bool {
			return len(other) > 0 && (r.precedes(r.calls[other[0]].event, r.calls[c].event) || r.stampedBefore(r.calls[other[0]].event, r.calls[c].event))
		})
	}
	after := func(before []int32, c int32) (states []int32, fine bool) {
		states = slices.Clone(before)
		for _, i := range takers[c] {
			switch {
			case states[i] == past:
			case outputs[i].call != c:
				states[i] = r.transit(states[i], c).next
			case good(r.values[states[i]], c):
				states[i] = past
			default:
				return nil, false
			}
		}
		return states, true
	}
	failed := map[string]bool{}
	var extend func(states []int32) bool
	extend = func(states []int32) bool {
		if slices.Max(states) == past {
			return true
		}
		var here []byte
		for _, state := range states {
			here = binary.AppendVarint(here, int64(state))
		}
		for _, lane := range lanes {
			here = binary.AppendUvarint(here, uint64(len(lane)))
		}
		if failed[string(here)] || !r.goOn() {
			return r.err != nil
		}
		for i, lane := range lanes {
			if len(lane) == 0 || waits(lane[0]) {
				continue
			}
			lanes[i], placed[lane[0]] = lane[1:], true
			if next, fine := after(states, lane[0]); fine && extend(next) {
				return true
			}
			lanes[i], placed[lane[0]] = lane, false
		}
		failed[string(here)] = true
		return false
	}
	return extend(make([]int32, len(outputs)))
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
