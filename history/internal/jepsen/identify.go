package jepsen

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/history/internal/format"
	"github.com/ccverify/ccverify/internal/builtin"
	"github.com/ccverify/ccverify/internal/spell"
)

// misfit says where and why a run is not of some workload.
type misfit struct {
	line int
	why  string
	err  error // if set, a fault of the file that --adt would not mend
}

// absent is the misfit of a workload whose own operations the run lacks. It is never the nearest.
var absent = &misfit{}

// identify returns the type of the one workload that fits the run.
func (r *run) identify() (string, error) {
	var (
		fitting []*workload
		nearest *workload
		worst   = absent
	)
	for i := range workloads {
		w := &workloads[i]
		if slices.ContainsFunc(r.functions, func(f *function) bool { return w.usage(f.name) == nil }) {
			continue
		}
		if w.name == "causal-reverse" && r.transactional && hasUpdate(r, nil) { // a micro-operation :w overwrites
			continue
		}
		if m := r.try(w); m == nil {
			fitting = append(fitting, w)
		} else if m.line > worst.line {
			nearest, worst = w, m
		}
	}
	if len(r.calls) == 0 {
		return "memory", nil
	}
	if len(fitting) > 1 {
		fitting = slices.DeleteFunc(fitting, func(w *workload) bool { return w.plain })
	}
	switch {
	case len(fitting) == 1 || len(fitting) > 1 && !slices.ContainsFunc(r.calls, showsOutput): // then the verdicts are the same
		return fitting[0].adt, nil
	case len(fitting) > 1:
		var names []string
		for _, w := range fitting {
			names = append(names, w.adt)
		}
		return "", format.ErrorAt(r.functions[0].first, fmt.Errorf("the history could be of a %s; say which with --adt", spell.List(names, "or a")))
	case worst.err != nil:
		return "", worst.err
	case nearest != nil:
		return "", format.ErrorAt(worst.line, fmt.Errorf("the history fits no workload. The nearest is %s, but %s; --adt %s reads it so all the same, and --adt FILE.star as a type of your own",
			nearest.name, worst.why, nearest.adt))
	}
	return "", r.unknownFunction()
}

func showsOutput(c call) bool {
	return c.status == format.OK && !among(c.f.name, "add inc incr dec decr append")
}

// try returns nil if every call has the shapes that w requires.
func (r *run) try(w *workload) *misfit {
	t := builtin.Must(w.adt)
	r.resolve(t)
	keyed, _, err := r.keyed(t)
	values := asTheyStand
	if keyed {
		values = withoutKeys
	}
	if w.sign != nil && !w.sign(r, values) {
		return absent
	}
	if at, located := errors.AsType[*format.Error](err); located {
		return &misfit{line: at.Line, err: err}
	}
	if w.plain {
		if m := r.readsWhatIsWritten(values); m != nil {
			return m
		}
	}
	usages := map[*function]*usage{}
	for _, f := range r.functions {
		usages[f] = w.usage(f.name)
	}
	for i := range r.calls {
		c := &r.calls[i]
		asked, got := values(c)
		if c.f.op.Kind == adt.PureUpdate {
			asked = c.argumentAmong(asked, got)
		}
		switch u := usages[c.f]; {
		case c.status == format.Failed:
		case !u.asks.admits(asked) && (c.f.op.Arity > 0 || c.f.op.Kind != adt.PureQuery || asked.Value != got.Value):
			return &misfit{line: c.firstLine(), why: fmt.Sprintf("there a :%s is invoked with %s, and here with %s", c.f.name, u.asks.words, spell.Clip(asked.String()))}
		case c.status == format.OK && !u.returns.admits(got):
			return &misfit{line: int(c.completed), why: fmt.Sprintf("there a :%s completes with %s, and here with %s", c.f.name, u.returns.words, spell.Clip(got.String()))}
		}
	}
	return nil
}

