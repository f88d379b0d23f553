package porcupine

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/decide"
	"github.com/ccverify/ccverify/internal/limit"
	"github.com/ccverify/ccverify/internal/view/report"
)

// Report is the answer of [Check], with its evidence.
type Report struct {
	Result CheckResult
	// Order is the witness: all the operations that took effect, in one order that the model accepts.
	Order []Operation
	// Core lists operations that cannot all be explained, even if each of the others is passed over
	// wherever its output does not fit. CoreMinimal is set if none of them can be passed over too.
	Core        []Operation
	CoreMinimal bool
	// Info is for [Visualize].
	Info LinearizationInfo
}

// Check decides criterion.Lin or criterion.SC for operations or events. Under the second, each client's
// operations keep the order of their calls, and time means no more than that. When ctx ends the result
// is Unknown, and that is no error. A fault of the model is an [*Error].
func Check[T Operation | Event](ctx context.Context, model Model, history []T, c criterion.Criterion) (*Report, error) {
	if err := model.validate(); err != nil {
		return nil, err
	}
	var parts []part
	switch h := any(history).(type) {
	case []Operation:
		parts = partsOf(h, model.Partition, sorted)
	case []Event:
		convert := paired
		if c == criterion.SC && model.PartitionEvent != nil {
			convert = pairedWithin(h)
		}
		parts = partsOf(h, model.PartitionEvent, convert)
	}
	for _, p := range parts {
		if i := slices.IndexFunc(p.ops, endsBeforeItStarts); i >= 0 {
			return nil, &Error{p.ops[i], fmt.Errorf("it lacks its call or its return, or returns before it is called")}
		}
	}
	var (
		info LinearizationInfo
		err  error
	)
	switch c {
	case criterion.Lin:
		if info, err = checkParts(ctx, &model, parts, true); err == nil {
			info.told, err = tellLin(ctx, &model, &info)
		}
	case criterion.SC:
		info.told, err = checkSC(ctx, &model, parts)
	default:
		err = fmt.Errorf("porcupine: a model judges outputs, so only lin and sc apply, and not %s", c)
	}
	if err != nil {
		return nil, err
	}
	return reportOf(info), nil
}

// pairedWithin is paired with the times of the whole history, which can be compared between its parts.
func pairedWithin(history []Event) func([]Event) part {
	type name struct {
		id   int
		kind EventKind
	}
	places := map[name]int64{}
	for i, e := range history {
		places[name{e.Id, e.Kind}] = int64(i)
	}
	return func(events []Event) part {
		p := paired(events)
		for i := range p.ops {
			op := &p.ops[i]
			call := events[op.Call]
			if op.Call = places[name{call.Id, call.Kind}]; op.Return != unpaired {
				op.Return = places[name{call.Id, ReturnEvent}]
			}
		}
		return p
	}
}

func checkSC(ctx context.Context, model *Model, parts []part) (*told, error) {
	t, err := tell(ctx, model, parts, true)
	if err != nil {
		return nil, err
	}
	results, err := decide.Check(ctx, t.m, []criterion.Criterion{criterion.SC}, decide.Options{Budget: limit.NewBudget(limit.DefaultMemory())})
	if err != nil {
		return nil, err
	}
	t.result = results[0]
	return t, t.result.Fault
}

func reportOf(info LinearizationInfo) *Report {
	t, r := info.told, &Report{Result: Unknown, Info: info}
	switch t.result.Verdict {
	case criterion.Holds:
		r.Result, r.Order = Ok, t.operations(t.result.Witness.Order)
	case criterion.Violated:
		r.Result, r.Core, r.CoreMinimal = Illegal, t.operations(t.result.Core), t.result.Minimal
	}
	return r
}

// String returns the verdict as the ccverify command prints it, with a violation explained.
func (r *Report) String() string {
	var b strings.Builder
	t, terminal := r.Info.told, report.Terminal{Out: &b}
	terminal.Heading(t.m)
	if t.result.Verdict != criterion.Unknown {
		terminal.Result(t.m, t.result)
	}
	terminal.Conclude(context.Background(), t.m, []*decide.Result{t.result})
	return b.String()
}
