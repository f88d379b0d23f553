package builtin

import (
	"slices"

	"github.com/ccverify/ccverify/adt"
)

// Family is a built-in type without its parameters.
type Family string

// The families.
const (
	Memory     Family = "memory"
	Window     Family = "window"
	Queue      Family = "queue"
	Stack      Family = "stack"
	Counter    Family = "counter"
	Set        Family = "set"
	Log        Family = "log"
	Mutex      Family = "mutex"
	KV         Family = "kv"
	Unique     Family = "unique"
	ORSet      Family = "or-set"
	MVRegister Family = "mv-register"
	List       Family = "list"
	Account    Family = "account"
	Topic      Family = "topic"
)

// Traits are what may be assumed of a type beyond δ and λ. TestTraits holds each against the transitions.
type Traits struct {
	// Commutes says that any two updates leave the same state in either order.
	Commutes bool
	// Stores says that the type keeps its arguments without looking into them. So renaming the values
	// of a history changes no verdict, and what a query shows of the state was given to some update.
	Stores bool
	// NamesSources says that r returns the arguments of the main updates that make up the state: all
	// of them, or the last K. Where those are distinct, a read tells which updates it has seen.
	NamesSources bool
	// Unordered says that r returns its values in no particular order.
	Unordered bool
	// ByArgument says that calls with different arguments never affect each other.
	ByArgument bool
	// Concurrent says that outputs depend on which updates saw which; see Effect. Step then gives
	// only the case in which each sees all before it.
	Concurrent bool
}

// definition is all that makes a built-in type.
type definition struct {
	Family
	Traits
	// Version is the first version of traces and certificates that has the type, if not 1.
	Version    int
	operations []operation
	// empty is the initial value, and takesInit is set if a history may give another.
	empty     adt.Value
	takesInit bool
	// isState tells the members of Q. domain, if set, tells the values that may be arguments.
	isState func(t *Type, q adt.Value) bool
	domain  *domain
	// output is λ, for an operation that is not a pure update.
	output func(q adt.Value, in adt.Input) adt.Value
	// apply is δ for a row of updates, so that a long collection is written out only once.
	apply func(q adt.Value, updates []adt.Input) adt.Value
	// inPlace, if set, is both for InPlace.
	inPlace func() (apply func(adt.Input), output func(adt.Input) adt.Value)
	// judge is set for a type with choices, and is its Next. Then output and apply make one of those choices.
	judge func(q adt.Value, in adt.Input, out *adt.Value) []adt.Value
}

// operation is one of a type, with the other names that people use for it.
type operation struct {
	adt.Operation
	others []string
	// variant marks an operation beside the type's main update and query.
	variant bool
	// supplies marks an update that puts its last argument into the object.
	supplies bool
	// boolean marks an operation that returns true or false.
	boolean bool
}

var (
	write = operation{Operation: update("w"), others: []string{"write"}, supplies: true}
	read  = operation{Operation: query("r", 0), others: []string{"read"}}

	setOperations = []operation{
		{Operation: update("add"), supplies: true},
		{Operation: update("remove"), others: []string{"delete"}},
		read,
		{Operation: query("contains", 1), variant: true, boolean: true},
		{Operation: query("size", 0), variant: true},
	}
)

