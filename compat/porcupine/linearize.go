package porcupine

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"runtime/debug"
	"slices"
	"sync/atomic"

	"github.com/ccverify/ccverify/internal/audit"
	"github.com/ccverify/ccverify/internal/linear"
)

// outcome is the checked answer on one part. Its zero value is that of a part that was not finished.
type outcome struct {
	result CheckResult
	// words has the linearization or, for a verbose check that found none, the longest beginnings of one.
	words   [][]int32
	impasse *impasse
}

// impasse is an audit.Impasse with the model's own states. Newer is what audit.Stale gives for its call.
type impasse struct {
	audit.Impasse[any]
	newer int32
}

// turn is how many steps a part takes before the others have theirs, so that a hard one hides no plain violation.
const turn = 2048

// pace gives shorter turns to the parts that have come further, as an early dead end is the quickest to prove.
type pace struct{ least atomic.Int32 }

func (p *pace) steps(furthest int32) int {
	least := min(p.least.Load()+1, furthest+1) // it rises again once the part that set it has ended
	p.least.Store(least)
	return max(int(turn*math.Pow(float64(least)/float64(furthest+1), 4)), turn/32)
}

// linearize searches a part, and has the answer audited.
func (p *part) linearize(ctx context.Context, model *Model, verbose bool, pace *pace) (o outcome, err error) {
	if slices.ContainsFunc(p.ops, endsBeforeItStarts) {
		return outcome{result: Illegal}, nil
	}
	m := newMachine(ctx, model, p.ops)
	defer m.close()
	defer m.blame(&err)
	problem, shown := p.problem(m)
	search, state := linear.New(problem), linear.Paused
	defer search.Close()
	if _, _, fallen := linear.Fallen(problem.Calls, shown); fallen {
		state = linear.Exhausted
	}
	for steps := turn / 4; state == linear.Paused && m.stopped() == nil; {
		if state = search.Run(steps); state == linear.Paused && pace != nil {
			steps = pace.steps(search.Furthest())
			runtime.Gosched()
		}
	}
	switch {
	case m.err != nil:
	case state == linear.Found:
		o = outcome{result: Ok, words: [][]int32{callsOf(search.Word())}}
		return o, m.replay(p.audited(model, problem.Calls, nil), o.words[0])
	default:
		if o.impasse, m.err = m.refute(p.audited(model, problem.Calls, search)); m.err == nil {
			o.result = Illegal
		}
	}
	if err = m.err; verbose {
		for _, word := range search.Partials() {
			o.words = append(o.words, callsOf(word))
		}
	}
	if errors.Is(err, ctx.Err()) {
		err = nil
	}
	return o, err
}

func endsBeforeItStarts(op Operation) bool { return !op.Unknown && op.Return < op.Call }

func (m *machine) stopped() error {
	if m.err == nil {
		m.err = m.ctx.Err()
	}
	return m.err
}

// blame is deferred around calls of the model, and makes an error of a panic.
func (m *machine) blame(err *error) {
	crash := recover()
	if crash == nil {
		return
	}
	cause, isError := crash.(error)
	if !isError {
		cause = fmt.Errorf("%v", crash)
	}
	failed := &Error{Cause: fmt.Errorf("panic: %w\n%s", cause, debug.Stack())}
	if len(m.ops) > 0 {
		failed.Operation = m.ops[m.last]
	}
	*err = failed
}

func callsOf(word []linear.Step) []int32 {
	calls := make([]int32, len(word))
	for i, step := range word {
		calls[i] = step.Call
	}
	return calls
}

