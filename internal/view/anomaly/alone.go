package anomaly

import (
	"slices"
	"strings"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/history"
	"github.com/ccverify/ccverify/internal/builtin"
	"github.com/ccverify/ccverify/internal/model"
)

// guarantees are the weakest criteria under which all calls of an event see the same.
var guarantees = []criterion.Criterion{criterion.RYW, criterion.MR, criterion.MW, criterion.WFR}

var (
	atomic     = append([]criterion.Criterion{criterion.PC, criterion.SI}, guarantees...)
	everything = append([]criterion.Criterion{criterion.RC}, atomic...)
	// eventual are those under which a read that repeats forever applies every update.
	eventual = append([]criterion.Criterion{criterion.UC}, atomic...)
)

// alone lists the anomalies that a core of one event shows, the plainest first.
func (f *finder) alone() (found []Anomaly) {
	if len(f.readers) != 1 {
		return nil
	}
	for _, look := range []func(id) Anomaly{f.unwritten, f.duplicate, f.internal, f.intermediate, f.unrepeated, f.crossed, f.reordered} {
		for _, r := range f.reads {
			if a := look(r); a.Name != "" {
				found = append(found, a)
			}
		}
	}
	return found
}

// unwritten looks for a value in the output of r that no update of its object supplies.
func (f *finder) unwritten(r id) Anomaly {
	values := f.values(r)
	i := slices.IndexFunc(values, func(v adt.Value) bool { return f.Suppliers(r, v) == nil && !f.initial(v) })
	if i < 0 {
		return Anomaly{}
	}
	return Anomaly{Name: Unwritten, Reads: []id{r}, Value: values[i], Violates: everything}.orAborted(f.m, f.m.Events[r].Key)
}

// orAborted looks for a failed write of the value that nobody wrote.
func (a Anomaly) orAborted(m *model.History, key int32) Anomaly {
	for at := range m.Source.Len() {
		if m.Source.Event(at).Status != history.Failed {
			continue
		}
		for call := range m.Source.Calls(at) {
			v, ok := m.Builtin.Supplies(adt.Input{Op: call.Op, Args: call.Args})
			if ok && v == a.Value && call.Key == m.Keys[key] {
				a.Name, a.Phenomenon, a.Failed = AbortedRead, G1a, at
				return a
			}
		}
	}
	return a
}

// duplicate looks for a value that the output of r has more often than it was written.
func (f *finder) duplicate(r id) Anomaly {
	times := map[adt.Value]int{}
	for _, v := range f.values(r) {
		times[v]++
		if writes := f.Suppliers(r, v); len(writes) > 0 && times[v] > len(writes) && !f.initial(v) {
			return Anomaly{Name: Duplicate, Reads: []id{r}, Writes: writes, Value: v, Violates: everything}
		}
	}
	return Anomaly{}
}

// internal looks for a read that is at odds with the writes of its own transaction.
func (f *finder) internal(r id) Anomaly {
	own := OwnBefore(f.m, r)
	lacked := f.lackedBy(r, own)
	if n := len(own); n > 0 && f.replaces(own[n-1]) && f.m.Op(r) == "r" && f.m.Args(own[n-1])[0] != f.m.Events[r].Out() {
		lacked = own[n-1:]
	}
	if len(lacked) > 0 {
		return Anomaly{Name: OwnWriteMissed, Phenomenon: Internal, Reads: []id{r}, Writes: lacked[:1], Violates: everything}
	}
	for _, v := range f.values(r) {
		if w := f.Supplier(r, v); w > r && f.m.Together(w, r) {
			return Anomaly{Name: FutureRead, Phenomenon: Internal, Reads: []id{r}, Writes: []id{w}, Violates: everything}
		}
	}
	if len(own) > 0 && f.contradictsOwn(r, own) {
		return Anomaly{Name: Inconsistent, Phenomenon: Internal, Reads: []id{r}, Writes: own[len(own)-1:], Violates: everything}
	}
	return Anomaly{}
}

// contradictsOwn reports whether a read that lists writes in their order does not end with its own, or a
// read of a string with its own appends.
func (f *finder) contradictsOwn(r id, own []id) bool {
	b, out := f.m.Builtin, f.m.Events[r].Out()
	q, err := f.m.Fold(f.m.Type.Initial(), own)
	switch {
	case err != nil || f.m.Events[r].Update:
		return false
	case b.Family == builtin.KV && b.GivenInit() == nil:
		text, _ := out.Text()
		ending, _ := q.Text()
		return !strings.HasSuffix(text, ending) || text != ending && slices.ContainsFunc(own, func(u id) bool { return f.m.Op(u) == "put" })
	case !b.NamesSources || b.Unordered || b.K == 1:
		return false
	}
	values, ending := f.values(r), items(q)
	ending = ending[max(len(ending)-len(own), 0):]
	return !slices.Equal(values[max(len(values)-len(ending), 0):], ending)
}

