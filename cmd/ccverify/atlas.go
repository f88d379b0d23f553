package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/ccverify/ccverify/internal/decide"
	"github.com/ccverify/ccverify/internal/research/atlas"
	"github.com/ccverify/ccverify/internal/research/synth"
	"github.com/ccverify/ccverify/internal/spell"
	"github.com/ccverify/ccverify/internal/view/chart"
	"github.com/ccverify/ccverify/internal/view/report"
	"github.com/ccverify/ccverify/internal/whole"
)

type charter struct {
	searchFlags
	criteria []string
	merge    bool
}

func atlasCommand() *cobra.Command {
	c := &charter{}
	c.cmd = &cobra.Command{
		Use:   "atlas --adt T [-c LIST] | atlas --merge FILE...",
		Short: "Chart how criteria relate on a type",
		Long: `Say of each ordered pair of criteria that the first implies the second, or give a smallest history
that satisfies the first and violates the second, or say that there is none within the bounds.
Every history is checked again by the verifier.

Without -c, the criteria are all that apply and need no real time. So they are if -c names only
.crit files, which are then placed among them.

Exit 0 if the atlas is complete. If the search is stopped, or a pair is undecided, what it has is
printed, with exit 3.`,
		Example: `  ccverify atlas --adt window:2
  ccverify atlas --adt memory --calls 2 --keys 2 -c sc,ser,si,psi,prefix,ra,rc -o levels.html
  ccverify atlas --adt queue -c mine.crit -o place.tex
  ccverify atlas --adt memory --max-events 8 --shard 1/2 --json > 1.json
  ccverify atlas --merge 1.json 2.json -o memory.svg`,
		RunE: func(_ *cobra.Command, files []string) error { return c.run(files) },
	}
	c.register("6; 4 with transactions or real time, 3 with both; at most 5 if a file may forbid an edge")
	criteriaFlag(c.cmd, &c.criteria, "criteria", "c", "the criteria to chart, or all")
	c.cmd.Flags().BoolVar(&c.merge, "merge", false, "search nothing, and make one atlas of the files that --json wrote")
	c.cmd.Flags().StringVarP(&c.out, "out", "o", "", "draw the order in `FILE`: .svg, .tex, .dot, or .html for a page with every example")
	return c.cmd
}

func (c *charter) run(files []string) error {
	ctx, _, stop := c.engine.start(c.cmd.Context())
	defer stop()
	get := c.search
	if c.merge {
		get = c.combine
	}
	a, err := get(ctx, files)
	if err != nil && (a == nil || !isLimit(err)) {
		return err
	}
	if !c.merge {
		c.warnOfCaveat(a.Criteria)
	}
	// The table comes first, so that a long search is not lost to a picture that cannot be written.
	err = cmp.Or(c.print(a), c.draw(a))
	if err == nil && !a.Complete() {
		return exitUnknown
	}
	return err
}

func (c *charter) search(ctx context.Context, files []string) (*atlas.Atlas, error) {
	switch {
	case len(files) > 0:
		return nil, fmt.Errorf("atlas takes files such as %q only with --merge; give criteria with -c", files[0])
	case c.adt == "":
		return nil, errors.New("atlas needs --adt; see ccverify atlas --help")
	}
	selection, err := decide.ParseSelection(c.criteria)
	err = cmp.Or(err, c.parse(ctx))
	if err != nil {
		return nil, err
	}
	if c.out != "" && c.bounds.Shards > 1 {
		return nil, errors.New("a shard alone cannot be drawn; save each with --json, and give -o to atlas --merge")
	}
	progress := startProgress(c.cmd, "searching")
	defer progress.stop()
	return atlas.Chart(ctx, atlas.Request{Bounds: c.bounds, Selection: selection, Verifier: c.verifier, Progress: func(p synth.Progress) {
		progress.show(fmt.Sprintf("histories of %d events: part %d of %d; %s open", p.Events, p.Done, p.Parts, spell.Count(p.Open, "pair")))
	}})
}

func (c *charter) combine(ctx context.Context, files []string) (*atlas.Atlas, error) {
	options, err := c.engine.options()
	c.cmd.Flags().Visit(func(f *pflag.Flag) {
		if !slices.Contains([]string{"merge", "json", "out", "engine", "sat"}, f.Name) {
			err = fmt.Errorf("--merge takes the criteria and bounds from its files, and so no --%s", f.Name)
		}
	})
	err = cmp.Or(err, checkPicture(c.out))
	if len(files) == 0 {
		err = errors.New("--merge needs the files that atlas --json wrote")
	}
	if err != nil {
		return nil, err
	}
	return atlas.Merge(ctx, files, options)
}

func (c *charter) print(a *atlas.Atlas) error {
	if c.json {
		return a.WriteJSON(c.cmd.OutOrStdout())
	}
	terminal := newTerminal(c.cmd)
	for line := range strings.Lines(chart.Table(a)) {
		terminal.Say(strings.TrimSuffix(line, "\n"))
	}
	return terminal.Err()
}

func (c *charter) draw(a *atlas.Atlas) error {
	if c.out == "" {
		return nil
	}
	kind, err := report.KindOf(c.out)
	if err != nil {
		return err
	}
	return whole.Write(c.out, func(w io.Writer) error { return chart.Write(context.WithoutCancel(c.cmd.Context()), w, a, kind) })
}
