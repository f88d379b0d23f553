package porcupine_test

import (
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	theirs "github.com/anishathalye/porcupine"

	"github.com/ccverify/ccverify/compat/porcupine"
	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/fixture"
)

// automaton is a random model with so few states that calls often leave them alone, and orders often meet.
// A state is a level that never falls, times width, plus a rest. An output shows the level after its call.
type automaton struct {
	next [][][]int // by state and input, with choices
}

const levels, width, inputs = 4, 3, 5

type answer struct {
	level int  // -1 if it is not shown
	any   bool // it fits wherever the input does
	even  bool
}

func newAutomaton(r *rand.Rand, choices bool) (a automaton) {
	for q := range levels * width {
		row := make([][]int, inputs)
		for in := range row {
			for n := 0; n == 0 || choices && r.IntN(3) == 0; n++ {
				switch level := q / width; {
				case in == 0 || r.IntN(3) == 0:
					row[in] = append(row[in], q)
				case in == 1: // overwrites
					row[in] = append(row[in], level*width)
				default:
					row[in] = append(row[in], min(level+r.IntN(2), levels-1)*width+r.IntN(width))
				}
			}
		}
		a.next = append(a.next, row)
	}
	return a
}

func (a automaton) step(q, in int, out answer) (states []int) {
	for _, next := range a.next[q][in] {
		if out.any || out.even == (q%2 == 0) && (out.level < 0 || out.level == next/width) {
			states = append(states, next)
		}
	}
	return states
}

// model varies in how it tells states apart, and in whether it declares its version.
func (a automaton) model(r *rand.Rand, choices bool) porcupine.Model {
	nm := porcupine.NondeterministicModel{
		Init: func() []any { return []any{0} },
		Step: func(q, in, out any) (states []any) {
			for _, next := range a.step(q.(int), in.(int), out.(answer)) {
				states = append(states, next)
			}
			return states
		},
	}
	if r.IntN(2) == 0 {
		nm.Equal = func(p, q any) bool { return p == q }
	}
	if r.IntN(2) == 0 {
		nm.Hash = func(q any) uint64 { return uint64(q.(int) % 5) }
	}
	if r.IntN(2) == 0 {
		nm.StateVersion = func(q any) int64 { return int64(q.(int) / width) }
		nm.OutputVersion = func(_, out any) (int64, bool) { return int64(out.(answer).level), out.(answer).level >= 0 }
	}
	if choices {
		return nm.ToModel()
	}
	return porcupine.Model{
		Init: func() any { return 0 }, Equal: nm.Equal, Hash: nm.Hash, StateVersion: nm.StateVersion, OutputVersion: nm.OutputVersion,
		Step: func(q, in, out any) (bool, any) {
			next := nm.Step(q, in, out)
			return len(next) > 0, append(next, nil)[0]
		},
	}
}

// run returns a nearly right history. Some calls time out, which it says in one of two ways.
func (a automaton) run(r *rand.Rand, n int) (ops []porcupine.Operation) {
	q, slack, marked := 0, 1+r.Int64N(12), r.IntN(2) == 0
	for i := range int64(n) {
		in := r.IntN(inputs)
		next := a.next[q][in][r.IntN(len(a.next[q][in]))]
		out := answer{level: []int{-1, next / width}[r.IntN(2)], even: q%2 == 0}
		op := porcupine.Operation{ClientId: r.IntN(3), Input: in, Call: 2*i - r.Int64N(slack), Return: 2*i + r.Int64N(slack)}
		switch r.IntN(3 * n / 2) {
		case 0:
			out.even = !out.even
		case 1:
			next = q
		}
		if r.IntN(6) == 0 {
			op.Unknown, op.Return = marked, math.MaxInt64
			if r.IntN(4) > 0 {
				out = answer{level: -1, any: true}
			}
			next = []int{q, next}[r.IntN(2)]
		}
		op.Output, q = out, next
		ops = append(ops, op)
	}
	r.Shuffle(len(ops), func(i, j int) { ops[i], ops[j] = ops[j], ops[i] })
	return ops
}

// explains is the definition: it tries every order that keeps to before. Operations that are excused may do nothing where they do not fit.
func (a automaton) explains(ops []porcupine.Operation, before func(x, y *porcupine.Operation) bool, excused func(porcupine.Operation) bool) bool {
	failed := map[[2]int]bool{}
	var extend func(q, placed int) bool
	extend = func(q, placed int) bool {
		if failed[[2]int{q, placed}] {
			return false
		}
		failed[[2]int{q, placed}] = true
		done := true
		for i := range ops {
			ready := placed>>i&1 == 0
			done = done && (!ready || ops[i].Unknown)
			for j := 0; j < len(ops) && ready; j++ {
				ready = placed>>j&1 == 1 || ops[j].Unknown || !before(&ops[j], &ops[i])
			}
			states := a.step(q, ops[i].Input.(int), ops[i].Output.(answer))
			if states == nil && excused != nil && excused(ops[i]) {
				states = []int{q}
			}
			if ready && slices.ContainsFunc(states, func(next int) bool { return extend(next, placed|1<<i) }) {
				return true
			}
		}
		return done
	}
	return extend(0, 0)
}

func inTime(x, y *porcupine.Operation) bool { return x.Return < y.Call }
func inTurn(x, y *porcupine.Operation) bool { return x.ClientId == y.ClientId && x.Call < y.Call }

func eachRun(t *testing.T, count, size int, test func(r *rand.Rand, a automaton, choices bool, ops []porcupine.Operation) bool) {
	t.Helper()
	verdicts := map[bool]int{}
	for seed := range uint64(count) {
		r, choices := rand.New(rand.NewPCG(seed, 1)), seed%3 == 0
		a := newAutomaton(r, choices)
		verdicts[test(r, a, choices, a.run(r, 2+r.IntN(size)))]++
		if t.Failed() {
			t.Fatalf("with seed %d", seed)
		}
	}
	if min(verdicts[true], verdicts[false]) < count/20 {
		t.Errorf("the verdicts are %v", verdicts)
	}
}

