package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/ccverify/ccverify/internal/decide"
	"github.com/ccverify/ccverify/internal/limit"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/proofs"
)

func verifyCommand() *cobra.Command {
	var (
		input  inputFlags
		engine engineFlags
		strict bool
	)
	cmd := &cobra.Command{
		Use:   "verify FILE CERTIFICATE",
		Short: "Re-check saved evidence",
		Long: `Re-check the evidence that --certificate saved, and say exactly what was established.

The checker replays a witness against the definition, follows a refutation, and decides any other
violation again by a search of its own. Only what it has checked is called accepted. A violation that
is too large for it goes to an engine, which may agree again; that is not a check.
Exit 0 if nothing is rejected, 1 if anything is, and 3 if a limit was reached first.`,
		Example: `  ccverify --certificate run.cert run.json
  ccverify verify run.json run.cert`,
		Args: input.arguments("FILE", "CERTIFICATE"),
	}
	input.register(cmd)
	engine.register(cmd)
	cmd.Flags().BoolVar(&strict, "strict", false, "exit 3 if a claim rests on an engine")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		args = input.files(args)
		opts, err := engine.options()
		if err != nil {
			return err
		}
		ctx, budget, stop := engine.start(cmd.Context())
		defer stop()
		saved, err := limit.Interruptible(ctx, func() (*proofs.Certificate, error) { return readCertificate(ctx, args[1]) })
		if err != nil {
			return err
		}
		opts.Budget, input.finalReads = budget, input.finalReads || saved.FinalReads()
		h, err := input.read(ctx, cmd, args[0])
		if err != nil {
			return err
		}
		claims, err := decide.Verify(ctx, model.Compile(h), saved, opts)
		if _, rejected := errors.AsType[proofs.Rejection](err); rejected {
			complain(cmd, args[1]+" is rejected: "+err.Error())
			return exitViolated
		} else if err != nil {
			return err
		}
		return reportClaims(cmd, args[1], claims, input.finalReads, strict)
	}
	return cmd
}

func reportClaims(cmd *cobra.Command, file string, claims []decide.Verified, finalReads, strict bool) error {
	terminal, statuses := newTerminal(cmd), map[decide.Status]bool{}
	if finalReads {
		terminal.Say("The verdicts are on the history with its final reads repeated forever.")
	}
	for _, claim := range claims {
		terminal.Row(claim.Criterion, claim.Verdict, fmt.Sprintf("%s: %s", claim.Status, claim.Detail))
		statuses[claim.Status] = true
	}
	code, summary := exitOK, " is accepted."
	switch {
	case statuses[decide.Rejected]:
		code, summary = exitViolated, " is rejected."
	case statuses[decide.Undecided] || statuses[decide.Agreed] && strict:
		code, summary = exitUnknown, " is not fully checked."
	case statuses[decide.Agreed]:
		summary = " is not fully checked: on the rest, an engine agreed again."
	}
	terminal.Say(file + summary)
	return cmp.Or[error](terminal.Err(), code)
}

func readCertificate(ctx context.Context, path string) (*proofs.Certificate, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	if info, err := f.Stat(); err == nil && info.Size() < 1<<31 { // it is read at a stroke; a larger one is refused unread
		if err := limit.Admit(ctx, 2*info.Size()); err != nil {
			return nil, err
		}
	}
	return proofs.ReadCertificate(path, f)
}
