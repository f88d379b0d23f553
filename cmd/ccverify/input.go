package main

import (
	"context"
	"fmt"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/history"
	"github.com/ccverify/ccverify/internal/builtin"
)

// inputFlags say how to read a history.
type inputFlags struct {
	history.Options
	finalReads bool
}

func (in *inputFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	typeFlag(cmd, &in.ADT, "", "the data `TYPE`, in place of the file's")
	flags.Func("init", "the initial value, as `JSON`", func(text string) error {
		if text == "nil" {
			text = "null"
		}
		v, err := adt.Parse(text)
		in.Init = &v
		return err
	})
	flags.StringVar(&in.Format, "format", "", "the file's format `NAME`, if not detected: json, text, jepsen or plume")
	complete(cmd, "format", "json", "text", "jepsen", "plume")
	flags.BoolVar(&in.finalReads, "final-reads", false, "take each process's last reads to repeat forever")
	flags.BoolVar(&in.AllowCut, "allow-cut", false, "read a file that is cut off, without its unfinished last event")
}

func typeFlag(cmd *cobra.Command, into *string, preset, usage string) {
	cmd.Flags().StringVar(into, "adt", preset, usage+": memory, window:K, queue, stack, counter, set, log or FILE.star")
	names := append([]string{"window:2"}, builtin.Names...)
	_ = cmd.RegisterFlagCompletionFunc("adt", cobra.FixedCompletions(slices.DeleteFunc(names, func(name string) bool { return name == "window:K" }), cobra.ShellCompDirectiveDefault))
}

// complete gives the shell the values of a flag.
func complete(cmd *cobra.Command, flag string, values ...string) {
	_ = cmd.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(values, cobra.ShellCompDirectiveNoFileComp)) // fails only for no such flag
}

// read reads the named file, or standard input for "-", and prints its warnings.
func (in *inputFlags) read(ctx context.Context, cmd *cobra.Command, file string) (*history.History, error) {
	h, err := interruptible(ctx, func() (h *history.History, err error) {
		if file == "-" {
			h, err = history.Read(ctx, file, cmd.InOrStdin(), in.Options)
		} else {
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
	for _, warning := range h.Warnings {
		complain(cmd, file+": warning: "+warning)
	}
	return h, nil
}

// interruptible returns when ctx ends, even if work is waiting on a pipe.
func interruptible[T any](ctx context.Context, work func() (T, error)) (T, error) {
	type result struct {
		value T
		err   error
	}
	done := make(chan result, 1)
	go func() {
		value, err := work()
		done <- result{value, err}
	}()
	select {
	case r := <-done:
		return r.value, r.err
	case <-ctx.Done():
		return *new(T), context.Cause(ctx)
	}
}

// notOver refuses to write over the file that is being read.
func notOver(output, input string) error {
	out, outErr := os.Stat(output)
	if in, err := os.Stat(input); err == nil && outErr == nil && os.SameFile(in, out) {
		return fmt.Errorf("%s is the history itself, and would be overwritten", output)
	}
	return nil
}
