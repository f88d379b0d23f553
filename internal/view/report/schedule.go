package report

import (
	"bytes"
	"context"
	"fmt"
	"io"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/decide"
	"github.com/ccverify/ccverify/internal/notation"
	"github.com/ccverify/ccverify/internal/research/explore"
	"github.com/ccverify/ccverify/internal/spell"
)

// Explored is the answer on a replica's script.
type Explored struct {
	*explore.Request
	*explore.Result
}

// Verdict sums it up.
func (x Explored) Verdict() criterion.Verdict {
	switch {
	case x.Violation != nil:
		return criterion.Violated
	case x.Unknown != nil:
		return criterion.Unknown
	}
	return criterion.Holds
}

func (x Explored) bounds() string {
	text := fmt.Sprintf("%s; %s network", spell.Count(x.Replicas, "replica"), x.Network)
	if x.Duplicate {
		text += " with duplicates"
	}
	if x.Converge {
		text += "; converging at the end"
	}
	if text += "; " + x.Bounds; x.Shards > 1 {
		text += fmt.Sprintf("; shard %d/%d", x.Shard+1, x.Shards)
	}
	return text
}

// minimal reports whether every schedule with fewer calls is known to pass.
func (x Explored) minimal() bool { return x.Random == 0 && x.Shards <= 1 && x.Unknown == nil }

func stepText(run *explore.Run, step explore.Step) string {
	text := explore.Process(step.Replica)
	if m := step.Message; m != nil {
		text += fmt.Sprintf(" receives m%d from %s%s", m.Number, explore.Process(m.Sender), map[bool]string{true: " again"}[step.Again])
	} else {
		e := run.Events[step.Event]
		text += " calls " + notation.Operation{Op: e.Op, Key: e.Key, Args: e.Args, Out: e.Out}.Label(run.Type).String()
	}
	for _, m := range step.Sends {
		text += fmt.Sprintf(", and sends m%d = %s", m.Number, spell.ClipTo(m.Body, 80))
	}
	return text
}

// Schedule returns a line for each step, or for the first and the last of very many.
func Schedule(run *explore.Run) (lines []string) {
	const ends = 20
	for i, step := range run.Steps {
		if i < ends || i >= len(run.Steps)-ends {
			lines = append(lines, fmt.Sprintf("%4d. %s", i+1, spell.ClipTo(stepText(run, step), 300)))
		} else if i == ends {
			lines = append(lines, "      …")
		}
	}
	return lines
}

// Explored writes the verdict with what was covered, or with the schedule that breaks it.
func (t *Terminal) Explored(ctx context.Context, x Explored) {
	criteria, covered := spell.List(names(x.Criteria), "and"), "up to "+spell.Count(len(x.Levels), "call")
	if x.Random > 0 {
		covered = fmt.Sprintf("on %s of %s", spell.Count(x.Schedules, "random schedule"), spell.Count(x.Events, "call"))
	}
	switch v := x.Violation; {
	case v != nil:
		head := fmt.Sprintf(" by a schedule of %s.", spell.Count(v.Run.Calls(), "call"))
		if x.minimal() {
			head += " None with fewer fails."
		}
		t.print(t.paint(red, v.Result.Criterion.String()+" is violated") + head)
	case x.Unknown != nil:
		t.print(t.paint(yellow, "Unknown") + spell.Plain(fmt.Sprintf(": %v. Nothing else was found %s.", x.Unknown, covered)))
	default:
		t.print(t.paint(green, criteria+map[bool]string{true: " holds", false: " hold"}[len(x.Criteria) == 1]) + " " + covered + ". That is bounded, and no proof.")
	}
	t.Say("Bounds: " + x.bounds() + ".")
	if v := x.Violation; v != nil {
		t.Say("")
		t.indented("", Schedule(v.Run))
		if v.Run.Calls() < len(v.Run.Events) {
			t.Say("      Everything has arrived, and each replica repeats each query forever.")
		}
		t.Say("")
		t.Run(v.History, v.Result)
		t.Conclude(ctx, v.History, []*decide.Result{v.Result})
	} else if x.Levels != nil {
		rows := [][]string{{"calls", "states kept", "histories checked"}}
		for i, l := range x.Levels {
			rows = append(rows, []string{fmt.Sprint(i + 1), fmt.Sprint(l.States), fmt.Sprint(l.Histories)})
		}
		t.Say("")
		t.indented("  ", aligned(rows))
	}
}

type stepJSON struct {
	Replica int           `json:"replica"`
	Op      string        `json:"op,omitzero"`
	Key     adt.Value     `json:"key,omitzero"`
	Args    []adt.Value   `json:"args,omitempty"`
	Out     *adt.Value    `json:"out,omitzero"`
	Receive int           `json:"receive,omitzero"`
	Sender  *int          `json:"sender,omitzero"`
	Sends   []messageJSON `json:"sends,omitempty"`
	Text    string        `json:"text"`
}

type messageJSON struct {
	Number int    `json:"number"`
	Body   string `json:"body"`
}

// WriteJSON writes the answer on one line.
func (x Explored) WriteJSON(w io.Writer) error {
	line := struct {
		Verdict   criterion.Verdict `json:"verdict"`
		Bounds    string            `json:"bounds"`
		Covered   []explore.Level   `json:"covered,omitempty"`
		Schedules int               `json:"schedules,omitzero"`
		Reason    string            `json:"reason,omitzero"`
		Criterion string            `json:"criterion,omitzero"`
		Minimal   *bool             `json:"minimal,omitzero"`
		Schedule  []stepJSON        `json:"schedule,omitempty"`
		Trace     jsontext.Value    `json:"trace,omitzero"`
	}{Verdict: x.Verdict(), Bounds: x.bounds(), Covered: x.Levels, Schedules: x.Schedules}
	if x.Unknown != nil {
		line.Reason = x.Unknown.Error()
	}
	if v := x.Violation; v != nil {
		var trace bytes.Buffer
		if err := v.Source.WriteJSON(&trace); err != nil {
			return err
		}
		line.Criterion, line.Minimal, line.Trace = v.Result.Criterion.String(), new(x.minimal()), trace.Bytes()
		for _, step := range v.Steps {
			entry := stepJSON{Replica: step.Replica, Text: stepText(v.Run, step)}
			if m := step.Message; m != nil {
				entry.Receive, entry.Sender = m.Number, &m.Sender
			} else {
				e := v.Run.Events[step.Event]
				entry.Op, entry.Key, entry.Args, entry.Out = e.Op, e.Key, e.Args, e.Out
			}
			for _, m := range step.Sends {
				entry.Sends = append(entry.Sends, messageJSON{m.Number, m.Body})
			}
			line.Schedule = append(line.Schedule, entry)
		}
	}
	return Line(w, line)
}
