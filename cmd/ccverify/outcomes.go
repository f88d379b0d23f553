package main

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/spf13/cobra"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/decide"
	"github.com/ccverify/ccverify/internal/limit"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/research/outcomes"
	"github.com/ccverify/ccverify/internal/script"
	"github.com/ccverify/ccverify/internal/view/report"
)

type filler struct {
	cmd         *cobra.Command
	input       inputFlags
	engine      engineFlags
	criteria    []string
	forbid, out string
	json        bool
}

func outcomesCommand() *cobra.Command {
	f := &filler{}
	f.cmd = &cobra.Command{
		Use:   "outcomes [-c LIST] [--forbid EXPRESSION] FILE",
		Short: "List what a program may return under each criterion",
		Long: `List every way to fill the blanks of a history that each criterion allows. A blank is /? or
/?name in the notation, and "ask" in a trace. Each outcome that is listed has a checked witness.

--forbid states an invariant by the outcomes that break it, as a Starlark expression over the names.
The answer is then the weakest criteria that keep it, and a run that breaks it under the next weaker.

Exit 1 if a criterion allows a forbidden outcome, else 3 if a list may be incomplete, else 0.`,
		Example: `  ccverify outcomes -e 'w_x(1) r_y/?a | w_y(1) r_x/?b'
  ccverify outcomes examples/programs/write-skew.txt --forbid 'a == 0 and b == 0' -o skew.svg`,
		Args: f.input.arguments("FILE"),
		RunE: func(_ *cobra.Command, args []string) error { return f.run(f.input.files(args)[0]) },
	}
	flags := f.cmd.Flags()
	criteriaFlag(f.cmd, &f.criteria, "criteria", "c", "the criteria, or all (default: as for check)")
	flags.StringVar(&f.forbid, "forbid", "", "an `EXPRESSION` that is true of the outcomes that must not happen")
	flags.StringVarP(&f.out, "out", "o", "", "draw the run that breaks the invariant in `FILE`, as draw does")
	flags.BoolVar(&f.json, "json", false, "print one line of JSON")
	f.input.register(f.cmd)
	f.input.Blanks = true
	f.engine.limitFlags.register(f.cmd)
	solverFlag(f.cmd, &f.engine.sat)
	return f.cmd
}

func (f *filler) run(file string) error {
	selection, err := decide.ParseSelection(f.criteria)
	opts, noEngine := f.engine.options()
	if err := cmp.Or(err, noEngine, f.checkOut(file)); err != nil {
		return err
	}
	ctx, budget, stop := f.engine.start(f.cmd.Context())
	defer stop()
	h, err := f.input.read(ctx, f.cmd, file)
	if err != nil {
		return err
	}
	var answer report.Outcomes
	if answer.Program, err = outcomes.NewProgram(h); err != nil {
		return err
	}
	criteria, err := selection.For(answer.History)
	if err != nil {
		return err
	}
	criteria = slices.DeleteFunc(criteria, func(c criterion.Criterion) bool {
		return !answer.Choices && answer.Unbounded(c) != nil && !slices.Contains(selection.Named, c)
	})
	warn(f.cmd, file, decide.Caveats(ctx, answer.History, criteria))
	var forbids func(context.Context, []adt.Value) (bool, error)
	if f.cmd.Flags().Changed("forbid") {
		if forbids, err = script.Predicate(ctx, "--forbid", f.forbid, answer.Names, answer.Builtin.Unordered); err != nil {
			return err
		}
	}
	progress := startProgress(f.cmd, "listing the outcomes")
	opts.Budget, opts.Progress = budget, progress.show
	answer.Lists, err = answer.Find(ctx, criteria, opts)
	progress.stop()
	ctx, stop = limit.Overtime(ctx)
	defer stop()
	if err == nil && forbids != nil {
		answer.Invariant, err = answer.Hold(ctx, answer.Lists, forbids)
	}
	if err != nil {
		return err
	}
	return f.report(ctx, model.Compile(h), answer, opts)
}

func (f *filler) checkOut(file string) error {
	if f.out != "" && f.forbid == "" {
		return errors.New("-o draws the run that breaks an invariant, so it needs --forbid")
	}
	return cmp.Or(checkPicture(f.out), notOver(f.out, file))
}

func (f *filler) report(ctx context.Context, asked *model.History, answer report.Outcomes, opts decide.Options) (err error) {
	terminal := newTerminal(f.cmd)
	if f.json {
		err = answer.WriteJSON(f.cmd.OutOrStdout())
	} else {
		terminal.Heading(asked)
		terminal.Outcomes(answer)
	}
	switch {
	case err != nil:
		return err
	case answer.Invariant != nil && answer.Broken != "":
		m, r, err := answer.Decide(ctx, answer.Example, answer.Broken, opts)
		if err != nil && ctx.Err() != nil { // the outcome has had its witness checked all the same
			complain(f.cmd, "the run that breaks the invariant is not shown: "+context.Cause(ctx).Error())
			return exitViolated
		}
		if err == nil && !f.json {
			terminal.Run(m, r)
		}
		if err == nil && f.out != "" {
			err = writePicture(ctx, f.out, report.Drawing{History: m, Results: []*decide.Result{r}, Event: model.None})
		}
		return cmp.Or[error](err, terminal.Err(), exitViolated)
	case f.out != "":
		complain(f.cmd, "no run breaks the invariant, so nothing was drawn")
	}
	if slices.ContainsFunc(answer.Lists, func(l *outcomes.List) bool { return l.Incomplete != nil }) {
		return cmp.Or[error](terminal.Err(), exitUnknown)
	}
	return terminal.Err()
}
