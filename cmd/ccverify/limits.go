package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"regexp"
	"runtime/debug"
	"runtime/metrics"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/ccverify/ccverify/internal/decide"
	"github.com/ccverify/ccverify/internal/limit"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/solver"
)

// limitFlags bound the work on one file.
type limitFlags struct {
	timeout duration
	memory  size
}

func (l *limitFlags) register(cmd *cobra.Command) {
	l.timeout, l.memory = duration(decide.DefaultTimeout), size(decide.DefaultMemory)
	cmd.Flags().Var(&l.timeout, "timeout", "how long to work on each file, such as 90s or 5m")
	cmd.Flags().Var(&l.memory, "max-memory", "how much memory to use for each file, such as 500MiB")
}

func (l *limitFlags) start(ctx context.Context) (context.Context, *limit.Budget, context.CancelFunc) {
	debug.SetMemoryLimit(max(int64(l.memory), 128<<20)) // so that garbage stays within the limit too
	ctx, stop := decide.Limits(ctx, time.Duration(l.timeout), int64(l.memory))
	return ctx, limit.NewBudget(int64(l.memory)), stop
}

// isLimit reports whether err says that work was stopped, rather than that something is wrong.
func isLimit(err error) bool {
	_, memory := errors.AsType[*limit.MemoryError](err)
	return memory || errors.Is(err, model.ErrStatesUnknown) || errors.Is(err, context.DeadlineExceeded) || errors.Is(err, errInterrupted)
}

// engineFlags say how to decide.
type engineFlags struct {
	limitFlags
	sat, engine string
}

func (e *engineFlags) register(cmd *cobra.Command) {
	e.limitFlags.register(cmd)
	solverFlag(cmd, &e.sat)
	cmd.Flags().StringVar(&e.engine, "engine", "auto", "the engine's `NAME`: auto, sat (one formula a criterion) or exhaustive")
	complete(cmd, "engine", "auto", "sat", "exhaustive")
}

func solverFlag(cmd *cobra.Command, into *string) {
	cmd.Flags().StringVar(into, "sat", "gini", "the solver's `NAME`: gini, z3, cadical or exec:COMMAND")
	complete(cmd, "sat", "gini", "z3", "cadical", "exec:")
}

func (e *engineFlags) options() (opts decide.Options, err error) {
	if opts.Engine, err = decide.ParseEngine(strings.ToLower(e.engine)); err == nil {
		opts.Backend, err = solver.Named(e.sat)
	}
	return opts, err
}

type duration time.Duration

func (*duration) Type() string { return "D" }

func (d *duration) String() string { return fmt.Sprintf("%gs", time.Duration(*d).Seconds()) }

func (d *duration) Set(text string) error {
	if _, err := strconv.ParseFloat(text, 64); err == nil {
		text += "s"
	}
	parsed, err := time.ParseDuration(text)
	if *d = duration(parsed); err != nil || parsed <= 0 {
		return errors.New("expected a time above zero, such as 90s or 5m")
	}
	return nil
}

type size int64

var sizePattern = regexp.MustCompile(`^([\d.]+) ?(?:([kmgt])(i?))?(b?)$`)

func (*size) Type() string { return "SIZE" }

func (s *size) String() string { return limit.Size(int64(*s)) }

func (s *size) Set(text string) error {
	if parts := sizePattern.FindStringSubmatch(strings.ToLower(text)); parts != nil {
		n, err := strconv.ParseFloat(parts[1], 64)
		base := 1024.0
		if parts[3] == "" && parts[4] != "" {
			base = 1000
		}
		if parts[2] != "" {
			n *= math.Pow(base, float64(1+strings.Index("kmgt", parts[2])))
		}
		if *s = size(n); err == nil && n >= 1 && n < 1<<62 {
			return nil
		}
	}
	return errors.New("expected a size above zero, such as 500MiB or 4GiB")
}

// paceCollector lets a small heap grow freely between collections, and keeps a large one tight.
func paceCollector() {
	const slack = 256 << 20
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	for ; ; time.Sleep(50 * time.Millisecond) {
		metrics.Read(live)
		debug.SetGCPercent(int(min(max(100*slack/(live[0].Value.Uint64()+1), 40), 400)))
	}
}
