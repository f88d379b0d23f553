// Package model is a history as the engines see it: the calls that may have happened, numbered
// along the program order, in flat arrays. The checker does not use it.
//
// An event here is one call. A transaction is a row of them with one Source, each following the one
// before; see First and Last.
package model

import (
	"context"
	"math"
	"slices"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/history"
	"github.com/ccverify/ccverify/internal/builtin"
	"github.com/ccverify/ccverify/internal/notation"
	"github.com/ccverify/ccverify/proofs"
)

// ID numbers an event. If a ↦ b then a < b.
type ID = int32

// None stands for no event.
const None ID = -1

// Edge says that From comes before To.
type Edge = proofs.Edge

// Event is one operation of the history. Its values stay in the source, since most passes over a long history do without them.
type Event struct {
	out *adt.Value
	// Source is the position in History.Source.
	Source int32
	// Key numbers the object within the pool.
	Key int32
	// Lane numbers a chain of the program order, and Pos counts along it from 1. Lanes are
	// disjoint; they are the processes if those neither fork nor time out.
	Lane, Pos int32
	op        uint16
	// Update is set if the event may change the state, and Shown if its output counts.
	Update, Shown bool
	// Forever is set for a query that repeats without end.
	Forever bool
	// Optional is set for an update of unknown outcome. Nothing follows it in the program order.
	// If it is Shown, it gives that output or does not take effect.
	Optional bool
	// Succeeded is set if the output is known only to be a good one. Out then stands for all of those.
	Succeeded bool
	// hadOut is set if the output was shown before Showing or Restrict hid it.
	hadOut bool
}

// Out returns the output as the type would spell it, or ⊥ if none was ever shown.
func (e *Event) Out() adt.Value {
	if e.out == nil {
		return adt.Value{}
	}
	return *e.out
}

// SetOut puts another output in its place.
func (e *Event) SetOut(out adt.Value) { e.out = &out }

// Span is a stretch of real time.
type Span struct{ Start, End int64 }

// Never is the End of an event that has none.
const Never = math.MaxInt64

// History is H = (Σ, E, Λ, ↦) with its data type.
type History struct {
	Source  *history.History
	Type    adt.Type
	Builtin *builtin.Type
	// Choices is set if some operation of the type judges its output. Then only Next says what a call does.
	Choices bool
	Events  []Event
	// Keys gives the key of each object. Where the type keeps calls with different arguments apart,
	// each argument has an object of its own, and several share a key.
	Keys  []adt.Value
	Lanes int
	// Times is nil if no event has a time. Spans are narrowed to what the program order leaves of
	// them, so real time and program order together are transitive.
	Times []Span
	// Parent gives, after Restrict, each event's ID in the history that was restricted.
	Parent []ID

	ctx       context.Context // see Within
	members   []member        // nil if every event of the source is one call
	argsOf    []ID            // see WithArgsOf
	ops       []adt.Operation
	predStart []int32
	preds     []ID
	laneTails []ID
	forever   bool
	optional  bool
}

// Compile builds the model of h. Failed events and queries of unknown outcome have no part in it.
func Compile(h *history.History) *History {
	m := &History{Source: h, Type: h.Type(), Builtin: builtin.Of(h.Type()), Choices: adt.HasChoices(h.Type()), ops: h.Type().Operations(), ctx: context.Background()}
	calls := 0
	for i := range h.Len() {
		calls += h.View(i).Calls()
	}
	if calls > h.Len() {
		m.members = make([]member, 0, calls)
	}
	m.Events, m.predStart, m.preds = make([]Event, 0, calls), make([]int32, 1, calls+1), make([]ID, 0, calls)
	ids := make([]ID, h.Len())
	var (
		preds   []ID
		objects objects
	)
	for i, direct := range h.ProgramOrder() {
		src := h.View(i)
		preds = preds[:0]
		for _, j := range direct {
			preds = append(preds, ids[j])
		}
		span := spanOf(src)
		for nth := range src.Calls() {
			m.Events = m.Events[:len(m.Events)+1]
			e := &m.Events[len(m.Events)-1]
			e.Source, e.Forever, e.Optional = int32(i), src.Forever(), src.Status() == history.Unknown
			call := src.Call(nth)
			m.readCall(e, call, src.Calls() > 1)
			if e.Optional && !e.Update {
				*e, m.Events = Event{}, m.Events[:len(m.Events)-1]
				continue
			}
			e.Key = objects.number(m, call)
			ids[i] = m.link(int32(nth), preds)
			preds = append(preds[:0], ids[i])
			m.addTime(span)
		}
	}
	m.narrowTimes()
	return m
}

