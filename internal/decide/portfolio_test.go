package decide

import (
	"context"
	"maps"
	"testing"
	"time"

	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/builtin"
	"github.com/ccverify/ccverify/internal/engine"
	"github.com/ccverify/ccverify/internal/engine/formula"
	"github.com/ccverify/ccverify/internal/finding"
	"github.com/ccverify/ccverify/internal/fixture"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/work"
	"github.com/ccverify/ccverify/proofs"
)

// Every task for long histories, run alone on tiny ones, must agree with the reference whenever it
// answers. Between them they must answer everything.
func TestEachShortcutEqualsReference(t *testing.T) {
	for _, name := range fixture.Types {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			methods := map[string]bool{}
			for _, distinct := range []bool{false, true} {
				shape := fixture.Shape{Type: builtin.Must(name), Events: 8, Distinct: distinct}
				shape.Each(t, 60, func(m *model.History) { tryEachTask(t, m, fixture.Paper(m), methods) })
				for shape.Events, shape.Calls = 5, 1; shape.Calls <= 3; shape.Calls += 2 {
					shape.Each(t, 12, func(m *model.History) { tryEachTask(t, m, fixture.Applicable(m), methods) })
				}
			}
			if !methods["search"] || !methods["sweep:gini"] || !methods["walk"] && !builtin.Must(name).Concurrent || !methods["sat:gini"] {
				t.Errorf("only %v answered", methods)
			}
		})
	}
}

// The reference is held to these vectors, and each engine here to the reference.
func TestEachShortcutOnReplicatedTypes(t *testing.T) {
	t.Parallel()
	for _, v := range fixture.Vectors(t, "crdts.jsonl") {
		tryEachTask(t, fixture.Parse(t, string(v.Trace)), v.Criteria(), map[string]bool{})
	}
}

func tryEachTask(t *testing.T, m *model.History, criteria []criterion.Criterion, methods map[string]bool) {
	d, p := begin(m, Options{})
	tasks := d.portfolio(p, criteria)
	for _, c := range criteria {
		if c != criterion.EC {
			tasks = append(tasks, &task{Offer: formula.Offer(p, c, formula.Options{Relaxed: true})})
		}
		if c.Definition().Local() {
			tasks = append(tasks, d.leadTask(p, &Result{Core: m.Outputs()[len(m.Outputs())/2:]}, c))
		}
	}
	for _, task := range tasks {
		o := d.attempt(t.Context(), p, task)
		if ends(o.err) {
			t.Fatalf("%v, on\n%s", o.err, fixture.Show(m))
		}
		if o.err == nil {
			methods[o.method] = true
			fixture.Tally{}.Compare(t, m, o.of, o.Finding)
		}
	}
	d.race(t.Context(), p, criteria, d.portfolio(p, criteria), func(c criterion.Criterion, o outcome) []*task {
		if o.err != nil || (o.Witness != nil) != fixture.Holds(t, m, c) {
			t.Errorf("%s: the race gives %+v, on\n%s", c, o, fixture.Show(m))
		}
		return nil
	})
}

// An engine offers a false witness for each criterion in turn. Checked or not, it must make nothing hold.
func TestAFalseWitnessOfAStandInSettlesNothing(t *testing.T) {
	m := fixture.Parse(t, "w(1) r/2")
	criteria := fixture.Applicable(m)
	for _, offered := range criteria {
		d, p := begin(m, Options{})
		d.engines = []engine.Engine{func(engine.Problem, []criterion.Criterion) []engine.Offer {
			return []engine.Offer{{Criterion: offered, Method: "liar", StandsIn: true, Run: func(context.Context, engine.Listener) (finding.Finding, error) {
				return finding.Finding{Witness: &proofs.Witness{Criterion: offered, Order: []model.ID{0, 1}}}, nil
			}}}
		}}
		for _, asked := range criteria {
			wanted := []criterion.Criterion{asked, criterion.SC}
			d.race(t.Context(), p, wanted, d.portfolio(p, wanted), func(c criterion.Criterion, o outcome) []*task {
				if o.err == nil {
					t.Errorf("a false witness of %s settles %s", offered, c)
				}
				return nil
			})
		}
	}
}

// One engine claims a violation, and another then brings a valid witness: neither may win.
func TestEnginesThatDisagreeAreAFault(t *testing.T) {
	m := fixture.Parse(t, "w(1) r/1")
	d, p := begin(m, Options{})
	liar := &task{Offer: engine.Offer{Criterion: criterion.WCC, Method: "liar", Run: func(context.Context, engine.Listener) (finding.Finding, error) {
		return finding.Finding{Core: m.Outputs()}, nil
	}}}
	slow := &task{Offer: engine.Offer{Criterion: criterion.SC, Method: "slow", Run: func(ctx context.Context, _ engine.Listener) (finding.Finding, error) {
		for work.Spend(ctx, time.Second) == nil { // until it is stopped
			continue
		}
		return finding.Finding{Witness: &proofs.Witness{Criterion: criterion.SC, Order: []model.ID{0, 1}}}, nil
	}}}
	p.Checker = nil // its check would end with the context
	last := map[criterion.Criterion]outcome{}
	wanted := []criterion.Criterion{criterion.SC, criterion.WCC}
	d.race(t.Context(), p, wanted, []*task{liar, slow}, func(c criterion.Criterion, o outcome) []*task {
		last[c] = o
		return nil
	})
	for _, c := range wanted {
		if !IsFault(last[c].err) {
			t.Errorf("%s ends as %+v", c, last[c])
		}
	}
}

// Two engines share the courtesy, which starts when sc is settled. So one that needs less than half of it gets its verdict.
func TestCriteriaThatAreNotNamedGetCountedWork(t *testing.T) {
	m := fixture.Parse(t, "w(1) r/2")
	after := func(c criterion.Criterion, amount time.Duration) *task {
		return &task{alone: true, Offer: engine.Offer{Criterion: c, Run: func(ctx context.Context, _ engine.Listener) (finding.Finding, error) {
			return finding.Finding{Core: m.Outputs()}, work.Spend(ctx, amount)
		}}}
	}
	for margin, want := range map[time.Duration]error{-time.Millisecond: nil, time.Millisecond: errNotNamed} {
		d, p := begin(m, Options{Named: []criterion.Criterion{criterion.SC}})
		tasks := []*task{after(criterion.SC, time.Hour), after(criterion.CC, time.Hour+courtesy/2+margin), after(criterion.WCC, 2*time.Hour)}
		got := map[criterion.Criterion]error{}
		d.race(t.Context(), p, []criterion.Criterion{criterion.SC, criterion.CC, criterion.WCC}, tasks, func(c criterion.Criterion, o outcome) []*task {
			got[c] = o.err
			return nil
		})
		if !maps.Equal(got, map[criterion.Criterion]error{criterion.SC: nil, criterion.CC: want, criterion.WCC: errNotNamed}) {
			t.Errorf("with a margin of %v: got %v", margin, got)
		}
	}
}
