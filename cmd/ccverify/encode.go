package main

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/encode"
	"github.com/ccverify/ccverify/internal/model"
)

func encodeCommand() *cobra.Command {
	var (
		input  inputFlags
		limits limitFlags
		names  []string
		to     string
	)
	cmd := &cobra.Command{
		Use:   "encode -c C --to dimacs|smt2 FILE",
		Short: "Print the formula for a criterion",
		Long: `Print a self-contained formula that is satisfiable exactly when the criterion holds.
Its comments name the variables.`,
		Example: `  ccverify encode -c ccv --to dimacs testdata/fig3a.txt | cadical
  ccverify encode -c pc --to smt2 testdata/fig3a.txt | z3 -in`,
		Args: input.arguments("FILE"),
	}
	criteriaFlag(cmd, &names, "criteria", "c", "just the one criterion to encode")
	choiceFlag(cmd, &to, "to", "dimacs", "the `FORMAT` to write", "dimacs", "smt2")
	input.register(cmd)
	limits.register(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		to = strings.ToLower(to)
		if to != "dimacs" && to != "smt2" {
			return fmt.Errorf("unknown format %q for --to: expected dimacs or smt2", to)
		}
		if len(names) != 1 {
			return errors.New("name exactly one criterion with -c")
		}
		c, err := criterion.Parse(names[0])
		if err != nil {
			return err
		}
		ctx, budget, stop := limits.start(cmd.Context())
		defer stop()
		h, err := input.read(ctx, cmd, input.files(args)[0])
		if err != nil {
			return err
		}
		m := model.Compile(h)
		if err := m.Applies(c); err != nil {
			return err
		}
		f, err := encode.Build(ctx, m.For(c, m.Counted(c)), c, encode.Options{Budget: budget, Integers: to == "smt2", Export: true})
		if err != nil {
			return err
		}
		defer f.Close()
		title := []string{
			fmt.Sprintf("Satisfiable exactly when %s, of type %s, satisfies %s (%s).", h.File, m.Type.Name(), c.FullName(), c),
			"Events are written id:operation. Variables with no name are auxiliary.",
		}
		if to == "smt2" {
			return f.WriteSMT(cmd.Context(), cmd.OutOrStdout(), title)
		}
		return f.WriteDIMACS(cmd.Context(), cmd.OutOrStdout(), title)
	}
	return cmd
}
