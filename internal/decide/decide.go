// Package decide takes a history to its verdicts. It schedules the engines by what they declare, has
// what they find checked, and shrinks each violation to a minimal core. It names no criterion but
// in the defaults.
package decide

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/encode"
	"github.com/ccverify/ccverify/internal/engine"
	"github.com/ccverify/ccverify/internal/engine/dependencies"
	"github.com/ccverify/ccverify/internal/engine/search"
	"github.com/ccverify/ccverify/internal/limit"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/spell"
	"github.com/ccverify/ccverify/internal/work"
	"github.com/ccverify/ccverify/proofs"
	"github.com/ccverify/ccverify/solver"
)

// Engine says how verdicts are reached.
type Engine string

// The engines.
const (
	Auto       Engine = "auto"       // whatever suits the history
	SAT        Engine = "sat"        // one formula for each criterion, and nothing else
	Exhaustive Engine = "exhaustive" // the reference search
)

// ParseEngine reads the name of an engine. The empty name is Auto.
func ParseEngine(name string) (Engine, error) {
	names := []string{string(Auto), string(SAT), string(Exhaustive)}
	name = cmp.Or(name, string(Auto))
	if !slices.Contains(names, name) {
		return "", fmt.Errorf("unknown engine %q: %s", name, spell.Hint(name, names))
	}
	return Engine(name), nil
}

// DefaultTimeout is the time allowed for one history.
const DefaultTimeout = time.Minute

// courtesy is counted work, so that what it settles is the same on every machine.
const courtesy = 8 * time.Second

var errNotNamed = errors.New("not named with -c, and so given only a few seconds")

// Options configure Check. The zero value is Auto with the built-in solver, and no limit on memory.
type Options struct {
	Engine  Engine
	Backend solver.Backend
	Budget  *limit.Budget
	// Checker, if set, returns one for the same history. It lets a caller have that made beside the model.
	Checker func() *proofs.Checker
	// Strict makes a verdict unknown if its evidence would be unchecked.
	Strict bool
	// Named, if set, lists the criteria that matter. Once they have their verdicts, the others get only a courtesy.
	Named []criterion.Criterion
	// Decided, if set, gets each result as soon as it is known, one at a time.
	Decided func(*Result)
	// Progress, if set, hears what is being worked on. It may be called concurrently.
	Progress func(string)
}

// Result is the verdict on one criterion, with its evidence.
type Result struct {
	Criterion criterion.Criterion
	Verdict   criterion.Verdict
	// Method names the engine that reached the verdict.
	Method string
	// ImpliedBy is set if the verdict follows by the hierarchy from that on another criterion.
	ImpliedBy criterion.Criterion
	// Evidence says how the verdict was checked.
	Evidence proofs.Evidence
	// Reason says why the verdict is unknown.
	Reason string

	// Witness is checked. It is for ImpliedBy, if that is set.
	Witness *proofs.Witness
	// Core lists outputs that cannot all be explained, in order, with one call for a transaction.
	Core []model.ID
	// Minimal is set if hiding any one of them is known to make the criterion hold.
	Minimal bool
	// Confirmed is set if the reference search, too, finds the core violated.
	Confirmed bool
	// Due is, for a violation as recorded, the output that the record gives in place of the core's first.
	Due *adt.Value
	// Refutation, if the outputs of the core name their sources, is a checked proof of the violation.
	Refutation *proofs.Refutation

	// Impasse, for a user's type under real time, is where the checker finds that every order ends.
	Impasse *Impasse
	// ByVersion is set if the violation rests on the version that the type declares.
	ByVersion bool
	// Fault is set, and there is no verdict, if an engine's claim failed its check.
	Fault error

	// grounds is a refutation that may use more than the core, and formula and proof are those of Prove.
	grounds        *proofs.Refutation
	formula, proof string
}

// Limits returns a context that ends after the timeout, or when the heap has grown by memory bytes.
func Limits(ctx context.Context, timeout time.Duration, memory int64) (context.Context, context.CancelFunc) {
	ctx, stopClock := context.WithTimeoutCause(ctx, timeout, timeoutError(timeout))
	ctx, stopWatch := limit.Watch(ctx, memory)
	return ctx, func() { stopWatch(); stopClock() }
}

type timeoutError time.Duration

func (timeoutError) Is(target error) bool { return target == context.DeadlineExceeded }

