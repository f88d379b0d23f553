package jepsen

import (
	"errors"
	"fmt"
	"slices"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/history/internal/format"
	"github.com/ccverify/ccverify/internal/builtin"
	"github.com/ccverify/ccverify/internal/spell"
)

// translator turns calls into events of one type.
type translator struct {
	*run
	t *builtin.Type // of no family, for a user's type
	// filledLate is set if updates learn their arguments only as they complete.
	filledLate bool
	// nilMeans is what nil stands for in a read, and in the values of a register.
	nilMeans adt.Value
	// broadcast is set for the workload whose reads may list an element twice.
	broadcast bool
	pushes    map[adt.Value]int // by key

	// Memory for the event being added.
	event  format.Event
	txn    []format.Call
	values []adt.Value
}

// translate turns the paired calls into events of the type that they fit.
func (r *run) translate() error {
	r.settleClock()
	if r.invocations > len(r.clients) {
		return errors.New("some operations never complete, and with no :process there is no telling which; give each its :process")
	}
	if w := r.compound(); w != nil {
		return r.translateAs(w)
	}
	t, err := r.settleType()
	if err != nil {
		return err
	}
	r.resolve(t)
	for _, f := range r.functions {
		if f.op == nil {
			_, err := builtin.Find(t, f.name)
			return format.ErrorAt(f.first, fmt.Errorf("%w; %s", err, renameOrIgnore(f)))
		}
	}
	tr := translator{run: r, t: builtin.Of(t), pushes: map[adt.Value]int{}, broadcast: r.has("broadcast")}
	if err := r.takeKeys(tr.t); err != nil {
		return err
	}
	for i := range r.calls {
		c := &r.calls[i]
		if !c.continues {
			r.Expected++
		}
		tr.filledLate = tr.filledLate || c.f.op.Arity > 0 && c.status == format.OK && c.asked.given && c.argument() != c.asked
		if c.f.op.Name == "push" && c.status != format.Failed {
			tr.pushes[c.key]++
		}
	}
	tr.settleInitialValue()
	for from := 0; from < len(r.calls); {
		to := from + 1
		for to < len(r.calls) && r.calls[to].continues {
			to++
		}
		if err := tr.add(r.calls[from:to]); err != nil {
			return format.Locate(r.calls[from].line(), err)
		}
		from = to
	}
	return nil
}

func (r *run) settleType() (t adt.Type, err error) {
	own := func(string) bool { return false }
	if r.TypeGiven() {
		if t, err = r.Type(); err != nil {
			return nil, err
		}
		own = func(f string) bool { return f == "txn" && builtin.Lookup(t, f) != nil }
	} else if err := r.refuseEcho(); err != nil {
		return nil, err
	}
	if err := r.splitTransactions(own); err != nil {
		return nil, err
	}
	if t != nil && !builtin.Of(t).IsBuiltIn() {
		return t, nil
	}
	if err := r.refuseFlatCAS(); err != nil || t != nil {
		return t, err
	}
	if r.TypeName, err = r.identify(); err != nil {
		return nil, err
	}
	return r.Type()
}

// add makes one event of a call, or of those of a transaction.
func (tr *translator) add(calls []call) error {
	c := &calls[0]
	e := &tr.event
	*e = tr.eventOf(c)
	e.Final = c.final
	tr.txn, tr.values = tr.txn[:0], tr.values[:0]
	for i := range calls {
		c := &calls[i]
		e.Final = e.Final && c.f.op.Kind == adt.PureQuery
		drains := c.f.is("drain") && tr.t.IsBuiltIn()
		switch {
		case drains && len(calls) > 1:
			return errors.New("a :drain is several events, and cannot be part of a transaction")
		case drains:
			e.Op, e.Key = c.f.op.Name, c.key
			return tr.addDrain(*e, c.got)
		}
		if err := tr.appendCall(c); err != nil {
			return err
		}
	}
	if len(tr.txn) == 0 {
		return nil
	}
	e.Txn = tr.txn
	return tr.Add(e)
}

