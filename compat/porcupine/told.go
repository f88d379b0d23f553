package porcupine

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/history"
	"github.com/ccverify/ccverify/internal/decide"
	"github.com/ccverify/ccverify/internal/finding"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/proofs"
)

// told is a check in the terms of a history, which is what explanations and pictures take.
type told struct {
	typ     dataType
	ops     []Operation // of one part after another
	offsets []int       // where each part starts
	places  []int       // by position in the history, the place in ops
	ids     []model.ID  // the other way
	m       *model.History
	result  *decide.Result
}

// tell makes the history, in which each part is an object. With inTurn set, a process is a client.
// Otherwise clients say nothing of the order, and one whose calls overlap or touch is several processes.
func tell(ctx context.Context, given *Model, parts []part, inTurn bool) (_ *told, err error) {
	t := &told{}
	var keys []adt.Value
	for i, p := range parts {
		key := adt.Int(int64(i))
		if len(parts) == 1 {
			key = adt.Value{}
		}
		t.offsets, t.ops, keys = append(t.offsets, len(t.ops)), append(t.ops, p.ops...), append(keys, slices.Repeat([]adt.Value{key}, len(p.ops))...)
	}
	t.typ = dataType{&shared{machine: newMachine(ctx, given, t.ops)}, ctx}
	defer t.typ.blame(&err)
	t.typ.name(t.typ.add(given.Init()))
	for i := range t.ops {
		t.places = append(t.places, i)
	}
	slices.SortStableFunc(t.places, func(a, b int) int { return cmp.Compare(t.ops[a].Call, t.ops[b].Call) })
	events, kinds, rows := make([]history.Event, len(t.ops)), kinds{ops: t.ops}, rows{}
	for at, i := range t.places {
		op := &t.ops[i]
		process, row := rows.take(op)
		if row > 0 && !inTurn {
			process += "+" + strconv.Itoa(row)
		}
		e := history.Event{Process: process, Op: onlyOp, Key: keys[i], Args: []adt.Value{adt.Int(int64(kinds.of(int32(i))))}, Start: &op.Call, Status: history.Unknown}
		if !op.Unknown {
			e.Status, e.Out, e.End = history.OK, new(adt.Bool(true)), &op.Return
		}
		if t.typ.last = int32(i); op.Metadata != nil {
			e.Meta = adt.Text(given.describeMetadata(op.Metadata))
		}
		events[at] = e
	}
	h, err := history.New(t.typ, events...)
	if err != nil {
		return nil, fmt.Errorf("porcupine: %w", err)
	}
	h.File, t.m, t.ids = "history", model.Compile(h), make([]model.ID, len(t.ops))
	for at, e := range finding.Index(t.m) {
		t.ids[t.places[at]] = e
	}
	return t, nil
}

// rows holds, for each client, when the last call of each of its rows returns.
type rows map[int][]int64

func (r rows) take(op *Operation) (client string, row int) {
	ends := r[op.ClientId]
	if row = slices.IndexFunc(ends, func(end int64) bool { return end < op.Call }); row < 0 {
		row, ends = len(ends), append(ends, math.MinInt64)
	}
	if !op.Unknown {
		ends[row] = op.Return
	}
	r[op.ClientId] = ends
	return "c" + strconv.Itoa(op.ClientId), row
}

func (t *told) operations(events []model.ID) (ops []Operation) {
	for _, e := range events {
		ops = append(ops, t.ops[t.places[t.m.Events[e].Source]])
	}
	return ops
}

// tellLin takes the outcomes as they were audited, and shrinks the core of the first violation.
func tellLin(ctx context.Context, given *Model, info *LinearizationInfo) (*told, error) {
	t, err := tell(ctx, given, info.parts, false)
	if err != nil {
		return nil, err
	}
	t.result = &decide.Result{Criterion: criterion.Lin, Verdict: criterion.Unknown, Reason: "the time ran out"}
	switch info.result() {
	case Ok:
		t.holds(info.outcomes)
	case Illegal:
		i := slices.IndexFunc(info.outcomes, func(o outcome) bool { return o.result == Illegal })
		t.violated(&info.parts[i], t.ids[t.offsets[i]:], info.outcomes[i].impasse)
		err = decide.Shrink(ctx, t.m, t.result)
	}
	return t, err
}

func (t *told) holds(outcomes []outcome) {
	w, words, taken := &proofs.Witness{Criterion: criterion.Lin}, make([][]model.ID, len(outcomes)), make([]bool, len(t.ops))
	for i, o := range outcomes {
		for _, call := range o.words[0] {
			e := t.ids[t.offsets[i]+int(call)]
			words[i], taken[e] = append(words[i], e), true
		}
	}
	for e := range t.m.Len() {
		if !taken[e] {
			w.Dropped = append(w.Dropped, e)
		}
	}
	finding.Arrange(t.m, w, words...)
	t.result = &decide.Result{Criterion: criterion.Lin, Verdict: criterion.Holds, Method: "search", Evidence: proofs.ByWitness, Witness: w}
}

func (t *told) violated(p *part, ids []model.ID, at *impasse) {
	r := &decide.Result{
		Criterion: criterion.Lin, Verdict: criterion.Violated, Method: "search", Evidence: proofs.BySearch, ByVersion: at.Versioned || at.newer >= 0,
		Impasse: &decide.Impasse{Event: ids[at.Call], Blocked: ids[at.Blocked], Newer: model.None}, Core: []model.ID{ids[at.Call]},
	}
	for _, state := range at.States {
		r.Impasse.States = append(r.Impasse.States, t.typ.name(t.typ.add(state)))
	}
	t.result = r
	if at.newer >= 0 {
		r.Impasse.Newer, r.Core = ids[at.newer], append(r.Core, ids[at.newer])
		return
	}
	// What starts later has no part in it, unless by its version.
	for call, op := range slices.Backward(p.ops) {
		if !op.Unknown && int32(call) != at.Call && (at.Versioned || op.Call <= p.ops[at.Blocked].Return) {
			r.Core = append(r.Core, ids[call])
		}
	}
}