func has(name string) func(*run, values) bool {
	return func(r *run, _ values) bool { return r.has(name) }
}

func hasUpdate(r *run, _ values) bool {
	return slices.ContainsFunc(r.functions, func(f *function) bool { return !among(f.name, "read r") })
}

// someRead reports whether the output of an ok read passes the test.
func (r *run) someRead(values values, test func(value) bool) bool {
	for i := range r.calls {
		c := &r.calls[i]
		if c.status != format.OK || c.f.op.Kind != adt.PureQuery {
			continue
		}
		if _, got := values(c); test(got) {
			return true
		}
	}
	return false
}

func readsCollections(r *run, values values) bool { return r.someRead(values, collection.fits) }

// startsEmpty tells kv from a register that holds strings.
func startsEmpty(r *run, values values) bool {
	readsEmpty := r.someRead(values, func(v value) bool { return v.Value == adt.Text("") })
	return r.has("append") || readsEmpty && !r.someRead(values, value.isNil)
}

// readsWhatIsWritten keeps other tests that read and write from being taken for a register. Some
// read must return the kind of thing that is written, if any returns more than an initial value.
func (r *run) readsWhatIsWritten(values values) *misfit {
	var written, read kinds
	var first *call
	if r.Options.Init != nil {
		written = kindOf(*r.Options.Init)
	}
	for i := range r.calls {
		c := &r.calls[i]
		asked, got := values(c)
		v := c.argumentAmong(asked, got)
		if _, second, isPair := v.pair(); isPair && c.f.op.Arity == 2 {
			v = second
		}
		switch {
		case c.f.op.Arity > 0:
			written |= kindOf(v.Value)
		case c.status == format.OK && !got.isNil() && got.Value != adt.Int(0):
			if read == 0 {
				first = c
			}
			read |= kindOf(got.Value)
		}
		if read&written != 0 {
			return nil
		}
	}
	if read == 0 || written == 0 && read == scalars {
		return nil
	}
	_, got := values(first)
	return &misfit{line: first.line(), why: fmt.Sprintf("there a :%s returns what was written, and nothing like %s is", first.f.name, spell.Clip(got.String()))}
}

func (r *run) refuseEcho() error {
	for _, f := range r.functions {
		if f.is("echo") {
			return format.ErrorAt(f.first, fmt.Errorf(":%s belongs to the echo workload, which no built-in type fits: its calls share no state, so there is no consistency to judge; "+
				"compare each reply with its request; for another test with that name, see --rename and --ignore", f.name))
		}
	}
	return nil
}

// unknownFunction names the first function that the workload with most of the others lacks.
func (r *run) unknownFunction() error {
	nearest, most := &workloads[0], 0
	for i := range workloads {
		count := 0
		for _, c := range r.calls[:min(len(r.calls), 1000)] {
			if workloads[i].usage(c.f.name) != nil {
				count++
			}
		}
		if count > most {
			nearest, most = &workloads[i], count
		}
	}
	lacking := slices.DeleteFunc(slices.Clone(r.functions), func(f *function) bool { return nearest.usage(f.name) != nil })
	var own, others []string
	for _, u := range nearest.uses {
		own = append(own, ":"+strings.Fields(u.fs)[0])
	}
	for _, f := range lacking {
		others = append(others, ":"+f.name)
	}
	cause := "no workload has " + spell.Clip(spell.List(others, "or"))
	if most > 0 {
		cause = fmt.Sprintf("the nearest workload, %s, has %s, and not %s", nearest.name, spell.List(own, "and"), spell.Clip(spell.List(others, "or")))
	}
	return format.ErrorAt(lacking[0].first, fmt.Errorf("%s; %s, and --adt FILE.star gives a type of your own", cause, renameOrIgnore(lacking[0])))
}

func renameOrIgnore(f *function) string {
	return fmt.Sprintf("--rename %s=NAME gives it another name, --ignore %[1]s leaves it out", spell.Clip(f.name))
}
