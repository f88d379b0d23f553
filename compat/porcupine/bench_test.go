package porcupine_test

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	theirs "github.com/anishathalye/porcupine"

	"github.com/ccverify/ccverify/compat/porcupine"
	"github.com/ccverify/ccverify/history"
	"github.com/ccverify/ccverify/internal/fixture"
)

// beside runs both checkers on one model and history, in turn, and reports how many times as fast ours is.
// It takes the best time of each, since the machine's noise only ever adds.
func beside(b *testing.B, model porcupine.Model, ops []porcupine.Operation) {
	b.Helper()
	const patience = 10 * time.Second
	peer, peerOps := theirModel(model), theirOperations(ops)
	if model.Partition != nil {
		peer.Partition = byKey(func(op theirs.Operation) any { return op.Input })
	}
	var got, want string
	timed := func(best *time.Duration, check func()) {
		for begun, rounds := time.Now(), 0; rounds == 0 || time.Since(begun) < 20*time.Millisecond; rounds++ {
			start := time.Now()
			check()
			*best = min(*best, time.Since(start))
		}
	}
	ours, other := time.Hour, time.Hour
	for b.Loop() {
		// A timeout costs both some microseconds, so it is only set until the check is known to be quick.
		timed(&ours, func() {
			got = string(porcupine.CheckOperationsTimeout(model, ops, map[bool]time.Duration{true: patience}[ours > time.Second]))
		})
		if want != string(theirs.Unknown) {
			timed(&other, func() {
				want = string(theirs.CheckOperationsTimeout(peer, peerOps, map[bool]time.Duration{true: patience}[other > time.Second]))
			})
		}
	}
	b.ReportMetric(0, "ns/op")
	if got != string(porcupine.Unknown) {
		b.ReportMetric(float64(ours.Microseconds()), "µs")
	}
	if want != string(theirs.Unknown) {
		b.ReportMetric(float64(other.Microseconds()), "Porcupine-µs")
		b.ReportMetric(float64(other)/float64(ours), "times")
		if got != want {
			b.Errorf("got %s, and Porcupine %s", got, want)
		}
	}
}

// porcupinesData lists files that its module has for its own benchmarks.
func porcupinesData(b *testing.B, pattern string) []string {
	b.Helper()
	dir, err := exec.CommandContext(b.Context(), "go", "list", "-f", "{{.Dir}}", "github.com/anishathalye/porcupine").Output()
	fixture.Must(b, err)
	files, _ := filepath.Glob(filepath.Join(strings.TrimSpace(string(dir)), "test_data", pattern))
	return files
}

func read(b *testing.B, file string, opts history.Options) *history.History {
	b.Helper()
	h, err := history.ReadFile(b.Context(), file, opts)
	fixture.Must(b, err)
	return h
}

func BenchmarkEtcd(b *testing.B) {
	for _, file := range porcupinesData(b, "jepsen/*.log") {
		if info, err := os.Stat(file); err == nil && info.Size() > 0 {
			b.Run(filepath.Base(file), func(b *testing.B) { beside(b, cell, operations(read(b, file, history.Options{}), ofAccess)) })
		}
	}
}

func BenchmarkKeyValue(b *testing.B) {
	for _, file := range porcupinesData(b, "kv/*.txt") {
		ops := operations(read(b, file, history.Options{}), ofAccess)
		b.Run(filepath.Base(file), func(b *testing.B) { beside(b, partitioned(cell), ops) })
		if !strings.Contains(file, "c50") { // neither decides those in one piece
			b.Run(filepath.Base(file)+"/whole", func(b *testing.B) { beside(b, cells, ops) })
		}
	}
}

func BenchmarkStore(b *testing.B) {
	for _, row := range fixture.Table(b, "models", "expected.tsv") {
		ops := operations(read(b, fixture.Shared(b, "models", row[0]), history.Options{ADT: fixture.Root("examples", "types", "store.star")}), ofStore)
		b.Run(row[0], func(b *testing.B) { beside(b, store, ops) })
		b.Run(row[0]+"/version", func(b *testing.B) { beside(b, versioned(store), ops) })
	}
}

func BenchmarkLength(b *testing.B) {
	for _, events := range []int{10_000, 100_000} {
		for _, stale := range []bool{false, true} {
			ops := operations(fixture.Server{Events: events, Clients: 8, Keys: 10, Lost: stale}.Run(b, 1), ofStore)
			b.Run(fmt.Sprintf("%d/violated=%v", events, stale), func(b *testing.B) {
				b.ReportAllocs()
				for b.Loop() {
					if porcupine.CheckOperations(store, ops) == stale {
						b.Fatal("the verdict is wrong")
					}
				}
			})
		}
	}
}

// shape describes a run on one string. A call takes effect after so much of its time, or anywhere if that is negative.
type shape struct {
	ops            string
	calls, clients int
	served         float64
	// Of the calls, the share timeouts do not return, and of those the share applied take effect.
	timeouts, applied float64
	wrong             bool
}

func (s shape) run(seed uint64) (ops []porcupine.Operation) {
	r, names := rand.New(rand.NewPCG(seed, 2)), strings.Fields(s.ops)
	free, instants := make([]int64, s.clients), map[int64]int{}
	for i := range s.calls {
		client := slices.Index(free, slices.Min(free))
		start, length := free[client]+1, 1+int64(1000*r.ExpFloat64())
		free[client] = start + length
		instant := start + int64(float64(length)*map[bool]float64{true: r.Float64(), false: s.served}[s.served < 0])
		instants[instant*int64(s.calls)+int64(i)] = i
		input := access{op: names[r.IntN(len(names))], old: strconv.Itoa(r.IntN(5)), new: strconv.Itoa(i)}
		if strings.Contains(s.ops, "cas") {
			input.new = strconv.Itoa(r.IntN(5))
		}
		ops = append(ops, porcupine.Operation{ClientId: client, Input: input, Call: start, Return: start + length})
	}
	value := ""
	for n, instant := range slices.Sorted(maps.Keys(instants)) {
		op := &ops[instants[instant]]
		input, output := op.Input.(access), result{value: value, unknown: r.Float64() < s.timeouts}
		if input.op == "cas" && !output.unknown {
			input.old = value
		}
		if s.wrong && input.op == "get" && !output.unknown && n > s.calls*3/4 {
			output.value, s.wrong = "wrong", false
		}
		if output.unknown {
			op.Return = math.MaxInt64
		}
		if op.Input, op.Output = input, output; !output.unknown || r.Float64() < s.applied {
			_, value = apply(value, input, output)
		}
	}
	return ops
}

// BenchmarkShapes looks for runs that suit Porcupine's order of search, and not ours.
func BenchmarkShapes(b *testing.B) {
	for _, ops := range []string{"get get put", "get get put cas", "get get append append put", "get append append append put"} {
		for _, served := range []float64{0, 0.02, -1, 1} {
			for _, s := range []shape{
				{calls: 20_000, clients: 4}, {calls: 3000, clients: 10}, {calls: 3000, clients: 6, wrong: true},
				{calls: 1000, clients: 4, timeouts: 0.02, applied: 1}, {calls: 400, clients: 4, timeouts: 0.02, applied: 0.5},
				{calls: 300, clients: 4, timeouts: 0.02, applied: 0.5, wrong: true},
			} {
				s.ops, s.served = ops, served
				b.Run(strings.Trim(fmt.Sprint(s), "{}"), func(b *testing.B) { beside(b, cell, s.run(1)) })
			}
		}
	}
}
