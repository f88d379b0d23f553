package proofs

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/history"
)

// savedWitness is Witness with events by name. A relation is a list of paths.
type savedWitness struct {
	Dropped []string      `json:"dropped,omitempty"`
	Causal  [][]string    `json:"causal,omitempty"`
	Order   []string      `json:"order,omitempty"`
	Last    []savedLast   `json:"last,omitempty"`
	Views   []savedView   `json:"views,omitempty"`
	States  []savedState  `json:"states,omitempty"`
	Choices []savedChoice `json:"choices,omitempty"`
}

type savedChoice struct {
	Event string `json:"event"`
	Call  int    `json:"call,omitzero"`
	State int    `json:"state"`
}

type savedLast struct {
	Query   string   `json:"query"`
	Updates []string `json:"updates"`
	Later   bool     `json:"later,omitzero"`
}

type savedView struct {
	Outputs  []string   `json:"outputs"`
	Before   [][]string `json:"before,omitempty"`
	OnlyLast bool       `json:"only_last,omitzero"`
}

type savedState struct {
	Key   adt.Value `json:"key"`
	State adt.Value `json:"state"`
}

type savedStep struct {
	Rule    Rule   `json:"rule"`
	From    string `json:"from,omitempty"`
	To      string `json:"to,omitempty"`
	Read    string `json:"read,omitempty"`
	Call    int    `json:"call,omitzero"`
	Because []int  `json:"because,omitempty"`
}

var firstRules = []Rule{Program, ReadFrom, Forever, Listed, Overwritten, Cycle, Missed, Impossible}

// saver gives events their names.
type saver struct {
	h *history.History
	saved
}

func (s *saver) needs(version int, does bool) {
	if does {
		s.Version = max(s.Version, version)
	}
}

func (s *saver) add(c criterion.Criterion, e *entry) {
	s.Results[c.String()] = e
	if d := c.Definition(); d != nil {
		s.Version, s.AsRecorded = max(s.Version, d.Version()), d.AsRecorded()
		if !d.BuiltIn() {
			s.Definitions[c.String()] = d.Text()
		}
	}
}

func (s *saver) claim(claim Claim) {
	if known := s.Results[claim.Criterion.String()]; known != nil && known.Witness != nil {
		return
	}
	e := &entry{Verdict: claim.Verdict, Method: claim.Method, Reason: claim.Reason, CoreMinimal: claim.CoreMinimal, ByVersion: claim.ByVersion}
	s.needs(3, claim.ByVersion)
	switch w := claim.Witness; {
	case w != nil && w.Criterion == claim.Criterion:
		e.Witness = s.witness(w)
	case w != nil:
		e.ImpliedBy = w.Criterion.String()
		s.claim(Claim{Criterion: w.Criterion, Verdict: criterion.Holds, Method: claim.Method, Witness: w})
	case claim.Verdict == criterion.Violated:
		e.Core = s.events(claim.Core)
	}
	if claim.Refutation != nil {
		s.needs(2, claim.Criterion.Definition().OnlyForever())
		for _, step := range claim.Refutation.Steps {
			s.needs(2, !slices.Contains(firstRules, step.Rule) || step.Read != None && !slices.Contains(claim.Core, step.Read))
			s.needs(3, step.Rule == Omitted && step.From == step.Read || step.Rule == Total)
			s.needs(4, step.Rule == Source)
			e.Refutation = append(e.Refutation, savedStep{step.Rule, s.event(step.From), s.event(step.To), s.event(step.Read), step.Call, step.Because})
		}
	}
	if claim.Due != nil {
		e.Due = []byte(claim.Due.String())
	}
	if claim.Formula != "" {
		e.DRAT = &drat{claim.Formula, claim.Proof}
	}
	s.add(claim.Criterion, e)
}

func (s *saver) event(e Event) string {
	if e == None {
		return ""
	}
	return s.h.ID(int(e))
}

func (s *saver) events(events []Event) []string {
	names := make([]string, len(events))
	for i, e := range events {
		names[i] = s.event(e)
	}
	return names
}

