package jepsen

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/history/internal/format"
	"github.com/ccverify/ccverify/internal/builtin"
	"github.com/ccverify/ccverify/internal/spell"
)

// workload is a kind of test, with the shape that it requires of every operation.
type workload struct {
	name, adt string
	uses      []usage
	// sign, if set, is what the run as a whole must show. Without that, the workload is not even the nearest.
	sign func(r *run, values values) bool
	// plain marks the register: a reading that is taken only if no other fits, and the run reads what it writes.
	plain bool
}

// usage gives the shapes of the values with which some functions are invoked and complete.
type usage struct {
	fs            string // the :f, with spaces between
	op            string
	asks, returns shape
}

var (
	readAny        = usage{"read r", "r", anything, anything}
	readCollection = usage{"read r", "r", nothing, collection}
	enqueue        = usage{"enqueue enq push", "push", anything, anything}
	dequeue        = usage{"dequeue deq pop", "pop", anything, anything}
	drain          = usage{"drain", "pop", nothing, collection}
)

var workloads = []workload{
	{name: "register", adt: "memory", plain: true, uses: []usage{
		{"read r get", "r", anything, anything}, {"write w put set", "w", anything, anything}, {"cas", "cas", twoValues, notFalse},
	}},
	{name: "causal", adt: "memory", sign: has("read-init"), uses: []usage{
		readAny, {"read-init", "r", nothing, anything}, {"write w", "w", anything, anything},
	}},
	{name: "causal-reverse", adt: "set", sign: readsCollections, uses: []usage{
		{"read r", "r", nothing, distinct}, {"write w", "add", scalar, anything},
	}},
	{name: "counter", adt: "counter", sign: hasUpdate, uses: []usage{
		{"read r", "r", integer, integer}, {"add inc incr dec decr", "add", integer, scalar},
	}},
	{name: "set", adt: "set", sign: hasUpdate, uses: []usage{
		readCollection, {"add", "add", anything, anything}, {"remove delete", "remove", anything, anything},
		{"contains", "contains", anything, boolean}, {"size", "size", nothing, integer},
	}},
	{name: "broadcast", adt: "set", sign: has("broadcast"), uses: []usage{readCollection, {"broadcast", "add", anything, anything}}},
	{name: "log", adt: "log", sign: hasUpdate, uses: []usage{{"read r", "r", nothing, sequence}, {"append", "append", anything, anything}}},
	{name: "queue", adt: "queue", uses: []usage{enqueue, dequeue, drain, {"peek", "hd", anything, anything}}},
	{name: "stack", adt: "stack", uses: []usage{{"push", "push", anything, anything}, {"pop", "pop", anything, anything}, {"peek", "top", anything, anything}}},
	{name: "mutex", adt: "mutex", uses: []usage{{"acquire lock", "acquire", nothing, notFalse}, {"release unlock", "release", nothing, notFalse}}},
	{name: "kv", adt: "kv", sign: startsEmpty, uses: []usage{{"get", "get", text, text}, {"put", "put", text, anything}, {"append", "append", text, anything}}},
	{name: "unique-ids", adt: "unique", uses: []usage{{"generate", "claim", nothing, anything}}},
}

func among(f, fs string) bool { return slices.Contains(strings.Fields(fs), strings.ToLower(f)) }

func (w *workload) usage(f string) *usage {
	for i := range w.uses {
		if among(f, w.uses[i].fs) {
			return &w.uses[i]
		}
	}
	return nil
}

// resolve gives each function the operation that it stands for in t, if there is one.
func (r *run) resolve(t adt.Type) {
	for _, f := range r.functions {
		f.op = builtin.Lookup(t, f.name)
		if f.op == nil {
			f.op = builtin.Lookup(t, strings.ReplaceAll(f.name, "-", "_")) // a script's names have no hyphens
		}
		for _, w := range workloads {
			family := builtin.Of(t).Family
			if u := w.usage(f.name); f.op == nil && u != nil && (builtin.Family(w.adt) == family || family == builtin.Stack && u.op == "pop") {
				f.op = builtin.Lookup(t, u.op)
			}
		}
	}
}

func (f *function) is(name string) bool { return strings.EqualFold(f.name, name) }

// has reports whether the run has a function of that name.
func (r *run) has(name string) bool {
	return slices.ContainsFunc(r.functions, func(f *function) bool { return f.is(name) })
}

// compound is a workload in which one operation is several calls, and that has a translation of its own.
type compound struct {
	name, adt, fs string
	shows         func(*call) bool // that the run is of it
	translate     func(*run) error
}

var compounds = []compound{
	{"bank", "account", "transfer read", isOfBank, (*run).bank},
	{"kafka", "topic", "send poll txn assign subscribe crash debug-topic-partitions", isOfKafka, (*run).kafka},
	{"sequential", "memory", "write read", readsSubkeys, (*run).sequential},
}

// compound returns nil if the run is of none, or the caller has given another type.
func (r *run) compound() *compound {
	for i, w := range compounds {
		given := strings.EqualFold(r.Options.ADT, w.adt)
		if !given && r.TypeGiven() {
			continue
		}
		for c := range r.calls {
			if w.shows(&r.calls[c]) {
				return &compounds[i]
			}
		}
		if w.adt == "account" && r.readsOnlyBalances(given) {
			return &compounds[i]
		}
	}
	return nil
}

// translateAs refuses a function that w lacks, and independent tests, whose objects would be mixed up.
func (r *run) translateAs(w *compound) error {
	for _, f := range r.functions {
		if !among(f.name, w.fs) {
			return format.ErrorAt(f.first, fmt.Errorf("the %s workload has no :%s; %s", w.name, spell.Clip(f.name), renameOrIgnore(f)))
		}
	}
	if i := slices.IndexFunc(r.calls, call.hasKey); i >= 0 {
		return format.ErrorAt(r.calls[i].line(), fmt.Errorf("the %s workload has no :key; check each key's operations as a run of their own", w.name))
	}
	r.TypeName = w.adt
	return w.translate(r)
}
