package decide

import (
	"context"
	"slices"
	"time"

	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/proofs"
	"github.com/ccverify/ccverify/internal/saturate"
	"github.com/ccverify/ccverify/internal/search"
)

// smallHistory is the most events that Auto gives straight to the solver.
const smallHistory = 32

// plan lists the tasks that may decide the wanted criteria, the cheapest first.
func (d *decider) plan(m *model.History, wanted []criterion.Criterion) []*task {
	if d.Engine != SAT && d.Engine != Exhaustive && m.Source.Len() > smallHistory {
		return d.portfolio(m, wanted)
	}
	var tasks []*task
	for _, c := range slices.Backward(wanted) {
		t := d.formulaTask(m, c, true)
		if d.Engine == Exhaustive {
			t = exhaustiveTask(m, c)
		}
		t.alone, t.patience = true, 20*time.Millisecond
		tasks = append(tasks, t)
	}
	return tasks
}

// portfolio plans for a long history.
func (d *decider) portfolio(m *model.History, wanted []criterion.Criterion) []*task {
	var tasks []*task
	for _, c := range saturate.Criteria {
		if slices.Contains(wanted, c) {
			tasks = append(tasks, &task{criterion: c, method: "saturation", patience: 10 * time.Second, run: func(ctx context.Context) (outcome, error) {
				found, err := saturate.Decide(ctx, m, c, d.Budget)
				return outcome{Finding: found}, err
			}})
		}
	}
	for _, c := range []criterion.Criterion{criterion.Lin, criterion.SC, criterion.UC} {
		if slices.Contains(wanted, c) {
			tasks = append(tasks, restricted(m, c, "search", func(ctx context.Context, sub *model.History) (proofs.Finding, error) {
				return search.Decide(ctx, sub, c, d.Budget)
			}))
		}
	}
	for _, c := range wanted {
		t := d.formulaTask(m, c, false)
		t.patience = 30 * time.Second
		tasks = append(tasks, t)
	}
	return tasks
}

// restricted returns a task that gives an engine only what matters to c.
func restricted(m *model.History, c criterion.Criterion, method string, engine func(context.Context, *model.History) (proofs.Finding, error)) *task {
	return &task{criterion: c, method: method, run: func(ctx context.Context) (outcome, error) {
		sub := m.Restrict(m.Counted(c))
		found, err := engine(ctx, sub)
		if err != nil {
			return outcome{}, err
		}
		return outcome{Finding: found.Lift(sub, m)}, nil
	}}
}

func exhaustiveTask(m *model.History, c criterion.Criterion) *task {
	return restricted(m, c, string(Exhaustive), func(ctx context.Context, sub *model.History) (proofs.Finding, error) {
		w, err := proofs.Search(ctx, sub, c, 0)
		return proofs.Finding{Witness: w, Core: sub.Outputs()}, err
	})
}
