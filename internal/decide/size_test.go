package decide_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/history"
	"github.com/ccverify/ccverify/internal/builtin"
	"github.com/ccverify/ccverify/internal/decide"
	"github.com/ccverify/ccverify/internal/fixture"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/proofs"
)

// lopsided returns histories that are long in one way only, by their names. In those that are "stale", one output of so many is.
func lopsided(t testing.TB, n int64) map[string]*model.History {
	t.Helper()
	compile := func(typ string, events ...history.Event) *model.History {
		h, err := history.New(builtin.Must(typ), events...)
		fixture.Must(t, err)
		return model.Compile(h)
	}
	pair := []history.Event{{Process: "a"}, {Process: "b"}}
	for i := range n {
		pair[0].Txn = append(pair[0].Txn, history.Call{Op: "w", Key: adt.Int(i), Args: []adt.Value{adt.Int(1)}})
		pair[1].Txn = append(pair[1].Txn, history.Call{Op: "r", Key: adt.Int(i), Out: new(adt.Int(1))})
	}
	pair[1].Txn[n/2].Out = new(adt.Int(0))
	all := map[string]*model.History{"stale pair": compile("memory", pair...)}

	appends, rest := history.Event{Process: "a"}, []adt.Value(nil)
	for i := range n {
		appends.Txn, rest = append(appends.Txn, history.Call{Op: "append", Args: []adt.Value{adt.Int(i)}}), append(rest, adt.Int(i))
	}
	all["appends"] = compile("log", appends, history.Event{Process: "b", Op: "r", Out: new(adt.List(rest...))})
	all["stale appends"] = compile("log", appends, history.Event{Process: "b", Op: "r", Out: new(adt.List(rest[1:]...))})

	// One process fills an object, and then takes out one element after another.
	for typ, calls := range map[string]func(i int64) (in history.Event, out []history.Event){
		"stack": func(i int64) (history.Event, []history.Event) {
			return given("push", i), []history.Event{showing("pop", n-1-i)}
		},
		"queue": func(i int64) (history.Event, []history.Event) {
			return given("push", i%5), []history.Event{showing("hd", i%5), given("rh", i%5)}
		},
		"set": func(i int64) (history.Event, []history.Event) {
			return given("add", i), []history.Event{showing("size", n-i), given("remove", i)}
		},
	} {
		var fill, drain []history.Event
		for i := range n {
			in, out := calls(i)
			fill, drain = append(fill, in), append(drain, out...)
		}
		all[typ] = compile(typ, slices.Concat(fill, drain)...)
		_, earlier := calls(n/2 - 1)
		drain[len(drain)/2] = earlier[0]
		all["stale "+typ] = compile(typ, slices.Concat(fill, drain)...)
	}
	return all
}

func given(op string, arg int64) history.Event {
	return history.Event{Process: "p", Op: op, Args: []adt.Value{adt.Int(arg)}}
}

func showing(op string, out int64) history.Event {
	return history.Event{Process: "p", Op: op, Out: new(adt.Int(out))}
}

func checkLopsided(t testing.TB, name string, m *model.History) {
	t.Helper()
	criteria, err := decide.Selection{}.For(m)
	fixture.Must(t, err)
	for _, r := range check(t, m, decide.Options{Strict: true}, criteria...) {
		want := criterion.Holds
		if strings.HasPrefix(name, "stale") && (name != "stale pair" || r.Criterion != criterion.RC) {
			want = criterion.Violated
		}
		if r.Verdict != want || want == criterion.Violated && !r.Minimal {
			t.Errorf("%s, %s: got %s %s, with a core of %d", name, r.Criterion, r.Verdict, r.Reason, len(r.Core))
		}
		if m.HasTransactions() && want == criterion.Violated && r.Evidence != proofs.ByRefutation {
			t.Errorf("%s, %s: the evidence is %s", name, r.Criterion, r.Evidence)
		}
	}
}

func TestLopsidedHistories(t *testing.T) {
	t.Parallel()
	for name, m := range lopsided(t, 5000) {
		checkLopsided(t, name, m)
	}
}

// The updates of q form one chain, though in the whole history the process goes on past the fork.
func TestAChainThroughAForkIsChecked(t *testing.T) {
	var events []history.Event
	for i := range int64(40) {
		events = append(events, given("push", i))
	}
	other, pop := given("push", 0), showing("pop", 1)
	other.Key, pop.Process, pop.After = adt.Text("other"), "q", []string{"p.40"}
	h, err := history.New(builtin.Must("queue"), append(events, other, pop)...)
	fixture.Must(t, err)
	if r := check(t, model.Compile(h), decide.Options{Strict: true}, criterion.WCC)[0]; r.Verdict != criterion.Violated {
		t.Errorf("got %s %s", r.Verdict, r.Reason)
	}
}

func BenchmarkLopsided(b *testing.B) {
	for _, n := range []int64{10_000, 50_000, 100_000} {
		for name, m := range lopsided(b, n) {
			b.Run(fmt.Sprint(name, "/", n), func(b *testing.B) {
				for b.Loop() {
					checkLopsided(b, name, m)
				}
			})
		}
	}
}
