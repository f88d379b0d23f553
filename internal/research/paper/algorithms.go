package paper

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/examples/replicas"
	"github.com/ccverify/ccverify/history"
	"github.com/ccverify/ccverify/internal/builtin"
	"github.com/ccverify/ccverify/internal/research/explore"
	"github.com/ccverify/ccverify/internal/research/simulate"
	"github.com/ccverify/ccverify/internal/research/synth"
	"github.com/ccverify/ccverify/internal/script"
)

// The programs that are explored: up to so many calls by so many processes, on two streams of size 2.
const programCalls, programProcesses = 5, 3

func windows(algorithm simulate.Algorithm) simulate.System {
	return simulate.System{Type: builtin.Must("window:2"), Algorithm: algorithm, Keys: 2}
}

// eachProgram visits the programs of n calls that write distinct values, until visit returns false.
// Processes come longest first, and the first call is on the first stream.
func eachProgram(n int, program [][]simulate.Call, visit func([][]simulate.Call) bool) bool {
	if n == 0 {
		return visit(program)
	}
	made := len(slices.Concat(program...))
	for key := range min(made+1, 2) {
		for _, in := range []adt.Input{{Op: "w", Args: []adt.Value{adt.Int(int64(made + 1))}}, {Op: "r"}} {
			call, last := simulate.Call{Key: key, Input: in}, len(program)-1
			if last == 0 || last > 0 && len(program[last]) < len(program[last-1]) {
				longer := slices.Clone(program)
				longer[last] = append(slices.Clone(program[last]), call)
				if !eachProgram(n-1, longer, visit) {
					return false
				}
			}
			if len(program) < programProcesses && !eachProgram(n-1, append(slices.Clone(program), []simulate.Call{call}), visit) {
				return false
			}
		}
	}
	return true
}

func (r *run) explore(s simulate.System, program [][]simulate.Call) (histories []*history.History) {
	if r.err == nil {
		histories, r.err = simulate.Explore(r.ctx, s, program)
	}
	return histories
}

// admitted looks for the smallest history of the algorithm that violates c, and counts those it tried.
func (r *run) admitted(name string, algorithm simulate.Algorithm, c criterion.Criterion) (found *history.History, finds string) {
	tried := 0
	for n := 1; n <= programCalls && found == nil; n++ {
		eachProgram(n, nil, func(program [][]simulate.Call) bool {
			histories := r.explore(windows(algorithm), program)
			if i := slices.IndexFunc(histories, func(h *history.History) bool { return !r.holds(h, c) }); i >= 0 {
				found = histories[i]
			}
			tried += len(histories)
			return found == nil && r.err == nil
		})
	}
	if found == nil {
		return nil, fmt.Sprintf("no counterexample in %d histories: every schedule of up to %d calls by %d processes", tried, programCalls, programProcesses)
	}
	r.exhibit(name, c, found, nil, criteria{c})
	return found, "a counterexample, " + sized(found)
}

// scripted explores a figure as a user's script, with causal delivery and without.
func (r *run) scripted(figure string, text []byte, c criterion.Criterion) {
	request := explore.Request{Calls: synth.Bounds{Type: builtin.Must("window:2"), Values: 2}, Criteria: criteria{c}, Replicas: programProcesses, Events: programCalls}
	for _, request.Network = range []explore.Network{explore.Causal, explore.FIFO} {
		var result *explore.Result
		if r.err == nil {
			request.Script, r.err = script.LoadReplica(r.ctx, figure, text)
		}
		if r.err == nil {
			result, r.err = explore.Explore(r.ctx, request)
		}
		if r.err != nil || result.Unknown != nil {
			r.err = cmp.Or(r.err, context.Cause(r.ctx), errors.New("the exploration was not decided"))
			return
		}
		finds := fmt.Sprintf("no counterexample: every sequence of up to %d calls and every delivery, on %d replicas", programCalls, programProcesses)
		if v := result.Violation; v != nil {
			var h *history.History
			if h, r.err = history.New(request.Calls.Type, v.WithoutHints()...); r.err == nil {
				r.exhibit(strings.ToLower(strings.ReplaceAll(figure, ". ", ""))+"-"+string(request.Network), c, h, nil, criteria{c})
				finds = fmt.Sprintf("with only each sender's order, it loses %s in %s", upper(c), sized(h))
			}
		}
		if request.Network == explore.Causal {
			r.report(figure+", scripted", "it is "+upper(c), finds, Bounded, result.Violation == nil)
		} else {
			r.report(figure+", over FIFO", "it needs causal broadcast", finds, Confirmed, result.Violation != nil)
		}
	}
}

func (r *run) algorithms() {
	h, finds := r.admitted("prop6", simulate.CC, cc)
	r.report("Prop. 6", "Fig. 4 is CC", finds, Bounded, h == nil)
	h, finds = r.admitted("fig5-printed", simulate.CCvPrinted, ccv)
	r.report("Prop. 7", "Fig. 5 is CCv", finds, Erratum, h != nil)
	h, finds = r.admitted("fig5-corrected", simulate.CCv, ccv)
	r.report("Prop. 7, corrected", "the same, keeping the k latest timestamps", finds, Bounded, h == nil)

	r.scripted("Fig. 4", replicas.Fig4, cc)
	r.scripted("Fig. 5", replicas.Fig5, ccv)

	h = r.read(figures[2])
	if r.err != nil {
		return
	}
	program, system := make([][]simulate.Call, 2), windows(simulate.CC)
	for i := range h.Len() {
		e := h.Event(i)
		p := slices.Index(h.Processes(), e.Process)
		program[p] = append(program[p], simulate.Call{Input: adt.Input{Op: e.Op, Args: e.Args}})
	}
	system.Keys = 1
	histories := r.explore(system, program)
	produced := slices.ContainsFunc(histories, func(other *history.History) bool { return line(other) == line(h) })
	finds = fmt.Sprintf("it %s CC, and %s among the %d histories that the schedules of its calls give", is(r.holds(h, cc)), is(produced), len(histories))
	r.report("Section 6.2", "Fig. 3c is CC, yet Fig. 4 never produces it", finds, Confirmed, r.holds(h, cc) && !produced)
}
