package main

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ccverify/ccverify/history"
	"github.com/ccverify/ccverify/internal/limit"
)

// inputFlags say how to read a history.
type inputFlags struct {
	history.Options
	finalReads bool
	// inline holds the lines of a history that is given with -e.
	inline []string
}

// inlineName stands for the file of such a history.
const inlineName = "-e"

func (in *inputFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	typeFlag(cmd, &in.ADT, "", "the data `TYPE`, in place of the file's")
	initFlag(cmd, &in.Init)
	choiceFlag(cmd, &in.Format, "format", "", "the file's format `NAME`, if not detected", "json", "text", "jepsen", "plume", "cobra", "dbcop")
	flags.BoolVar(&in.Overdraft, "overdraft", false, "let a transfer of a bank run take more than its account holds")
	flags.BoolVar(&in.finalReads, "final-reads", false, "take each process's last reads to repeat forever")
	flags.BoolVar(&in.AllowCut, "allow-cut", false, "read a file that is cut off, without its unfinished last event")
	flags.StringArrayVarP(&in.inline, "history", "e", nil, "the history as `TEXT`, in place of a file; | parts its processes")
	flags.Func("rename", "give operations other names: `FROM=TO,...`", adding(&in.Rename))
	flags.Func("ignore", "leave out the operations of these `NAMES`", adding(&in.Ignore))
	flags.BoolFunc("keyed", "take a Jepsen run's values as [key value], or with =false do not", func(text string) error {
		keyed, err := strconv.ParseBool(text)
		in.Keyed = &keyed
		return err
	})
}

// adding lets a flag that takes a list be given several times.
func adding(list *string) func(string) error {
	return func(more string) error {
		*list += "," + more
		return nil
	}
}

// files returns the arguments of the command, with a history from -e as the first.
func (in *inputFlags) files(args []string) []string {
	if in.inline == nil {
		return args
	}
	return append([]string{inlineName}, args...)
}

// arguments requires exactly the named arguments, of which the first is the history.
func (in *inputFlags) arguments(names ...string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error { return arguments(names...)(cmd, in.files(args)) }
}

// read reads the named file, or standard input for "-", and prints its warnings.
func (in *inputFlags) read(ctx context.Context, cmd *cobra.Command, file string) (*history.History, error) {
	h, err := limit.Interruptible(ctx, func() (h *history.History, err error) {
		switch {
		case file == inlineName && in.inline != nil:
			opts, text := in.Options, strings.Join(in.inline, "\n")+"\n"
			if opts.Format == "" && !strings.HasPrefix(text, "{") {
				opts.Format = "text"
			}
			h, err = history.Read(ctx, file, strings.NewReader(text), opts)
		case file == "-":
			h, err = history.Read(ctx, file, cmd.InOrStdin(), in.Options)
		default:
			h, err = history.ReadFile(ctx, file, in.Options)
		}
		if err == nil && in.finalReads {
			return h.WithFinalReads()
		}
		return h, err
	})
	if err != nil {
		return nil, err
	}
	warn(cmd, file, h.Warnings)
	return h, admit(ctx, h)
}

func warn(cmd *cobra.Command, file string, warnings []string) {
	for _, warning := range warnings {
		complain(cmd, file+": warning: "+warning)
	}
}

// notOver refuses to write over the file that is being read.
func notOver(output, input string) error {
	out, outErr := os.Stat(output)
	for _, path := range []string{input, filepath.Join(input, "history.edn")} {
		if in, err := os.Stat(path); err == nil && outErr == nil && os.SameFile(in, out) {
			return fmt.Errorf("%s is the history itself, and would be overwritten", output)
		}
	}
	return nil
}
