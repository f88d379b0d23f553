package limit

import (
	"cmp"
	"context"
	"time"
)

// Interruptible returns when ctx ends, even if work is waiting on a pipe or is in one long step, which
// then runs on. Work that fails once ctx has ended is taken to have failed for that reason.
func Interruptible[T any](ctx context.Context, work func() (T, error)) (value T, err error) {
	if ctx.Err() != nil {
		return value, context.Cause(ctx)
	}
	var (
		result T
		fault  error
	)
	done := make(chan struct{})
	go func() {
		result, fault = work()
		close(done)
	}()
	select {
	case <-done:
		if fault == nil {
			return result, nil
		}
		return value, cmp.Or(context.Cause(ctx), fault)
	case <-ctx.Done():
		return value, context.Cause(ctx)
	}
}

// After a limit, the engines get a moment to stop, the explanations some overtime, and those a moment to stop too. That is under a second in all.
const (
	moment   = 250 * time.Millisecond
	overtime = 350 * time.Millisecond
)

type lastKey struct{}

// Patiently is Interruptible for work that has something to say when ctx ends, and gets a moment for that.
// All work under one Overtime shares that moment.
func Patiently[T any](ctx context.Context, work func() (T, error)) (T, error) {
	last, shared := ctx.Value(lastKey{}).(context.Context)
	if !shared {
		var stop context.CancelFunc
		last, stop = after(ctx, moment)
		defer stop()
	}
	return Interruptible(last, work)
}

// Overtime returns a context for making the most of what stopped work has found. It ends a little
// after ctx, for the same cause, and is held to the same resident size.
func Overtime(ctx context.Context) (context.Context, context.CancelFunc) {
	late, stop := after(ctx, overtime)
	if r, watched := ctx.Value(residentKey{}).(*Resident); watched && !overruns(ctx) {
		late, _ = WatchResident(late, r.limit) // stop ends it too
	}
	last, stopLast := after(late, moment)
	return context.WithValue(late, lastKey{}, last), func() { stopLast(); stop() }
}

// after returns a context that ends so long after ctx, or as soon as work that has not stopped is about to pass the resident limit.
func after(ctx context.Context, wait time.Duration) (context.Context, context.CancelFunc) {
	late, end := context.WithCancelCause(context.WithoutCancel(ctx))
	forget := context.AfterFunc(ctx, func() {
		for since := time.Now(); time.Since(since) < wait && late.Err() == nil && !overruns(ctx); {
			time.Sleep(pollInterval)
		}
		end(context.Cause(ctx))
	})
	return late, func() { forget(); end(nil) }
}
