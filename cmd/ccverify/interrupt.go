package main

import (
	"context"
	"errors"
	"io"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/ccverify/ccverify/internal/limit"
)

var errInterrupted = errors.New("interrupted")

// untilInterrupted returns a context that ends on Ctrl-C.
func untilInterrupted() context.Context {
	ctx, interrupt := context.WithCancelCause(context.Background())
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	go func() {
		<-signals
		signal.Stop(signals) // a second one ends the program at once
		interrupt(errInterrupted)
	}()
	return ctx
}

// printLong writes to standard output, and gives way to Ctrl-C however much is left.
func printLong(cmd *cobra.Command, write func(io.Writer) error) error {
	_, err := limit.Interruptible(cmd.Context(), func() (struct{}, error) { return struct{}{}, write(cmd.OutOrStdout()) })
	return err
}
