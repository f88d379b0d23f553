package jepsen

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/history/internal/edn"
	"github.com/ccverify/ccverify/history/internal/format"
	"github.com/ccverify/ccverify/internal/builtin"
	"github.com/ccverify/ccverify/internal/spell"
)

// pair takes a vector of two apart. A set of two is none, as it has no first.
func (v value) pair() (first adt.Value, second value, ok bool) {
	if v.isSet() {
		return first, second, false
	}
	first, inner, ok := v.Pair()
	if ok && v.sets&edn.SecondIsSet != 0 {
		return first, value{inner, true, edn.IsSet}, true
	}
	return first, value{inner, ok, 0}, ok
}

// values returns what a call was invoked and completed with, less any key.
type values func(*call) (asked, got value)

func asTheyStand(c *call) (asked, got value) { return c.asked, c.got }

func withoutKeys(c *call) (asked, got value) { return c.asked.withoutKey(), c.got.withoutKey() }

func (v value) withoutKey() value {
	if _, inner, isPair := v.pair(); isPair {
		return inner
	}
	return v
}

// argument returns the value that says what was called: the invocation's, unless that left it open.
// The completion of a call that did not succeed may hold an error instead, such as :timed-out.
func (c *call) argument() value { return c.argumentAmong(c.asked, c.got) }

// argumentAmong is argument for values that may have lost their key.
func (c *call) argumentAmong(asked, got value) value {
	_, isText := got.Text()
	if !asked.given || asked.isNil() && !got.isNil() && (c.status == format.OK || !isText) {
		return got
	}
	return asked
}

// evidence is what the values of a run say on whether they are [key value], as Jepsen's independent tests write them.
type evidence struct {
	// pairs and others count the values that could be and could not be. Each has its first line.
	pairs, others         int
	firstPair, firstOther int
	// marked is set if some value makes sense only with a key, as the [key nil] that invokes a read.
	marked bool
	// collections is set if reads return [x [y …]] where every element is a pair, and so x is none.
	collections bool
}

func (e *evidence) count(isPair bool, line int32) {
	if isPair {
		e.pairs, e.firstPair = e.pairs+1, cmp.Or(e.firstPair, int(line))
	} else {
		e.others, e.firstOther = e.others+1, cmp.Or(e.firstOther, int(line))
	}
}

func (r *run) weighKeys(t *builtin.Type) (e evidence) {
	var unkeyedUpdate int32 // the line of an update with no argument that may have happened, and has no key
	for i := range r.calls {
		c := &r.calls[i]
		op := c.f.op
		if op == nil || c.status == format.Failed {
			continue
		}
		takesNothing := op.Arity == 0 || c.f.is("generate")
		_, inner, askedPair := c.asked.pair()
		if askedPair && inner.isNil() && (takesNothing || op.Kind == adt.PureQuery) {
			e.marked = true
		}
		if !takesNothing {
			v, line := c.asked, c.invoked
			if c.argument() != c.asked {
				v, line = c.got, c.completed
			}
			if c.status == format.OK || !v.isNil() {
				_, inner, isPair := v.pair()
				_, _, holdsPair := inner.pair()
				e.count(isPair && (op.Arity == 1 || op.Arity == 2 && holdsPair || op.Arity > 2 && kindOf(inner.Value) == lists), line)
				e.marked = e.marked || isPair && t.CheckArguments([]adt.Value{v.Value}) != nil
			}
			continue
		}
		if c.status != format.OK || t.IsBoolean(op.Name) && op.Arity == 0 || op.Kind != adt.PureQuery && c.got.isNil() {
			if op.Kind != adt.PureQuery && !askedPair && op.Arity == 0 {
				unkeyedUpdate = cmp.Or(unkeyedUpdate, c.invoked, c.completed)
			}
			if c.status == format.OK && !askedPair {
				e.count(false, c.completed)
			}
			continue
		}
		key, inner, isPair := c.got.pair()
		if c.f.is("drain") || op.Name == "r" && t.K != 1 && t.Stores { // a collection of two is no [key value]
			isPair = isPair && collection.admits(inner)
			e.collections = e.collections || isPair && kindOf(key) != lists
		}
		e.count(isPair, c.completed)
	}
	if e.marked && unkeyedUpdate > 0 {
		e.count(false, unkeyedUpdate)
	}
	return e
}