func (m *History) readCall(e *Event, call history.CallView, inTransaction bool) {
	for m.ops[e.op].Name != call.Op() {
		e.op++
	}
	kind := m.ops[e.op].Kind
	e.Update = kind != adt.PureQuery && !e.Forever
	e.Shown = (call.Out() != nil || call.Succeeded()) && (!e.Optional || inTransaction && call.Succeeded()) && kind != adt.PureUpdate
	e.hadOut = e.Shown
	switch {
	case !e.Shown:
	case call.Out() != nil:
		e.out = call.Out()
		if out := m.Builtin.Normalize(*e.out); out != *e.out {
			e.SetOut(out)
		}
	case m.Builtin.IsBuiltIn():
		e.SetOut(adt.Bool(true))
	default:
		e.out, e.Succeeded = &acknowledged, true
	}
}

// objects holds one more than the number of each object, and 0 for one that has not been met.
type objects struct {
	byKey      []int32
	byArgument map[[2]adt.Value]int32
}

func (o *objects) number(m *History, call history.CallView) int32 {
	if m.Builtin.ByArgument {
		if o.byArgument == nil {
			o.byArgument = map[[2]adt.Value]int32{}
		}
		name := [2]adt.Value{call.Key(), call.Args()[0]}
		if o.byArgument[name] == 0 {
			m.Keys = append(m.Keys, call.Key())
			o.byArgument[name] = int32(len(m.Keys))
		}
		return o.byArgument[name] - 1
	}
	key := call.KeyNumber()
	for len(o.byKey) <= key {
		o.byKey = append(o.byKey, 0)
	}
	if o.byKey[key] == 0 {
		m.Keys = append(m.Keys, call.Key())
		o.byKey[key] = int32(len(m.Keys))
	}
	return o.byKey[key] - 1
}

// add appends e, which is the nth call of its source.
func (m *History) add(e Event, nth int32, preds []ID) ID {
	m.Events = append(m.Events, e)
	return m.link(nth, preds)
}

// link gives the last event its place in the program order.
func (m *History) link(nth int32, preds []ID) ID {
	id := m.Len() - 1
	e := &m.Events[id]
	e.Lane, e.Pos = int32(m.Lanes), 1
	for _, p := range preds {
		if before := &m.Events[p]; m.laneTails[before.Lane] == p {
			e.Lane, e.Pos = before.Lane, before.Pos+1
		}
	}
	if int(e.Lane) == m.Lanes {
		m.Lanes, m.laneTails = m.Lanes+1, append(m.laneTails, id)
	}
	m.laneTails[e.Lane], m.forever, m.optional = id, m.forever || e.Forever, m.optional || e.Optional
	m.preds = append(m.preds, preds...)
	m.predStart = append(m.predStart, int32(len(m.preds)))
	m.addMember(nth)
	return id
}

var always = Span{math.MinInt64, Never}

func spanOf(src history.EventView) Span {
	span := always
	if src.Start() != nil {
		span.Start = *src.Start()
	}
	if src.End() != nil && src.Status() == history.OK {
		span.End = *src.End()
	}
	return span
}

// RecordedSpan returns the real time of e as its file has it, not narrowed.
func (m *History) RecordedSpan(e ID) Span {
	return spanOf(m.Source.View(int(m.Events[e].Source)))
}

// addTime gives the last event its span.
func (m *History) addTime(span Span) {
	if m.Times == nil && span == always {
		return
	}
	if m.Times == nil {
		m.Times = make([]Span, 0, cap(m.Events))
	}
	for len(m.Times) < len(m.Events)-1 {
		m.Times = append(m.Times, always)
	}
	m.Times = append(m.Times, span)
}

