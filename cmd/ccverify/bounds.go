package main

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/history"
	"github.com/ccverify/ccverify/internal/decide"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/research/synth"
	"github.com/ccverify/ccverify/internal/script"
)

// searchFlags are those that separate and atlas share.
type searchFlags struct {
	cmd             *cobra.Command
	bounds          synth.Bounds
	adt, shard, out string
	init            *adt.Value
	engine          engineFlags
	verifier        decide.Options
	json            bool
}

func (s *searchFlags) register(usualSize string) {
	flags, b := s.cmd.Flags(), &s.bounds
	s.registerCalls()
	flags.IntVar(&b.MaxEvents, "max-events", 0, "the largest size to try (default "+usualSize+")")
	flags.IntVar(&b.Processes, "processes", 0, "the most processes (default: any number)")
	flags.IntVar(&b.Calls, "calls", 1, "let an event be a transaction of up to `N` calls")
	flags.IntSliceVar(&b.Shape, "shape", nil, "a `LIST` of exactly how many events each process has, such as 6,6")
	flags.BoolVar(&b.Forever, "forever", false, "allow reads that repeat forever, as ec and uc need")
}

// registerCalls declares those that explore has too.
func (s *searchFlags) registerCalls() {
	flags, b := s.cmd.Flags(), &s.bounds
	typeFlag(s.cmd, &s.adt, "", "the data `TYPE`")
	initFlag(s.cmd, &s.init)
	flags.IntVar(&b.Keys, "keys", 0, "the most objects (default 3 for memory, else 1)")
	flags.IntVar(&b.Values, "values", 0, "use the values 1 to `N` (default 3); a counter adds 1")
	flags.StringSliceVar(&b.Ops, "ops", nil, "a `LIST` of the operations to use (default: the type's usual ones, such as push,pop)")
	flags.BoolVar(&b.Distinct, "distinct", false, "give no object a value twice")
	flags.BoolVar(&b.WriteInitial, "write-initial", false, "allow writes of the initial value")
	flags.StringVar(&s.shard, "shard", "1/1", "search only part `I/N`, for I from 1 to N")
	choiceFlag(s.cmd, &s.engine.engine, "engine", "auto", "the `NAME` of the engine that checks each find", "auto", "sat", "exhaustive")
	solverFlag(s.cmd, &s.engine.sat)
	flags.Var(&s.engine.timeout, "timeout", "how long to search (default: until done)")
	flags.Lookup("timeout").DefValue = ""
	flags.BoolVar(&s.json, "json", false, "print one line of JSON")
}

func (s *searchFlags) parse(ctx context.Context) (err error) {
	if err := checkPicture(s.out); err != nil {
		return err
	}
	for _, flag := range []string{"max-events", "processes", "keys", "values", "calls"} {
		n, _ := s.cmd.Flags().GetInt(flag)
		if s.cmd.Flags().Changed(flag) && n < 1 {
			return fmt.Errorf("--%s must be at least 1", flag)
		}
	}
	var part, parts int
	_, _ = fmt.Sscanf(s.shard, "%d/%d", &part, &parts) // a failure shows in the comparison
	if s.shard != fmt.Sprintf("%d/%d", part, parts) || parts < 1 {
		return fmt.Errorf("--shard takes I/N, such as 2/8, and not %q", s.shard)
	}
	s.bounds.Shard, s.bounds.Shards = part-1, parts
	s.verifier, err = s.engine.options()
	if err == nil {
		s.bounds.Type, err = script.Named(ctx, s.adt, "", s.init)
	}
	return err
}

// warnOfCaveat gives the warning that check would give of the type under these criteria, if any.
func (s *searchFlags) warnOfCaveat(criteria []criterion.Criterion) {
	empty, err := history.New(s.bounds.Type)
	if err != nil {
		return // the search says what is wrong with the type
	}
	for _, caveat := range decide.Caveats(s.cmd.Context(), model.Compile(empty), criteria) {
		complain(s.cmd, "warning: "+caveat)
	}
}
