package decide_test

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/builtin"
	"github.com/ccverify/ccverify/internal/decide"
	"github.com/ccverify/ccverify/internal/finding"
	"github.com/ccverify/ccverify/internal/fixture"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/research/simulate"
	"github.com/ccverify/ccverify/internal/work"
	"github.com/ccverify/ccverify/proofs"
)

// shape is a kind of run of five replicas, whose network is cut for half of the time.
type shape struct {
	adt                  string
	algorithm            simulate.Algorithm
	events, keys, values int
}

var shapes = []shape{
	{"memory", simulate.CCv, 5000, 20, 5}, {"memory", simulate.CC, 5000, 20, 5}, {"memory", simulate.CCv, 5000, 10, 100},
	{"window:2", simulate.CCv, 5000, 3, 5}, {"counter", simulate.CCv, 5000, 1, 1}, {"counter", simulate.CCv, 5000, 1, 5},
	{"set", simulate.CCv, 5000, 1, 50}, {"or-set", simulate.CCv, 1000, 1, 10}, {"mv-register", simulate.CCv, 1000, 3, 0},
	{"list", simulate.CCv, 1000, 3, 0},
}

func (s shape) String() string { return fmt.Sprintf("%s/%d-values/%s", s.adt, s.values, s.algorithm) }

func (s shape) config(seed uint64) simulate.Config {
	system := simulate.System{Type: builtin.Must(s.adt), Algorithm: s.algorithm, Processes: 5, Keys: s.keys}
	return simulate.Config{System: system, Events: s.events, Values: s.values, Amounts: s.values, Lag: 12, Partitions: 5, PartitionLength: s.events / 10, Seed: seed}
}

func simulated(t testing.TB, cfg simulate.Config) *model.History {
	t.Helper()
	h, err := simulate.Run(t.Context(), cfg)
	fixture.Must(t, err)
	return model.Compile(h)
}

func TestPartitionedRunsHold(t *testing.T) {
	for _, s := range shapes {
		t.Run(s.String(), func(t *testing.T) {
			t.Parallel()
			if fixture.Sampled() {
				s.events /= 5
			}
			if r := check(t, simulated(t, s.config(1)), decide.Options{}, criterion.Criterion(s.algorithm))[0]; r.Verdict != criterion.Holds {
				t.Errorf("got %s %s", r.Verdict, r.Reason)
			}
		})
	}
}

func TestFaultsInMidRunAreRefuted(t *testing.T) {
	for _, run := range []struct {
		shape
		fault simulate.Fault
	}{{shapes[2], simulate.Rollback}, {shapes[5], simulate.Rollback}, {shapes[5], simulate.Twice}} {
		t.Run(run.String()+"/"+string(run.fault), func(t *testing.T) {
			t.Parallel()
			cfg := run.config(2)
			cfg.Fault = run.fault
			if r := check(t, simulated(t, cfg), decide.Options{}, criterion.CCv)[0]; r.Evidence != proofs.ByRefutation || len(r.Core) > 8 {
				t.Errorf("got %s, with evidence %q and a core of %d", r.Verdict, r.Evidence, len(r.Core))
			}
		})
	}
}

// A trial for such a core shows a few outputs among hundreds of updates, which only the lazy encoding settles.
func TestCoresOnRepeatedValuesBecomeMinimal(t *testing.T) {
	t.Parallel()
	for i, c := range []criterion.Criterion{criterion.CCv, criterion.CCv, criterion.CCv, criterion.CCv, criterion.WCC, criterion.WCC, criterion.CC, criterion.CC} {
		cfg := shape{"memory", simulate.CCv, 2000, 10, 30}.config([]uint64{1, 2, 3, 4, 1, 3, 1, 4}[i])
		cfg.Partitions, cfg.Fault = 3, simulate.Rollback
		ctx, allowance := work.Allow(t.Context(), 3*time.Second) // of counted work
		results, err := decide.Check(ctx, simulated(t, cfg), []criterion.Criterion{c}, decide.Options{})
		allowance.Stop()
		fixture.Must(t, err)
		if r := results[0]; r.Evidence != proofs.ByRefutation || !r.Minimal {
			t.Errorf("%s, seed %d: got %s, with evidence %q and a core of %d; minimal: %t", c, cfg.Seed, r.Verdict, r.Evidence, len(r.Core), r.Minimal)
		}
	}
}