func (t timeoutError) Error() string {
	if d := time.Duration(t); d%time.Second == 0 {
		return fmt.Sprintf("timeout after %ds", d/time.Second)
	}
	return "timeout after " + time.Duration(t).String()
}

// Check decides the criteria, each of which must apply to m, and returns their results in the same
// order. When ctx ends, what is undecided is unknown. The error is a fault of the data type or of
// the solver, which spoils every verdict.
func Check(ctx context.Context, m *model.History, criteria []criterion.Criterion, opts Options) ([]*Result, error) {
	d, p := begin(m.Within(ctx), opts)
	return d.check(ctx, p, criteria)
}

func (d *decider) check(ctx context.Context, p engine.Problem, criteria []criterion.Criterion) ([]*Result, error) {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	reserve := d.Budget.Reserve(bytesPerEvent * int64(p.Len()))
	defer reserve.Close()
	d.remedies = sync.OnceValue(func() func(criterion.Criterion) []string { return remedies(p.History) })
	book := &resultBook{criteria: criteria, results: make([]*Result, len(criteria)), decided: d.Decided, cancel: cancel}
	var meanings []criterion.Criterion
	for _, c := range criteria {
		if !slices.Contains(meanings, meaning(c)) {
			meanings = append(meanings, meaning(c))
		}
	}
	go p.Checker() // it reads the history while the engines start
	// Engines stop by themselves, but one may be within a step that cannot be interrupted. The book has what was found.
	_, _ = limit.Patiently(ctx, func() (_ struct{}, err error) {
		var finishing sync.WaitGroup
		d.race(ctx, p, meanings, d.schedule(p, meanings), func(c criterion.Criterion, o outcome) []*task {
			if o.err != nil || o.Witness != nil {
				book.record(resultOf(c, o))
				return nil
			}
			return []*task{d.violation(ctx, p, c, o, meanings, &finishing, book)}
		})
		finishing.Wait()
		return
	})
	return book.close(func(c criterion.Criterion) string { return d.explainUnknown(ctx, c, nil).Error() })
}

// bytesPerEvent is what the history and the engines without accounts take, about. Setting it aside
// makes a formula fail by itself, before the limit on the whole heap ends the work on every criterion.
const bytesPerEvent = 1000

// decider holds what all work on one history shares.
type decider struct {
	Options
	engines []engine.Engine
	effort  effort
	// trial is set while a part of the history is tried, whose core is taken as it comes.
	trial bool
	// remedies is nil in a trial, as advice on a part of the history is of no use.
	remedies func() func(criterion.Criterion) []string
}

func begin(m *model.History, opts Options) (*decider, engine.Problem) {
	if opts.Backend.New == nil {
		opts.Backend = solver.Gini
	}
	if opts.Progress == nil {
		opts.Progress = func(string) {}
	}
	checker := opts.Checker
	if checker == nil {
		checker = sync.OnceValue(func() *proofs.Checker { return proofs.NewChecker(m.Source) })
	}
	d := &decider{Options: opts, engines: engines}
	if m.Choices {
		d.engines = []engine.Engine{dependencies.Offers, search.Offers}
	}
	return d, engine.Problem{History: m, Checker: checker, Backend: clocked(opts.Backend), Budget: opts.Budget, Table: encode.NewTable(m)}
}

// clocked has a back end count its work, which only the built-in one does by itself.
func clocked(backend solver.Backend) solver.Backend {
	if plain := backend.New; backend.Name != solver.Gini.Name {
		backend.New = func(f *solver.Formula) solver.Solver { return clockedSolver{plain(f), f} }
	}
	return backend
}

type clockedSolver struct {
	solver.Solver
	f *solver.Formula
}

func (s clockedSolver) Solve(ctx context.Context, assume []solver.Lit) (answer solver.Answer, err error) {
	_, clauses := s.f.Size()
	if err := work.Spend(ctx, 5*time.Millisecond+time.Duration(clauses)*time.Microsecond); err != nil {
		return answer, err
	}
	work.ByClock(ctx, func() { answer, err = s.Solver.Solve(work.Unmetered(ctx), assume) })
	return answer, err
}

// isNamed reports whether c is what one of Named means.
func (d *decider) isNamed(c criterion.Criterion) bool {
	return slices.ContainsFunc(d.Named, func(named criterion.Criterion) bool { return meaning(named) == c })
}
