package report

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/decide"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/spell"
	"github.com/ccverify/ccverify/internal/view/anomaly"
	"github.com/ccverify/ccverify/internal/view/explain"
)

// Anomalies lists the kinds of violation that a history has.
type Anomalies struct {
	kinds []*kind
	// Incomplete says why there may be more.
	Incomplete error
}

// kind goes by Adya's name where there is one. Its example is the one with the smallest core.
type kind struct {
	name    string
	plain   anomaly.Name
	count   int
	example *decide.Result
}

// FindAnomalies looks for those that violate the criteria of some results.
func FindAnomalies(ctx context.Context, m *model.History, results []*decide.Result, opts decide.Options) *Anomalies {
	list := &Anomalies{}
	var criteria []criterion.Criterion
	for _, r := range results {
		if r.Verdict == criterion.Violated {
			criteria = append(criteria, r.Criterion)
		} else if r.Verdict != criterion.Holds && list.Incomplete == nil {
			list.Incomplete = fmt.Errorf("%s is not decided", r.Criterion)
		}
	}
	// A weaker level that was not asked for tells a plainer kind from a subtler one.
	for _, c := range []criterion.Criterion{criterion.RC, criterion.SI, criterion.Ser} {
		settled := func(r *decide.Result) bool {
			return r.Criterion == c || r.Verdict == criterion.Holds && r.Criterion.Implies(c)
		}
		weaker := slices.ContainsFunc(criteria, func(violated criterion.Criterion) bool { return violated.Implies(c) })
		if weaker && m.HasTransactions() && m.Builtin.NamesSources && !slices.ContainsFunc(results, settled) {
			criteria = append(criteria, c)
		}
	}
	if criteria != nil {
		list.Incomplete = cmp.Or(decide.Every(ctx, m, criteria, opts, func(r *decide.Result) { list.add(ctx, m, r) }), list.Incomplete)
	}
	return list
}

func (list *Anomalies) add(ctx context.Context, m *model.History, r *decide.Result) {
	found := anomaly.Find(context.WithoutCancel(ctx), m, r.Criterion, r.Core, r.Refutation)
	name := cmp.Or(string(found.Phenomenon), string(found.Name), "violation of "+r.Criterion.String())
	i := slices.IndexFunc(list.kinds, func(k *kind) bool { return k.name == name })
	if i < 0 {
		i, list.kinds = len(list.kinds), append(list.kinds, &kind{name: name})
	}
	k := list.kinds[i]
	if k.count++; k.example == nil || len(r.Core) < len(k.example.Core) {
		k.example, k.plain = r, found.Name
	}
}

// Anomalies writes the list, and tells the example of each kind.
func (t *Terminal) Anomalies(ctx context.Context, m *model.History, list *Anomalies) {
	t.section("Anomalies: " + spell.Count(len(list.kinds), "kind"))
	if list.Incomplete != nil {
		t.Say("    The list and its counts may be incomplete: " + list.Incomplete.Error() + ".")
	}
	for _, k := range list.kinds {
		heading := fmt.Sprintf("%s: %d found; one that violates %s", k.name, k.count, k.example.Criterion)
		if k.plain != "" && string(k.plain) != k.name {
			heading += " (" + string(k.plain) + ")"
		}
		t.section(heading, story(m, explain.Tell(ctx, m, k.example))...)
	}
}

type anomalyJSON struct {
	Name      string       `json:"name"`
	Count     int          `json:"count"`
	Events    []string     `json:"events"`
	Criterion string       `json:"criterion"`
	Anomaly   anomaly.Name `json:"anomaly,omitzero"`
}

func (out *fileJSON) addAnomalies(ctx context.Context, m *model.History, list *Anomalies) {
	out.Anomalies, out.AnomaliesComplete = []anomalyJSON{}, new(list.Incomplete == nil)
	for _, k := range list.kinds {
		events := slices.Clone(k.example.Core)
		for _, e := range explain.Tell(ctx, m, k.example).Events {
			events = append(events, e.ID)
		}
		slices.Sort(events)
		out.Anomalies = append(out.Anomalies, anomalyJSON{k.name, k.count, slices.Compact(m.Names(events)), k.example.Criterion.String(), k.plain})
	}
}
