package decide_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/history"
	"github.com/ccverify/ccverify/internal/builtin"
	"github.com/ccverify/ccverify/internal/decide"
	"github.com/ccverify/ccverify/internal/finding"
	"github.com/ccverify/ccverify/internal/fixture"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/proofs"
)

// idle changes no verdict, and makes a run long enough for the engines of long runs.
func idle(f, value string) string {
	return strings.Repeat(fmt.Sprintf("{:type :fail, :process 99, :f :%s, :value %s}\n", f, value), 40)
}

// agree holds each verdict against the reference search, and its certificate against the checker.
func agree(t *testing.T, m *model.History, criteria []criterion.Criterion, seen fixture.Tally) {
	t.Helper()
	results, err := decide.Check(t.Context(), m, criteria, decide.Options{})
	fixture.Must(t, err)
	for _, r := range results {
		holds := fixture.Holds(t, m, r.Criterion)
		if r.Fault != nil || r.Verdict == criterion.Unknown || holds != (r.Verdict == criterion.Holds) || r.Evidence == proofs.Unchecked {
			t.Fatalf("%s is %q (%s %s %v), and the reference says %v, on\n%s", r.Criterion, r.Verdict, r.Evidence, r.Reason, r.Fault, holds, fixture.Show(m))
		}
		if seen[r.Criterion] == nil {
			seen[r.Criterion] = map[bool]int{}
		}
		seen[r.Criterion][holds]++
	}
	claims, err := proofs.NewChecker(m.Source).Certificate(t.Context(), decide.Certificate(m, results, false))
	fixture.Must(t, err)
	for _, claim := range claims {
		if claim.Err != nil {
			t.Fatalf("%s: %v, on\n%s", claim.Criterion, claim.Err, fixture.Show(m))
		}
	}
}

func smallBank(seed uint64) string {
	return fixture.Clients{Clients: 3, Operations: 5, Timeouts: 4, Faults: 2}.Bank(seed, 2+int(seed%2), false)
}

func TestBanksAgainstTheReference(t *testing.T) {
	t.Parallel()
	for name, init := range map[string]string{"one balance": "10", "a balance each": `{"0":10,"1":7,"2":10}`, "unknown balances": "null"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			v, err := adt.Parse(init)
			fixture.Must(t, err)
			seen := fixture.Tally{}
			for seed := range uint64(80) {
				m := fixture.Read(t, smallBank(seed)+strings.Repeat(idle("read", "nil"), int(seed/2%2)), history.Options{Init: &v, ADT: "account"})
				agree(t, m, fixture.Applicable(m), seen)
			}
			if init == "null" { // on so few events, some balances always let rc hold
				delete(seen, criterion.RC)
			}
			seen.RequireBoth(t)
		})
	}
}

// Unlike a bank's runs, these have reads that repeat forever, and times that go against the program order.
func TestAnyHistoryOfAccountsAgainstTheReference(t *testing.T) {
	t.Parallel()
	for _, init := range []string{`{"0":1}`, "null"} {
		v, err := adt.Parse(init)
		fixture.Must(t, err)
		seen := fixture.Tally{}
		fixture.Shape{Type: builtin.Must("account"), Events: 3}.Each(t, 60, func(plain *model.History) {
			var trace strings.Builder
			fixture.Must(t, plain.Source.WriteJSON(&trace))
			m := fixture.Read(t, trace.String(), history.Options{Init: &v})
			agree(t, m, fixture.Applicable(m), seen)
		})
		if seen[criterion.EC][true] == 0 {
			t.Errorf("ec never held with the balances %s", init)
		}
	}
}

func TestNoOutputIsBlamedForTimesAgainstTheProgramOrder(t *testing.T) {
	m := fixture.Parse(t, `{"version": 3, "adt": "account", "init": null}
{"process": "p", "op": "deposit", "args": [1], "start": 5, "end": 6}
{"process": "p", "op": "r", "out": 1, "start": 1, "end": 2}`+strings.Repeat("\n"+`{"process": "idle", "op": "r", "status": "fail"}`, 40))
	if r := check(t, m, decide.Options{}, criterion.Lin)[0]; r.Verdict != criterion.Violated || len(r.Core) > 0 {
		t.Errorf("got %s, with the core %v", r.Verdict, m.Names(r.Core))
	}
}

// The reference search knows of unknown balances and of transfers that were covered if they happened.
// Here both are spelled out for it: each small balance, and each way for such transfers to end.
func TestTheReferenceOnBanks(t *testing.T) {
	t.Parallel()
	verdicts := map[bool]int{}
	for seed := uint64(0); seed < 60; seed += 2 {
		m := fixture.Read(t, smallBank(seed), history.Options{ADT: "account"})
		for _, c := range []criterion.Criterion{criterion.Lin, criterion.SI, criterion.RA, criterion.RC} {
			want := slices.ContainsFunc(spelledOut(t, m.Source), func(events []history.Event) bool { return someBalances(t, events, c) })
			if verdicts[want]++; fixture.Holds(t, m, c) != want {
				t.Fatalf("%s holds = %v, on\n%s", c, !want, fixture.Show(m))
			}
		}
	}
	if verdicts[true] == 0 || verdicts[false] == 0 {
		t.Error(verdicts)
	}
}

