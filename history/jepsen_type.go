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
	keyed := run.keyed(t)
	for _, c := range run.calls {
		op, err := builtin.Find(t, c.f)
		if err != nil {
			continue
		}
		v := c.argument()
		if op.Kind == adt.PureQuery {
			v = c.got
		}
		if keyed {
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

// keyed reports whether every value is [key value], as Jepsen's independent tests write them.
func (run *jepsenRun) keyed(t *builtin.Type) bool {
	evidence := false
	for _, c := range run.calls {
		op, err := builtin.Find(t, c.f)
		v := c.argument()
		if (err != nil || op.Arity == 0 || !c.hasAsked && !c.hasAnswer) && c.status != OK {
			if v = c.asked; v == (adt.Value{}) {
				continue
			}
		}
		_, inner, isPair := pair(v)
		if isPair && err == nil && op.Arity == 2 {
			_, _, isPair = pair(inner)
		}
		if !isPair {
			return false
		}
		evidence = true
	}
	return evidence
}

func pair(v adt.Value) (first, second adt.Value, ok bool) {
	items, _ := v.Items()
	if len(items) != 2 {
		return first, second, false
	}
	return items[0], items[1], true
}

// argument returns the value that says what was called. The completion of an ok call may know more
// than its invocation; that of a failed one often holds an error instead.
func (c *jepsenCall) argument() adt.Value {
	if c.status == OK && c.got != (adt.Value{}) || !c.hasAsked {
		return c.got
	}
	return c.asked
}
