// Package work counts what a computation does, so that limits and races end alike on every machine.
//
// Work is measured in the time that it takes on a plain machine, as the code that does it estimates
// from its own steps. No clock is read, so a busy machine is slower and gives the same answer.
package work

import (
	"context"
	"errors"
	"math"
	"time"
)

// Never is more work than anything does.
const Never = time.Duration(math.MaxInt64)

// meter hears of the work of one goroutine.
type meter interface{ spend(time.Duration) }

type meterKey struct{}

func metered(ctx context.Context, m meter) context.Context {
	return context.WithValue(ctx, meterKey{}, m)
}

// Spend counts work, and returns the cause if ctx has ended. It may wait for the others in a Race to catch up.
// Only one goroutine at a time may spend under a context; give others an Unmetered one.
func Spend(ctx context.Context, amount time.Duration) error {
	if m, counts := ctx.Value(meterKey{}).(meter); counts {
		m.spend(amount)
	}
	return context.Cause(ctx)
}

// Unmetered returns ctx for work that is counted elsewhere.
func Unmetered(ctx context.Context) context.Context { return metered(ctx, nil) }

// ErrSpent is the cause of a context whose Allowance is used up.
var ErrSpent = errors.New("it took all its steps")

// Allowance is a bound on work. Call Stop after the work.
type Allowance struct {
	outer       context.Context
	most, spent time.Duration
	cancel      context.CancelCauseFunc
}

// Allow returns a context that ends after so much work.
func Allow(ctx context.Context, most time.Duration) (context.Context, *Allowance) {
	a := &Allowance{outer: ctx, most: most}
	ctx, a.cancel = context.WithCancelCause(ctx)
	return metered(ctx, a), a
}

func (a *Allowance) spend(amount time.Duration) {
	allowed := min(amount, a.most-a.spent) // what overshoots depends on when it was noticed
	a.spent += allowed
	if _ = Spend(a.outer, allowed); allowed < amount { // if the outer one has ended, so has this
		a.cancel(ErrSpent)
	}
}

// Spent returns the work so far.
func (a *Allowance) Spent() time.Duration { return a.spent }

// Stop ends the context.
func (a *Allowance) Stop() { a.cancel(nil) }

// ByClock runs something that cannot count its work, such as another program. For the first while
// it costs nothing, and from then on the time that it takes, so that it holds up no race for good.
func ByClock(ctx context.Context, run func()) {
	const free, step = 2 * time.Second, 20 * time.Millisecond
	done := make(chan any, 1)
	go func() {
		defer func() { done <- recover() }()
		run()
	}()
	for wait := free; ; wait = step {
		select {
		case crash := <-done:
			if crash != nil {
				panic(crash)
			}
			return
		case <-time.After(wait):
			_ = Spend(ctx, step) // run sees for itself that ctx has ended
		}
	}
}
