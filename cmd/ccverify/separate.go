package main

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/go-json-experiment/json/jsontext"
	"github.com/spf13/cobra"

	"github.com/ccverify/ccverify/internal/decide"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/research/synth"
	"github.com/ccverify/ccverify/internal/spell"
	"github.com/ccverify/ccverify/internal/view/report"
)

type separator struct {
	searchFlags
	goal                synth.Goal
	satisfies, violates []string
	all                 bool
	words               string // the bounds
}

func separateCommand() *cobra.Command {
	s := &separator{}
	s.cmd = &cobra.Command{
		Use:   "separate --adt T --satisfies LIST --violates LIST",
		Short: "Find the smallest history that separates criteria",
		Long: `Find the smallest history of sequential processes that satisfies some criteria and violates
others. It is checked again and printed in the paper's notation, ready to save as a trace.
A criterion may be a .crit file. If one uses real time, the search picks times too.

Exit 0 if one is found, 1 if there is none within the bounds, and 3 if the search was stopped or
rests on a history that could not be decided.`,
		Example: `  ccverify separate --adt window:2 --satisfies ccv --violates pc
  ccverify separate --adt queue --satisfies cc --violates sc --all
  ccverify separate --adt memory --calls 2 --satisfies si --violates ser
  ccverify separate --adt window:2 --satisfies cc --violates ec --forever
  ccverify separate --adt memory --satisfies cm --violates cc --shape 6,6`,
		Args: arguments(),
		RunE: func(*cobra.Command, []string) error { return s.run() },
	}
	s.register("8")
	criteriaFlag(s.cmd, &s.satisfies, "satisfies", "", "criteria that must all hold")
	criteriaFlag(s.cmd, &s.violates, "violates", "", "criteria that must all be violated")
	s.cmd.Flags().BoolVar(&s.all, "all", false, "list every smallest history, up to renaming")
	s.cmd.Flags().StringVarP(&s.out, "out", "o", "", "draw the find in `FILE`, as draw does; with --all, the files are numbered")
	return s.cmd
}

func (s *separator) run() (err error) {
	if s.adt == "" || len(s.violates) == 0 {
		return errors.New("separate needs --adt and --violates; see ccverify separate --help")
	}
	ctx, _, stop := s.engine.start(s.cmd.Context())
	defer stop()
	s.goal, err = synth.ParseGoal(s.satisfies, s.violates)
	err = cmp.Or(err, s.parse(ctx))
	if err != nil {
		return err
	}
	strong, weak, hopeless := s.goal.Contradiction()
	if hopeless && strong != weak {
		complain(s.cmd, fmt.Sprintf("warning: %s implies %s, so the search can only confirm that there is no such history", strong, weak))
	}
	s.warnOfCaveat(slices.Concat(s.goal.Satisfies, s.goal.Violates))
	progress := startProgress(s.cmd, "searching")
	defer progress.stop()
	result, stopped := synth.Find(ctx, synth.Query{Bounds: s.bounds, All: s.all, Progress: func(p synth.Progress) {
		progress.show(fmt.Sprintf("histories of %d events: part %d of %d", p.Events, p.Done, p.Parts))
	}}, s.goal)
	progress.stop()
	if stopped != nil && !isLimit(stopped) {
		return stopped
	}
	outcome := &result.Outcomes[0]
	if outcome.Found != nil && !s.all {
		stopped = nil // whatever else was being tried is no smaller
	}
	s.words = result.Bounds
	if s.bounds.Shards > 1 {
		s.words += "; shard " + s.shard
	}
	var finds []*decide.Classified
	for _, h := range outcome.Found {
		find, err := decide.Classify(s.cmd.Context(), h, s.goal.Satisfies, s.goal.Violates, s.verifier)
		if err != nil {
			return err
		}
		finds = append(finds, find)
		if path, ending := s.out, filepath.Ext(s.out); path != "" {
			if s.all {
				path = fmt.Sprintf("%s-%d%s", strings.TrimSuffix(path, ending), len(finds), ending)
			}
			if err := writePicture(s.cmd.Context(), path, report.Drawing{History: find.History, Results: find.Results, Focus: s.goal.Violates[0], Event: model.None}); err != nil {
				return err
			}
		}
	}
	write := s.writeText
	if s.json {
		write = s.writeJSON
	}
	switch err := write(outcome, finds, stopped); {
	case err != nil:
		return err
	case stopped != nil || finds == nil && outcome.Undecided != nil:
		return exitUnknown
	case finds == nil:
		return exitViolated
	}
	return nil
}

func (s *separator) writeText(outcome *synth.Outcome, finds []*decide.Classified, stopped error) error {
	terminal := newTerminal(s.cmd)
	none := "None up to " + spell.Count(outcome.Exhausted, "event")
	switch {
	case stopped != nil && outcome.Exhausted == 0:
		terminal.Say("# Unknown: " + stopped.Error() + ".")
	case stopped != nil:
		terminal.Say("# Unknown: " + stopped.Error() + ". " + none + ".")
	case finds == nil && outcome.Undecided != nil:
		terminal.Say("# Unknown. " + none + ", and none is known of a larger size.")
	case finds == nil:
		terminal.Say("# " + none + ".")
	case outcome.Exhausted == 0:
		terminal.Say("# Found, with " + spell.Count(finds[0].Source.Len(), "event") + ".")
	default:
		terminal.Say("# Found, with " + spell.Count(finds[0].Source.Len(), "event") + ". " + none + ".")
	}
	if outcome.Undecided != nil {
		terminal.Say(fmt.Sprintf("# Undecided: %s may be the smallest, but %v.", outcome.Undecided.Text, outcome.Undecided.Reason))
	}
	terminal.Say("# Bounds: " + s.words + ".")
	for i, find := range finds {
		if s.all {
			terminal.Say("")
			terminal.Say(fmt.Sprintf("# %d of %d, up to renaming", i+1, len(finds)))
		}
		if err := find.Source.WriteText(s.cmd.OutOrStdout(), false); err != nil {
			return err
		}
	}
	return terminal.Err()
}

func (s *separator) writeJSON(outcome *synth.Outcome, finds []*decide.Classified, stopped error) error {
	line := struct {
		Found     bool             `json:"found"`
		Minimal   bool             `json:"minimal"`
		Trace     jsontext.Value   `json:"trace"`
		Traces    []jsontext.Value `json:"traces,omitempty"`
		NoneUpTo  int              `json:"none_up_to"`
		Bounds    string           `json:"bounds"`
		Reason    string           `json:"reason,omitempty"`
		Undecided *synth.Undecided `json:"undecided,omitzero"`
	}{Found: finds != nil, Minimal: finds != nil && s.bounds.Shards == 1 && outcome.Undecided == nil, Undecided: outcome.Undecided, NoneUpTo: outcome.Exhausted, Bounds: s.words}
	if stopped != nil {
		line.Reason = stopped.Error()
	}
	for i, find := range finds {
		var trace bytes.Buffer
		if err := find.Source.WriteJSON(&trace); err != nil {
			return err
		}
		if i == 0 {
			line.Trace = trace.Bytes()
		}
		if s.all {
			line.Traces = append(line.Traces, trace.Bytes())
		}
	}
	return report.Line(s.cmd.OutOrStdout(), line)
}
