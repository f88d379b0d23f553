package jepsen

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/history/internal/format"
	"github.com/ccverify/ccverify/internal/builtin"
	"github.com/ccverify/ccverify/internal/spell"
)

func isOfKafka(c *call) bool {
	text := c.argument().String()
	return c.f.is("assign") || c.f.is("subscribe") || strings.HasPrefix(text, `[["send",`) || strings.HasPrefix(text, `[["poll"`)
}

// consumer is where a process stands in the topics.
type consumer struct {
	last map[adt.Value]adt.Value // by key, the offset that it last polled
	// subscribed is set while the broker may move it unseen.
	subscribed bool
}

// kafka makes a call of each send, and of each key of a poll. Only a :txn joins them.
func (r *run) kafka() error {
	consumers := map[string]*consumer{}
	for i := range r.calls {
		c := &r.calls[i]
		p := cmp.Or(consumers[c.process], &consumer{last: map[adt.Value]adt.Value{}})
		consumers[c.process] = p
		switch {
		case among(c.f.name, "send poll txn"):
			if err := r.addSteps(c, p); err != nil {
				return format.Locate(c.line(), err)
			}
		case among(c.f.name, "assign subscribe"):
			p.subscribed = c.f.is("subscribe") || p.subscribed && c.status != format.OK
		}
		if among(c.f.name, "assign subscribe crash") || c.status == format.Unknown {
			clear(p.last)
		}
	}
	return nil
}

func (r *run) addSteps(c *call, p *consumer) error {
	asked, _ := c.asked.Items()
	got, _ := c.got.Items()
	if len(asked) == 0 {
		asked = got
	}
	if c.status == format.OK && (len(got) != len(asked) || kindOf(c.got.Value) != lists) {
		return fmt.Errorf("the :%s completes with %s, which are not the %s that it was invoked with", c.f.name, spell.Clip(c.got.String()), spell.Count(len(asked), "micro-operation"))
	}
	var calls []format.Call
	for i, step := range asked {
		var done []adt.Value
		if i < len(got) {
			done, _ = got[i].Items()
		}
		invoked, _ := step.Items()
		more, err := p.step(c, invoked, done)
		if err != nil {
			return fmt.Errorf("%s %w", spell.Clip(step.String()), err)
		}
		calls = append(calls, more...)
	}
	e := r.eventOf(c)
	for len(calls) > 0 {
		if e.Txn = calls[:1]; c.f.is("txn") {
			e.Txn = calls
		}
		if err := r.Add(&e); err != nil {
			return err
		}
		calls = calls[len(e.Txn):]
	}
	return nil
}

func (p *consumer) step(c *call, invoked, done []adt.Value) ([]format.Call, error) {
	named := func(step []adt.Value, f string) bool { return len(step) > 0 && step[0] == adt.Text(f) }
	switch {
	case named(invoked, "send") && len(invoked) == 3 && (c.status != format.OK || named(done, "send") && len(done) == 3):
		return send(c, invoked, done)
	case named(invoked, "poll") && named(done, "poll") && len(done) == 2:
		return p.poll(c, done[1])
	case named(invoked, "poll") && (c.status != format.OK || named(done, "poll") && len(done) == 1):
		return nil, nil
	}
	return nil, errors.New("is no [:send KEY VALUE] or [:poll] with a completion to match")
}

func send(c *call, invoked, done []adt.Value) ([]format.Call, error) {
	call := format.Call{Op: "send", Key: keyNamed(builtin.MemberName(invoked[1])), Args: invoked[2:]}
	if c.status != format.OK && c.invoked > 0 || len(done) != 3 {
		return []format.Call{call}, nil
	}
	offset, value, isPair := done[2].Pair()
	switch {
	case done[1] == invoked[1] && done[2] == invoked[2] && (c.invoked > 0 || !isPair): // it was acknowledged with no offset
	case done[1] != invoked[1] || !isPair || c.invoked > 0 && value != invoked[2] || offset != (adt.Value{}) && !builtin.IsInteger(offset):
		return nil, fmt.Errorf("completes as %s, and not with [OFFSET VALUE] for that key and value", spell.Clip(adt.List(done...).String()))
	case offset == adt.Value{}:
		call.Args = []adt.Value{value}
	default:
		call.Args, call.Out = []adt.Value{value}, &offset
	}
	return []format.Call{call}, nil
}

// poll makes no call of one that did not succeed. If that shows messages all the same, its consumer may have moved.
func (p *consumer) poll(c *call, polled adt.Value) (calls []format.Call, _ error) {
	byName, isMap := members(value{Value: polled})
	if !isMap && polled != (adt.Value{}) {
		return nil, fmt.Errorf("returns %s, and not a map from keys to messages", spell.Clip(polled.String()))
	}
	for _, name := range slices.Sorted(maps.Keys(byName)) {
		key, messages := keyNamed(name), cmp.Or(byName[name], adt.List())
		offsets, _, _ := builtin.Polled(adt.Value{}, messages)
		if items, isList := messages.Items(); !isList || len(items) != len(offsets) {
			return nil, fmt.Errorf("returns %s, and not a list of [OFFSET VALUE]", spell.Clip(messages.String()))
		}
		if c.status != format.OK {
			delete(p.last, key)
			continue
		}
		calls = append(calls, format.Call{Op: "poll", Key: key, Args: []adt.Value{p.last[key]}, Out: &messages})
		if len(offsets) > 0 && !p.subscribed {
			p.last[key] = offsets[len(offsets)-1]
		}
	}
	return calls, nil
}