// Replicas of cc give no stamps, and those of ccv keep no view, so against the other criterion a core has several outputs.
func TestViolationsAsRecordedAreChecked(t *testing.T) {
	for _, name := range []string{"memory", "window:2", "log"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			violations := 0
			for i := range 4 {
				cfg := shape{name, []simulate.Algorithm{simulate.CC, simulate.CCv}[i%2], 70, 1, 0}.config(uint64(i))
				cfg.Hints, cfg.Partitions, cfg.PartitionLength = true, 0, 0
				m := simulated(t, cfg)
				for _, free := range []criterion.Criterion{criterion.CC, criterion.CCv} {
					c, err := free.AsRecorded()
					fixture.Must(t, err)
					r, kept := check(t, m, decide.Options{}, c)[0], free == criterion.Criterion(cfg.Algorithm)
					if r.Verdict == criterion.Violated {
						violations++
					}
					if r.Verdict != criterion.Holds && (kept || !r.Confirmed) {
						t.Errorf("seed %d, %s: got %s, with evidence %q", i, c, r.Verdict, r.Evidence)
					}
					for outputs := range slices.Chunk(m.Outputs(), 3) {
						if r.Verdict == criterion.Holds && fixture.Checker(m).Core(t.Context(), c, finding.Positions(m, outputs)) == nil {
							t.Errorf("seed %d: %s holds, and the checker refutes it by %v", i, c, m.Names(outputs))
						}
					}
				}
			}
			if violations < 2 {
				t.Errorf("only %d runs were violated", violations)
			}
		})
	}
}

// BenchmarkPartitions takes each shape under four seeds.
func BenchmarkPartitions(b *testing.B) {
	for _, s := range append(shapes, shape{"queue", simulate.CCv, 1000, 1, 0}) {
		for seed := range uint64(4) {
			b.Run(fmt.Sprintf("%s/seed-%d", s, seed+1), func(b *testing.B) {
				within(b, simulated(b, s.config(seed+1)), criterion.Criterion(s.algorithm), decide.Options{})
			})
		}
	}
}

// BenchmarkPartitionGrowth makes two partitions longer, or the replicas more, in runs of 8,000 events.
func BenchmarkPartitionGrowth(b *testing.B) {
	for _, s := range []shape{shapes[0], shapes[5], shapes[6]} {
		for _, size := range [][2]int{{5, 125}, {5, 500}, {5, 2000}, {3, 500}, {8, 500}, {12, 500}} {
			b.Run(fmt.Sprintf("%s/%d-replicas/length-%d", s.adt, size[0], size[1]), func(b *testing.B) {
				cfg := s.config(1)
				cfg.Events, cfg.Partitions, cfg.Processes, cfg.PartitionLength = 8000, 2, size[0], size[1]
				within(b, simulated(b, cfg), criterion.CCv, decide.Options{})
			})
		}
	}
}

// BenchmarkHints takes 100,000 events of each type, with partitions of 2,000. Where a state grows
// with every update there are more keys, or the outputs alone would fill gigabytes.
func BenchmarkHints(b *testing.B) {
	for _, name := range append(fixture.Types[:2:2], fixture.Types[3:]...) {
		b.Run(name, func(b *testing.B) {
			s := shape{name, simulate.CCv, 100_000, 10, 50}
			switch name {
			case "log", "list":
				s.keys, s.values = 500, 0
			case "queue", "stack", "mv-register":
				s.values = 0
			}
			cfg := s.config(1)
			cfg.Hints, cfg.Partitions, cfg.PartitionLength = true, 25, 2000
			within(b, simulated(b, cfg), criterion.CCv, decide.Options{})
		})
	}
}
