package decide_test

import (
	"fmt"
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

// lopsided returns histories that are long in one way only, by their names. In the first, one read of so many is stale.
func lopsided(t testing.TB, n int64) map[string]*model.History {
	t.Helper()
	pair, pushes, pops := []history.Event{{Process: "a"}, {Process: "b"}}, []history.Event(nil), []history.Event(nil)
	for i := range n {
		pair[0].Txn = append(pair[0].Txn, history.Call{Op: "w", Key: adt.Int(i), Args: []adt.Value{adt.Int(1)}})
		pair[1].Txn = append(pair[1].Txn, history.Call{Op: "r", Key: adt.Int(i), Out: new(adt.Int(1))})
		pushes = append(pushes, history.Event{Process: "p", Op: "push", Args: []adt.Value{adt.Int(i)}})
		pops = append(pops, history.Event{Process: "p", Op: "pop", Out: new(adt.Int(n - 1 - i))})
	}
	pair[1].Txn[n/2].Out = new(adt.Int(0))
	compile := func(typ string, events ...history.Event) *model.History {
		h, err := history.New(builtin.Must(typ), events...)
		fixture.Must(t, err)
		return model.Compile(h)
	}
	return map[string]*model.History{"pair": compile("memory", pair...), "stack": compile("stack", append(pushes, pops...)...)}
}

func checkLopsided(t testing.TB, name string, m *model.History) {
	t.Helper()
	criteria, err := decide.Selection{}.For(m)
	fixture.Must(t, err)
	for _, r := range check(t, m, decide.Options{}, criteria...) {
		if holds := name == "stack" || r.Criterion == criterion.RC; holds != (r.Evidence == proofs.ByWitness) || !holds && r.Evidence != proofs.ByRefutation {
			t.Errorf("%s, %s: got %s %s, by %s", name, r.Criterion, r.Verdict, r.Reason, r.Evidence)
		}
	}
}

func TestLopsidedHistories(t *testing.T) {
	t.Parallel()
	for name, m := range lopsided(t, 5000) {
		checkLopsided(t, name, m)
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
