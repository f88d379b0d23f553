package model

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/history"
	"github.com/ccverify/ccverify/internal/builtin"
)

var acknowledged = adt.Text("ok")

// loose is a type whose outputs may be recorded in several ways, as a script's sets may.
type loose interface {
	Returns(q adt.Value, in adt.Input, recorded adt.Value) bool
}

// FitsLoosely reports whether other outputs than e's own may fit it.
func (m *History) FitsLoosely(e ID) bool {
	_, isLoose := m.Type.(loose)
	return m.Events[e].Succeeded || isLoose && strings.Contains(m.Events[e].Out().String(), "[")
}

// asRecorded returns e's own output in place of one that fits it.
func (m *History) asRecorded(q adt.Value, e ID, out adt.Value) adt.Value {
	ev := &m.Events[e]
	if m.Builtin.IsBuiltIn() || out == ev.Out() || !m.FitsLoosely(e) {
		return out
	}
	recorded := ev.Out()
	if ev.Succeeded {
		recorded = echo(m.Args(e))
	}
	t, isLoose := m.Type.(loose)
	if ev.Succeeded && (out == adt.Value{} || out == adt.Bool(true) || out == recorded) || isLoose && t.Returns(q, m.Input(e), recorded) {
		return ev.Out()
	}
	return out
}

// echo returns the value with which a Jepsen client is given these arguments.
func echo(args []adt.Value) adt.Value {
	switch len(args) {
	case 0:
		return adt.Value{}
	case 1:
		return args[0]
	}
	return adt.List(args...)
}

// Within returns m with a type whose steps end when ctx does, if it can be told of that.
func (m *History) Within(ctx context.Context) *History {
	within := *m
	within.ctx = ctx
	if t, can := m.Type.(adt.Interruptible); can {
		within.Type = t.Within(ctx)
	}
	return &within
}

// blame is deferred around a call of the type. It makes an error or a panic a *history.Error that names e.
func (m *History) blame(e ID, err *error) {
	if crash := recover(); crash != nil {
		*err = fmt.Errorf("the type panics: %v", crash)
	}
	switch {
	case *err == nil:
	case m.ctx.Err() != nil:
		*err = context.Cause(m.ctx)
	default:
		call := m.operation(e).Parts(m.Type) // not in the type's own words, which may be what failed
		*err = &history.Error{File: m.Source.File, Line: m.Line(e), Cause: fmt.Errorf("event %s, %s: %w", m.Name(e), call, *err)}
	}
}

// Opened returns the state that q is in e's object. They differ where accounts open with balances of their own.
func (m *History) Opened(q adt.Value, e ID) adt.Value {
	return m.Builtin.Opened(q, m.Keys[m.Events[e].Key])
}

// closed is the reverse, so that each state has one spelling.
func (m *History) closed(q adt.Value, e ID) adt.Value {
	if m.Builtin.Family == builtin.Account && q == m.Opened(m.Type.Initial(), e) {
		return m.Type.Initial()
	}
	return q
}

// OpenedWith returns m with these opening balances, by key, if its own are unknown.
func (m *History) OpenedWith(balances map[adt.Value]adt.Value) *History {
	if !m.Builtin.Unopened() {
		return m
	}
	opened := *m
	opened.Builtin = builtin.OpenedWith(balances)
	opened.Type = opened.Builtin
	return &opened
}

// Step applies e to the state q of its object. An output that fits e's is returned as e's. It is an
// error if the type fails, or breaks its word on what is pure.
func (m *History) Step(q adt.Value, e ID) (next, out adt.Value, err error) {
	defer m.blame(e, &err)
	next, out, err = m.Type.Step(m.Opened(q, e), m.Input(e))
	next = m.closed(next, e)
	if err == nil && out != (adt.Value{}) && m.ops[m.Events[e].op].Kind == adt.PureUpdate {
		err = fmt.Errorf("it is declared a pure update, but it returns %s", out)
	}
	if err = cmp.Or(err, m.keepsPure(m.closed(q, e), next, e)); err != nil {
		return q, out, err
	}
	return next, m.asRecorded(q, e, out), nil
}

func (m *History) keepsPure(q, next adt.Value, e ID) error {
	switch ev := &m.Events[e]; {
	case ev.Update || next == q:
		return nil
	case m.ops[ev.op].Kind == adt.PureQuery:
		return errors.New("it is declared read-only, but it changes the state")
	}
	return errors.New("it repeats forever, but it changes the state")
}

// Judged reports whether the type judges the output of e.
func (m *History) Judged(e ID) bool { return m.Choices && m.Type.(adt.Chooser).Judges(m.Op(e)) }

// Next returns the states that may follow a judged event, in the order by which a witness numbers them.
// An output that was hidden later allows what it did before too, so that hiding never makes a violation.
func (m *History) Next(q adt.Value, e ID) (states []adt.Value, err error) {
	defer m.blame(e, &err)
	var outs []*adt.Value
	switch ev := &m.Events[e]; {
	case ev.Succeeded:
		outs = []*adt.Value{new(adt.Bool(true)), {}, &acknowledged, new(echo(m.Args(e)))}
	case ev.hadOut:
		outs = []*adt.Value{new(ev.Out())}
	}
	if !m.Events[e].Shown {
		outs = append(outs, nil)
	}
	for _, out := range outs {
		more, err := m.Type.(adt.Chooser).Next(q, m.Input(e), out)
		for _, next := range more {
			err = cmp.Or(err, m.keepsPure(q, next, e))
		}
		if err != nil {
			return nil, err
		}
		states = append(states, more...)
	}
	return states, nil
}

// VersionOfState returns that of a state of e's object, for a type that declares one.
func (m *History) VersionOfState(v *adt.Version, q adt.Value, e ID) (_ int64, err error) {
	defer m.blame(e, &err)
	return v.OfState(q)
}

// VersionOfOutput returns what e shows the version to have been just after it, if it does.
func (m *History) VersionOfOutput(v *adt.Version, e ID) (_ int64, shown bool, err error) {
	defer m.blame(e, &err)
	if ev := &m.Events[e]; ev.Shown && !ev.Succeeded {
		return v.OfOutput(m.Input(e), ev.Out())
	}
	return 0, false, nil
}

// Contradicts returns the error for a step of e that goes against the declared version.
func (m *History) Contradicts(e ID, cause error) (err error) {
	defer m.blame(e, &err)
	return cause
}

// Fold applies the updates to q, in order.
func (m *History) Fold(q adt.Value, updates []ID) (_ adt.Value, err error) {
	if m.Builtin.IsBuiltIn() && len(updates) > 2 && !m.Builtin.Unopened() {
		inputs := make([]adt.Input, len(updates))
		for i, u := range updates {
			inputs[i] = m.Input(u)
		}
		q, err = m.Builtin.Fold(m.Opened(q, updates[0]), inputs)
		return m.closed(q, updates[0]), err
	}
	for _, u := range updates {
		if q, _, err = m.Step(q, u); err != nil {
			break
		}
	}
	return q, err
}