func (p *part) problem(m *machine) (linear.Problem, []linear.Shown) {
	calls := make([]linear.Call, len(p.ops))
	for i := range p.ops {
		op := &p.ops[i]
		calls[i] = linear.Call{Start: op.Call, End: op.Return, Kind: linear.ID(i), Optional: op.Unknown}
		if op.Unknown {
			calls[i].End = linear.Never
		}
	}
	linear.MarkLingering(calls)
	var shown []linear.Shown
	kinds := kinds{ops: p.ops}
	for i := range linear.ID(len(calls)) {
		m.last = i
		if version, shows := m.model.versionShownBy(&p.ops[i]); shows {
			shown, calls[i].Lingers = append(shown, linear.Shown{Call: i, Version: version}), false
		}
		if calls[i].Optional || calls[i].Lingers {
			calls[i].Kind = kinds.of(i)
		}
	}
	m.last = 0
	problem := linear.Problem{Calls: calls, Machine: m, Initial: m.add(m.model.Init())}
	if shown != nil {
		one := []int32{0}
		problem.Texts = func(q linear.State, c linear.ID) (recorded, offered string) {
			op, state := &p.ops[c], m.value(q)
			return fmt.Sprint(op.Output, " ", m.model.describeOperation(op.Input, op.Output)), m.model.describeState(state)
		}
		problem.Foresight = func(*linear.Frontier) linear.Foresight {
			return linear.NewVersions(len(calls), shown, func(linear.ID) []int32 { return one }, func(q linear.State, _ int32) int64 { return m.model.StateVersion(m.value(q)) })
		}
	}
	return problem, shown
}

// kinds finds, among the operations that it is asked about, the first with the same input and output.
type kinds struct {
	ops   []Operation
	first table
}

func (k *kinds) of(i int32) int32 {
	op := &k.ops[i]
	slot := k.first.slot(shallowHash(op.Input, uint64(i))*31 + shallowHash(op.Output, uint64(i)))
	if *slot == 0 {
		*slot = i + 1
	} else if first := &k.ops[*slot-1]; shallowEqual(op.Input, first.Input) && shallowEqual(op.Output, first.Output) {
		return *slot - 1
	}
	return i
}

// audited reads the operations again, for the audit. To refute them it may do without the calls that
// a search has done without, since that can only explain more.
func (p *part) audited(model *Model, searched []linear.Call, refuted *linear.Search) []audit.Call {
	calls := make([]audit.Call, len(p.ops))
	for i := range p.ops {
		op, call := &p.ops[i], &calls[i]
		call.Start, call.End, call.Kind = op.Call, op.Return, searched[i].Kind
		call.Optional = op.Unknown || refuted != nil && refuted.Spared(linear.ID(i))
		call.Version, call.HasVersion = model.versionShownBy(op)
	}
	return calls
}

var errAudit = errors.New("porcupine: an internal check failed")

func (m *machine) replay(calls []audit.Call, word []int32) error {
	if !audit.IsOrder(calls, word) {
		return fmt.Errorf("%w: the order that was found goes against real time, or is not whole", errAudit)
	}
	states := []int32{0}
	for _, op := range word {
		if states = m.Step(states[0], op, states[:0]); len(states) == 0 {
			return fmt.Errorf("%w: the model rejects the order that was found", errAudit)
		}
	}
	return nil
}

// swept is the machine as a sweep takes it.
type swept struct {
	*machine
	steps int
}

func (s *swept) Step(q, op int32, states []int32) ([]int32, error) {
	if s.steps++; s.steps%turn == 0 && s.stopped() != nil {
		return nil, s.err
	}
	return s.machine.Step(q, op, states), s.err
}

func (s *swept) Version(q int32) (int64, error) { return s.model.StateVersion(s.value(q)), nil }
func (*swept) Passes(int32, int32, int64) bool  { return false }

// refute confirms a violation. Where a version is stale that is enough, and the sweep only looks
// for the states there, and puts the declaration to the test.
func (m *machine) refute(calls []audit.Call) (*impasse, error) {
	newer, stale, most := []int32(nil), -1, math.MaxInt
	if m.model.StateVersion != nil {
		newer = audit.Stale(calls)
		if stale = slices.IndexFunc(newer, func(other int32) bool { return other >= 0 }); stale >= 0 {
			most = audit.ToExplain / 10 // its steps cost more here
		}
	}
	found, err := audit.Sweep(calls, &swept{machine: m}, 0, most)
	switch {
	case errors.Is(err, audit.ErrWide):
		found = &audit.Impasse[int32]{Call: int32(stale), Blocked: int32(stale), Versioned: true}
	case err != nil:
		return nil, err
	case found == nil:
		return nil, fmt.Errorf("%w: the search finds no order, and the audit finds one", errAudit)
	}
	at := &impasse{audit.Impasse[any]{Call: found.Call, Blocked: found.Blocked, Versioned: found.Versioned}, -1}
	for _, q := range found.States {
		at.States = append(at.States, m.value(q))
	}
	if newer != nil {
		at.newer = newer[found.Call]
	}
	return at, nil
}