// spelledOut relies on a process ending with its event of unknown outcome.
func spelledOut(t *testing.T, h *history.History) (all [][]history.Event) {
	t.Helper()
	all = [][]history.Event{nil}
	for i := range h.Len() {
		e, without := h.Event(i), [][]history.Event(nil)
		if e.Status == history.Unknown {
			if without = slices.Clone(all); !e.Txn[0].Succeeded {
				continue
			}
			e.Status, e.End = history.OK, new(int64(1000))
		}
		for j := range all {
			all[j] = append(slices.Clip(all[j]), e)
		}
		all = append(all, without...)
	}
	return all
}

func someBalances(t *testing.T, events []history.Event, c criterion.Criterion) bool {
	t.Helper()
	h, err := history.New(builtin.Must("account"), events...)
	fixture.Must(t, err)
	// With one account's outputs alone, few balances are left to combine.
	fitting := [2][]int64{}
	holds := func(events []history.Event, a, b int64) bool {
		h, err = history.New(builtin.OpenedWith(map[adt.Value]adt.Value{adt.Int(0): adt.Int(a), adt.Int(1): adt.Int(b)}), events...)
		fixture.Must(t, err)
		w, err := proofs.NewChecker(h).Search(t.Context(), c, 0)
		fixture.Must(t, err)
		return w != nil
	}
	for account := range fitting {
		own := slices.Clone(events)
		for i := range own {
			own[i].Txn = slices.DeleteFunc(slices.Clone(own[i].Txn), func(c history.Call) bool { return c.Key != adt.Int(int64(account)) })
		}
		for balance := int64(-30); balance <= 50; balance++ {
			if holds(own, balance, balance) {
				fitting[account] = append(fitting[account], balance)
			}
		}
	}
	return slices.ContainsFunc(fitting[0], func(a int64) bool {
		return slices.ContainsFunc(fitting[1], func(b int64) bool { return holds(events, a, b) })
	})
}

func TestTopicsAgainstTheReference(t *testing.T) {
	t.Parallel()
	seen := fixture.Tally{}
	for seed := range uint64(600) {
		text := fixture.Clients{Clients: 3, Operations: 8, Timeouts: 5, Faults: 4}.Kafka(seed, 1+int(seed%2), 1+int(seed%3/2))
		if seed%5 == 0 { // so that two sends have one value
			text = strings.NewReplacer(" 2]", " 1]").Replace(text)
		}
		m := fixture.Read(t, text+strings.Repeat(idle("poll", "[[:poll]]"), int(seed/2%2)), history.Options{})
		agree(t, m, []criterion.Criterion{criterion.Lin, criterion.SC, criterion.Ser}, seen)
		// The checker's argument from offsets must find no violation where there is none, whichever outputs are hidden.
		some := m.OnePerSource(m.Outputs())
		some = slices.Delete(some, 0, int(seed)%(len(some)/2+1))
		for _, c := range []criterion.Criterion{criterion.Lin, criterion.Ser} {
			if err := fixture.Checker(m).Core(t.Context(), c, finding.Positions(m, some)); (err != nil) != fixture.Holds(t, m.Showing(some), c) {
				t.Fatalf("%s with %v shown: %v, on\n%s", c, m.Names(some), err, fixture.Show(m))
			}
		}
	}
	seen.RequireBoth(t)
}

func BenchmarkBankAndKafka(b *testing.B) {
	healthy, faulty := fixture.Clients{Clients: 10, Operations: 10_000, Timeouts: 100}, fixture.Clients{Clients: 10, Operations: 10_000, Timeouts: 100, Faults: 1000}
	broker := fixture.Clients{Clients: 4, Operations: 20_000, Timeouts: 100}
	for _, run := range []struct {
		name, text string
		init       *adt.Value
		lin        criterion.Verdict
	}{
		{"bank", healthy.Bank(1, 8, true), new(adt.Int(10)), criterion.Holds},
		{"bank-unopened", healthy.Bank(1, 8, true), nil, criterion.Holds},
		{"bank-wrong-sums", faulty.Bank(1, 8, false), nil, criterion.Violated},
		{"kafka", broker.Kafka(1, 12, 1), nil, criterion.Holds},
		{"kafka-faulty", faulty.Kafka(1, 12, 1), nil, criterion.Violated},
	} {
		b.Run(run.name, func(b *testing.B) {
			for b.Loop() {
				m := fixture.Read(b, run.text, history.Options{Init: run.init})
				criteria, err := decide.Selection{}.For(m)
				fixture.Must(b, err)
				if run.name == "bank-wrong-sums" { // rc allows a wrong sum, and its search would measure only the timeout
					criteria = slices.DeleteFunc(criteria, func(c criterion.Criterion) bool { return c == criterion.RC })
				}
				ctx, stop := decide.Limits(b.Context(), 20*time.Second, 4<<30)
				results, err := decide.Check(ctx, m, criteria, decide.Options{})
				if stop(); err != nil || results[0].Verdict != run.lin {
					b.Fatal(err, results[0])
				}
			}
		})
	}
}
