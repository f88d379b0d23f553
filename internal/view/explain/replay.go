package explain

import (
	"cmp"
	"context"
	"slices"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/finding"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/order"
	"github.com/ccverify/ccverify/proofs"
)

// Replay is the end of the linearization that explains an output, on the object of that output.
type Replay struct {
	// Earlier is set if more updates come before Events. States[i] is the state before Events[i].
	Earlier bool
	Events  []id
	States  []adt.Value
}

// Replays returns the last few steps of the linearization of each output under a checked witness.
// Past the given amount of work it goes on only for the outputs that wanted marks.
func Replays(ctx context.Context, m *model.History, w *proofs.Witness, steps, work int, wanted []bool) (map[model.ID]Replay, error) {
	m = m.Within(ctx).OpenedWith(w.States)
	r := replayer{ctx: ctx, m: m, w: w, steps: steps, work: work, wanted: wanted, replays: map[id]Replay{}, last: map[id][]id{}}
	r.sees = func(id, id) bool { return true }
	switch d := w.Criterion.Definition(); {
	case m.Choices:
		return chosenReplays(m, w, steps)
	case m.Builtin.Concurrent && !d.Total():
		return nil, nil // no sequence of updates need give such an output
	case d.Order() == criterion.EachPast:
		g := order.NewGraph(m, w.Causal, order.Cofinite(m, w.Dropped))
		sorted, _ := g.Sort()
		pasts, err := g.Close(ctx, sorted, nil)
		if err != nil {
			return nil, err
		}
		r.sees = pasts.Has
	case d.Order() == criterion.EachCall:
		return nil, nil // the witness does not say which prefix each call takes
	case len(w.Order) > 0 && !d.Total():
		sees, err := proofs.NewChecker(m.Source).Visibility(ctx, finding.InSource(m, w))
		if err != nil {
			return nil, err
		}
		r.sees = func(e, u id) bool { return sees(m.Events[e].Source, m.Events[u].Source) }
	}
	for _, last := range w.Last {
		if !last.Later {
			r.last[m.First(last.Query)] = finding.Calls(m, m.OnePerSource(last.Updates))
		}
	}
	r.along(w.Order, order.Mark(m, m.Counted(w.Criterion)))
	for i, word := range finding.Linearizations(m, w) {
		served := w.Views[i].Outputs
		if w.Views[i].OnlyLast {
			served = served[len(served)-1:]
		}
		r.along(word, order.Mark(m, finding.Calls(m, m.OnePerSource(served))))
		if r.err = cmp.Or(r.err, context.Cause(ctx)); r.err != nil {
			break
		}
	}
	return r.replays, r.err
}

// chosenReplays follows the one linearization of a type with choices, as far as the witness records those.
func chosenReplays(m *model.History, w *proofs.Witness, steps int) (map[id]Replay, error) {
	chosen, machine := map[id]int{}, m.Machine()
	for _, c := range w.Choices {
		for e := m.First(c.Event); e <= m.Last(c.Event); e++ {
			if m.Nth(e) == c.Call {
				chosen[e] = c.State
			}
		}
	}
	replays, past, pool := map[id]Replay{}, make([]Replay, len(m.Keys)), make([]model.State, len(m.Keys))
	for _, e := range w.Order {
		ev, key := &m.Events[e], m.Events[e].Key
		next := machine.Next(pool[key], e, nil)
		choice, recorded := chosen[e]
		if choice >= len(next) || len(next) > 1 && !recorded {
			break
		}
		from := max(len(past[key].Events)-steps, 0)
		replay := Replay{
			Earlier: past[key].Earlier || from > 0,
			Events:  append(slices.Clip(past[key].Events[from:]), e), States: append(slices.Clip(past[key].States[from:]), machine.Value(pool[key])),
		}
		if ev.Shown {
			replays[e] = replay
		}
		if ev.Update {
			past[key], pool[key] = replay, next[choice]
		}
	}
	return replays, machine.Err
}

type replayer struct {
	ctx         context.Context
	m           *model.History
	w           *proofs.Witness
	steps, work int
	wanted      []bool
	sees        func(e, u id) bool
	last        map[id][]id
	replays     map[id]Replay
	err         error
}

func (r *replayer) along(word []id, served []bool) {
	applied := make([][]id, len(r.m.Keys))
	for _, e := range word {
		ev := &r.m.Events[e]
		if served[e] && ev.Shown && (r.work > 0 || r.wanted[e]) && r.err == nil {
			replay, err := r.replay(e, applied[ev.Key])
			if r.err = cmp.Or(err, context.Cause(r.ctx)); err == nil {
				r.replays[e] = replay
			}
		}
		if ev.Update {
			applied[ev.Key] = append(applied[ev.Key], e)
		}
	}
}

func (r *replayer) replay(e id, applied []id) (Replay, error) {
	// The updates that the witness moves to the end come before only the transaction's own.
	moved := slices.Clone(r.last[r.m.First(e)])
	for own := r.m.First(e); own < e; own++ {
		moved = append(moved, own)
	}
	moved = slices.DeleteFunc(moved, func(u id) bool { return !r.m.Events[u].Update || r.m.Events[u].Key != r.m.Events[e].Key })
	word, writes := slices.Clone(moved), 0 // from the end
	slices.Reverse(word)
	for i := len(applied) - 1; i >= 0 && (writes < r.m.Builtin.K || r.m.Builtin.K == 0); i-- {
		r.work--
		if slices.Contains(moved, applied[i]) || !r.sees(e, applied[i]) {
			continue
		}
		word = append(word, applied[i])
		if len(word) > r.steps && r.m.Builtin.Overwrites(r.m.Op(applied[i])) {
			writes++
		}
	}
	slices.Reverse(word)
	hidden := max(len(word)-r.steps, 0)
	q, err := r.m.Fold(r.m.Type.Initial(), word[:hidden])
	replay := Replay{Earlier: hidden > 0, Events: append(word[hidden:], e), States: []adt.Value{r.m.Opened(q, e)}}
	for i := hidden; i < len(word) && err == nil; i++ {
		q, _, err = r.m.Step(q, word[i])
		replay.States, r.work = append(replay.States, r.m.Opened(q, e)), r.work-len(q.String())
	}
	return replay, err
}

// TookEffect returns the updates of unknown outcome that a witness applies before some output.
func TookEffect(m *model.History, w *proofs.Witness) []model.ID {
	applied, dropped := make([]bool, m.Len()), order.Mark(m, w.Dropped)
	for _, edge := range w.Causal {
		applied[edge.From] = true
	}
	if d := w.Criterion.Definition(); d.Total() || d.Snapshots() {
		read := make([]bool, len(m.Keys))
		for _, e := range slices.Backward(w.Order) {
			key := m.Events[e].Key
			applied[e], read[key] = read[key], read[key] || m.Events[e].Shown
		}
	}
	if w.Criterion.Definition().Order() == criterion.EachProcess {
		for _, word := range finding.Linearizations(m, w) {
			for _, e := range word {
				applied[e] = true
			}
		}
	}
	return slices.DeleteFunc(m.Where(func(e *model.Event) bool { return e.Optional }), func(u id) bool { return dropped[u] || !applied[u] && !m.HasForever() })
}
