package main

import (
	"context"
	"errors"
	"io"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"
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

// printLong writes to standard output, and gives way to Ctrl-C however much is left.
func printLong(cmd *cobra.Command, write func(io.Writer) error) error {
	_, err := interruptible(cmd.Context(), func() (struct{}, error) { return struct{}{}, write(cmd.OutOrStdout()) })
	return err
}
