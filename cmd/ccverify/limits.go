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

	"github.com/ccverify/ccverify/criterion"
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

// decideLeaving leaves some time for what follows the verdicts, but at most half of what there is.
func decideLeaving(ctx context.Context, reserve time.Duration, m *model.History, criteria []criterion.Criterion, opts decide.Options) ([]*decide.Result, error) {
	if deadline, has := ctx.Deadline(); has && reserve > 0 {
		var stop context.CancelFunc
		left := time.Until(deadline)
		ctx, stop = decide.Limits(ctx, max(left-reserve, left/2).Round(10*time.Millisecond), math.MaxInt64)
		defer stop()
	}
	return decide.Check(ctx, m, criteria, opts)
}

// The model and the checker take this much for their copies of a history, and cannot be interrupted.
const (
	copyBytesPerEvent = 40
	copyBytesPerCall  = 80
	unpackedPerByte   = 20 // of the longest list in an output
)

// admit refuses a history that leaves no room to work on it, if ctx comes from start.
func admit(ctx context.Context, h *history.History) error {
	bytes, longest := int64(0), 0
	for i := range h.Len() {
		e := h.View(i)
		bytes += copyBytesPerEvent + copyBytesPerCall*int64(e.Calls())
		for k := range e.Calls() {
			if out := e.Call(k).Out(); out != nil && len(out.String()) > longest && out.String()[0] == '[' {
				longest = len(out.String())
			}
		}
	}
	return limit.Admit(ctx, bytes+unpackedPerByte*int64(longest))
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
