package jepsen

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/history/internal/format"
	"github.com/ccverify/ccverify/internal/limit"
	"github.com/ccverify/ccverify/internal/spell"
)

// A transaction's value is a list of micro-operations [f key value]. Each becomes a call of its
// own, which is held against the workloads like any other. The translator joins them again.

// microOperations matches the start of the JSON of [[:r 1 nil] …], also under a key.
var microOperations = regexp.MustCompile(`^(\[(?:-?\d+|"[^"]*"),)?\[\[":?(?i:r|w|read|write|append)",`)

// steps is the value of a transaction's invocation or completion.
type steps struct {
	list []adt.Value
	// group is the key of an independent test, as in [key [[:r 1 nil]]].
	group   adt.Value
	grouped bool
}

func stepsOf(v value) steps {
	list, _ := v.Items()
	if len(list) != 2 || kindOf(list[0]) == lists {
		return steps{list: list}
	}
	inner, _ := list[1].Items()
	return steps{list: inner, group: list[0], grouped: true}
}

// holdsSteps reports whether v is a list of micro-operations, by its looks alone.
func holdsSteps(v value) bool {
	text := v.String()
	if text[0] != '[' || text[len(text)-2] != ']' || !microOperations.MatchString(text) {
		return false
	}
	return !slices.ContainsFunc(stepsOf(v).list, func(step adt.Value) bool { parts, _ := step.Items(); return len(parts) != 3 && !isBareRead(parts) })
}

func (c *call) isTransaction() bool {
	return c.f.is("txn") || holdsSteps(c.asked) || holdsSteps(c.got) && c.asked.withoutKey().isNil()
}

// step is one micro-operation.
type step struct {
	f          string
	key, value adt.Value
	bare       bool
}

// isBareRead reports whether a micro-operation is [:r k], with no value.
func isBareRead(parts []adt.Value) bool {
	if len(parts) != 2 {
		return false
	}
	f, _ := parts[0].Text()
	return among(strings.TrimPrefix(f, ":"), "r read")
}

func (s step) writes() bool {
	return strings.EqualFold(s.f, "w") || strings.EqualFold(s.f, "write") || strings.EqualFold(s.f, "append")
}

func parseSteps(list []adt.Value) ([]step, error) {
	parsed := make([]step, len(list))
	for i, v := range list {
		parts, _ := v.Items()
		if len(parts) > 0 && (kindOf(parts[0]) == lists || parts[0] == adt.Text("txn")) {
			return nil, format.ErrNestedTxn
		}
		bare := isBareRead(parts)
		if bare {
			parts = append(parts, adt.Value{})
		}
		if len(parts) != 3 {
			return nil, fmt.Errorf("the transaction holds %s: expected [f key value]", spell.Clip(v.String()))
		}
		f, _ := format.Name(parts[0])
		parsed[i] = step{strings.TrimPrefix(f, ":"), parts[1], parts[2], bare}
	}
	return parsed, nil
}

// splitTransactions replaces each transaction by its micro-operations, unless the type has its :f.
func (r *run) splitTransactions(own func(f string) bool) error {
	splits := func(c *call) bool { return c.isTransaction() && !own(c.f.name) }
	first := 0
	for first < len(r.calls) && !splits(&r.calls[first]) {
		first++
	}
	if first == len(r.calls) {
		return nil
	}
	whole := r.calls
	r.calls = append(make([]call, 0, 3*len(whole)), whole[:first]...)
	var groups evidence
	for i := first; i < len(whole); i++ {
		c := &whole[i]
		if !splits(c) {
			r.calls = append(r.calls, *c)
		} else if err := r.split(c, &groups); err != nil {
			return err
		}
	}
	r.transactional = true
	used := map[*function]bool{}
	for i := range r.calls {
		used[r.calls[i].f] = true
	}
	r.functions = slices.DeleteFunc(r.functions, func(f *function) bool { return !used[f] })
	return cmp.Or(groups.oddKey("transaction"), r.refuseAppendsAndWrites())
}

