package atlas

import (
	"cmp"
	"context"
	"fmt"

	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/history"
	"github.com/ccverify/ccverify/internal/decide"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/research/synth"
)

// Example is a history with the verifier's result on each of the atlas's criteria that applies to it.
type Example struct {
	*model.History
	Results map[criterion.Criterion]*decide.Result
	// Text is the history on one line, as -e takes it.
	Text string
}

// Size returns the number of events.
func (e *Example) Size() int { return e.Source.Len() }

func (e *Example) separates(from, to criterion.Criterion) bool {
	holds, fails := e.Results[from], e.Results[to]
	return holds != nil && fails != nil && holds.Verdict == criterion.Holds && fails.Verdict == criterion.Violated
}

// verifier checks examples, each once however many pairs it serves.
type verifier struct {
	*Atlas
	options decide.Options
	known   map[string]*Example
}

func newVerifier(a *Atlas, options decide.Options) *verifier {
	return &verifier{a, options, map[string]*Example{}}
}

// check returns a fault unless h reaches the goal.
func (v *verifier) check(ctx context.Context, h *history.History, g synth.Goal) (*Example, error) {
	e, err := v.example(ctx, h)
	if err == nil && !e.separates(g.Satisfies[0], g.Violates[0]) {
		err = decide.Fault(fmt.Errorf("the verifier does not agree that %s satisfies %s and violates %s", e.Text, g.Satisfies[0], g.Violates[0]))
	}
	return e, err
}

func (v *verifier) example(ctx context.Context, h *history.History) (*Example, error) {
	text := synth.Line(h)
	if v.known[text] != nil {
		return v.known[text], nil
	}
	e := &Example{model.Compile(h), map[criterion.Criterion]*decide.Result{}, text}
	for _, c := range v.Criteria {
		if e.Applies(c) != nil {
			continue
		}
		// One at a time, so that no verdict is drawn from another that it is to be held against.
		results, err := decide.Check(ctx, e.History, []criterion.Criterion{c}, v.options)
		if err != nil {
			return nil, err
		}
		if err := cmp.Or(results[0].Fault, context.Cause(ctx)); err != nil {
			return nil, err
		}
		e.Results[c] = results[0]
	}
	v.known[text] = e
	return e, nil
}

// audit searches the small histories for a counterexample to the hierarchy, which the rest of the atlas takes on trust.
func (v *verifier) audit(ctx context.Context, r Request) error {
	b := r.Bounds
	size := max(4/max(b.Calls, 1), 1)
	if len(b.Shape) == 0 {
		size = max(size, v.MaxEvents-cheaper)
	}
	b.Shape, b.Shard, b.Shards, b.MaxEvents = nil, 0, 1, min(v.MaxEvents, size)
	_, goals := v.goals(true)
	result, err := synth.Find(ctx, synth.Query{Bounds: b, Implies: r.implies}, goals...)
	if err != nil {
		return err
	}
	for i, outcome := range result.Outcomes {
		if outcome.Found != nil {
			e, err := v.check(ctx, outcome.Found[0], goals[i])
			if err != nil {
				return err
			}
			return falseImplication(goals[i].Satisfies[0], goals[i].Violates[0], e)
		}
	}
	return nil
}

func falseImplication(from, to criterion.Criterion, e *Example) error {
	return decide.Fault(fmt.Errorf("the hierarchy is wrong: %s does not imply %s, as %s shows", from, to, e.Text))
}

// consistent holds each example against every pair, not just its own. It returns a fault if one
// refutes an implication, or is a history of which the search says that there is none.
func (a *Atlas) consistent() error {
	var missed error
	open, _ := a.goals(false)
	for _, source := range open {
		e := source.Example
		for from, row := range a.Pairs {
			for to, p := range row {
				switch {
				case e == nil || !e.separates(a.Criteria[from], a.Criteria[to]):
				case p.Implied:
					return falseImplication(a.Criteria[from], a.Criteria[to], e)
				case a.Shards == 1 && e.Size() <= p.NoneUpTo:
					missed = decide.Fault(fmt.Errorf("the search for %s and not %s has missed %s", a.Criteria[from], a.Criteria[to], e.Text))
				}
			}
		}
	}
	return missed
}