// eventOf returns an event with the process, the times and the outcome of c.
func (r *run) eventOf(c *call) format.Event {
	e := format.Event{Process: c.process, Status: c.status, Line: c.line()}
	if !r.anonymous {
		e.Start = &c.start
	}
	if !r.anonymous && c.status != format.Unknown {
		e.End = &c.end
	}
	if c.fault != (adt.Value{}) {
		e.Meta, _ = adt.Parse(`{"error":` + c.fault.String() + "}") // only too deep an error is lost
	}
	return e
}

// hold returns a slice of just v, which lasts until the next event.
func (tr *translator) hold(v adt.Value) []adt.Value {
	tr.values = append(tr.values, v)
	return tr.values[len(tr.values)-1:]
}

// appendCall adds c to the event being made, unless it is passed over.
func (tr *translator) appendCall(c *call) error {
	op := c.f.op
	e := format.Call{Op: op.Name, Key: c.key}
	argument, err := tr.argumentOf(c)
	if err != nil {
		return err
	}
	direction := tr.t.Direction(c.f.name)
	switch {
	case op.Arity == 0:
	case direction != 0 && argument.isNil():
		e.Args = builtin.Amount(direction, nil)
	case c.status != format.OK && argument.isNil() && (!c.asked.given || tr.filledLate || op.Arity > 1 || tr.t.CheckArguments([]adt.Value{{}}) != nil || c.f.is("generate")):
		tr.passOver(c)
		return nil
	case !argument.given:
		return fmt.Errorf("the :%s has no :value", c.f.name)
	case direction != 0:
		e.Args = builtin.Amount(direction, []adt.Value{argument.Value})
	case op.Arity == 1:
		e.Args = tr.hold(argument.Value)
	default:
		e.Args, _ = argument.Items()
		if len(e.Args) != op.Arity || argument.isSet() {
			return fmt.Errorf("a :%s takes %d values in a vector, not %s", c.f.name, op.Arity, spell.Clip(argument.String()))
		}
	}
	for i, v := range e.Args {
		if v == (adt.Value{}) && tr.t.Family == builtin.Memory { // or a cas from nil could never succeed
			e.Args[i] = tr.nilMeans
		}
	}
	if c.status == format.OK && op.Kind != adt.PureUpdate {
		if err := tr.setOutput(&e, c, argument); err != nil {
			return err
		}
	}
	tr.txn = append(tr.txn, e)
	return nil
}

// argumentOf returns the value that holds the arguments of a call.
func (tr *translator) argumentOf(c *call) (value, error) {
	op := c.f.op
	_, wordy := c.got.Text()
	switch {
	case c.f.is("generate") && tr.t.IsBuiltIn() && c.status == format.OK:
		return c.got, nil
	case c.f.is("generate") && tr.t.IsBuiltIn():
		return value{}, nil
	case op.Arity == 0:
		tr.doubtUnusedValue(c)
	case op.Kind != adt.PureUpdate && (!tr.t.IsBuiltIn() || op.Name != "cas"): // its completion holds the output
		if c.invoked == 0 {
			return value{}, fmt.Errorf("the :%s has no invocation to say what it was called with", c.f.name)
		}
	case tr.t.Family == builtin.Counter:
		return tr.amountOf(c), nil
	default:
		argument := c.argument()
		isOutput := op.Name == "cas" && boolean.fits(c.got)
		if c.status == format.OK && c.got.Value != argument.Value && !c.got.isNil() && !wordy && !isOutput {
			tr.warnOnce("changed", c.line(), fmt.Sprintf("a :%s completes with another value than it was invoked with; in such cases the invocation counts", c.f.name))
		}
		return argument, nil
	}
	return c.asked, nil
}

// doubtUnusedValue warns of a value on a call that takes none, unless that is its output.
func (tr *translator) doubtUnusedValue(c *call) {
	v, isQuery := c.asked, c.f.op.Kind == adt.PureQuery
	returnsValue := !tr.t.IsBoolean(c.f.op.Name) && (tr.t.IsBuiltIn() || isQuery)
	if c.invoked == 0 && tr.t.IsBoolean(c.f.op.Name) && !boolean.fits(c.got) {
		v = c.got
	}
	switch {
	case v.isNil() || c.status == format.Failed || isQuery && c.status != format.OK:
	case returnsValue && v.Value == c.got.Value:
	default:
		tr.warnOnce("asked", c.firstLine(), fmt.Sprintf("a :%s is invoked with a value, which is passed over; if that names the object, put it in :key", c.f.name))
	}
}

