package history

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/internal/builtin"
	"github.com/ccverify/ccverify/internal/spell"
)

// translate turns the paired calls into events of the type that they fit.
func (run *jepsenRun) translate() (err error) {
	if err := run.unwrapTransactions(); err != nil {
		return err
	}
	if run.opts.ADT == "" && run.opts.Type == nil {
		if run.adtName, err = run.inferType(); err != nil {
			return err
		}
	}
	t, err := run.dataType()
	if err != nil {
		return err
	}
	b := builtin.Of(t)
	isKeyed, err := run.settleKeys(b)
	if err != nil {
		return err
	}
	run.filledLate = slices.ContainsFunc(run.calls, func(c jepsenCall) bool {
		op := builtin.Lookup(t, c.f)
		return op != nil && op.Arity > 0 && c.status == OK && c.hasAsked && c.argument(isKeyed) != c.asked
	})
	run.records, run.times = make([]record, 0, len(run.calls)), make([][2]int64, 0, len(run.calls))
	for i := range run.calls {
		c := &run.calls[i]
		c.keyed = c.keyed || isKeyed
		if err := run.addCall(c, t); err != nil {
			return run.locate(c.line, err)
		}
	}
	run.calls = nil
	run.settleNil(b)
	return nil
}

// settleKeys reports whether each value is [key value].
func (run *jepsenRun) settleKeys(t *builtin.Type) (bool, error) {
	if t.Family == "" {
		return false, nil
	}
	switch found := run.keyed(t); found {
	case mixed:
		return false, run.errorAt(run.calls[0].line, errors.New("some values from here on are [key value], and some are not"))
	case ambiguous:
		if t.Family == builtin.Memory && !strings.EqualFold(run.opts.ADT, "register") {
			run.warn("the values are taken as [key value], though reads are invoked with no key; for one register that holds pairs, give --adt register")
			return true, nil
		}
		run.warn("the values are taken as pairs, not as [key value], since queries are invoked with no key")
		return false, nil
	default:
		return found == keyed, nil
	}
}

func (run *jepsenRun) addCall(c *jepsenCall, t adt.Type) error {
	e := Event{Process: c.process, Op: c.f, Status: c.status, Start: &c.start, Line: c.line}
	if c.status != Unknown {
		e.End = &c.end
	}
	if c.fault != (adt.Value{}) {
		e.Meta, _ = adt.Parse(`{"error":` + c.fault.String() + "}") // only too deep an error is lost
	}
	argument, asked, got := c.argument(c.keyed), c.asked, c.got
	if c.keyed {
		e.Key, argument, _ = pair(argument)
		_, asked, _ = pair(asked)
		_, got, _ = pair(got)
	}
	family := builtin.Of(t).Family
	if strings.EqualFold(c.f, "drain") && (family == builtin.Queue || family == builtin.Stack) {
		if items, _ := got.Items(); c.gotSet && len(items) > 1 {
			return errors.New("the :drain returns a set, which does not say in what order its elements left")
		}
		return run.addDrain(e, got)
	}
	op, err := builtin.Find(t, c.f)
	if err != nil {
		return err
	}
	inc := family == builtin.Counter && strings.EqualFold(c.f, "inc")
	if acts := op.Kind == adt.PureUpdate || op.Name == "cas"; inc && c.hasAsked || !acts && c.hasAsked {
		argument = asked
	} else if !acts && op.Arity > 0 {
		return fmt.Errorf("the :%s has no invocation to say what it was called with", c.f)
	} else if _, isText := got.Text(); acts && c.status == OK && got != argument && got != (adt.Value{}) && !isText && !run.warnedOfChange {
		run.warnedOfChange = true
		run.warn(fmt.Sprintf("line %d: a :%s completes with another value than it was invoked with; in such cases the invocation counts", c.line, c.f))
	}
	switch {
	case op.Arity == 0 || inc && argument == adt.Value{}:
	case c.status != OK && argument == adt.Value{} && (!c.hasAsked || run.filledLate || op.Arity > 1 || family == builtin.Counter):
		run.warn(fmt.Sprintf("line %d: a :%s with no :value did not complete, and is taken to have had no effect", c.line, c.f))
		run.Annotations = append(run.Annotations, Annotation{Text: "process " + c.process + " invoked " + c.f + " with no value", Start: new(c.start)})
		return nil
	case !c.hasAsked && !c.hasAnswer:
		return fmt.Errorf("the :%s has no :value", c.f)
	case op.Arity == 1:
		e.Args = []adt.Value{argument}
	default:
		if e.Args, _ = argument.Items(); len(e.Args) != op.Arity {
			return fmt.Errorf("a :%s takes %d values in a vector, not %s", c.f, op.Arity, spell.Clip(argument.String()))
		}
	}
	switch {
	case c.status != OK || op.Kind == adt.PureUpdate:
	case family == builtin.Memory && op.Name == "cas":
		e.Out = new(adt.Bool(true))
	case !c.hasAnswer && op.Arity == 0:
		return fmt.Errorf("the :ok of a :%s has no :value", c.f)
	case family == "" && op.Kind != adt.PureQuery && op.Arity > 0 && got == argument:
		// Jepsen's clients echo the call when it returns nothing.
	default:
		e.Out = &got
	}
	return run.add(&e)
}

// addDrain adds a pop for each element, and one that finds nothing.
func (run *jepsenRun) addDrain(e Event, drained adt.Value) error {
	e.Op = "pop"
	elements, isList := drained.Items()
	switch {
	case e.Status == Unknown:
		return errors.New("a :drain of unknown outcome may have removed any number of elements, so it cannot be judged")
	case e.Status == Failed:
		return run.add(&e)
	case !isList && drained != adt.Value{}:
		return fmt.Errorf("a :drain returns a collection, not %s", spell.Clip(drained.String()))
	}
	for _, element := range append(elements, adt.Value{}) {
		e.Out = &element
		if err := run.add(&e); err != nil {
			return err
		}
	}
	return nil
}
