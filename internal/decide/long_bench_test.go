package decide_test

import (
	"cmp"
	"fmt"
	"testing"
	"time"

	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/decide"
	"github.com/ccverify/ccverify/internal/fixture"
	"github.com/ccverify/ccverify/internal/limit"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/proofs"
)

// within times the verdict on a history that holds, and reports whether it came within the targets.
func within(b *testing.B, m *model.History, c criterion.Criterion, opts decide.Options) (ok bool) {
	b.Helper()
	const timeout, memory = 30 * time.Second, 2 << 30
	watchHeap(b)
	for b.Loop() {
		ctx, cancel := decide.Limits(b.Context(), timeout, 2*memory)
		opts.Budget = limit.NewBudget(memory)
		results, err := decide.Check(ctx, m, []criterion.Criterion{c}, opts)
		cancel()
		fixture.Must(b, err)
		ok = results[0].Verdict != criterion.Unknown
		if results[0].Verdict == criterion.Violated || results[0].Fault != nil {
			b.Fatalf("got %+v", results[0])
		}
	}
	if !ok {
		b.ReportMetric(1, "unknown")
	}
	return ok
}

func BenchmarkWorkloads(b *testing.B) {
	for _, system := range [][2]int{{4, 12}, {8, 24}, {8, 48}} {
		for _, w := range workloads {
			for _, c := range []criterion.Criterion{criterion.CCv, criterion.CC} {
				b.Run(fmt.Sprintf("%d-processes/lag-%d/%s/%s", system[0], system[1], w, c), func(b *testing.B) {
					within(b, w.simulated(b, c, system[0], system[1], 11, nil), c, decide.Options{})
				})
			}
		}
	}
}

// BenchmarkScaling makes each history three times longer until ccv is unknown. scripts/plot draws its output.
func BenchmarkScaling(b *testing.B) {
	for _, w := range workloads[:7] {
		for _, engine := range []decide.Engine{decide.Auto, decide.SAT} {
			ok := true
			for _, w.events = range []int{40, 100, 300, 1000, 3000, 10_000, 30_000, 100_000} {
				if ok {
					b.Run(fmt.Sprintf("%s/%s/%d", w.adt, engine, w.events), func(b *testing.B) {
						ok = within(b, w.simulated(b, criterion.CCv, 4, 12, 1, nil), criterion.CCv, decide.Options{Engine: engine})
					})
				}
			}
		}
	}
}

func BenchmarkBackends(b *testing.B) {
	for _, w := range []workload{{"window:2", 12, 1, 4, false}, {"memory", 150, 3, 4, false}, {"counter", 100, 1, 0, false}, {"queue", 40, 1, 0, false}, {"map.star", 17, 1, 4, false}} {
		for _, name := range fixture.Backends[:3] {
			b.Run(w.String()+"/"+name, func(b *testing.B) {
				within(b, w.simulated(b, criterion.CCv, 4, 12, 1, nil), criterion.CCv, decide.Options{Engine: decide.SAT, Backend: fixture.Backend(b, name)})
			})
		}
	}
}

func BenchmarkVectors(b *testing.B) {
	for vectors := fixture.Vectors(b); b.Loop(); {
		matchVectors(b, vectors, decide.Options{Engine: decide.SAT})
	}
}

// BenchmarkLinearizability takes runs in which one call in fifty times out: a correct one, and one with bugs.
func BenchmarkLinearizability(b *testing.B) {
	for _, store := range []fixture.Store{
		{ADT: "set", Events: 20_000, Reads: 0.01}, {ADT: "counter", Events: 20_000, Reads: 0.45}, {ADT: "queue", Events: 20_000, Reads: 0.45},
		{ADT: "stack", Events: 20_000, Reads: 0.45},
	} {
		for _, store.Bugs = range []int{0, 10} {
			store.Timeouts = 0.02
			b.Run(fmt.Sprintf("%s/%d/%d-bugs", store.ADT, store.Events, store.Bugs), func(b *testing.B) {
				benchmarkLin(b, store.Run(b, 1), store.Bugs == 0)
			})
		}
	}
	for _, shape := range []struct {
		name string
		fixture.Container
	}{
		{"5-clients", fixture.Container{Clients: 5, Pops: 0.45, Timeouts: 0.02, Vain: 0.5}},
		{"500-clients", fixture.Container{Clients: 500, Pops: 0.5, Timeouts: 0.02}},
		{"filled-first", fixture.Container{Clients: 20, Fill: 50_000, Pops: 1, Timeouts: 0.02}},
		{"10-keys", fixture.Container{Clients: 20, Keys: 10, Pops: 0.55, Timeouts: 0.1, Vain: 0.5}},
		{"coarse-clock", fixture.Container{Clients: 5, Pops: 0.5, Tick: 10}},
	} {
		for _, shape.ADT = range []string{"queue", "stack"} {
			for _, shape.Fault = range []fixture.Fault{"", fixture.Loses, fixture.Reorders} {
				shape.Events, shape.Bugs = 100_000, 10
				b.Run(fmt.Sprintf("%s/%d/%s/%s", shape.ADT, shape.Events, shape.name, cmp.Or(shape.Fault, "correct")), func(b *testing.B) {
					benchmarkLin(b, shape.Run(b, 1), shape.Fault == "")
				})
			}
		}
	}
}

func benchmarkLin(b *testing.B, m *model.History, correct bool) {
	for b.Loop() {
		ctx, cancel := decide.Limits(b.Context(), 30*time.Second, 4<<30)
		results, err := decide.Check(ctx, m, []criterion.Criterion{criterion.Lin}, decide.Options{Budget: limit.NewBudget(2 << 30)})
		cancel()
		fixture.Must(b, cmp.Or(err, results[0].Fault))
		if correct && results[0].Verdict == criterion.Violated {
			b.Fatal("a correct run is violated")
		}
		b.ReportMetric(1, string(results[0].Verdict))
		if results[0].Evidence == proofs.Unchecked {
			b.ReportMetric(1, "unchecked")
		}
	}
}