// catalog lists the built-in types. One entry here is all that a new one needs.
var catalog = []definition{
	{
		Family: Memory, Traits: Traits{Stores: true, NamesSources: true}, empty: adt.Int(0), takesInit: true,
		operations: []operation{
			{Operation: update("w"), others: []string{"write", "wr", "set", "put"}, supplies: true},
			{Operation: query("r", 0), others: []string{"read", "rd", "get"}},
			{Operation: adt.Operation{Name: "cas", Arity: 2}, variant: true, supplies: true, boolean: true},
		},
		isState: func(*Type, adt.Value) bool { return true },
		output: func(q adt.Value, in adt.Input) adt.Value {
			if in.Op == "cas" {
				return adt.Bool(q == in.Args[0])
			}
			return q
		},
		apply: each(func(q adt.Value, in adt.Input) adt.Value {
			if in.Op == "w" || q == in.Args[0] {
				return in.Args[len(in.Args)-1]
			}
			return q
		}),
	},
	{
		Family: Window, Traits: Traits{Stores: true, NamesSources: true}, empty: adt.Int(0), takesInit: true,
		operations: []operation{write, read},
		isState:    func(t *Type, q adt.Value) bool { return len(items(q)) == t.K },
		output:     state,
		apply:      onItems(func(cells []adt.Value, in adt.Input) []adt.Value { return append(cells[1:], in.Args[0]) }),
	},
	{
		Family: Queue, Traits: Traits{Stores: true}, empty: adt.List(),
		operations: []operation{
			{Operation: update("push"), others: []string{"enqueue", "enq"}, supplies: true},
			{Operation: adt.Operation{Name: "pop"}, others: []string{"dequeue", "deq"}},
			{Operation: query("hd", 0), others: []string{"peek"}, variant: true},
			{Operation: update("rh"), variant: true},
		},
		isState: isList,
		output:  func(q adt.Value, _ adt.Input) adt.Value { return head(items(q)) },
		apply:   onItems(onQueue), inPlace: listInPlace(onQueue, head),
	},
	{
		Family: Stack, Traits: Traits{Stores: true}, empty: adt.List(),
		operations: []operation{
			{Operation: update("push"), others: []string{"enqueue", "enq"}, supplies: true},
			{Operation: adt.Operation{Name: "pop"}, others: []string{"dequeue", "deq"}},
			{Operation: query("top", 0), others: []string{"peek"}, variant: true},
		},
		isState: isList,
		output:  func(q adt.Value, _ adt.Input) adt.Value { return top(items(q)) },
		apply:   onItems(onStack), inPlace: listInPlace(onStack, top),
	},
	{
		Family: Counter, Traits: Traits{Commutes: true}, empty: adt.Int(0), takesInit: true, domain: integers,
		operations: []operation{{Operation: update("add"), others: []string{"inc", "incr", "dec", "decr"}}, read},
		isState:    func(_ *Type, q adt.Value) bool { return IsInteger(q) },
		output:     state,
		apply:      each(func(q adt.Value, in adt.Input) adt.Value { return sum(q, in.Args[0]) }),
	},
	{
		Family: Set, Traits: Traits{Stores: true, NamesSources: true, Unordered: true}, empty: adt.List(),
		operations: setOperations, isState: isSet, output: ofSet, apply: addAndRemove, inPlace: setInPlace,
	},
	{
		Family: Log, Traits: Traits{Stores: true, NamesSources: true}, empty: adt.List(),
		operations: []operation{{Operation: update("append"), supplies: true}, read},
		isState:    isList,
		output:     state,
		apply:      onItems(onLog), inPlace: listInPlace(onLog, whole),
	},
	{
		// The state says whether the mutex is held.
		Family: Mutex, Version: 2, empty: adt.Bool(false),
		operations: []operation{
			{Operation: adt.Operation{Name: "acquire"}, others: []string{"lock"}, boolean: true},
			{Operation: adt.Operation{Name: "release"}, others: []string{"unlock"}, boolean: true},
		},
		isState: func(_ *Type, q adt.Value) bool { return isBool(q) },
		output:  func(q adt.Value, in adt.Input) adt.Value { return adt.Bool(q != adt.Bool(in.Op == "acquire")) },
		apply:   each(func(_ adt.Value, in adt.Input) adt.Value { return adt.Bool(in.Op == "acquire") }),
	},
	{
		Family: KV, Version: 2, empty: adt.Text(""), takesInit: true, domain: texts,
		operations: []operation{
			{Operation: update("put"), others: []string{"w", "write", "set"}},
			{Operation: update("append")},
			{Operation: query("get", 0), others: []string{"r", "read"}},
		},
		isState: func(_ *Type, q adt.Value) bool { return texts.has(q) },
		output:  state,
		apply:   putAndAppend,
	},
	{
		// The state is the set of the values that have been claimed.
		Family: Unique, Version: 2, Traits: Traits{Commutes: true, ByArgument: true}, empty: adt.List(),
		operations: []operation{{Operation: adt.Operation{Name: "claim", Arity: 1}, boolean: true}},
		isState:    isSet,
		output:     func(q adt.Value, in adt.Input) adt.Value { return adt.Bool(!slices.Contains(items(q), in.Args[0])) },
		apply:      addAndRemove,
	},
	{
		Family: ORSet, Version: 2, Traits: Traits{Stores: true, Unordered: true, Concurrent: true}, empty: adt.List(),
		operations: setOperations, isState: isSet, output: ofSet, apply: addAndRemove, inPlace: setInPlace,
	},
	{
		Family: MVRegister, Version: 2, Traits: Traits{Stores: true, Unordered: true, Concurrent: true}, empty: adt.List(),
		operations: []operation{write, read}, isState: isSet, output: state,
		apply: each(func(_ adt.Value, in adt.Input) adt.Value { return adt.List(in.Args[0]) }),
	},
	{
		// The state lists every element that was ever inserted, each followed by whether it is still there.
		Family: List, Version: 2, empty: adt.List(),
		operations: []operation{
			{Operation: adt.Operation{Name: "insert", Arity: 2, Kind: adt.PureUpdate}},
			{Operation: update("delete"), others: []string{"remove"}},
			read,
		},
		isState: isSequence, output: present, apply: onItems(edit),
	},
	{
		Family: Account, Version: 3, Traits: Traits{Commutes: true}, empty: adt.Int(0), takesInit: true, domain: integers,
		operations: []operation{{Operation: update("deposit")}, {Operation: adt.Operation{Name: "withdraw", Arity: 1}, boolean: true}, read},
		isState:    func(_ *Type, q adt.Value) bool { return IsInteger(q) },
		output:     ofAccount,
		apply:      each(func(q adt.Value, in adt.Input) adt.Value { return sum(q, change(in)) }),
	},
	{
		// A poll is no pure query, since it may show where a send of unknown outcome has landed.
		Family: Topic, Version: 3, empty: adt.List(),
		operations: []operation{{Operation: adt.Operation{Name: "send", Arity: 1}, supplies: true}, {Operation: adt.Operation{Name: "poll", Arity: 1}}},
		isState:    isList, output: ofTopic, apply: each(sendNext), judge: judgeTopic,
	},
}

func update(name string) adt.Operation {
	return adt.Operation{Name: name, Arity: 1, Kind: adt.PureUpdate}
}

func query(name string, arity int) adt.Operation {
	return adt.Operation{Name: name, Arity: arity, Kind: adt.PureQuery}
}