// split adds a call for each micro-operation of c.
func (r *run) split(c *call, groups *evidence) error {
	invoked, completed := stepsOf(c.asked), stepsOf(c.got)
	if c.status != format.OK && len(invoked.list) > 0 && !holdsSteps(c.got) { // it may hold an error
		completed = steps{}
	}
	asked, err := parseSteps(invoked.list)
	if err != nil {
		return format.ErrorAt(int(c.invoked), err)
	}
	got, err := parseSteps(completed.list)
	if err == nil && invoked.grouped && len(got) > 0 && invoked.group != completed.group {
		err = otherKey(c, invoked.group, completed.group)
	}
	if err == nil {
		err = c.compareSteps(asked, got)
	}
	if err != nil {
		return format.ErrorAt(int(c.completed), err)
	}
	named := asked
	if len(asked) == 0 {
		named, invoked = got, completed
	}
	switch {
	case len(named) == 0 && (c.asked.withoutKey().Value == adt.List() || c.got.withoutKey().Value == adt.List()): // it does nothing
		return nil
	case len(named) == 0:
		return format.ErrorAt(c.firstLine(), format.ErrEmptyTxn)
	case len(r.calls)+len(named) > limit.Events:
		return format.ErrorAt(c.line(), limit.ErrEvents)
	}
	groups.count(invoked.grouped || c.key != adt.Value{}, cmp.Or(c.invoked, c.completed))
	part := *c
	for i, s := range named {
		f, kept := r.Names.Apply(s.f)
		if !kept {
			continue
		}
		part.f, part.key, part.asked, part.got = r.function(f, c.line()), s.key, value{}, value{}
		if invoked.grouped {
			part.key = adt.List(invoked.group, part.key)
		}
		if c.key != (adt.Value{}) {
			part.key = adt.List(c.key, part.key)
		}
		if i < len(asked) {
			part.asked = value{Value: asked[i].value, given: true}
		}
		if i < len(got) {
			part.got = value{Value: got[i].value, given: !got[i].bare}
		}
		part.hidden = i < len(got) && got[i].bare
		r.calls = append(r.calls, part)
		r.hasLongTxn = r.hasLongTxn || part.continues
		part.continues = true
	}
	return nil
}

// compareSteps refuses a completion that is of other micro-operations than were invoked. One that
// is not ok may stop short.
func (c *call) compareSteps(asked, got []step) error {
	if len(asked) == 0 || len(got) == 0 {
		return nil
	}
	if len(got) > len(asked) || len(got) < len(asked) && c.status == format.OK {
		return fmt.Errorf("the transaction completes with %s, but on line %d it was invoked with %d", spell.Count(len(got), "micro-operation"), c.invoked, len(asked))
	}
	for i, g := range got {
		a := asked[i]
		if !strings.EqualFold(a.f, g.f) || a.key != g.key || a.writes() && a.value != g.value && a.value != (adt.Value{}) {
			return fmt.Errorf("micro-operation %d completes as %s, but on line %d it was invoked as %s", i+1, g, c.invoked, a)
		}
	}
	return nil
}

func (s step) String() string { return spell.Clip(fmt.Sprintf("[:%s %s %s]", s.f, s.key, s.value)) }

// refuseAppendsAndWrites refuses a run that has both lists and registers, unless its type is given.
func (r *run) refuseAppendsAndWrites() error {
	appends := slices.IndexFunc(r.functions, func(f *function) bool { return f.is("append") })
	writes := slices.IndexFunc(r.functions, func(f *function) bool { return f.is("w") || f.is("write") })
	if appends < 0 || writes < 0 || r.TypeGiven() {
		return nil
	}
	return format.ErrorAt(max(r.functions[appends].first, r.functions[writes].first),
		errors.New("the transactions have both :append, as in list-append, and :w, as in rw-register, and no built-in workload has both: write a script with the two, and give --adt"))
}
