package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ccverify/ccverify/history"
	"github.com/ccverify/ccverify/internal/limit"
	"github.com/ccverify/ccverify/internal/research/simulate"
	"github.com/ccverify/ccverify/internal/script"
)

func simulateCommand() *cobra.Command {
	var (
		cfg                       simulate.Config
		adt, algorithm, broadcast string
	)
	cmd := &cobra.Command{
		Use:   "simulate --adt T --algorithm cc|ccv|ccv-printed",
		Short: "Run the paper's algorithms and print the trace",
		Long: `Run replicas of Fig. 4 (cc) or Fig. 5 (ccv) over a simulated network, and print the trace as JSON.
Time is counted in events, and the same seed gives the same trace.

Two variants are faulty on purpose: --broadcast fifo, and ccv-printed, which is Fig. 5 exactly as
the paper prints it.`,
		Example: `  ccverify simulate --adt window:2 --algorithm ccv | ccverify -c ccv -
  ccverify simulate --adt memory --algorithm cc --broadcast fifo --events 1000 --keys 3 | ccverify -c cc -`,
		Args: arguments(),
	}
	flags := cmd.Flags()
	typeFlag(cmd, &adt, "memory", "the data `TYPE`")
	choiceFlag(cmd, &algorithm, "algorithm", "cc", "the `NAME` of what the replicas run", "cc", "ccv", "ccv-printed")
	choiceFlag(cmd, &broadcast, "broadcast", "causal", "the `ORDER` of delivery", "causal", "fifo")
	flags.IntVar(&cfg.Processes, "processes", 4, "how many replicas")
	flags.IntVar(&cfg.Events, "events", 100, "how many events")
	flags.IntVar(&cfg.Keys, "keys", 1, "how many objects")
	flags.IntVar(&cfg.Values, "values", 0, "write the values 1 to `N` (default 0: all distinct)")
	flags.IntVar(&cfg.Amounts, "amounts", 1, "a counter adds from 1 to `N`")
	flags.StringSliceVar(&cfg.Ops, "ops", nil, "a `LIST` of the operations to call (default: the type's usual ones)")
	flags.IntVar(&cfg.Lag, "lag", 12, "the longest delay of a message")
	flags.IntVar(&cfg.Partitions, "partitions", 0, "how many times the network splits for a while")
	flags.IntVar(&cfg.PartitionLength, "partition-length", 0, "how many events each partition lasts (default 0: at random)")
	flags.StringVar((*string)(&cfg.Fault), "fault", "", "halfway, p1 goes wrong by this `FAULT`: rollback (forgets 40 updates), twice or skip")
	complete(cmd, "fault", "rollback", "twice", "skip")
	flags.BoolVar(&cfg.Hints, "hints", false, "have each event say what it saw, and its stamp")
	flags.IntVar(&cfg.Crashes, "crashes", 0, "how many replicas crash, each in the middle of a call")
	flags.Uint64Var(&cfg.Seed, "seed", 1, "picks the calls and the schedule")
	cmd.RunE = func(cmd *cobra.Command, _ []string) (err error) {
		cfg.Algorithm, cfg.FIFO = simulate.Algorithm(strings.ToLower(algorithm)), strings.EqualFold(broadcast, "fifo")
		if !cfg.FIFO && !strings.EqualFold(broadcast, "causal") {
			return fmt.Errorf("unknown broadcast %q: expected causal or fifo", broadcast)
		}
		cfg.Type, err = script.Named(cmd.Context(), adt, "", nil)
		if err != nil {
			return err
		}
		h, err := limit.Interruptible(cmd.Context(), func() (*history.History, error) { return simulate.Run(cmd.Context(), cfg) })
		if err != nil {
			return err
		}
		return printLong(cmd, h.WriteJSON)
	}
	return cmd
}
