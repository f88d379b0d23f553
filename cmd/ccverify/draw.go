package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/decide"
	"github.com/ccverify/ccverify/internal/finding"
	"github.com/ccverify/ccverify/internal/limit"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/view/report"
	"github.com/ccverify/ccverify/internal/view/timeline"
	"github.com/ccverify/ccverify/internal/whole"
)

type drawer struct {
	input      inputFlags
	engine     engineFlags
	criteria   []string
	event, out string
	only       string
	asRecorded bool
}

// perCall is about what it takes to write a page. Whole seconds of that are kept back from the timeout, as a page is written whole.
const perCall = 15 * time.Microsecond

func drawCommand() *cobra.Command {
	d := &drawer{}
	cmd := &cobra.Command{
		Use:   "draw [-c C] [--event ID] [--only PART] -o OUT FILE",
		Short: "Draw a history with its witness or its core",
		Long: `Draw a history, one row a process. The ending of OUT picks the kind: .svg, .dot, .tex (TikZ), or
.html, a page that needs no network and shows every criterion that was checked. For a history with
times, the page and the SVG begin with a timeline of its calls and faults.

Without -c, a small history is drawn with the strongest criterion that holds, and a long one with
the weakest that is violated. Of a long history, only the events that matter are drawn.`,
		Example: `  ccverify draw -o fig3a.svg testdata/fig3a.txt
  ccverify draw -c cc --event p2.2 -o zones.tex testdata/fig3c.txt
  ccverify draw -o run.html history.edn`,
		Args: d.input.arguments("FILE"),
		RunE: func(cmd *cobra.Command, args []string) error { return d.run(cmd, d.input.files(args)[0]) },
	}
	criteriaFlag(cmd, &d.criteria, "criteria", "c", "the criteria to check; the first is the one drawn")
	cmd.Flags().StringVar(&d.event, "event", "", "show the time zones of the event with this `ID`")
	cmd.Flags().StringVar(&d.only, "only", "", "keep an SVG to one `PART`: timeline or orders")
	cmd.Flags().StringVarP(&d.out, "out", "o", "", "the `FILE` to write")
	cmd.Flags().BoolVar(&d.asRecorded, "as-recorded", false, "take each event's saw and stamp as facts, as check does")
	d.input.register(cmd)
	d.engine.register(cmd)
	return cmd
}

func (d *drawer) run(cmd *cobra.Command, file string) error {
	if d.out == "" {
		return errors.New("name the file to write with -o; its ending picks .html, .svg, .dot or .tex")
	}
	kind, err := report.KindOf(d.out)
	selection, noCriterion := decide.ParseSelection(d.criteria)
	opts, noEngine := d.engine.options()
	err = cmp.Or(err, noCriterion, noEngine, d.checkOnly(kind), notOver(d.out, file))
	if err != nil {
		return err
	}
	ctx, budget, stop := d.engine.start(cmd.Context())
	defer stop()
	progress := startProgress(cmd, "reading "+file)
	defer progress.stop()
	h, err := d.input.read(ctx, cmd, file)
	if err != nil {
		return err
	}
	drawing := report.Drawing{History: model.Compile(h), Event: model.None, Only: report.Part(d.only)}
	if drawing.Only == report.Timeline && timeline.Of(h) == nil {
		return fmt.Errorf("%s: no event has a start time, so there is no timeline to draw", file)
	}
	if d.event != "" {
		i, named := h.Find(d.event)
		if named {
			drawing.Event = finding.Index(drawing.History)[i]
		}
		if drawing.Event == model.None {
			return fmt.Errorf("%s: no event that may have happened has the id %q; by default ids are PROCESS.N", file, d.event)
		}
	}
	selection.Usual, selection.AsRecorded = kind == report.Page, d.asRecorded
	criteria, err := selection.For(drawing.History)
	if err != nil {
		return err
	}
	var named []criterion.Criterion // in the form in which they are checked
	for _, c := range selection.Named {
		named = append(named, criteria[slices.IndexFunc(criteria, func(checked criterion.Criterion) bool { return checked.Source() == c.Source() })])
	}
	drawing.Focus = cmp.Or(named...)
	opts.Budget, opts.Progress = budget, progress.show
	if !selection.All {
		opts.Named = named
	}
	drawing.Results, err = decideLeaving(ctx, (perCall * time.Duration(drawing.History.Len())).Truncate(time.Second), drawing.History, criteria, opts)
	if err != nil {
		return err
	}
	for _, r := range drawing.Results {
		if r.Fault != nil {
			return r.Fault
		}
	}
	progress.show("drawing")
	ctx, stop = limit.Overtime(ctx)
	defer stop()
	return whole.Write(d.out, func(w io.Writer) error { // a limit only shortens the explanations, but Ctrl-C leaves no picture
		_, err := limit.Interruptible(cmd.Context(), func() (struct{}, error) { return struct{}{}, drawing.Write(ctx, w, kind) })
		return err
	})
}

func (d *drawer) checkOnly(kind report.Kind) error {
	switch part := report.Part(d.only); {
	case part == "":
		return nil
	case part != report.Timeline && part != report.Orders:
		return fmt.Errorf("--only takes timeline or orders, not %q", d.only)
	case kind != ".svg":
		return errors.New("--only picks a part of an SVG; end the name after -o in .svg")
	}
	return nil
}

// checkPicture refuses the file named with -o, if there is one and its ending picks no kind.
func checkPicture(path string) (err error) {
	if path != "" {
		_, err = report.KindOf(path)
	}
	return err
}

func writePicture(ctx context.Context, path string, drawing report.Drawing) error {
	kind, err := report.KindOf(path)
	if err != nil {
		return err
	}
	return whole.Write(path, func(w io.Writer) error { return cmp.Or(drawing.Write(ctx, w, kind), context.Cause(ctx)) })
}
