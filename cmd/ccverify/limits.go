package main

import (
	"cmp"
	"context"
	"errors"
	"math"
	"runtime/debug"
	"runtime/metrics"
	"time"

	"github.com/spf13/cobra"

	"github.com/ccverify/ccverify/history"
	"github.com/ccverify/ccverify/internal/decide"
	"github.com/ccverify/ccverify/internal/limit"
	"github.com/ccverify/ccverify/internal/model"
)

// limitFlags bound the work on one file, or a search. A limit of zero is none.
type limitFlags struct {
	timeout duration
	memory  size
}

func (l *limitFlags) register(cmd *cobra.Command) {
	l.timeout = duration(decide.DefaultTimeout)
	cmd.Flags().Var(&l.timeout, "timeout", "how long to work on each file, such as 90s or 5m")
	l.registerMemory(cmd)
}

func (l *limitFlags) registerMemory(cmd *cobra.Command) {
	l.memory = size(limit.DefaultMemory())
	cmd.Flags().Var(&l.memory, "max-memory", "the most resident memory to take, such as 500MiB")
}

func (l *limitFlags) start(ctx context.Context) (context.Context, *limit.Budget, context.CancelFunc) {
	ctx, stop := decide.Limits(ctx, cmp.Or(time.Duration(l.timeout), math.MaxInt64/2), cmp.Or(int64(l.memory), math.MaxInt64))
	if l.memory == 0 {
		return ctx, nil, stop
	}
	ctx, resident := limit.WatchResident(ctx, int64(l.memory))
	return ctx, limit.NewBudget(int64(l.memory)), func() { resident.Stop(); stop() }
}

// The model and the checker take this much for their copies of a history, and cannot be interrupted.
const (
	copyBytesPerEvent = 40
	copyBytesPerCall  = 110
)

// admit refuses a history that leaves no room to work on it, if ctx comes from start.
func admit(ctx context.Context, h *history.History) error {
	var bytes int64
	for i := range h.Len() {
		bytes += copyBytesPerEvent + copyBytesPerCall*int64(h.View(i).Calls())
	}
	return limit.Admit(ctx, bytes)
}

// isLimit reports whether err says that work was stopped, rather than that something is wrong.
func isLimit(err error) bool {
	_, memory := errors.AsType[*limit.MemoryError](err)
	return memory || errors.Is(err, model.ErrStatesUnknown) || errors.Is(err, context.DeadlineExceeded) || errors.Is(err, errInterrupted)
}

// paceCollector lets a small heap grow freely between collections, and keeps a large one tight.
// While collections find little garbage, as in reading a long history, it makes them rarer.
func paceCollector() {
	samples := []metrics.Sample{{Name: "/gc/heap/live:bytes"}, {Name: "/gc/heap/frees:bytes"}}
	for ; ; time.Sleep(20 * time.Millisecond) {
		metrics.Read(samples)
		live, freed := samples[0].Value.Uint64(), samples[1].Value.Uint64()
		percent := min(max(100*(256<<20)/(live+1), 40), 400)
		if freed <= live/2 {
			percent = min(max(100*(512<<20)/(live+1), 100), 1200)
		}
		debug.SetGCPercent(int(percent))
	}
}
