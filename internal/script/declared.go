package script

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"go.starlark.net/starlark"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/internal/spell"
)

// declared holds the functions that a script may give in the dicts version and describe. Each may be nil.
type declared struct {
	ofState, ofOutput           *starlark.Function
	describeCall, describeState *starlark.Function
}

// entry is a function in such a dict.
type entry struct {
	name, parameters string
	function         **starlark.Function
}

func (d *declared) read(path string, globals starlark.StringDict) error {
	err := cmp.Or(
		readEntries(path, "version", globals, entry{"of_state", "state", &d.ofState}, entry{"of_output", "op, args, out", &d.ofOutput}),
		readEntries(path, "describe", globals, entry{"call", "op, args, out", &d.describeCall}, entry{"state", "state", &d.describeState}),
	)
	if err == nil && (d.ofState == nil) != (d.ofOutput == nil) {
		return fmt.Errorf("%s: version needs both of_state and of_output", path)
	}
	return err
}

// readEntries passes over a global with no function in it, which is a script's own data of that name.
func readEntries(path, global string, globals starlark.StringDict, entries ...entry) error {
	dict, _ := globals[global].(*starlark.Dict)
	if dict == nil || !slices.ContainsFunc(parts(dict), func(v starlark.Value) bool { _, is := v.(starlark.Callable); return is }) {
		return nil
	}
	var names []string
	for _, e := range entries {
		names = append(names, e.name)
	}
	for key, value := range dict.Entries() {
		name, _ := starlark.AsString(key)
		i := slices.Index(names, name)
		if i < 0 {
			return fmt.Errorf("%s: %s has the entry %s: %s", path, global, spell.Clip(key.String()), spell.Hint(name, names))
		}
		f, _ := value.(*starlark.Function)
		if f == nil || f.NumParams() != 1+strings.Count(entries[i].parameters, ",") {
			return fmt.Errorf("%s: %s[%q] must be a function of (%s)", path, global, name, entries[i].parameters)
		}
		*entries[i].function = f
	}
	return nil
}

// names reports whether f is one of the declared functions, and so no operation.
func (d *declared) names(f *starlark.Function) bool {
	return f == d.ofState || f == d.ofOutput || f == d.describeCall || f == d.describeState
}

// Version implements adt.Versioned.
func (t *Type) Version() *adt.Version {
	if t.ofState == nil {
		return nil
	}
	return &adt.Version{
		OfState: func(q adt.Value) (int64, error) {
			return t.version(q, func() (int64, error) {
				v, err := t.onState(t.ofState, q)
				return version(t.ofState, v, err)
			})
		},
		OfOutput: func(in adt.Input, out adt.Value) (int64, bool, error) {
			v, err := t.onCall(t.ofOutput, in, &out)
			if v == starlark.None {
				return 0, false, nil
			}
			n, err := version(t.ofOutput, v, err)
			return n, err == nil, err
		},
	}
}

// Passes reports whether the call is sure to take the version past a bound. It costs a fraction of a
// step, since it does not write out the state. On any fault it says no, and leaves that to the step.
func (t *Type) Passes(q adt.Value, in adt.Input, bound int64) bool {
	f := t.functions[in.Op]
	return f != nil && !f.judges && bound < t.versionAfter(q, call{in.Args, f}, func() int64 {
		_, returned, _ := t.apply(f, q, in, nil)
		if pair, _ := returned.(starlark.Tuple); len(pair) == 2 {
			v, err := invoke(t.ctx, t.ofState, starlark.Tuple{pair[0]}, nil)
			if after, err := version(t.ofState, v, err); err == nil {
				return after
			}
		}
		return math.MinInt64
	})
}

func version(f *starlark.Function, v starlark.Value, err error) (n int64, _ error) {
	if err != nil {
		return 0, located(err)
	}
	if starlark.AsInt(v, &n) != nil {
		return 0, fmt.Errorf("%s: a version is an integer of 64 bits, and not %s", f.Position(), spell.Clip(v.String()))
	}
	return n, nil
}

// DescribeCall implements adt.Describer.
func (t *Type) DescribeCall(in adt.Input, out *adt.Value) string {
	if t.describeCall == nil {
		return ""
	}
	return description(t.onCall(t.describeCall, in, out))
}

// DescribeState implements adt.Describer.
func (t *Type) DescribeState(q adt.Value) string {
	text, _ := q.Text()
	if t.describeState == nil {
		return text
	}
	return cmp.Or(description(t.onState(t.describeState, q)), text)
}

// description shows a fault in place of the words, since a verdict does not depend on those.
func description(v starlark.Value, err error) string {
	switch text, isText := v.(starlark.String); {
	case err != nil:
		return "<" + located(err).Error() + ">"
	case isText:
		return string(text)
	case v == starlark.None:
		return ""
	}
	return v.String()
}

func (t *Type) onState(f *starlark.Function, q adt.Value) (starlark.Value, error) {
	state, err := t.state(q)
	if err != nil {
		return nil, err
	}
	return invoke(t.ctx, f, starlark.Tuple{state}, nil)
}

func (t *Type) onCall(f *starlark.Function, in adt.Input, out *adt.Value) (starlark.Value, error) {
	args, err := appendStarlark(nil, in.Args)
	output, fault := recorded(out)
	if err := cmp.Or(err, fault); err != nil {
		return nil, err
	}
	return invoke(t.ctx, f, starlark.Tuple{starlark.String(in.Op), starlark.NewList(args), output}, nil)
}
