package explore

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/history"
	"github.com/ccverify/ccverify/internal/builtin"
	"github.com/ccverify/ccverify/internal/fixture"
	"github.com/ccverify/ccverify/internal/research/synth"
	"github.com/ccverify/ccverify/internal/script"
)

// telltale shows in each output all that its replica has done and got, in order. It answers each first-hand message of replica 0.
const telltale = `
def start(me, replicas):
    return [me]
def call(state, op, key, args):
    return state + [op], state if op == "r" else None, [] if op == "r" else [len(state)]
def receive(state, sender, message):
    return state + [(sender, message)], ["ack"] if RELAYS and sender == 0 and message != "ack" else []
`

func request(t testing.TB, text, typ string, r Request) Request {
	t.Helper()
	if strings.HasSuffix(text, ".star") {
		data, err := os.ReadFile(fixture.Root("examples", "replicas", text))
		fixture.Must(t, err)
		text = string(data)
	}
	var err error
	r.Script, err = script.LoadReplica(t.Context(), "test.star", []byte(text))
	fixture.Must(t, err)
	r.Calls.Type, r.Network = builtin.Must(typ), cmp.Or(r.Network, Causal)
	if r.Criteria == nil {
		r.Criteria = []criterion.Criterion{criterion.CCv}
	}
	return r
}

// spelled is the same for histories that differ only in the names of their processes.
func spelled(t *testing.T, s *system, events []history.Event) string {
	h, err := history.New(s.Calls.Type, (&Run{Events: events}).WithoutHints()...)
	fixture.Must(t, err)
	return strings.Join(slices.Sorted(strings.SplitSeq(synth.Line(h), " | ")), " | ")
}

// unreduced replays every schedule from the start, and remembers nothing.
func unreduced(t *testing.T, s *system, first world, moves []move, histories map[string]bool) {
	r := s.newRunner(first)
	for _, m := range moves {
		fixture.Must(t, r.make(m))
	}
	next := r.pending(true)
	for replica := 0; replica < s.Replicas && len(r.run.Events) < s.Events; replica++ {
		for number := range s.calls {
			if m := invocation(replica, number); r.possible(m) {
				next = append(next, m)
			}
		}
	}
	if n := len(moves) - 1; n >= 0 && moves[n].call != delivery && (s.ownCriteria || !s.silent(int(moves[n].call))) {
		histories[spelled(t, s, r.run.Events)] = true
	}
	if !s.Converge && len(r.run.Events) == s.Events {
		return
	} else if s.Converge && r.pending(false) == nil {
		fixture.Must(t, r.converge(nil))
		histories[spelled(t, s, r.run.Events)] = true
	}
	for _, m := range next {
		unreduced(t, s, first, append(slices.Clip(moves), m), histories)
	}
}

func reduced(t *testing.T, s *system) map[string]bool {
	histories := map[string]bool{}
	_, err := s.search(&Result{}, func(count int, events func(int) []history.Event) (int, error) {
		for i := range count {
			histories[spelled(t, s, events(i))] = true
		}
		return -1, nil
	})
	fixture.Must(t, err)
	return histories
}

func TestReductionsLoseNoHistory(t *testing.T) {
	one, own := synth.Bounds{Values: 1}, []criterion.Criterion{fixture.Definition(t, 4)}
	for i, r := range []Request{
		{Replicas: 2, Events: 4, Calls: one}, {Replicas: 3, Events: 3, Calls: one}, {Replicas: 2, Events: 3, Calls: one, Duplicate: true},
		{Replicas: 2, Events: 3, Calls: one, Converge: true}, {Replicas: 3, Events: 1, Calls: one, Converge: true},
		{Replicas: 2, Events: 2, Calls: one, Converge: true, Duplicate: true}, {Replicas: 2, Events: 3, Calls: synth.Bounds{Values: 2, Distinct: true}, Criteria: own},
		{Replicas: 2, Events: 3, Calls: one, Criteria: []criterion.Criterion{criterion.Lin}},
	} {
		for _, network := range []Network{Causal, FIFO, Any} {
			for k, text := range []string{"fig5.star", "RELAYS = False" + telltale, "RELAYS = True" + telltale} {
				r := r
				if r.Network = network; k == 2 && r.Events > 1 && (r.Replicas > 2 || r.Duplicate || r.Converge) { // too many to replay
					r.Events--
				}
				t.Run(fmt.Sprint(i, network, k), func(t *testing.T) {
					t.Parallel()
					compare(t, request(t, text, "window:2", r))
				})
			}
		}
	}
}

