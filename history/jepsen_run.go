package history

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/internal/limit"
	"github.com/ccverify/ccverify/internal/spell"
)

// jepsenCall is an invocation paired with its completion.
type jepsenCall struct {
	process, f                  string
	asked, got, fault           adt.Value // the two values, and the completion's error
	start, end                  int64
	line                        int
	status                      Status
	hasAsked, hasAnswer, gotSet bool
	keyed                       bool // a micro-operation, whose values are [key value]
}

// jepsenRun pairs the lines of a Jepsen history. Real time is the count of lines so far.
type jepsenRun struct {
	*reader
	calls   []jepsenCall
	pending map[string]int // each client's open call, or -1
	faults  map[string]int // the annotation that each nemesis has open
	clock   int64
	// filledLate is set if updates learn their arguments only as they complete.
	filledLate, warnedOfChange bool
}

func newJepsenRun(rd *reader) *jepsenRun {
	return &jepsenRun{reader: rd, pending: map[string]int{}, faults: map[string]int{}}
}

func (run *jepsenRun) take(l jepsenLine) error {
	run.clock++
	process, named := name(l.process)
	kind, _ := l.kind.Text()
	f, hasF := l.f.Text()
	kind, f = strings.ToLower(strings.TrimPrefix(kind, ":")), strings.TrimPrefix(f, ":")
	if f == "final-read" { // how many tests mark the read that ends a run
		f = "read"
	}
	open, client := run.pending[process]
	_, numbered := l.process.Int()
	switch {
	case !named:
		return errors.New("the operation has no :process")
	case strings.Contains(process, "nemesis") || !numbered && !client && kind == "info" && !isDataFunction(f):
		run.annotate(process, l)
		return nil
	case kind != "invoke" && kind != "ok" && kind != "fail" && kind != "info":
		return fmt.Errorf("the operation's :type is %s: expected :invoke, :ok, :fail or :info", spell.Clip(l.kind.String()))
	case !hasF:
		return errors.New("the operation has no :f that names its function")
	case len(run.calls) == limit.Events:
		return limit.ErrEvents
	}
	if kind == "invoke" || !client || open < 0 {
		if open = len(run.calls); open == cap(run.calls) {
			run.calls = slices.Grow(run.calls, run.roomAfter(open))
		}
		run.calls = append(run.calls, jepsenCall{process: process, f: f, start: run.clock, line: l.line, status: Unknown})
	}
	c := &run.calls[open]
	if kind == "invoke" {
		c.asked, c.hasAsked, run.pending[process] = l.value, l.hasValue, open
		return nil
	}
	if c.f != f {
		return fmt.Errorf("process %s completes :%s, but on line %d it invoked :%s", spell.Clip(process), spell.Clip(f), c.line, spell.Clip(c.f))
	}
	c.got, c.hasAnswer, c.fault, c.end, run.pending[process] = l.value, l.hasValue, l.fault, run.clock, -1
	switch c.gotSet = l.isSet; kind {
	case "ok":
		c.status, c.line = OK, l.line
	case "fail":
		c.status, c.line = Failed, l.line
	}
	return nil
}

// annotate turns a nemesis line into an annotation. Its two lines for one fault are both :info.
func (run *jepsenRun) annotate(process string, l jepsenLine) {
	f, _ := name(l.f)
	detail := ""
	for _, v := range []adt.Value{l.value, l.fault} {
		if text, _ := name(v); v != (adt.Value{}) {
			detail += " " + text
		}
	}
	key := process + " " + f
	if i, open := run.faults[key]; open {
		a := &run.Annotations[i]
		if a.End = new(run.clock); !strings.HasSuffix(a.Text, detail) {
			a.Text += ":" + detail
		}
		delete(run.faults, key)
		return
	}
	run.faults[key] = len(run.Annotations)
	run.Annotations = append(run.Annotations, Annotation{Text: key + detail, Start: new(run.clock)})
}

// unwrapTransactions replaces each :txn of one micro-operation [f key value] by that operation.
func (run *jepsenRun) unwrapTransactions() error {
	for i := range run.calls {
		c := &run.calls[i]
		if c.f != "txn" {
			continue
		}
		for _, v := range []*adt.Value{&c.asked, &c.got} {
			steps, isList := v.Items()
			if !isList {
				continue
			}
			if len(steps) != 1 {
				return run.errorAt(c.line, fmt.Errorf("a :txn of %d micro-operations is a transaction, and the criteria judge single operations", len(steps)))
			}
			step, _ := steps[0].Items()
			if len(step) != 3 {
				return run.errorAt(c.line, fmt.Errorf("the :txn holds %s: expected [f key value]", spell.Clip(steps[0].String())))
			}
			f, _ := name(step[0])
			if c.keyed && f != c.f {
				return run.errorAt(c.line, fmt.Errorf("the :txn was invoked as :%s, and completes as :%s", spell.Clip(c.f), spell.Clip(f)))
			}
			c.f, *v, c.keyed = f, adt.List(step[1:]...), true
		}
		if !c.keyed {
			return run.errorAt(c.line, errors.New("the :txn has no micro-operation"))
		}
	}
	return nil
}
