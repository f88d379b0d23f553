package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/spf13/cobra"

	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/decide"
	"github.com/ccverify/ccverify/internal/limit"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/spell"
	"github.com/ccverify/ccverify/internal/view/report"
	"github.com/ccverify/ccverify/internal/whole"
	"github.com/ccverify/ccverify/proofs"
	"github.com/ccverify/ccverify/solver"
)

type checker struct {
	input                               inputFlags
	engine                              engineFlags
	criteria                            []string
	json, strict, asRecorded, anomalies bool
	certificate                         string

	cmd       *cobra.Command
	selection decide.Selection
	opts      decide.Options
	terminal  *report.Terminal
	tally     report.Tally
	code      exit // the worst so far
}

func checkCommand(name string) *cobra.Command {
	c := &checker{}
	c.cmd = &cobra.Command{
		Use:   name + " [flags] FILE...",
		Short: "Check histories (the same as with no command)",
		Long: `Check histories of distributed runs against consistency criteria. "Holds" comes with a witness
that has been checked, and "violated" with a core: outputs that cannot all be explained.

A FILE is a JSON trace, the paper's notation, a Jepsen history or Plume lines, with gzip or
without, or the folder of a Jepsen or Maelstrom run, or a run of Cobra or DBCop;
- is standard input.

Criteria, beside your own FILE.crit; "ccverify criteria" tells more:
` + criteriaHelp() + `
Exit codes: 0 all is well; 1 a criterion named with -c is violated, or an expect is not met;
2 bad usage or input; 3 something is unknown; 4 an internal check failed.`,
		Example: `  ccverify testdata/fig3a.txt                 classify a history
  ccverify -c ccv,pc run.json                 exit 1 unless both hold
  ccverify -e 'w(1) r/2 | w(2) r/1'           classify one that is typed here
  ccverify -c lin store/latest                check a Jepsen or Maelstrom run
  ccverify --json --timeout 10s runs/*.json   one line of JSON for each file
  ccverify --certificate run.cert run.json    save the evidence, for "ccverify verify"`,
		Args: cobra.ArbitraryArgs,
		RunE: func(_ *cobra.Command, files []string) error { return c.run(c.input.files(files)) },
	}
	criteriaFlag(c.cmd, &c.criteria, "criteria", "c", "the criteria to check, or all (default sc,cc,ccv,wcc,pc, and cm, ec and lin if they apply; on transactions, the isolation levels)")
	c.cmd.Flags().BoolVar(&c.json, "json", false, "print one line of JSON for each file")
	c.cmd.Flags().StringVar(&c.certificate, "certificate", "", "write the evidence for every verdict to `FILE`")
	c.cmd.Flags().BoolVar(&c.strict, "strict", false, "make a verdict unknown if its evidence is unchecked, and exit 3 if the history shows no output")
	c.cmd.Flags().BoolVar(&c.asRecorded, "as-recorded", false, "take each event's saw and stamp as facts, for wcc, cc and ccv")
	c.cmd.Flags().BoolVar(&c.anomalies, "anomalies", false, "list every kind of anomaly, with a count and an example")
	c.input.register(c.cmd)
	c.engine.register(c.cmd)
	return c.cmd
}

func (c *checker) run(files []string) (err error) {
	switch {
	case len(files) == 0:
		return errors.New("name a file to check, or - for standard input, or give a history with -e; see ccverify --help")
	case c.input.inline != nil && len(files) > 1:
		return fmt.Errorf("-e gives the history, so %q is one too many; put quotes around the whole text", files[1])
	case c.certificate != "" && len(files) > 1:
		return errors.New("--certificate takes the evidence of one history; check the files one at a time")
	case c.cmd.Flags().Changed("criteria") && len(c.criteria) == 0:
		return errors.New("--criteria names no criterion")
	}
	if err := meantCommand(c.cmd, files[0]); err != nil && !c.json {
		return err
	}
	c.selection, err = decide.ParseSelection(c.criteria)
	if err != nil {
		return err
	}
	c.selection.AsRecorded = c.asRecorded
	c.opts, err = c.engine.options()
	if err != nil {
		return err
	}
	if err := notOver(c.certificate, files[0]); err != nil {
		return err
	}
	c.terminal = newTerminal(c.cmd)
	for i, file := range files {
		if i > 0 && !c.json {
			c.terminal.Say("")
			if c.cmd.Context().Err() != nil {
				c.terminal.Say("Interrupted, with " + spell.Count(len(files)-i, "file") + " not checked.")
				c.note(exitUnknown)
				break
			}
		}
		err := c.file(file)
		if err != nil {
			err = c.refuse(file, err)
		}
		if err := cmp.Or(err, c.terminal.Err()); err != nil {
			return err
		}
	}
	if len(files) > 1 && !c.json {
		c.terminal.Tally(c.tally)
	}
	return cmp.Or[error](c.terminal.Err(), c.code)
}

// note keeps the exit code that wins when several things have happened.
func (c *checker) note(code exit) {
	rising := []exit{exitOK, exitUnknown, exitViolated, exitUsage, exitInternal}
	c.code = rising[max(slices.Index(rising, c.code), slices.Index(rising, code))]
}

