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

// Patiently is Interruptible for work that has something to say when ctx ends, and gets a moment for that.
func Patiently[T any](ctx context.Context, work func() (T, error)) (T, error) {
	late, stop := aMomentAfter(ctx)
	defer stop()
	return Interruptible(late, work)
}

// Overtime returns a context for making the most of what stopped work has found. It ends a moment
// after ctx, for the same cause, and is held to the same resident size.
func Overtime(ctx context.Context) (context.Context, context.CancelFunc) {
	late, stop := aMomentAfter(ctx)
	if r, watched := ctx.Value(residentKey{}).(*Resident); watched {
		late, _ = WatchResident(late, r.limit) // stop ends it too
	}
	return late, stop
}

// moment leaves the rest of a second for the work to stop and for the answer to be printed.
const moment = 400 * time.Millisecond

func aMomentAfter(ctx context.Context) (context.Context, context.CancelFunc) {
	late, end := context.WithCancelCause(context.WithoutCancel(ctx))
	forget := context.AfterFunc(ctx, func() { time.AfterFunc(moment, func() { end(context.Cause(ctx)) }) })
	return late, func() { forget(); end(nil) }
}
