package main

import (
	"context"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/history"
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

// notOver refuses to write over the file that is being read.
func notOver(output, input string) error {
	out, outErr := os.Stat(output)
	if in, err := os.Stat(input); err == nil && outErr == nil && os.SameFile(in, out) {
		return fmt.Errorf("%s is the history itself, and would be overwritten", output)
	}
	return nil
}
