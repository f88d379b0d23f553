package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/encode"
	"github.com/ccverify/ccverify/internal/limit"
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
		f, err := limit.Interruptible(ctx, func() (*encode.Formula, error) { // to clear a gigabyte for the clauses is one long step
			return encode.Build(ctx, m.For(c, m.Counted(c)), c, encode.Options{Budget: budget, Integers: to == "smt2", Export: true})
		})
		if err != nil {
			return err
		}
		defer f.Close()
		title := []string{
			fmt.Sprintf("Satisfiable exactly when %s, of type %s, satisfies %s (%s).", h.File, m.Type.Name(), c.FullName(), c),
			"Events are written id:operation. Variables with no name are auxiliary.",
		}
		return printFormula(ctx, cmd.OutOrStdout(), f, to, title)
	}
	return cmd
}

// printFormula ends a formula that is cut off in a line that no solver takes, since some ignore the count of clauses.
func printFormula(ctx context.Context, w io.Writer, f *encode.Formula, to string, title []string) error {
	_, err := limit.Patiently(ctx, func() (_ struct{}, err error) { // a reader may hold up any line
		if to == "smt2" {
			err = f.WriteSMT(ctx, w, title)
		} else {
			err = f.WriteDIMACS(ctx, w, title)
		}
		if isLimit(err) {
			_, _ = fmt.Fprintf(w, "\nunfinished: %v\n", err) // the exit code says so too
		}
		return struct{}{}, err
	})
	return err
}