// keyed settles whether the values are [key value]. Where both readings fit, it says which it took.
func (r *run) keyed(t *builtin.Type) (keyed bool, doubt string, err error) {
	if r.transactional { // micro-operations have their keys apart
		return false, "", nil
	}
	if given := r.Options.Keyed; given != nil {
		return *given, "", nil
	}
	e, weighed := r.weighed[t.Name()]
	if !weighed {
		e = r.weighKeys(t)
		r.weighed[t.Name()] = e
	}
	switch {
	case e.marked && e.others > 0 && e.pairs >= e.others:
		return true, "", format.ErrorAt(e.firstOther, errors.New("this value has no key, and others are [key value]"))
	case e.marked && e.others > 0 && e.pairs > 0:
		return false, "", format.ErrorAt(e.firstPair, errors.New("this value is [key value], and others have no key"))
	case e.marked && e.others > 0:
		return false, "", format.ErrorAt(e.firstOther, errors.New("this value has no key, though calls are invoked with [key nil]"))
	case e.marked:
		return true, "", nil
	case e.others > 0 || e.pairs == 0 || slices.ContainsFunc(r.calls, call.hasKey) || t.Family == builtin.Unique:
		return false, "", nil
	}
	const why = "though no query is invoked with [key nil]"
	hasQuery := slices.ContainsFunc(r.functions, func(f *function) bool { return f.op != nil && f.op.Arity == 0 })
	if t.Family == builtin.Memory && !strings.EqualFold(r.Options.ADT, "register") {
		return true, "the values are taken as [key value], " + why + "; for one register that holds pairs, give --adt register", nil
	}
	if t.Family != builtin.Memory && (e.collections || !hasQuery) {
		return true, "the values are taken as [key value], " + why + "; if they are pairs in one object, give --keyed=false", nil
	}
	return false, "the values are taken as pairs, since no query is invoked with [key nil]; if they are [key value], give --keyed", nil
}

func (c call) hasKey() bool { return c.key != adt.Value{} }

// refuseFlatCAS names the fault of [key old new], which would otherwise look like a value with no key.
func (r *run) refuseFlatCAS() error {
	if !r.has("cas") {
		return nil
	}
	for i := range r.calls {
		c := &r.calls[i]
		if !c.f.is("cas") {
			continue
		}
		v := c.argument()
		if items, _ := v.Items(); len(items) == 3 && !v.isSet() && c.status != format.Failed {
			return format.ErrorAt(c.firstLine(), fmt.Errorf("a :cas takes [old new], or [key [old new]] with a key, and this one has three values: %s", spell.Clip(v.String())))
		}
	}
	return nil
}

// takeKeys moves each call's key from its values, if it is there, to its key.
func (r *run) takeKeys(t *builtin.Type) error {
	if err := r.checkKeyFields(); err != nil {
		return err
	}
	keyed, doubt, err := r.keyed(t)
	if doubt != "" {
		r.Warn(doubt)
	}
	if r.keyLike != "" && !keyed && !slices.ContainsFunc(r.calls, call.hasKey) {
		r.warnOnce("key", r.keyLikeLine, fmt.Sprintf("the field :%s is passed over, and all calls are taken to be on one object; if it is a key, call it :key", r.keyLike))
	}
	if err != nil || !keyed {
		return err
	}
	for i := range r.calls {
		c := &r.calls[i]
		key, _, asked := c.asked.pair()
		other, _, got := c.got.pair()
		_, wordy := other.Text()
		_, named := key.Text()
		isError := c.status != format.OK && wordy && !named // as in [:timeout "no reply"]
		switch {
		case asked && got && key != other && !isError:
			return format.ErrorAt(int(c.completed), otherKey(c, key, other))
		case !asked && got:
			key = other
		case !asked && c.status == format.OK:
			return format.ErrorAt(c.line(), errors.New("this value has no key, and is to be [key value]"))
		}
		if c.key != (adt.Value{}) && c.key != key {
			key = adt.List(c.key, key)
		}
		c.key = key
		c.asked, c.got = withoutKeys(c)
	}
	return nil
}

// checkKeyFields refuses a run in which only some of the calls that matter have a :key.
func (r *run) checkKeyFields() error {
	var e evidence
	for i := range r.calls {
		c := &r.calls[i]
		if c.status == format.OK || c.status == format.Unknown && c.f.op != nil && c.f.op.Kind != adt.PureQuery {
			e.count(c.key != adt.Value{}, cmp.Or(c.invoked, c.completed))
		}
	}
	return e.oddKey("operation")
}

// oddKey refuses the first of the fewer, if some of what was counted have a key and some have none.
func (e *evidence) oddKey(what string) error {
	switch {
	case e.pairs == 0 || e.others == 0:
		return nil
	case e.pairs >= e.others:
		return format.ErrorAt(e.firstOther, fmt.Errorf("this %s has no key, and %s one", what, othersHave(e.pairs)))
	}
	return format.ErrorAt(e.firstPair, fmt.Errorf("this %s has a key, and %s none", what, othersHave(e.others)))
}

func othersHave(n int) string {
	if n == 1 {
		return "another has"
	}
	return spell.Count(n, "other") + " have"
}
