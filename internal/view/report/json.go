// Package report shows results to people and to scripts.
package report

import (
	"context"
	"errors"
	"io"
	"slices"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/history"
	"github.com/ccverify/ccverify/internal/decide"
	"github.com/ccverify/ccverify/internal/limit"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/view/anomaly"
	"github.com/ccverify/ccverify/internal/view/explain"
	"github.com/ccverify/ccverify/internal/view/picture"
	"github.com/ccverify/ccverify/proofs"
)

type fileJSON struct {
	File              string                `json:"file"`
	ADT               string                `json:"adt,omitzero"`
	Events            *int                  `json:"events,omitzero"`
	Processes         *int                  `json:"processes,omitzero"`
	Results           map[string]resultJSON `json:"results,omitzero"`
	Anomalies         []anomalyJSON         `json:"anomalies,omitzero"`
	AnomaliesComplete *bool                 `json:"anomalies_complete,omitzero"`
	Warnings          []string              `json:"warnings,omitempty"`
	Error             string                `json:"error,omitzero"`
	Line              int                   `json:"line,omitzero"`
}

type resultJSON struct {
	Verdict       criterion.Verdict  `json:"verdict,omitzero"`
	Method        string             `json:"method,omitzero"`
	Evidence      proofs.Evidence    `json:"evidence,omitzero"`
	ImpliedBy     string             `json:"implied_by,omitzero"`
	Reason        string             `json:"reason,omitzero"`
	Core          []string           `json:"core,omitzero"`
	CoreMinimal   *bool              `json:"core_minimal,omitzero"`
	CoreConfirmed *bool              `json:"core_confirmed,omitzero"`
	CoreEvents    []eventJSON        `json:"core_events,omitzero"`
	Anomaly       anomaly.Name       `json:"anomaly,omitzero"`
	Phenomenon    anomaly.Phenomenon `json:"phenomenon,omitzero"`
	Lines         []int              `json:"lines,omitzero"`
	AsRecorded    bool               `json:"as_recorded,omitzero"`
	Impasse       *impasseJSON       `json:"impasse,omitzero"`
	ByVersion     bool               `json:"by_version,omitzero"`
	Due           jsontext.Value     `json:"due,omitzero"`
	Expected      criterion.Verdict  `json:"expected,omitzero"`
	Error         string             `json:"error,omitzero"`
}

type eventJSON struct {
	ID   string `json:"id"`
	Line int    `json:"line,omitzero"`
	Call string `json:"call"`
}

type impasseJSON struct {
	Event  eventJSON   `json:"event"`
	Count  int         `json:"count"`
	States []stateJSON `json:"states"`
}

type stateJSON struct {
	State string         `json:"state"`
	Due   jsontext.Value `json:"due,omitzero"`
}

func eventOf(m *model.History, e model.ID) eventJSON {
	return eventJSON{m.Name(e), m.Line(e), picture.Label(m.Source, int(m.Events[e].Source)).String()}
}

func impasseOf(ctx context.Context, m *model.History, at *decide.Impasse) *impasseJSON {
	const most = 100
	impasse := &impasseJSON{Event: eventOf(m, at.Event), Count: len(at.States)}
	for _, answer := range explain.Answers(ctx, m, at, most) {
		state := stateJSON{State: answer.State}
		if answer.Due != nil {
			state.Due = jsontext.Value(answer.Due.String())
		}
		impasse.States = append(impasse.States, state)
	}
	return impasse
}

// addViolation keeps in spelled the events that several cores may share, as a long transaction takes a while.
func (entry *resultJSON) addViolation(ctx context.Context, m *model.History, r *decide.Result, spelled map[model.ID]eventJSON) {
	entry.Core, entry.CoreMinimal, entry.CoreConfirmed = m.Names(r.Core), &r.Minimal, &r.Confirmed
	entry.CoreEvents = []eventJSON{}
	for _, e := range r.Core {
		if _, known := spelled[e]; !known {
			spelled[e] = eventOf(m, e)
		}
		entry.CoreEvents = append(entry.CoreEvents, spelled[e])
	}
	if entry.ByVersion = r.ByVersion; r.Impasse != nil {
		entry.Impasse = impasseOf(ctx, m, r.Impasse)
	}
	found, _ := limit.Patiently(ctx, func() (anomaly.Anomaly, error) { // at a limit it goes without a name
		return anomaly.Find(ctx, m, r.Criterion, r.Core, r.Refutation), nil
	})
	entry.Anomaly, entry.Phenomenon = found.Name, found.Phenomenon
	for _, l := range explain.Lines(ctx, m, r) {
		entry.Lines = append(entry.Lines, l.Number)
	}
	if r.Due != nil {
		entry.Due = jsontext.Value(r.Due.String())
	}
}

// JSON writes the results for one file as one line. With a nil m, the file was not read in time. The anomalies may be nil.
func JSON(ctx context.Context, w io.Writer, file string, m *model.History, results []*decide.Result, anomalies *Anomalies) error {
	out := fileJSON{File: file, Results: map[string]resultJSON{}}
	var expect map[criterion.Criterion]criterion.Verdict
	if m != nil {
		out.ADT, out.Events, out.Processes = m.Type.Name(), new(m.Source.Len()), new(len(m.Source.Processes()))
		out.Warnings, expect = m.Source.Warnings, m.Source.Expect
	}
	spelled := map[model.ID]eventJSON{}
	for _, r := range results {
		entry := resultJSON{Verdict: r.Verdict, Method: r.Method, Evidence: r.Evidence, Reason: r.Reason, Expected: expect[r.Criterion]}
		// A script that was written before a criterion existed must not meet it unasked.
		asked := slices.ContainsFunc(results, func(other *decide.Result) bool { return other.Criterion == r.ImpliedBy })
		if r.ImpliedBy != "" && (asked || r.ImpliedBy.Definition().Version() == 1) {
			entry.ImpliedBy = r.ImpliedBy.String()
		}
		if r.Fault != nil {
			entry.Error = r.Fault.Error()
		}
		if r.Verdict == criterion.Violated {
			entry.addViolation(ctx, m, r, spelled)
		}
		entry.AsRecorded = r.Criterion.Definition().AsRecorded()
		out.Results[r.Criterion.String()] = entry
	}
	if anomalies != nil {
		out.addAnomalies(ctx, m, anomalies)
	}
	return Line(w, out)
}

// ErrorJSON writes the line for a file that could not be checked.
func ErrorJSON(w io.Writer, file string, err error) error {
	out := fileJSON{File: file, Error: err.Error()}
	if located, ok := errors.AsType[*history.Error](err); ok {
		out.Line = located.Line
	}
	return Line(w, out)
}

// Line writes v as one line of JSON, the same each time.
func Line[T any](w io.Writer, v T) error {
	line, err := json.Marshal(v, json.Deterministic(true), jsontext.AllowInvalidUTF8(true))
	if err == nil {
		_, err = w.Write(append(line, '\n'))
	}
	return err
}
