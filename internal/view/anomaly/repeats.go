package anomaly

import (
	"cmp"
	"slices"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/builtin"
)

// The anomalies here need no read to name its source, and so draw no cycle.

// overwritten looks for a read of a register that follows, in real time, a write that itself follows
// every write of the value that the read can have seen; or for one that ended before each of those started.
func (f *finder) overwritten() []Anomaly {
	r := f.reads[0]
	values, key := f.values(r), f.m.Events[r].Key
	if !f.m.Builtin.IsRegister() || f.m.HasTransactions() || len(values) == 0 {
		return nil
	}
	suppliers := slices.DeleteFunc(slices.Clone(f.Suppliers(r, values[0])), func(s id) bool { return s == r || f.endsBefore(r, s) })
	if len(suppliers) == 0 && !f.initial(values[0]) {
		if later := f.Suppliers(r, values[0]); len(later) > 0 && !slices.Contains(later, r) {
			return []Anomaly{{Name: FutureRead, Reads: []id{r}, Writes: later[:1], Violates: []criterion.Criterion{criterion.StrongSI}}}
		}
		return nil
	}
	ended := slices.DeleteFunc(slices.Clone(f.updates[key]), func(w id) bool { return !f.replaces(w) || !f.endsBefore(w, r) })
	if len(ended) == 0 {
		return nil
	}
	w := slices.MaxFunc(ended, func(a, b id) int { return cmp.Compare(f.m.Span(a).Start, f.m.Span(b).Start) })
	if slices.ContainsFunc(suppliers, func(s id) bool { return !f.endsBefore(s, w) }) {
		return nil
	}
	return []Anomaly{{Name: StaleRead, Reads: []id{r}, Writes: []id{w}, Violates: []criterion.Criterion{criterion.StrongSI}}}
}

// claimedTwice looks for a claim that succeeds after another of its value, or beside one that succeeds too.
func (f *finder) claimedTwice() (found []Anomaly) {
	r := f.reads[len(f.reads)-1]
	wins := func(e id) bool { return f.m.Events[e].Shown && f.m.Events[e].Out() == adt.Bool(true) }
	if f.m.Builtin.Family != builtin.Unique || f.m.HasTransactions() || !wins(r) {
		return nil
	}
	for _, u := range f.updates[f.m.Events[r].Key] {
		note := func(applies bool, reads []id, violates ...criterion.Criterion) {
			if applies && u != r {
				found = append(found, Anomaly{Name: ClaimedTwice, Reads: reads, Writes: []id{u}, Violates: violates})
			}
		}
		note(f.precedes(u, r), []id{r}, criterion.RYW, criterion.PC)
		note(f.endsBefore(u, r), []id{r}, criterion.StrongSI)
		note(wins(u), []id{u, r}, criterion.SI, criterion.PSI)
	}
	return found
}

// counted looks at a counter that only rises, for a read that is below an earlier one or below the
// sum of the additions that came before it.
func (f *finder) counted() (found []Anomaly) {
	if f.m.Builtin.Family != builtin.Counter || f.m.HasTransactions() {
		return nil
	}
	first, r := f.reads[0], f.reads[len(f.reads)-1]
	own, small := f.m.Type.Initial().Int()
	ended, all := own, own
	for _, u := range f.updates[f.m.Events[r].Key] {
		amount, ok := f.m.Builtin.Rises(f.m.Input(u))
		if !ok || amount < 0 {
			return nil
		}
		if f.precedes(u, r) {
			own += amount
		}
		if f.endsBefore(u, r) {
			ended += amount
		}
		if f.m.Events[r].Forever && !f.m.Events[u].Optional {
			all += amount
		}
	}
	out, isNumber := f.m.Events[r].Out().Int()
	below := func(least int64, name Name, reads []id, violates ...criterion.Criterion) {
		if small && isNumber && out < least {
			found = append(found, Anomaly{Name: name, Reads: reads, Violates: violates})
		}
	}
	below(own, ReadYourWrites, []id{r}, criterion.RYW, criterion.PC)
	below(ended, StaleRead, []id{r}, criterion.StrongSI)
	if f.m.Events[r].Forever {
		below(all, LostWrite, []id{r}, eventual...)
	}
	if earlier, ok := f.m.Events[first].Out().Int(); ok && f.disagree(first, r) && f.precedes(first, r) {
		below(earlier, MonotonicReads, []id{first, r}, criterion.MR, criterion.PC)
	}
	return found
}
