package history

import (
	"errors"
	"fmt"
	"strings"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/internal/builtin"
	"github.com/ccverify/ccverify/internal/spell"
)

// finish checks the stored events against their type and builds the program order.
func (h *History) finish(t adt.Type) (*History, error) {
	if t == nil {
		return nil, h.errorAt(0, errors.New("the history has no data type"))
	}
	h.typ = t
	b := builtin.Of(t)
	resolved := make([]*adt.Operation, len(h.ops.values))
	looping := make([]bool, len(h.processes.values))
	outputs, odd := 0, -1
	for i := range h.records {
		r := &h.records[i]
		if resolved[r.op] == nil {
			op, err := builtin.Find(t, h.ops.values[r.op])
			if err != nil {
				return nil, h.errorIn(i, err)
			}
			resolved[r.op] = op
		}
		op := resolved[r.op]
		if int(r.arity) != op.Arity {
			h.supplyArguments(r, b)
		}
		if err := h.checkEvent(i, op, looping[r.process]); err != nil {
			return nil, h.errorIn(i, err)
		}
		looping[r.process] = r.flags&isForever != 0
		if r.status == OK && r.flags&hasOut != 0 && op.Kind != adt.PureUpdate {
			outputs++
			if odd < 0 && b.Family != builtin.Set && !b.CanReturn(op.Name, r.out) {
				odd = i
			}
		}
	}
	for i, op := range resolved {
		h.ops.values[i] = op.Name
	}
	h.ops.index = nil
	if outputs == 0 {
		h.warn("the history shows no outputs, so its verdicts say nothing about the system")
	}
	if cells, _ := b.Init.Items(); b.Family == builtin.Window && len(cells) == b.K {
		h.warn(fmt.Sprintf("each cell of the window starts as the list %s; init is the value of one cell", spell.Clip(b.Init.String())))
	}
	if odd >= 0 {
		e := h.Event(odd)
		h.warn(fmt.Sprintf("event %s: %s of %s can never return %s; is that the right type?", h.ID(odd), e.Op, t.Name(), spell.Clip(e.Out.String())))
	}
	if err := h.link(); err != nil {
		return nil, err
	}
	return h, nil
}

// supplyArguments fills in what a short form leaves out: inc is add(1).
func (h *History) supplyArguments(r *record, b *builtin.Type) {
	if args := b.Canonical(adt.Input{Op: strings.ToLower(h.ops.values[r.op])}).Args; r.arity == 0 {
		r.args, r.arity = int32(len(h.args)), uint8(len(args))
		h.args = append(h.args, args...)
	}
}

func (h *History) checkEvent(i int, op *adt.Operation, looping bool) error {
	r, family := &h.records[i], builtin.Of(h.typ).Family
	forever := r.flags&isForever != 0
	switch {
	case h.processes.values[r.process] == "":
		return errors.New("it names no process")
	case r.status > Unknown:
		return fmt.Errorf("unknown status %d", r.status)
	case int(r.arity) == op.Arity+1 && family != "" && h.keys.values[r.key] == adt.Value{}:
		return fmt.Errorf(`%s takes %s, not %d; a key goes in "key", or after an underscore as in %[1]s_x`, op.Name, spell.Count(op.Arity, "argument"), r.arity)
	case int(r.arity) != op.Arity:
		return fmt.Errorf("%s takes %s, not %d", op.Name, spell.Count(op.Arity, "argument"), r.arity)
	case family == builtin.Counter && op.Arity == 1 && !builtin.IsInteger(h.args[r.args]):
		return fmt.Errorf("a counter adds integers, not %s", spell.Clip(h.args[r.args].String()))
	case op.Kind == adt.PureUpdate && r.status == OK && !isAcknowledgement(r.out):
		return fmt.Errorf(`%s returns nothing: its output may be null, true or "ok", not %s`, op.Name, spell.Clip(r.out.String()))
	case r.flags&hasStart != 0 && r.flags&hasEnd != 0 && h.times[i][1] < h.times[i][0]:
		return errors.New("it ends before it starts")
	case forever && (op.Kind == adt.PureUpdate || family != "" && op.Kind != adt.PureQuery):
		return fmt.Errorf("only a pure query can repeat forever, and %s is an update", op.Name)
	case forever && r.status != OK:
		return fmt.Errorf("an event that repeats forever cannot have status %q", r.status)
	case looping && !forever:
		return errors.New("it follows an event that repeats forever, as only another such query may")
	}
	return nil
}

var okText = adt.Text("ok")

func isAcknowledgement(out adt.Value) bool {
	return out == adt.Value{} || out == adt.Bool(true) || out == okText
}
