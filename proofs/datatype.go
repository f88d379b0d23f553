package proofs

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/history"
)

// builtIn is what a built-in type says of itself beyond δ and λ. The checker holds it against them first, in traits.go.
type builtIn interface {
	// Fold is δ for a row of updates.
	Fold(q adt.Value, updates []adt.Input) (adt.Value, error)
	// InPlace, unless it returns nil, is δ and λ on a new object that keeps its own state.
	InPlace() (apply func(adt.Input), output func(adt.Input) adt.Value)
	// Normalize spells a recorded output as λ would.
	Normalize(out adt.Value) adt.Value
	IsState(q adt.Value) bool
	// Candidates returns states such that, if any gives these outputs to these queries, one of them does.
	Candidates(queries []adt.Input, outputs []adt.Value) ([]adt.Value, error)
	// Overwrites tells the writes, of which Keeps in a row determine the state. Keeps is 0 if there are none.
	Overwrites(op string) bool
	Keeps() int
	// Source returns the value by which a read would show this update, if reads show all such updates or the last Keeps.
	Source(update adt.Input) (adt.Value, bool)
	// Sources returns the values that such a read shows, and whether that is in the order of the updates.
	Sources(read adt.Input, out adt.Value) (values []adt.Value, ordered, ok bool)
	UpdatesCommute() bool
	// ArgumentsApart says that calls with different arguments never affect each other.
	ArgumentsApart() bool
	// IsConcurrent says that outputs depend on which updates saw which. Then an update may add its
	// argument, and may cancel the additions of its group that it has seen; Merge makes a state of those that stand.
	IsConcurrent() bool
	Effect(update adt.Input) (group adt.Value, adds, cancels bool)
	Merge(values []adt.Value) adt.Value
	// Rises returns by how much an update raises the one number that the state is, if the type is such.
	Rises(update adt.Input) (int64, bool)
	// Sums says that it is such, and that a query returns that number.
	Sums() bool
	// OpensApart says that the initial state stands for another in each object, which Opened gives unless they are Unopened.
	OpensApart() bool
	Unopened() bool
	Opened(q, key adt.Value) adt.Value
}

// loose is a type whose outputs may be recorded in several ways, as a script's sets may.
type loose interface {
	Returns(q adt.Value, in adt.Input, recorded adt.Value) bool
}

type dataType struct {
	typ                    adt.Type
	ops                    []adt.Operation
	builtIn                builtIn // nil for a user's type
	keeps                  int
	overwrites             []bool // by operation
	byArgument, concurrent bool
	opensApart, unopened   bool
	openings               map[adt.Value]adt.Value // by key, those at hand for a type that is unopened
	// choices is set if some operation judges its output, and version if the type declares one.
	choices bool
	version *adt.Version
	ctx     context.Context // see within
}

func describe(typ adt.Type) dataType {
	t := dataType{typ: typ, ops: typ.Operations(), choices: adt.HasChoices(typ), version: adt.VersionOf(typ), ctx: context.Background()}
	t.overwrites = make([]bool, len(t.ops))
	if b, ok := typ.(builtIn); ok {
		t.builtIn, t.keeps, t.byArgument, t.concurrent = b, b.Keeps(), b.ArgumentsApart(), b.IsConcurrent()
		t.opensApart, t.unopened = b.OpensApart(), b.Unopened()
		for i, op := range t.ops {
			t.overwrites[i] = b.Overwrites(op.Name)
		}
	}
	return t
}

func (t *dataType) normalized(out adt.Value) adt.Value {
	if t.builtIn == nil {
		return out
	}
	return t.builtIn.Normalize(out)
}

func (k *Checker) input(c *call) adt.Input { return adt.Input{Op: k.ops[c.op].Name, Args: k.args(c)} }

// within has the steps of the type end when ctx does, if it can be told of that.
func (t *dataType) within(ctx context.Context) {
	t.ctx = ctx
	if typ, can := t.typ.(adt.Interruptible); can {
		t.typ = typ.Within(ctx)
		t.version = adt.VersionOf(t.typ)
	}
}

// blame is deferred around a call of the type. It makes an error or a panic a *history.Error that names c.
func (k *Checker) blame(c *call, err *error) {
	if crash := recover(); crash != nil {
		*err = fmt.Errorf("the type panics: %v", crash)
	}
	switch {
	case *err == nil:
	case k.ctx.Err() != nil:
		*err = context.Cause(k.ctx)
	default:
		line := k.h.Event(int(k.events[c.event].at)).Line
		*err = &history.Error{File: k.h.File, Line: line, Cause: fmt.Errorf("event %s, %s: %w", k.name(c.event), k.ops[c.op].Name, *err)}
	}
}

// step is δ and λ. It is an error if the type fails, or breaks its word.
func (k *Checker) step(q adt.Value, c *call) (next, out adt.Value, err error) {
	defer k.blame(c, &err)
	q = k.opened(q, c.object)
	next, out, err = k.typ.Step(q, k.input(c))
	switch {
	case err != nil:
	case out != adt.Value{} && k.ops[c.op].Kind == adt.PureUpdate:
		err = fmt.Errorf("it is declared a pure update, but it returns %s", out)
	case !c.update && next != q || k.version != nil && (!c.shown || k.fits(q, c, out)):
		err = k.keepsItsWord(q, c, next)
	}
	if err != nil {
		return q, out, err
	}
	return next, out, nil
}