func (s *saver) paths(edges []Edge) (paths [][]string) {
	for i, edge := range edges {
		if i == 0 || edges[i-1].To != edge.From {
			paths = append(paths, []string{s.event(edge.From)})
		}
		paths[len(paths)-1] = append(paths[len(paths)-1], s.event(edge.To))
	}
	return paths
}

func (s *saver) witness(w *Witness) *savedWitness {
	saved := &savedWitness{Dropped: s.events(w.Dropped), Causal: s.paths(w.Causal), Order: s.events(w.Order)}
	for _, c := range w.Choices {
		saved.Choices = append(saved.Choices, savedChoice{s.event(c.Event), c.Call, c.State})
	}
	for _, l := range w.Last {
		saved.Last = append(saved.Last, savedLast{s.event(l.Query), s.events(l.Updates), l.Later})
	}
	for _, v := range w.Views {
		saved.Views = append(saved.Views, savedView{s.events(v.Outputs), s.paths(v.Before), v.OnlyLast})
	}
	for _, key := range slices.SortedFunc(maps.Keys(w.States), func(a, b adt.Value) int { return strings.Compare(a.String(), b.String()) }) {
		saved.States = append(saved.States, savedState{key, w.States[key]})
	}
	return saved
}

// resolver turns names back into events, and keeps the first fault.
type resolver struct {
	k   *Checker
	err error
}

func (r *resolver) event(name string) Event {
	if i, ok := r.k.h.Find(name); ok && r.k.find(Event(i)) != None {
		return Event(i)
	}
	if r.err == nil {
		r.err = Rejection(fmt.Sprintf("it names %q, and no event that may have happened has that id", clip(name)))
	}
	return None
}

func (r *resolver) events(names []string) []Event {
	events := make([]Event, len(names))
	for i, name := range names {
		events[i] = r.event(name)
	}
	return events
}

func (r *resolver) edges(paths [][]string) (edges []Edge) {
	for _, names := range paths {
		edges = append(edges, path(r.events(names))...)
	}
	return edges
}

func (r *resolver) claim(c criterion.Criterion, e *entry) Claim {
	claim := Claim{Criterion: c, Verdict: e.Verdict, Method: e.Method, Reason: e.Reason, CoreMinimal: e.CoreMinimal, ByVersion: e.ByVersion}
	if e.Witness != nil {
		claim.Witness = r.witness(c, e.Witness)
	}
	if e.Core != nil {
		claim.Core = r.events(e.Core)
		slices.Sort(claim.Core)
		claim.Core = slices.Compact(claim.Core)
	}
	if len(e.Refutation) > 0 {
		claim.Refutation = r.refutation(e.Refutation)
	}
	if e.Due != nil {
		due, err := adt.Parse(string(e.Due))
		if claim.Due = &due; err != nil && r.err == nil {
			r.err = Rejection("what is due is no value")
		}
	}
	if e.DRAT != nil {
		claim.Formula, claim.Proof = e.DRAT.Formula, e.DRAT.Proof
	}
	return claim
}

func (r *resolver) witness(c criterion.Criterion, saved *savedWitness) *Witness {
	w := &Witness{Criterion: c, Dropped: r.events(saved.Dropped), Causal: r.edges(saved.Causal), Order: r.events(saved.Order), States: map[adt.Value]adt.Value{}}
	for _, c := range saved.Choices {
		w.Choices = append(w.Choices, Choice{r.event(c.Event), c.Call, c.State})
	}
	for _, l := range saved.Last {
		w.Last = append(w.Last, Last{r.event(l.Query), r.events(l.Updates), l.Later})
	}
	for _, v := range saved.Views {
		w.Views = append(w.Views, View{r.events(v.Outputs), r.edges(v.Before), v.OnlyLast})
	}
	for _, s := range saved.States {
		w.States[s.Key] = s.State
	}
	return w
}

func (r *resolver) refutation(steps []savedStep) *Refutation {
	event := func(name string) Event {
		if name == "" {
			return None
		}
		return r.event(name)
	}
	refutation := &Refutation{}
	for _, s := range steps {
		refutation.Steps = append(refutation.Steps, Step{s.Rule, event(s.From), event(s.To), event(s.Read), s.Call, s.Because})
	}
	return refutation
}
