package outcomes

import (
	"cmp"
	"context"
	"maps"
	"math"
	"math/big"
	"slices"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/builtin"
	"github.com/ccverify/ccverify/internal/limit"
	"github.com/ccverify/ccverify/internal/model"
)

// gatherValues gives each blank what it returns after any updates that one of the criteria might let it see, in any order that it might.
func (p *Program) gatherValues(ctx context.Context, criteria []criterion.Criterion, budget *limit.Budget) error {
	m, gaps := p.History.Within(ctx).Showing(nil), false
	for _, c := range criteria {
		d := c.Definition()
		m, gaps = m.Under(c), gaps || !d.Sessions() || d.Order() != criterion.EachProcess && !d.Entails("po | po ; vis")
	}
	p.values = make([][]adt.Value, len(p.calls))
	for i, e := range p.calls {
		w := &walk{ctx: ctx, m: m, machine: m.Machine(), blank: e, gaps: gaps, visited: map[visit]bool{}, outputs: map[adt.Value]bool{}, account: budget.Open("the values of a blank")}
		err := w.run()
		if w.account.Close(); err != nil {
			return err
		}
		p.values[i] = slices.Collect(maps.Keys(w.outputs))
		builtin.SetOf(p.values[i])
		slices.SortStableFunc(p.values[i], numbersFirst)
	}
	return nil
}

func numbersFirst(a, b adt.Value) int {
	rank := func(v adt.Value) int64 {
		if n, is := v.Int(); is {
			return n
		}
		return math.MaxInt64
	}
	return cmp.Compare(rank(a), rank(b))
}

// walk applies the updates of one blank's object in every order that keeps to the program order.
type walk struct {
	ctx     context.Context
	m       *model.History
	machine *model.Machine
	account *limit.Account
	blank   model.ID
	// gaps is set if an update may be seen without those before it.
	gaps    bool
	updates []model.ID
	before  []*big.Int // for each call, those that precede it
	visited map[visit]bool
	outputs map[adt.Value]bool
}

// visit is a state, with the updates that can no longer be applied.
type visit struct {
	state  model.State
	passed string
}

func (w *walk) run() error {
	m := w.m
	for e := range m.Len() {
		w.before = append(w.before, new(big.Int))
		for _, p := range m.Preds(e) {
			w.before[e].Or(w.before[e], w.before[p]).SetBit(w.before[e], int(p), 1)
		}
		if m.Events[e].Update && m.Events[e].Key == m.Events[w.blank].Key && e != w.blank && w.before[e].Bit(int(w.blank)) == 0 {
			w.updates = append(w.updates, e)
		}
	}
	switch {
	case m.Judged(w.blank):
		w.guess()
		return nil
	case m.Builtin.Concurrent:
		return w.merge(nil, w.updates)
	}
	return w.visit(0, new(big.Int))
}

func (w *walk) show(q model.State) error {
	_, out := w.machine.Step(q, w.blank)
	w.outputs[out] = true
	if err := w.account.Draw(128); err != nil || w.machine.Err == nil {
		return cmp.Or(err, context.Cause(w.ctx))
	}
	return w.machine.Err
}

func (w *walk) visit(q model.State, passed *big.Int) error {
	here := visit{q, string(passed.Bytes())}
	if w.visited[here] {
		return nil
	}
	w.visited[here] = true
	if err := w.show(q); err != nil {
		return err
	}
	for _, u := range w.updates {
		skips := func(v model.ID) bool { return w.before[u].Bit(int(v)) == 1 && passed.Bit(int(v)) == 0 }
		if passed.Bit(int(u)) == 1 || !w.gaps && slices.ContainsFunc(w.updates, skips) {
			continue
		}
		after := new(big.Int).Or(passed, w.before[u])
		for _, next := range w.machine.Next(q, u, nil) {
			if err := w.visit(next, after.SetBit(after, int(u), 1)); err != nil {
				return err
			}
		}
	}
	return w.machine.Err
}

// merge tries each set of additions as those that stand.
func (w *walk) merge(standing []adt.Value, updates []model.ID) error {
	if len(updates) == 0 {
		return w.show(w.machine.Intern(w.m.Builtin.Merge(slices.Clone(standing))))
	}
	in := w.m.Input(updates[0])
	if _, adds, _ := w.m.Builtin.Effect(in); adds && !slices.Contains(standing, in.Args[0]) {
		if err := w.merge(append(standing, in.Args[0]), updates[1:]); err != nil {
			return err
		}
	}
	return w.merge(standing, updates[1:])
}

// guess is for an output that the type only judges.
func (w *walk) guess() {
	w.outputs[adt.Value{}], w.outputs[adt.Bool(true)], w.outputs[adt.Bool(false)] = true, true, true
	for e := range w.m.Len() {
		for _, v := range append(w.m.Args(e), w.m.Events[e].Out()) {
			w.outputs[v] = true
		}
	}
}
