package limit

import (
	"context"
	"runtime/debug"
	"runtime/metrics"
	"sync/atomic"
	"time"
)

// Resident keeps the resident size of the whole process within a limit. Unlike Watch, it is for a
// program that owns its process, since it sets the collector's own limit.
//
// The bound is the limit less a margin. The collector aims at 80% of it. Past 88% all garbage is given
// back, and the work ends if that does not help. Past 94% it ends at once.
type Resident struct {
	limit, bound int64
	ctx          context.Context
	end          context.CancelCauseFunc
}

const (
	// programBytes is what the process takes beside the memory that Go counts, which is mostly its code.
	programBytes = 12 << 20
	// leastResident is the lowest limit that the process as a whole can be held to.
	leastResident = 64 << 20
	// stoppingBytes is the margin for what the work touches until it has stopped. With none, it passed
	// its limit by up to 4% in BenchmarkMaxMemory.
	stoppingBytes = 64 << 20
	// pollInterval is about as long as two cores take to touch 8 MiB of new memory.
	pollInterval = 4 * time.Millisecond
)

// WatchResident returns a context that ends before the process outgrows the limit. Call Stop after the work.
func WatchResident(ctx context.Context, bytes int64) (context.Context, *Resident) {
	most := max(bytes, leastResident)
	r := &Resident{limit: bytes, bound: most - min(most/4, stoppingBytes)}
	r.ctx, r.end = context.WithCancelCause(ctx)
	debug.SetMemoryLimit(r.percent(80) - programBytes)
	if mapped() > r.percent(80) { // it is left over from earlier work
		debug.FreeOSMemory()
	}
	go r.watch()
	return context.WithValue(r.ctx, residentKey{}, r), r
}

type residentKey struct{}

// Admit is that of the Resident from which ctx comes, if there is one.
func Admit(ctx context.Context, bytes int64) error {
	if r, watched := ctx.Value(residentKey{}).(*Resident); watched {
		return r.Admit(bytes)
	}
	return nil
}

// overruns reports whether the process has used half of the margin of the Resident from which ctx comes.
func overruns(ctx context.Context) bool {
	r, watched := ctx.Value(residentKey{}).(*Resident)
	return watched && resident() > (r.bound+max(r.limit, leastResident))/2
}

// Stop ends the watch, and its context.
func (r *Resident) Stop() { r.end(nil) }

// Admit ends the work unless there is room for so many more bytes. It is for steps that cannot be interrupted.
func (r *Resident) Admit(bytes int64) error {
	if mapped()+bytes > r.percent(88) {
		debug.FreeOSMemory()
	}
	if mapped()+bytes > r.percent(88) {
		r.refuse()
	}
	return context.Cause(r.ctx)
}

func (r *Resident) percent(n int64) int64 { return r.bound / 100 * n }

func (r *Resident) refuse() { r.end(&MemoryError{What: "the work", Limit: r.limit}) }

func (r *Resident) watch() {
	tick := time.NewTicker(pollInterval)
	defer tick.Stop()
	var collecting atomic.Bool
	for {
		select {
		case <-r.ctx.Done():
			return
		case <-tick.C:
		}
		switch {
		case mapped() <= r.percent(88):
		case resident() > r.percent(94):
			r.refuse()
		case collecting.CompareAndSwap(false, true):
			go func() { // a collection may take seconds, and the watch must go on
				_ = r.Admit(0) // the context has the error
				collecting.Store(false)
			}()
		}
	}
}

// mapped returns what the process would take if all that Go holds had been touched.
func mapped() int64 {
	samples := []metrics.Sample{{Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/released:bytes"}}
	metrics.Read(samples)
	return programBytes + int64(samples[0].Value.Uint64()-samples[1].Value.Uint64())
}
