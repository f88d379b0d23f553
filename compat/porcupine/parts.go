package porcupine

import (
	"context"
	"errors"
	"math"
	"runtime"
	"slices"
	"sync"
	"time"
)

// run is the check of all the parts of a history.
type run struct {
	ctx     context.Context
	stop    context.CancelFunc
	model   *Model
	parts   []part
	verbose bool
	pace    pace

	mu             sync.Mutex
	begun, running int
	outcomes       []outcome
	err            error
	done           chan struct{} // closed when the answer is known
	answered       bool
}

const (
	// Most parts take microseconds, and are best done in turn. After patience each of the rest gets a goroutine.
	patience = 500 * time.Microsecond
	// manyCalls repay a goroutine for each core from the start.
	manyCalls = 200
	// grace is how long a verbose check that has run out of time waits to hear how far each part got.
	grace = 250 * time.Millisecond
)

func checkParts(outer context.Context, model *Model, parts []part, verbose bool) (LinearizationInfo, error) {
	if err := model.validate(); err != nil || len(parts) == 0 {
		return LinearizationInfo{}, err
	}
	if len(parts) == 1 && outer.Done() == nil && model.StepContext == nil {
		o, err := parts[0].linearize(outer, model, verbose, nil)
		return infoOf(parts, []outcome{o}, verbose), err
	}
	r := &run{model: model, parts: parts, verbose: verbose, outcomes: make([]outcome, len(parts)), done: make(chan struct{})}
	r.ctx, r.stop = context.WithCancel(outer)
	defer r.stop()
	r.pace.least.Store(math.MaxInt32 - 1)
	calls := 0
	for _, p := range parts {
		calls += len(p.ops)
	}
	for range min(runtime.GOMAXPROCS(0), len(parts), 1+calls/manyCalls) - 1 {
		go r.work()
	}
	if len(parts) > 1 {
		defer time.AfterFunc(patience, r.workOnAll).Stop()
	}
	if outer.Done() == nil {
		r.work()
	} else {
		go r.work() // so that no step can hold up the answer
	}
	r.await(outer)
	r.mu.Lock()
	defer r.mu.Unlock()
	return infoOf(parts, slices.Clone(r.outcomes), verbose), r.err
}

func (r *run) await(outer context.Context) {
	select {
	case <-r.done:
	case <-outer.Done():
		if r.verbose {
			select {
			case <-r.done:
			case <-time.After(grace):
			}
		}
	}
}

func (r *run) workOnAll() {
	r.mu.Lock()
	defer r.mu.Unlock()
	for range len(r.parts) - r.begun {
		go r.work()
	}
}

func (r *run) work() {
	for r.takeOne() {
	}
}

// takeOne checks the next part, and reports whether there was one.
func (r *run) takeOne() bool {
	r.mu.Lock()
	i := r.begun
	if i == len(r.parts) || r.answered {
		r.mu.Unlock()
		return false
	}
	r.begun, r.running = r.begun+1, r.running+1
	r.mu.Unlock()
	o, err := outcome{}, errGoexit
	defer func() { r.note(i, o, err) }()
	o, err = r.parts[i].linearize(r.ctx, r.model, r.verbose, &r.pace)
	return true
}

var errGoexit = errors.New("porcupine: the model ended its goroutine, as a test's Fatal does")

func (r *run) note(i int, o outcome, err error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.answered {
		return
	}
	r.outcomes[i], r.err, r.running = o, err, r.running-1
	if err != nil || o.result == Illegal && !r.verbose || r.begun == len(r.parts) && r.running == 0 {
		r.answered = true
		r.stop()
		close(r.done)
	}
}
