package work

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"slices"
	"sync"
	"time"
)

// Race runs functions side by side, and gives their results in the order of their work.
//
// Each runner has a clock, which starts at the race's and moves as it spends. One that has ended
// must wait until all the others have passed its clock, since they might still end earlier. So
// the order is the same on one core or many. Only one goroutine may call the methods.
type Race[R any] struct {
	ctx     context.Context
	mu      sync.Mutex
	moved   sync.Cond
	now     time.Duration
	spent   time.Duration
	field   []*Runner[R] // in the order of their starts, which breaks ties
	stopped []*Runner[R]
	active  sync.WaitGroup
}

// Runner is one function of a Race.
type Runner[R any] struct {
	race          *Race[R]
	ctx           context.Context
	cancel        context.CancelFunc
	clock, untold time.Duration
	results       []timed[R] // that Next has yet to return
	done          bool
}

type timed[R any] struct {
	clock  time.Duration
	result R
	crash  error
}

// NewRace returns one whose work counts as that of ctx. Close it.
func NewRace[R any](ctx context.Context) *Race[R] {
	r := &Race[R]{ctx: ctx}
	r.moved.L = &r.mu
	return r
}

// Now returns the clock of the race.
func (r *Race[R]) Now() time.Duration { return r.now }

// Spent returns the work of all runners together, up to Now.
func (r *Race[R]) Spent() time.Duration { return r.spent }

// When returns the clock by which Spent is at least so much, if no runner starts or ends.
func (r *Race[R]) When(spent time.Duration) time.Duration {
	return r.now + (spent-r.spent)/time.Duration(max(1, len(r.field))) + 1
}

// Go starts a runner. If it panics, so does Next in its turn.
func (r *Race[R]) Go(run func(context.Context) R) *Runner[R] {
	return r.GoTelling(func(ctx context.Context, _ func(R)) R { return run(ctx) })
}

// GoTelling starts one that may give results along the way, before its last.
func (r *Race[R]) GoTelling(run func(ctx context.Context, tell func(R)) R) *Runner[R] {
	n := &Runner[R]{race: r, clock: r.now}
	n.ctx, n.cancel = context.WithCancel(r.ctx)
	r.field = append(r.field, n)
	r.active.Go(func() {
		defer context.AfterFunc(n.ctx, r.wake)()
		var last timed[R]
		defer func() {
			if crash := recover(); crash != nil {
				last.crash = fmt.Errorf("%v\n%s", crash, debug.Stack())
			}
			n.tell(last, true)
		}()
		last.result = run(metered(n.ctx, n), func(result R) { n.tell(timed[R]{result: result}, false) })
	})
	return n
}

func (n *Runner[R]) tell(t timed[R], last bool) {
	n.race.mu.Lock()
	defer n.race.mu.Unlock()
	t.clock = n.clock + n.untold
	n.clock, n.untold, n.done, n.results = t.clock, 0, last, append(n.results, t)
	n.race.moved.Broadcast()
}

// due returns the earliest time at which the runner can give a result.
func (n *Runner[R]) due() time.Duration {
	if len(n.results) > 0 {
		return n.results[0].clock
	}
	return n.clock
}

func (r *Race[R]) wake() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.moved.Broadcast()
}

// A runner tells its clock after each stride, and pauses once it is ahead of the race by lead and an eighth.
const (
	stride = time.Millisecond
	lead   = 100 * time.Millisecond
)

func (n *Runner[R]) spend(amount time.Duration) {
	if n.untold += amount; n.untold < stride {
		return
	}
	r := n.race
	r.mu.Lock()
	defer r.mu.Unlock()
	n.clock, n.untold = n.clock+n.untold, 0
	r.moved.Broadcast()
	for n.clock > r.now+r.now/8+lead && n.ctx.Err() == nil {
		r.moved.Wait()
	}
}

// Stop takes a runner out of the race, and ends its context.
func (n *Runner[R]) Stop() {
	r := n.race
	r.field = slices.DeleteFunc(r.field, func(other *Runner[R]) bool { return other == n })
	r.stopped = append(r.stopped, n)
	n.cancel()
}

// Next returns the next result. It returns false if there is none by the given time, or
// if an Allowance is used up first. Once the context has ended otherwise, results come as they are ready.
func (r *Race[R]) Next(until time.Duration) (result R, ended bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for cause := context.Cause(r.ctx); !errors.Is(cause, ErrSpent); cause = context.Cause(r.ctx) {
		var first *Runner[R]
		at := until
		for _, n := range r.field {
			switch {
			case cause != nil && len(n.results) > 0:
				return r.take(n), true
			case n.due() < at || n.due() == at && first == nil:
				first, at = n, n.due()
			}
		}
		switch {
		case len(r.field) == 0 && (cause != nil || until == Never):
			return result, false
		case cause != nil:
		case r.now < at:
			r.advance(at)
			continue
		case first == nil:
			return result, false
		case len(first.results) > 0:
			return r.take(first), true
		}
		r.moved.Wait()
	}
	return result, false
}

func (r *Race[R]) advance(to time.Duration) {
	amount := (to - r.now) * time.Duration(len(r.field))
	r.mu.Unlock()
	_ = Spend(r.ctx, amount) // Next looks at the context
	r.mu.Lock()
	r.now, r.spent = to, r.spent+amount
	r.moved.Broadcast()
}

func (r *Race[R]) take(n *Runner[R]) R {
	next := n.results[0]
	if n.results = n.results[1:]; n.done && len(n.results) == 0 {
		n.Stop()
	}
	if next.crash != nil {
		panic(next.crash)
	}
	return next.result
}

// Close stops all runners and waits for them. It returns the results that Next did not.
func (r *Race[R]) Close() (late []R) {
	for len(r.field) > 0 {
		r.field[0].Stop()
	}
	r.active.Wait()
	for _, n := range r.stopped {
		for _, t := range n.results {
			if t.crash == nil {
				late = append(late, t.result)
			}
		}
	}
	return late
}