// keepsItsWord holds a step in which c gave its output against what the type declares.
func (k *Checker) keepsItsWord(q adt.Value, c *call, next adt.Value) error {
	switch {
	case next != q && k.ops[c.op].Kind == adt.PureQuery:
		return errors.New("it is declared read-only, but it changes the state")
	case next != q && !c.update:
		return errors.New("it repeats forever, but it changes the state")
	case k.version == nil:
		return nil
	}
	before, noBefore := k.version.OfState(q)
	after, noAfter := k.version.OfState(next)
	shown, shows, err := k.shownVersion(c)
	switch err = cmp.Or(noBefore, noAfter, err); {
	case err != nil:
		return err
	case after < before:
		return fmt.Errorf("it lowers the declared version from %d to %d", before, after)
	case shows && shown != after:
		return fmt.Errorf("its output shows the version %d, but the state after it has %d", shown, after)
	}
	return nil
}

func (k *Checker) shownVersion(c *call) (version int64, shows bool, err error) {
	if k.version == nil || !c.shown || !c.hasOut {
		return 0, false, nil
	}
	return k.version.OfOutput(k.input(c), *k.view(c).Out())
}

// fits reports whether out, which c gives in the state q, is what was recorded.
func (k *Checker) fits(q adt.Value, c *call, out adt.Value) bool {
	if c.hasOut && out == *k.view(c).Out() {
		return true
	}
	recorded := k.out(c)
	if c.succeeded {
		if out == adt.Bool(true) || k.builtIn != nil {
			return out == adt.Bool(true)
		}
		if out == (adt.Value{}) || out == adt.Text("ok") {
			return true
		}
		recorded = k.echo(c)
	}
	if out == recorded {
		return true
	}
	t, isLoose := k.typ.(loose)
	return isLoose && t.Returns(q, k.input(c), recorded)
}

// echo is the value with which a Jepsen client is given the arguments of c.
func (k *Checker) echo(c *call) adt.Value {
	switch args := k.args(c); len(args) {
	case 0:
		return adt.Value{}
	case 1:
		return args[0]
	default:
		return adt.List(args...)
	}
}

// returns checks that c gives its output in the state q.
func (k *Checker) returns(q adt.Value, c *call) error {
	_, out, err := k.step(q, c)
	if err != nil {
		return err
	}
	return k.gives(q, c, out)
}

// gives is fits, with an Unexplained for false.
func (k *Checker) gives(q adt.Value, c *call, out adt.Value) error {
	if k.fits(q, c, out) {
		return nil
	}
	why := Rejection(fmt.Sprintf("%s of %s would return %s", k.ops[c.op].Name, k.name(c.event), clip(out.String())))
	return &Unexplained{Event: k.events[c.event].at, Due: out, why: why}
}

// decisive returns the last updates, from which on the earlier ones no longer matter.
func (k *Checker) decisive(updates []int32) []int32 {
	writes := 0
	for i := len(updates) - 1; i >= 0 && k.keeps > 0; i-- {
		if k.overwrites[k.calls[updates[i]].op] {
			writes++
		}
		if writes == k.keeps {
			return updates[i:]
		}
	}
	return updates
}

// fold applies calls, given by their numbers, to q.
func (k *Checker) fold(q adt.Value, updates []int32) (_ adt.Value, err error) {
	updates = k.decisive(updates)
	if k.builtIn != nil && len(updates) > 2 {
		inputs := make([]adt.Input, len(updates))
		for i, u := range updates {
			inputs[i] = k.input(&k.calls[u])
		}
		return k.builtIn.Fold(k.opened(q, k.calls[updates[0]].object), inputs)
	}
	for i := 0; i < len(updates) && err == nil; i++ {
		q, _, err = k.step(q, &k.calls[updates[i]])
	}
	return q, err
}

// appendEarlier adds the updates of the same object that come before call c within its event, as far as they matter.
func (k *Checker) appendEarlier(updates []int32, c int32) []int32 {
	e, object := k.calls[c].event, k.calls[c].object
	if k.long[e] != nil {
		own := k.long[e][object]
		n, _ := slices.BinarySearch(own, c)
		return append(updates, k.decisive(own[:n])...)
	}
	for u := k.events[e].calls; u < c; u++ {
		if k.calls[u].update && k.calls[u].object == object {
			updates = append(updates, u)
		}
	}
	return updates
}

// afterOwnUpdate reports whether an earlier call of c's event updates its key.
func (k *Checker) afterOwnUpdate(c int32) bool {
	if !k.byArgument {
		return len(k.appendEarlier(nil, c)) > 0
	}
	return slices.ContainsFunc(k.calls[k.events[k.calls[c].event].calls:c], func(u call) bool { return u.update && k.keys[u.object] == k.keys[k.calls[c].object] })
}

// appendUpdates adds the calls by which e updates an object.
func (k *Checker) appendUpdates(updates []int32, e id, object int32) []int32 {
	first, end := k.callsOf(e)
	if end-first > longTransaction {
		return append(updates, k.long[e][object]...)
	}
	for u := first; u < end; u++ {
		if k.calls[u].update && k.calls[u].object == object {
			updates = append(updates, u)
		}
	}
	return updates
}

func (k *Checker) updatesObject(e id, object int32) bool {
	if calls := k.ownCalls(e); len(calls) <= longTransaction {
		return slices.ContainsFunc(calls, func(c call) bool { return c.update && c.object == object })
	}
	return k.long[e][object] != nil
}

// longTransaction is the length past which it would be slow to go through an event's calls for each of them.
const longTransaction = 32

func (k *Checker) indexLong() {
	for e := range k.len() {
		first, end := k.callsOf(e)
		if end-first <= longTransaction {
			continue
		}
		if k.long == nil {
			k.long = map[id]map[int32][]int32{}
		}
		k.long[e] = map[int32][]int32{}
		for u := first; u < end; u++ {
			if c := &k.calls[u]; c.update {
				k.long[e][c.object] = append(k.long[e][c.object], u)
			}
		}
	}
}