func items(v adt.Value) []adt.Value {
	list, _ := v.Items()
	return list
}

// replaces reports whether u leaves nothing of what its object held.
func (f *finder) replaces(u id) bool {
	return f.m.Builtin.IsRegister() && f.m.Builtin.Overwrites(f.m.Op(u))
}

// intermediate looks for a read of a state that another transaction only passed through.
func (f *finder) intermediate(r id) Anomaly {
	tried := model.None
	for _, w := range f.ShownBy(r) {
		if tried != model.None && tried < w && f.m.Together(tried, w) { // what is later than w was later than that
			continue
		}
		tried = w
		for _, later := range Updates(f.m, w) {
			_, lacks := slices.BinarySearch(f.missed[r], later)
			if later > w && (lacks || f.replaces(later)) {
				return Anomaly{Name: IntermediateRead, Phenomenon: G1b, Reads: []id{r}, Writes: []id{w, later}, Violates: everything}
			}
		}
	}
	return Anomaly{}
}

// unrepeated looks for an earlier call that asked what r does, with no update of their own between them.
func (f *finder) unrepeated(r id) Anomaly {
	for _, earlier := range f.reads {
		if earlier < r && f.disagree(earlier, r) && len(OwnBefore(f.m, earlier)) == len(OwnBefore(f.m, r)) {
			return Anomaly{Name: NonRepeatable, Phenomenon: GSingle, Reads: []id{earlier, r}, Violates: atomic}
		}
		if earlier < r && f.leavesOwn(earlier, r) {
			return Anomaly{Name: Inconsistent, Phenomenon: Internal, Reads: []id{earlier, r}, Writes: OwnBefore(f.m, r), Violates: atomic}
		}
	}
	return Anomaly{}
}

// leavesOwn reports whether r does not follow from the state that an earlier call has read, and their updates between.
func (f *finder) leavesOwn(earlier, r id) bool {
	m, state := f.m, f.m.Events[earlier].Out()
	between := OwnBefore(m, r)[min(len(OwnBefore(m, earlier)), len(OwnBefore(m, r))):]
	readsState := m.Builtin.IsBuiltIn() && m.Builtin.Family != builtin.List && !m.Builtin.Concurrent && m.Op(earlier) == "r"
	if !readsState || m.Events[earlier].Key != m.Events[r].Key || len(between) == 0 || !m.Builtin.IsState(state) {
		return false
	}
	q, noState := m.Fold(state, between)
	_, out, err := m.Step(q, r)
	return noState == nil && err == nil && out != m.Events[r].Out()
}

// crossed looks for reads of two registers from two transactions, each of which wrote both.
func (f *finder) crossed(r id) Anomaly {
	for _, earlier := range f.reads {
		a, b := f.source(earlier), f.source(r)
		if earlier >= r || a == model.None || b == model.None || f.m.Together(a, b) {
			continue
		}
		if slices.ContainsFunc(updatesOf(f.m, a, f.m.Events[r].Key), f.replaces) && slices.ContainsFunc(updatesOf(f.m, b, f.m.Events[earlier].Key), f.replaces) {
			return Anomaly{Name: FracturedRead, Phenomenon: GSingle, Reads: []id{earlier, r}, Writes: []id{a, b}, Violates: atomic}
		}
	}
	return Anomaly{}
}

// reordered looks for two writes of one process that r lists the other way round.
func (f *finder) reordered(r id) Anomaly {
	if !f.m.Builtin.NamesSources || f.m.Builtin.Unordered {
		return Anomaly{}
	}
	last := map[int32]id{} // in each lane
	for _, w := range f.ShownBy(r) {
		lane := f.m.Events[w].Lane
		if listed, has := last[lane]; has && f.precedes(w, listed) {
			name := MonotonicWrites
			if f.m.HasTransactions() {
				name = WriteCycle
			}
			return Anomaly{Name: name, Phenomenon: G0 + "-process", Reads: []id{r}, Writes: []id{w, listed}, Violates: append([]criterion.Criterion{criterion.PC}, guarantees...)}
		}
		last[lane] = w
	}
	return Anomaly{}
}