func compare(t *testing.T, r Request) {
	s, err := newSystem(t.Context(), r)
	fixture.Must(t, err)
	first, err := s.start()
	fixture.Must(t, err)
	want, shards := map[string]bool{}, map[string]bool{}
	unreduced(t, s, first, nil, want)
	got := reduced(t, s)
	for s.Shards = 3; s.Shard < s.Shards; s.Shard++ {
		maps.Copy(shards, reduced(t, s))
	}
	if len(want) == 0 || !maps.Equal(got, want) || !maps.Equal(shards, want) {
		t.Errorf("%d histories, and %d in shards, but the unreduced search has %d", len(got), len(shards), len(want))
	}
}

// The networks are held against counts that are worked out by hand.
func TestNetworks(t *testing.T) {
	for _, c := range []struct {
		network    Network
		duplicates bool
		want       int // ways for the two messages of one replica to have reached another
	}{{Causal, false, 3}, {FIFO, false, 3}, {Any, false, 5}, {FIFO, true, 10}, {Any, true, 19}} {
		s, err := newSystem(t.Context(), request(t, "RELAYS = False"+telltale, "window:2", Request{Replicas: 2, Events: 3, Calls: synth.Bounds{Values: 1}, Network: c.network, Duplicate: c.duplicates}))
		fixture.Must(t, err)
		got := 0
		for h := range reduced(t, s) {
			if strings.HasPrefix(h, "r/(1") && strings.HasSuffix(h, " | w(1) w(1)") && strings.Count(h, "r/") == 1 && !strings.Contains(strings.Split(h, " | ")[0], "w") {
				got++
			}
		}
		if got != c.want {
			t.Errorf("%s, duplicates = %v: %d ways, want %d", c.network, c.duplicates, got, c.want)
		}
	}
}

func TestARandomFailureIsShrunk(t *testing.T) {
	for seed := range uint64(5) {
		result, err := Explore(t.Context(), request(t, "slips/fig5-clock.star", "window:2", Request{Replicas: 3, Events: 24, Random: 200, Seed: seed}))
		fixture.Must(t, err)
		if v := result.Violation; v == nil || v.Run.Calls() > 7 || fixture.Holds(t, v.History, criterion.CCv) {
			t.Errorf("seed %d: got %+v", seed, v)
		}
	}
}

func TestFailuresComeWithTheirSchedule(t *testing.T) {
	const head = "def start(me, n):\n  return 0\ndef call(s, op, key, args):\n  return s, 0 if op == \"r\" else None, [1]\ndef receive(s, sender, m):\n"
	for body, want := range map[string]string{
		"  return s // 0, []":       "test.star:6:12: floored division by zero",
		"  while True:\n    s += 1": "budget of 5000000 steps",
		"  return s, [m + 1]":       "test.star:5:1: receive: the replicas send without end",
		"  return s, [m] * 100000":  "the replicas send without end",
		"  return s":                `test.star:5:1: receive: it must end in "return state, messages"`,
		"  return s, m":             "its messages must be a list",
		"  return (lambda: s), []":  "and not a function",
	} {
		for _, r := range []Request{{Replicas: 2, Events: 2}, {Replicas: 3, Events: 3, Network: Any}, {Replicas: 3, Events: 24, Random: 5, Converge: true}} {
			r.Criteria = []criterion.Criterion{criterion.MW}
			_, err := Explore(t.Context(), request(t, head+body, "memory", r))
			failure, _ := errors.AsType[*Failure](err)
			if failure == nil || !strings.Contains(err.Error(), want) || failure.Steps[len(failure.Steps)-1].Message == nil {
				t.Errorf("%q with %d replicas: got %v, want %s", body, r.Replicas, err, want)
			}
		}
	}
}

func TestAnUpdateReturnsNothing(t *testing.T) {
	text := strings.Replace("RELAYS = False"+telltale, "else None", `else "error"`, 1)
	if _, err := Explore(t.Context(), request(t, text, "memory", Request{Replicas: 2, Events: 1})); err == nil || !strings.Contains(err.Error(), "w returns nothing") {
		t.Errorf("got %v", err)
	}
}

func TestRandomSchedulesFindAReordering(t *testing.T) {
	for seed := range uint64(10) {
		result, err := Explore(t.Context(), request(t, "lww-map.star", "memory", Request{Replicas: 3, Events: 24, Network: Any, Random: 300, Seed: seed}))
		if fixture.Must(t, err); result.Violation == nil {
			t.Errorf("seed %d finds nothing", seed)
		}
	}
}

func BenchmarkFig5(b *testing.B) {
	for calls := 3; calls <= 6; calls++ {
		b.Run(fmt.Sprint(calls, "-calls"), func(b *testing.B) {
			for b.Loop() {
				result, err := Explore(b.Context(), request(b, "fig5.star", "window:2", Request{Replicas: 3, Events: calls}))
				if fixture.Must(b, err); result.Violation != nil || result.Unknown != nil {
					b.Fatalf("got %+v", result)
				}
				b.ReportMetric(float64(result.Levels[calls-2].States), "states")
				b.ReportMetric(float64(result.Levels[calls-1].Histories), "histories")
			}
		})
	}
}
