package history

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/internal/builtin"
	"github.com/ccverify/ccverify/internal/spell"
)

// jepsenFunctions lists the :f that each type goes by.
var jepsenFunctions = []struct {
	adt string
	fs  []string
}{
	{"memory", []string{"read", "r", "write", "w", "cas"}},
	{"counter", []string{"read", "r", "add", "inc"}},
	{"set", []string{"read", "r", "add", "remove", "contains", "size"}},
	{"log", []string{"read", "r", "append"}},
	{"queue", []string{"enqueue", "dequeue", "drain", "push", "pop", "peek"}},
	{"stack", []string{"push", "pop", "peek"}},
}

func isDataFunction(f string) bool {
	for _, t := range jepsenFunctions {
		if slices.Contains(t.fs, f) {
			return true
		}
	}
	return false
}

// inferType finds the one built-in type that fits the functions and the values.
func (run *jepsenRun) inferType() (string, error) {
	lines := map[string]int{}
	for _, c := range slices.Backward(run.calls) {
		lines[strings.ToLower(c.f)] = c.line
	}
	fs := slices.SortedFunc(maps.Keys(lines), func(a, b string) int { return lines[a] - lines[b] })
	var fit []string
	explained := 0 // the most functions, in order of appearance, that one type has
	for _, t := range jepsenFunctions {
		foreign := slices.IndexFunc(fs, func(f string) bool { return !slices.Contains(t.fs, f) })
		if explained = max(explained, foreign); foreign < 0 {
			fit = append(fit, t.adt)
		}
	}
	switch {
	case len(fit) == 0:
		return "", run.errorAt(lines[fs[explained]], fmt.Errorf("no built-in type has :%s; give a type of your own with --adt", spell.Clip(strings.Join(fs[:explained+1], " and :"))))
	case len(fit) == 1 || fit[0] == "memory": // with no update at all, a register is the plain reading
		return fit[0], nil
	}
	if byValue := slices.DeleteFunc(slices.Clone(fit), func(name string) bool { return !run.valuesFit(builtin.Must(name)) }); len(byValue) > 0 {
		fit = byValue
	}
	if len(fit) > 1 {
		return "", run.errorAt(lines[fs[0]], fmt.Errorf("the history could be of a %s; say which with --adt", spell.List(fit, "or a")))
	}
	return fit[0], nil
}

func (run *jepsenRun) valuesFit(t *builtin.Type) bool {
	isKeyed := run.keyed(t) == keyed
	for _, c := range run.calls {
		op := builtin.Lookup(t, c.f)
		if op == nil {
			continue
		}
		v := c.argument(isKeyed)
		if op.Kind == adt.PureQuery {
			v = c.got
		}
		if isKeyed {
			_, v, _ = pair(v)
		}
		_, isList := v.Items()
		switch {
		case v == adt.Value{} || op.Kind == adt.PureQuery && c.status != OK:
		case t.Family == builtin.Counter && !builtin.IsInteger(v), t.Family == builtin.Set && op.Name == "r" && !isList:
			return false
		}
	}
	return true
}

// keying says whether the values of a history are [key value], as Jepsen's independent tests write them.
type keying int

const (
	unkeyed keying = iota
	keyed
	// Every value is a pair, but a query was invoked with nil, where such a test has [key nil].
	ambiguous
	// A query was invoked with [key nil], but some value is no pair.
	mixed
)

func (run *jepsenRun) keyed(t *builtin.Type) keying {
	var pairs, others, bare, marked bool
	for _, c := range run.calls {
		op := builtin.Lookup(t, c.f)
		v := c.argument(false)
		if c.status == Failed {
			continue
		}
		if op == nil || op.Arity == 0 {
			_, inner, isPair := pair(c.asked)
			bare, marked = bare || c.hasAsked && c.asked == adt.Value{}, marked || isPair && inner == adt.Value{}
			if v = c.got; c.status != OK {
				continue
			}
		} else if c.status != OK && v == (adt.Value{}) {
			continue
		}
		_, inner, isPair := pair(v)
		if isPair && op != nil && op.Arity == 2 {
			_, _, isPair = pair(inner)
		} else if _, isList := inner.Items(); op == nil || op.Name == "r" && t.Family != builtin.Memory && t.Family != builtin.Counter {
			isPair = isPair && (isList || inner == adt.Value{}) // a collection of two is no [key value]
		}
		pairs, others = pairs || isPair, others || !isPair
	}
	switch {
	case others && marked:
		return mixed
	case others || !pairs && !marked:
		return unkeyed
	case bare && !marked && t.Family != builtin.Counter:
		return ambiguous
	}
	return keyed
}

func pair(v adt.Value) (first, second adt.Value, ok bool) {
	if items, _ := v.Items(); len(items) == 2 {
		return items[0], items[1], true
	}
	return first, second, false
}

// argument returns the value that says what was called: the invocation's, unless that left it open.
// The completion of a call that did not succeed may hold an error instead, such as :timed-out.
func (c *jepsenCall) argument(keyed bool) adt.Value {
	asked := c.asked
	if keyed {
		_, asked, _ = pair(asked)
	}
	if _, isText := c.got.Text(); !c.hasAsked || asked == (adt.Value{}) && c.got != (adt.Value{}) && (c.status == OK || !isText) {
		return c.got
	}
	return c.asked
}
