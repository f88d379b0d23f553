package builtin_test

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/internal/builtin"
	"github.com/ccverify/ccverify/internal/fixture"
)

// Each run is sequential, so it spells out the type's specification.
func TestSequentialSpecifications(t *testing.T) {
	for name, run := range map[string]string{
		"register": "r/0 write(5) read/5 cas(4,6)/false r/5 cas(5,6)/true r/6 w(⊥) r/⊥",
		"window:2": "r/(0,0) w(1) r/(0,1) w(2) w(3) r/(2,3)",
		"queue":    "pop/⊥ hd/⊥ push(1) enqueue(2) peek/1 rh(2) hd/1 rh(1) dequeue/2 rh(2) pop/⊥",
		"stack":    "pop/⊥ top/⊥ push(1) push(2) peek/2 pop/2 pop/1 top/⊥",
		"counter":  "r/0 inc add(-3) r/-2 add(9223372036854775807) inc(3) r/9223372036854775808",
		"set":      `r/{} add(2) add(10) add(2) add("2") size/3 r/{10,"2",2} remove(2) contains(2)/false contains(10)/true`,
		"mutex":    "release/false acquire/true acquire/false release/true lock/true",
		"kv":       `get/"" append(a) get/a put(b) append(c) get/bc`,
		"unique":   "claim(1)/true claim(2)/true claim(1)/false",
		"log":      "r/() append(1) append((1,2)) append(1) r/(1,(1,2),1)",
	} {
		m := fixture.Parse(t, "adt: "+name+"\np: "+run)
		q := m.Type.Initial()
		for e, ev := range m.Events {
			next, out, err := m.Step(q, int32(e))
			q = next
			if err != nil || out != ev.Out() {
				t.Errorf("%s: %s returns %s, %v", name, strings.Fields(run)[e], out, err)
			}
		}
		if folded, err := m.Fold(m.Type.Initial(), m.Updates()); folded != q || err != nil {
			t.Errorf("%s: Fold gives %s, %v, and Step %s", name, folded, err, q)
		}
	}
}

// TestTraits holds what each type declares against its transitions, on random runs of it.
func TestTraits(t *testing.T) {
	for _, name := range builtin.Names() {
		b := builtin.Must(strings.Replace(name, ":K", ":2", 1))
		random := rand.New(rand.NewPCG(1, 2))
		call := func() adt.Input {
			op := b.Operations()[random.IntN(len(b.Operations()))]
			in := adt.Input{Op: op.Name}
			for range op.Arity {
				in.Args = append(in.Args, b.Argument(1+random.Int64N(3)))
			}
			return in
		}
		run := func(calls ...adt.Input) (q, out adt.Value) {
			q = b.Initial()
			for _, in := range calls {
				var err error
				q, out, err = b.Step(q, in)
				fixture.Must(t, err)
			}
			return q, out
		}
		holds := builtin.Traits{Commutes: true, Stores: true, NamesSources: builtin.Lookup(b, "r") != nil, Unordered: b.Stores, ByArgument: true}
		for range 2000 {
			var calls, renamed, alike, main []adt.Input
			var given []adt.Value
			for range 1 + random.IntN(6) {
				calls = append(calls, call())
			}
			last := calls[len(calls)-1]
			for _, in := range calls {
				renamed = append(renamed, adt.Input{Op: in.Op})
				for _, v := range in.Args {
					renamed[len(renamed)-1].Args = append(renamed[len(renamed)-1].Args, rename(v))
				}
				if slices.Equal(in.Args, last.Args) {
					alike = append(alike, in)
				}
				if in.Op == b.Operations()[0].Name && len(in.Args) == 1 && !slices.Contains(given, in.Args[0]) {
					main, given = append(main, in), append(given, in.Args[0])
				}
			}
			q, out := run(calls...)
			random.Shuffle(len(calls), func(i, j int) { calls[i], calls[j] = calls[j], calls[i] })
			shuffled, _ := run(calls...)
			_, alone := run(alike...)
			other, _ := run(renamed...)
			holds.Commutes = holds.Commutes && shuffled == q
			holds.ByArgument = holds.ByArgument && alone == out && len(last.Args) == 1
			holds.Stores = holds.Stores && other == rename(q)
			shown, _ := run(main...)
			values, isList := shown.Items()
			if !isList {
				values = []adt.Value{shown}
			}
			values = slices.DeleteFunc(values, func(v adt.Value) bool { return v == b.Init })
			given = given[len(given)-min(len(given), cmp.Or(b.K, len(given))):]
			holds.NamesSources = holds.NamesSources && b.Normalize(adt.List(values...)) == b.Normalize(adt.List(given...))
			holds.Unordered = holds.Unordered && (shown == builtin.SetOf(given) || b.Concurrent && b.IsState(b.Merge(given)))
		}
		if b.Commutes && !holds.Commutes || b.Stores && !holds.Stores || b.NamesSources && !holds.NamesSources || b.Unordered && !holds.Unordered || b.ByArgument && !holds.ByArgument {
			t.Errorf("%s declares %+v, and has %+v", name, b.Traits, holds)
		}
		if b.Family == builtin.Queue && holds != (builtin.Traits{Stores: true}) || b.Family == builtin.Counter && holds != (builtin.Traits{Commutes: true}) {
			t.Errorf("%s is found to have %+v, so this test cannot tell", name, holds)
		}
	}
}

// The checker holds this on short words only. Here outputs come after few updates and after many.
func TestInPlaceEqualsStep(t *testing.T) {
	for _, name := range []string{"set", "or-set", "queue", "stack", "log"} {
		b, random := builtin.Must(name), rand.New(rand.NewPCG(3, 4))
		apply, output := b.InPlace()
		q := b.Initial()
		for i := range 4000 {
			op := b.Operations()[random.IntN(len(b.Operations()))]
			in := adt.Input{Op: op.Name, Args: slices.Repeat([]adt.Value{adt.Int(random.Int64N(120))}, op.Arity)}
			next, out, err := b.Step(q, in)
			fixture.Must(t, err)
			if op.Kind != adt.PureUpdate && i/1000%2 == 1 && output(in) != out {
				t.Fatalf("%s: call %d, %v, gives %s in place and %s by Step", name, i, in, output(in), out)
			}
			if q = next; op.Kind != adt.PureQuery {
				apply(in)
			}
		}
	}
}

// rename turns each 1, 2 and 3 within a value into 7, 8 and 9.
func rename(v adt.Value) adt.Value {
	renamed, _ := adt.Parse(strings.NewReplacer("1", "7", "2", "8", "3", "9").Replace(v.String()))
	return renamed
}