func (m *History) narrowTimes() {
	for e := range m.Times {
		for _, p := range m.Preds(ID(e)) {
			m.Times[e].Start = max(m.Times[e].Start, m.Times[p].Start)
		}
	}
	for e := range slices.Backward(m.Times) {
		for _, p := range m.Preds(ID(e)) {
			m.Times[p].End = min(m.Times[p].End, m.Times[e].End)
		}
	}
}

// Len returns the number of events.
func (m *History) Len() ID { return ID(len(m.Events)) }

// Preds returns the direct predecessors of e in the program order.
func (m *History) Preds(e ID) []ID { return m.preds[m.predStart[e]:m.predStart[e+1]:m.predStart[e+1]] }

// Span returns the real time of e, which is all of time if it has none.
func (m *History) Span(e ID) Span {
	if m.Times == nil {
		return always
	}
	return m.Times[e]
}

// TimesContradict reports whether some event ends before one that precedes it in the program order starts.
func (m *History) TimesContradict() bool {
	return slices.ContainsFunc(m.Times, func(s Span) bool { return s.Start > s.End })
}

// Op returns the name of e's operation.
func (m *History) Op(e ID) string { return m.ops[m.Events[e].op].Name }

// Args returns the arguments of e's call.
func (m *History) Args(e ID) []adt.Value {
	if m.argsOf != nil {
		e = m.argsOf[e]
	}
	return m.Source.View(int(m.Events[e].Source)).Call(m.Nth(e)).Args()
}

// WithArgsOf returns m with each event taking the arguments of another. Its parts have their own again.
func (m *History) WithArgsOf(others []ID) *History {
	changed := *m
	changed.argsOf = others
	return &changed
}

// Input returns e's call.
func (m *History) Input(e ID) adt.Input { return adt.Input{Op: m.Op(e), Args: m.Args(e)} }

// Name returns the id by which users know e.
func (m *History) Name(e ID) string { return m.Source.ID(int(m.Events[e].Source)) }

// Names returns the Name of each event, and of a transaction once for a row of its calls.
func (m *History) Names(events []ID) []string {
	names := make([]string, 0, len(events))
	for _, e := range m.OnePerSource(events) {
		names = append(names, m.Name(e))
	}
	return names
}

// Label returns Λ(e) in the type's own words, or else in the paper's notation.
func (m *History) Label(e ID) notation.Parts { return m.operation(e).Label(m.Type) }

func (m *History) operation(e ID) notation.Operation {
	ev := &m.Events[e]
	op := notation.Operation{Op: m.Op(e), Key: m.Keys[ev.Key], Args: m.Args(e), Forever: ev.Forever}
	if ev.Shown {
		op.Out = new(ev.Out())
	}
	return op
}

// Where returns the events that pass the test.
func (m *History) Where(test func(*Event) bool) []ID {
	events := make([]ID, 0, len(m.Events))
	for e := range m.Events {
		if test(&m.Events[e]) {
			events = append(events, ID(e))
		}
	}
	return slices.Clip(events)
}

// Outputs returns the events whose output counts.
func (m *History) Outputs() []ID { return m.Where(func(e *Event) bool { return e.Shown }) }

// Updates returns the events that may change the state.
func (m *History) Updates() []ID { return m.Where(func(e *Event) bool { return e.Update }) }

// ByKey groups events by their object, keeping their order. It has a group, maybe empty, for each key.
func (m *History) ByKey(events []ID) [][]ID {
	groups := make([][]ID, len(m.Keys))
	for _, e := range events {
		groups[m.Events[e].Key] = append(groups[m.Events[e].Key], e)
	}
	return groups
}

// HasForever reports whether some event repeats forever.
func (m *History) HasForever() bool { return m.forever }

// HasOptional reports whether some update has an unknown outcome.
func (m *History) HasOptional() bool { return m.optional }

// HasConditions reports whether some update of unknown outcome shows an output. It cannot then be left to take effect after all else.
func (m *History) HasConditions() bool {
	return m.optional && slices.ContainsFunc(m.Events, func(e Event) bool { return e.Optional && e.Shown })
}
