package main

import (
	"context"
	"errors"
	"io"
	"os"
	"os/signal"
	"syscall"
	"time"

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

// withGrace returns a context that ends a moment after ctx, or a moment from now if that has ended.
// One hard criterion must not cost the others their explanations.
func withGrace(ctx context.Context) (context.Context, context.CancelFunc) {
	later, cancel := context.WithCancel(context.WithoutCancel(ctx))
	stop := context.AfterFunc(ctx, func() { time.AfterFunc(400*time.Millisecond, cancel) })
	return later, func() { stop(); cancel() }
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