// amountOf returns what a counter's update adds. Its completion may hold that, or the new count.
func (tr *translator) amountOf(c *call) value {
	const advice = "to check the counts that updates return, write the type as a script and give --adt FILE.star"
	stepwise := tr.t.Direction(c.f.name) != 0
	amount := c.argument()
	if stepwise && c.invoked > 0 {
		amount = c.asked
	}
	switch {
	case c.status != format.OK || !integer.fits(c.got):
	case c.got.Value != amount.Value:
		tr.warnOnce("count", c.line(), fmt.Sprintf("a :%s completes with a number that it was not invoked with, which is passed over; %s", c.f.name, advice))
	case c.asked.isNil() && (c.invoked > 0 || stepwise):
		tr.warnOnce("count", c.line(), fmt.Sprintf("a :%s has a number only as it completes, which is taken as the amount and not as the new count; %s", c.f.name, advice))
	}
	return amount
}

// passOver leaves out a call that never said its argument, and so cannot be replayed.
func (tr *translator) passOver(c *call) {
	tr.Annotations = append(tr.Annotations, format.Annotation{Text: "process " + c.process + " invoked " + c.f.name + " with no value", Start: new(c.start)})
	if c.status == format.Unknown && !c.f.is("generate") { // an id that nobody got explains no other
		tr.warnOnce("no value", c.line(), fmt.Sprintf("a :%s with no :value did not complete; it and any like it are taken to have had no effect", c.f.name))
	}
}

func (tr *translator) setOutput(e *format.Call, c *call, argument value) error {
	op, out := c.f.op, c.got.Value
	changes := op.Kind != adt.PureQuery
	switch {
	case changes && tr.t.IsBoolean(op.Name) && (out != adt.Bool(false) || c.f.is("generate")):
		out = adt.Bool(true)
	case changes && !tr.t.IsBuiltIn() && (out == argument.Value || !c.got.given):
		e.Succeeded = true // Jepsen's clients echo the call when it returns nothing
		return nil
	case c.hidden:
		return nil
	case !c.got.given:
		return fmt.Errorf("the :ok of a :%s has no :value", c.f.name)
	case c.got.isNil() && op.Arity == 0 && op.Name != "size":
		out = tr.nilMeans
	case tr.broadcast && tr.t.Unordered:
		items, _ := out.Items()
		listed := len(items)
		if items = withoutRepeats(items); len(items) < listed {
			out = adt.List(items...)
			tr.warnOnce("twice", c.line(), "a :read lists an element twice; each such element is shown once")
		}
	case tr.t.Unordered && !c.got.isSet() && tr.byName["write"] != nil && !tr.TypeGiven():
		tr.warnOnce("causal-reverse", c.line(), "a :read lists what was written, so the run is taken to be of a set; if the order counts, give --adt log --rename write=append")
	}
	e.Out = &tr.hold(out)[0]
	return nil
}

// addDrain adds a pop for each element, and one that finds nothing. A drain of unknown outcome is
// as many pops of unknown outcome as its queue ever got elements.
func (tr *translator) addDrain(e format.Event, drained value) error {
	elements, isList := drained.Items()
	outputs := slices.Concat(elements, []adt.Value{{}})
	switch {
	case e.Status == format.Failed:
		return tr.Add(&e)
	case e.Status == format.Unknown:
		outputs = slices.Repeat([]adt.Value{{}}, max(tr.pushes[e.Key], 1))
	case drained.isSet() && len(elements) > 1:
		return errors.New("the :drain returns a set, which does not say in what order its elements left")
	case !isList && !drained.isNil():
		return fmt.Errorf("a :drain returns a collection, not %s", spell.Clip(drained.String()))
	}
	for i := range outputs {
		if e.Status == format.OK {
			e.Out = &outputs[i]
		}
		if err := tr.Add(&e); err != nil {
			return err
		}
	}
	return nil
}
