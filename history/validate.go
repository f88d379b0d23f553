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
	v := validator{History: h, builtin: b, resolved: make([]resolvedOp, len(h.ops.Values))}
	looping := make([]bool, len(h.processes.Values))
	var all flags
	for i := range h.records {
		r := &h.records[i]
		for k := range h.width(i) {
			if err := v.takeCall(i, h.call(i, k)); err != nil {
				return nil, h.errorInCall(i, k, err)
			}
		}
		if err := h.checkEvent(i, looping[r.process]); err != nil {
			return nil, h.errorIn(i, err)
		}
		looping[r.process] = r.flags&isForever != 0
		all |= r.flags
		h.transactions = h.transactions || r.flags&isTxn != 0 && r.status != Failed
	}
	for i, op := range v.resolved {
		h.ops.Values[i] = op.Name
	}
	if err := h.checkBlanks(); err != nil {
		return nil, err
	}
	if !v.showsOutputs && h.blanks == nil {
		h.warn("the history shows no outputs, so its verdicts say nothing about the system")
	}
	if all&(isFinal|isForever) == isFinal {
		h.warn(unusedFinalReads)
	}
	if cells, _ := b.Init.Items(); b.Family == builtin.Window && len(cells) == b.K {
		h.warn(fmt.Sprintf("each cell of the window starts as the list %s; init is the value of one cell", spell.Clip(b.Init.String())))
	}
	if v.oddOutput != "" {
		h.warn(v.oddOutput)
	}
	h.doubtOutputs()
	if err := h.link(); err != nil {
		return nil, err
	}
	if err := h.resolveHints(); err != nil {
		return nil, err
	}
	return h, nil
}

func (h *History) checkEvent(i int, looping bool) error {
	r := &h.records[i]
	forever := r.flags&isForever != 0
	switch {
	case h.processes.Values[r.process] == "":
		return errors.New("it names no process")
	case r.status > Unknown:
		return fmt.Errorf("unknown status %d", r.status)
	case r.flags&hasStart != 0 && r.flags&hasEnd != 0 && h.times[i][1] < h.times[i][0]:
		return errors.New("it ends before it starts")
	case forever && r.status != OK:
		return fmt.Errorf("an event that repeats forever cannot have status %q", r.status)
	case looping && !forever:
		return errors.New("it follows an event that repeats forever, as only another such query may")
	}
	return nil
}

// validator holds calls against their type.
type validator struct {
	*History
	builtin      *builtin.Type
	resolved     []resolvedOp // by the number of the name
	showsOutputs bool
	oddOutput    string // the warning on the first output that no state gives
}

type resolvedOp struct {
	*adt.Operation
	direction int
}

// takeCall resolves and checks a call of event i.
func (v *validator) takeCall(i int, c *call) error {
	op := &v.resolved[c.op]
	if op.Operation == nil {
		name := v.ops.Values[c.op]
		found, err := builtin.Find(v.typ, name)
		if err != nil {
			return err
		}
		*op = resolvedOp{found, v.builtin.Direction(name)}
	}
	if op.direction != 0 {
		amount := builtin.Amount(op.direction, v.arguments(c))
		out := v.outOf(c)
		c.values, c.arity = int32(len(v.values)), uint8(len(amount))
		v.values = append(append(v.values, amount...), out)
	}
	if c.status == Unknown && v.builtin.Family != builtin.Account && v.width(i) > 1 {
		c.hideOutput()
	}
	if err := v.checkCall(c, op.Operation, v.records[i].flags); err != nil {
		return err
	}
	if c.status != OK || c.flags&(hasOut|hasSucceeded) == 0 || op.Kind == adt.PureUpdate {
		return nil
	}
	v.showsOutputs = true
	if v.oddOutput != "" || c.flags&hasOut == 0 {
		return nil
	}
	// A whole set may be long, and sorting it to look for repeats would double the time of reading.
	wholeSet := v.builtin.Unordered && strings.HasPrefix(v.outOf(c).String(), "[")
	if !wholeSet && !v.builtin.CanReturn(op.Name, v.outOf(c)) {
		v.oddOutput = fmt.Sprintf("event %s: %s of %s can never return %s; is that the right type?", v.ID(i), op.Name, v.typ.Name(), spell.Clip(v.outOf(c).String()))
	}
	return nil
}

func (v *validator) checkCall(c *call, op *adt.Operation, event flags) error {
	b := v.builtin
	forever, succeeded := event&isForever != 0, c.flags&hasSucceeded != 0
	switch {
	case int(c.arity) == op.Arity+1 && b.IsBuiltIn() && v.keys.Values[c.key] == adt.Value{}:
		return fmt.Errorf(`%s takes %s, not %d; a key goes in "key", or after an underscore as in %[1]s_x`, op.Name, spell.Count(op.Arity, "argument"), c.arity)
	case int(c.arity) != op.Arity:
		return fmt.Errorf("%s takes %s, not %d", op.Name, spell.Count(op.Arity, "argument"), c.arity)
	case succeeded && c.flags&hasOut != 0:
		return errors.New(`"succeeded" stands in place of "out", and it has both`)
	case succeeded && (op.Kind == adt.PureQuery || forever || b.IsBuiltIn() && op.Kind != adt.PureUpdate && !b.IsBoolean(op.Name)):
		return fmt.Errorf(`%s needs its output, for which "succeeded" cannot stand`, op.Name)
	case event&isFinal != 0 && op.Kind != adt.PureQuery:
		return fmt.Errorf("only a pure query can be a final read, and %s is not one", op.Name)
	case op.Kind == adt.PureUpdate && c.status == OK && !isAcknowledgement(v.outOf(c)):
		return fmt.Errorf(`%s returns nothing: its output may be null, true or "ok", not %s`, op.Name, spell.Clip(v.outOf(c).String()))
	case forever && (op.Kind == adt.PureUpdate || b.IsBuiltIn() && op.Kind != adt.PureQuery):
		return fmt.Errorf("only a pure query can repeat forever, and %s is an update", op.Name)
	case forever && event&isTxn != 0 && op.Kind != adt.PureQuery:
		return fmt.Errorf("a transaction can repeat forever only if all its calls are pure queries, and %s is not declared as one", op.Name)
	}
	return b.CheckArguments(v.arguments(c))
}

var okText = adt.Text("ok")

func isAcknowledgement(out adt.Value) bool {
	return out == adt.Value{} || out == adt.Bool(true) || out == okText
}