func TestEqualsTheDefinition(t *testing.T) {
	t.Parallel()
	eachRun(t, 40_000, 13, func(r *rand.Rand, a automaton, choices bool, ops []porcupine.Operation) bool {
		want := a.explains(ops, inTime, nil)
		if got := porcupine.CheckOperations(a.model(r, choices), ops); got != want {
			t.Errorf("got %v on %v", got, ops)
		}
		return want
	})
}

// These are long enough for both searchers to get turns, and for more open calls than a word has bits.
func TestEqualsPorcupine(t *testing.T) {
	t.Parallel()
	eachRun(t, 600, 90, func(r *rand.Rand, a automaton, choices bool, ops []porcupine.Operation) bool {
		for i := range ops {
			if ops[i].Unknown = false; ops[i].Return == math.MaxInt64 && i%3 > 0 {
				ops[i].Return = ops[i].Call + 9
			}
		}
		model := a.model(r, choices)
		want := theirs.CheckOperations(theirModel(model), theirOperations(ops))
		for range 70 * r.IntN(2) { // they change nothing, and fit everywhere
			ops = append(ops, porcupine.Operation{Input: 0, Output: answer{level: -1, any: true}, Call: -20, Return: 2 * int64(len(ops))})
		}
		if got := porcupine.CheckOperations(model, ops); got != want {
			t.Errorf("got %v on %v", got, ops)
		}
		return want
	})
}

func TestReportsAreTrue(t *testing.T) {
	t.Parallel()
	for c, before := range map[criterion.Criterion]func(x, y *porcupine.Operation) bool{criterion.Lin: inTime, criterion.SC: inTurn} {
		eachRun(t, 1500, 9, func(r *rand.Rand, a automaton, _ bool, ops []porcupine.Operation) bool {
			for q := range a.next { // what is excused is defined for a model as Check gets it, which has no choices
				for in := range a.next[q] {
					a.next[q][in] = a.next[q][in][:1]
				}
			}
			for i := range ops {
				ops[i].Metadata, ops[i].Call = i, ops[i].Call*16+int64(i)
				ops[i].Return = min(ops[i].Return, 1000)*16 + 15
			}
			want := a.explains(ops, before, nil)
			report, err := porcupine.Check(t.Context(), a.model(r, false), ops, c)
			fixture.Must(t, err)
			if report.Result != map[bool]porcupine.CheckResult{true: porcupine.Ok, false: porcupine.Illegal}[want] {
				t.Errorf("%s: got %s on %v", c, report, ops)
			}
			if want {
				a.requireOrder(t, ops, report.Order, before)
			} else {
				a.requireCore(t, ops, report, before)
			}
			return want
		})
	}
}

func (a automaton) requireOrder(t *testing.T, ops, order []porcupine.Operation, before func(x, y *porcupine.Operation) bool) {
	t.Helper()
	states := []int{0}
	for i, op := range order {
		states = a.step(states[0], op.Input.(int), op.Output.(answer))
		if states == nil || slices.ContainsFunc(order[:i], func(earlier porcupine.Operation) bool { return !op.Unknown && before(&op, &earlier) }) {
			t.Fatalf("%v is no order of %v", order, ops)
		}
	}
	if slices.ContainsFunc(ops, func(op porcupine.Operation) bool { return !op.Unknown && !slices.Contains(order, op) }) {
		t.Errorf("%v lacks some of %v", order, ops)
	}
}

func (a automaton) requireCore(t *testing.T, ops []porcupine.Operation, report *porcupine.Report, before func(x, y *porcupine.Operation) bool) {
	t.Helper()
	if !report.CoreMinimal || a.explains(ops, before, func(op porcupine.Operation) bool { return !slices.Contains(report.Core, op) }) {
		t.Errorf("%v is no minimal core of %v", report.Core, ops)
	}
	for _, spared := range report.Core {
		if !a.explains(ops, before, func(op porcupine.Operation) bool { return op == spared || !slices.Contains(report.Core, op) }) {
			t.Errorf("the core %v of %v can do without %v", report.Core, ops, spared)
		}
	}
}

// Porcupine lists, for each operation, a longest beginning that has it. Which one may differ, and so may
// how many calls that stay open it has.
func TestPartialsAreAsLongAsPorcupines(t *testing.T) {
	t.Parallel()
	eachRun(t, 3000, 10, func(r *rand.Rand, a automaton, choices bool, ops []porcupine.Operation) bool {
		ops = slices.DeleteFunc(ops, func(op porcupine.Operation) bool { return op.Return == math.MaxInt64 })
		ops = append(ops, porcupine.Operation{Input: 0, Output: answer{level: -1, any: true}, Call: 100, Return: 100})
		model := a.model(r, choices)
		model.StateVersion, model.OutputVersion = nil, nil
		longest := func(partials [][]int) map[int]int {
			lengths := map[int]int{}
			for _, word := range partials {
				for _, id := range word {
					lengths[id] = max(lengths[id], len(word))
				}
			}
			return lengths
		}
		result, info := porcupine.CheckOperationsVerbose(model, ops, 0)
		_, want := theirs.CheckOperationsVerbose(theirModel(model), theirOperations(ops), 0)
		if got, want := info.PartialLinearizations()[0], want.PartialLinearizations()[0]; !maps.Equal(longest(got), longest(want)) {
			t.Errorf("got %v, want the like of %v, on %v", got, want, ops)
		}
		return result == porcupine.Ok
	})
}