// refuse says why a file has no results.
func (c *checker) refuse(file string, why error) error {
	complain(c.cmd, why.Error())
	c.tally.Refused(file)
	c.note(exitUsage)
	if c.json {
		return report.ErrorJSON(c.cmd.OutOrStdout(), file, why)
	}
	return nil
}

func (c *checker) fault(m *model.History, err error) {
	complain(c.cmd, m.Source.File+": an internal check failed: "+err.Error())
	c.note(exitInternal)
}

// file takes one history from its file to its verdicts.
func (c *checker) file(file string) error {
	ctx, budget, stop := c.engine.start(c.cmd.Context())
	defer stop()
	progress := startProgress(c.cmd, "reading "+file)
	defer progress.stop()
	h, err := c.input.read(ctx, c.cmd, file)
	if isLimit(err) {
		progress.stop()
		return c.unread(file, context.Cause(ctx))
	} else if err != nil {
		return err
	}
	opts := c.opts
	opts.Checker = sync.OnceValue(func() *proofs.Checker { return proofs.NewChecker(h) })
	go opts.Checker()
	m := model.Compile(h)
	criteria, err := c.selection.For(m)
	if err != nil {
		return err
	}
	caveats := decide.Caveats(ctx, m, criteria)
	h.Warnings = append(h.Warnings, caveats...)
	warn(c.cmd, file, caveats)
	opts.Budget, opts.Progress, opts.Strict = budget, progress.show, c.strict
	_, screen := screenOf(c.cmd.OutOrStdout())
	table := &table{terminal: c.terminal, m: m, progress: progress, screen: screen}
	if !c.json {
		opts.Decided = table.start()
	}
	var forAnomalies time.Duration
	if c.anomalies {
		forAnomalies = time.Duration(c.engine.timeout)
	}
	results, err := decideLeaving(ctx, forAnomalies, m, criteria, opts)
	progress.stop()
	table.finish(err == nil && !c.json)
	if err != nil {
		return err
	}
	c.judge(m, results)
	if c.strict && len(m.Outputs()) == 0 {
		c.note(exitUnknown)
	}
	if c.certificate != "" {
		c.certify(ctx, m, results, opts)
	}
	c.tally.Add(file, results)
	var anomalies *report.Anomalies
	if c.anomalies {
		anomalies = c.listAnomalies(ctx, m, results, opts)
	}
	ctx, stop = limit.Overtime(ctx) // one hard criterion must not cost the others their explanations
	defer stop()
	if c.json {
		return report.JSON(ctx, c.cmd.OutOrStdout(), file, m, results, anomalies)
	}
	c.terminal.Conclude(ctx, m, results)
	if anomalies != nil {
		c.terminal.Anomalies(ctx, m, anomalies)
	}
	c.terminal.Summarize(c.selection, results)
	return nil
}

func (c *checker) listAnomalies(ctx context.Context, m *model.History, results []*decide.Result, opts decide.Options) *report.Anomalies {
	progress := startProgress(c.cmd, "listing the anomalies")
	defer progress.stop()
	opts.Decided, opts.Progress = nil, nil
	anomalies := report.FindAnomalies(ctx, m, results, opts)
	if decide.IsFault(anomalies.Incomplete) {
		c.fault(m, anomalies.Incomplete)
	}
	return anomalies
}

func (c *checker) certify(ctx context.Context, m *model.History, results []*decide.Result, opts decide.Options) {
	for _, r := range results {
		if r.Verdict != criterion.Violated || opts.Backend.Refute == nil || opts.Backend.Name == solver.Gini.Name || !m.HasFormula() {
			continue
		}
		err := r.Prove(ctx, m, opts)
		if decide.IsFault(err) {
			*r = decide.Result{Criterion: r.Criterion, Fault: err}
			c.fault(m, err)
		} else if err != nil {
			complain(c.cmd, fmt.Sprintf("warning: the certificate has no DRAT proof for %s: %v", r.Criterion, err))
		}
	}
	if err := whole.Write(c.certificate, decide.Certificate(m, results, c.input.finalReads).Write); err != nil {
		complain(c.cmd, err.Error())
		c.note(exitUsage)
	}
}

func (c *checker) judge(m *model.History, results []*decide.Result) {
	for _, r := range results {
		expected, expects := m.Source.Expect[r.Criterion]
		switch {
		case r.Fault != nil:
			c.fault(m, r.Fault)
		case r.Verdict == criterion.Unknown:
			c.note(exitUnknown)
		case r.Verdict == criterion.Violated && c.selection.Given(), expects && expected != r.Verdict:
			c.note(exitViolated)
		}
	}
}

// unread reports a file whose reading reached a limit: every verdict on it is unknown.
func (c *checker) unread(file string, cause error) error {
	criteria := c.selection.Named
	if len(criteria) == 0 {
		criteria = decide.Usual
	}
	var results []*decide.Result
	for _, name := range criteria {
		results = append(results, &decide.Result{Criterion: name, Verdict: criterion.Unknown, Reason: cause.Error() + "; the file was still being read"})
	}
	c.tally.Add(file, results)
	c.note(exitUnknown)
	if c.json {
		return report.JSON(c.cmd.Context(), c.cmd.OutOrStdout(), file, nil, results, nil)
	}
	c.terminal.Say(file)
	for _, r := range results {
		c.terminal.Result(nil, r)
	}
	return nil
}
