package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/decide"
	"github.com/ccverify/ccverify/internal/limit"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/research/explore"
	"github.com/ccverify/ccverify/internal/script"
	"github.com/ccverify/ccverify/internal/view/report"
	"github.com/ccverify/ccverify/internal/whole"
)

type explorer struct {
	searchFlags
	request        explore.Request
	criteria       []string
	network, trace string
}

// randomCalls is the least length of a random schedule.
const randomCalls = 24

func exploreCommand() *cobra.Command {
	x := &explorer{}
	x.cmd = &cobra.Command{
		Use:   "explore SCRIPT --adt T [-c LIST]",
		Short: "Try a replica's script on every schedule",
		Long: `Run a replica that is written in Starlark along every sequence of calls and deliveries up to a
bound, and check each history against the type that it claims to implement. The script has

  def start(me, replicas):              return state
  def call(state, op, key, args):       return state, output, messages
  def receive(state, sender, message):  return state, messages

and each message goes to every other replica. A violation comes as a schedule with the fewest calls.

Exit 0 if every history meets every criterion, 1 if one does not, and 3 if the search was cut short.`,
		Example: `  ccverify explore examples/replicas/fig5.star --adt window:2 -c ccv --replicas 3
  ccverify explore examples/replicas/lww-map.star --adt memory --network any -o bug.svg --trace bug.json
  ccverify explore examples/replicas/or-set.star --adt or-set --converge --random 1000`,
		Args: arguments("SCRIPT"),
		RunE: func(_ *cobra.Command, args []string) error { return x.run(args[0]) },
	}
	flags, r := x.cmd.Flags(), &x.request
	x.registerCalls()
	criteriaFlag(x.cmd, &x.criteria, "criteria", "c", "the criteria that must hold, or all (default ccv)")
	flags.IntVar(&r.Replicas, "replicas", 2, "how many replicas")
	flags.IntVar(&r.Events, "events", 4, "the most calls in all")
	choiceFlag(x.cmd, &x.network, "network", "causal", "the `ORDER` of deliveries", "causal", "fifo", "any")
	flags.BoolVar(&r.Duplicate, "duplicate", false, "let a message arrive once more, at any later time")
	flags.BoolVar(&r.Converge, "converge", false, "at the end deliver everything, and repeat each query forever")
	flags.IntVar(&r.Random, "random", 0, fmt.Sprintf("in place of all schedules, try `N` random ones of %d calls, or of --events if that is more", randomCalls))
	flags.Uint64Var(&r.Seed, "seed", 1, "the seed of the random schedules")
	flags.StringVarP(&x.out, "out", "o", "", "draw the replicas and messages of a violation in `FILE`: .svg, .tex, .dot or .html")
	flags.StringVar(&x.trace, "trace", "", "save the history of a violation in `FILE`")
	x.engine.registerMemory(x.cmd)
	return x.cmd
}

func (x *explorer) prepare(ctx context.Context, path string) (err error) {
	r := &x.request
	if x.adt == "" {
		return errors.New("explore needs --adt, the type that the script claims to implement; see ccverify explore --help")
	} else if x.cmd.Flags().Changed("random") && r.Random < 1 {
		return errors.New("--random must be at least 1")
	}
	selection, err := decide.ParseSelection(x.criteria)
	if err := cmp.Or(err, x.parse(ctx), notOver(x.trace, path)); err != nil {
		return err
	}
	if r.Random > 0 {
		r.Events = max(r.Events, randomCalls)
	}
	r.Calls, r.Shard, r.Shards, r.Verifier, r.Network = x.bounds, x.bounds.Shard, x.bounds.Shards, x.verifier, explore.Network(strings.ToLower(x.network))
	switch r.Criteria = selection.Named; {
	case selection.All:
		r.Criteria = append(r.Criteria, explore.Applicable(ctx, *r, criterion.All())...)
	case r.Criteria == nil:
		r.Criteria = []criterion.Criterion{criterion.CCv}
	}
	slices.SortFunc(r.Criteria, criterion.Compare)
	r.Criteria = slices.Compact(r.Criteria)
	x.warnOfCaveat(r.Criteria)
	r.Script, err = script.LoadReplica(ctx, path, nil)
	return err
}

func (x *explorer) run(path string) error {
	ctx, _, stop := x.engine.start(x.cmd.Context())
	defer stop()
	if err := x.prepare(ctx, path); err != nil {
		return err
	}
	progress := startProgress(x.cmd, "exploring")
	x.request.Progress = progress.show
	result, err := limit.Patiently(ctx, func() (*explore.Result, error) { return explore.Explore(ctx, x.request) })
	progress.stop()
	if failure, failed := errors.AsType[*explore.Failure](err); failed {
		return fmt.Errorf("%w\nin the last step of this schedule:\n%s", err, strings.Join(report.Schedule(failure.Run), "\n"))
	} else if err != nil {
		return err
	}
	if v := result.Violation; v != nil {
		v.Source.File = path
	}
	ctx, stop = limit.Overtime(ctx)
	defer stop()
	answer := report.Explored{Request: &x.request, Result: result}
	if x.json {
		err = answer.WriteJSON(x.cmd.OutOrStdout())
	} else {
		terminal := newTerminal(x.cmd)
		terminal.Explored(ctx, answer)
		err = terminal.Err()
	}
	if v := result.Violation; v != nil && x.trace != "" {
		err = cmp.Or(err, whole.Write(x.trace, v.Source.WriteJSON))
	}
	if v := result.Violation; v != nil && x.out != "" {
		err = cmp.Or(err, writePicture(ctx, x.out, report.Drawing{History: v.History, Results: []*decide.Result{v.Result}, Event: model.None, Schedule: v}))
	}
	return cmp.Or[error](err, map[criterion.Verdict]exit{criterion.Violated: exitViolated, criterion.Unknown: exitUnknown}[answer.Verdict()])
}
