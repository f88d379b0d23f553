package etcd

import (
	"fmt"
	"testing"

	"github.com/ccverify/ccverify/adt"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestStore(t *testing.T) {
	var store Store
	q := store.Initial()
	for _, c := range []struct{ op, args, want string }{
		{"list", `[]`, "list → {}, revision 1"},
		{"get", `["b"]`, "get b → absent, revision 1"},
		{"delete", `["b"]`, "delete b → false, revision 1"},
		{"put", `["b",10]`, "put b=10 → revision 2"},
		{"swap", `["a",0,11]`, "swap a=11 if @0 → true, revision 3"},
		{"swap", `["b",0,12]`, "swap b=12 if @0 → false, revision 3"},
		{"swap", `["b",2,13]`, "swap b=13 if @2 → true, revision 4"},
		{"get", `["a"]`, "get a → 11@3, revision 4"},
		{"list", `[]`, "list → {a=11@3 b=13@4}, revision 4"},
		{"delete", `["a"]`, "delete a → true, revision 5"},
		{"list", `[]`, "list → {b=13@4}, revision 5"},
	} {
		list, err := adt.Parse(c.args)
		must(t, err)
		args, _ := list.Items()
		in := adt.Input{Op: c.op, Args: args}
		next, out, err := store.Step(q, in)
		must(t, err)
		if got := store.DescribeCall(in, &out); got != c.want {
			t.Errorf("got %q, want %q", got, c.want)
		}
		ofState, err := store.Version().OfState(next)
		must(t, err)
		if ofOutput, shown, err := store.Version().OfOutput(in, out); ofOutput != ofState || !shown || err != nil {
			t.Errorf("%s shows the version %d (%v, %v), and the state has %d", c.want, ofOutput, shown, err, ofState)
		}
		q = next
	}
}

// BenchmarkStep puts to a store of ten keys.
func BenchmarkStep(b *testing.B) {
	q := Store{}.Initial()
	var puts []adt.Input
	for i := range int64(10) {
		puts = append(puts, adt.Input{Op: "put", Args: []adt.Value{adt.Text(fmt.Sprint("k", i)), adt.Int(1000 + i)}})
	}
	for i := 0; b.Loop(); i++ {
		q, _, _ = Store{}.Step(q, puts[i%len(puts)])
	}
}
