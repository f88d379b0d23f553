package builtin_test

import (
	"strings"
	"testing"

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
		"log":      "r/() append(1) append((1,2)) append(1) r/(1,(1,2),1)",
	} {
		m := fixture.Parse(t, "adt: "+name+"\np: "+run)
		q := m.Type.Initial()
		for e, ev := range m.Events {
			next, out, err := m.Step(q, int32(e))
			if q = next; err != nil || out != ev.Out {
				t.Errorf("%s: %s returns %s, %v", name, strings.Fields(run)[e], out, err)
			}
		}
		if folded, err := m.Fold(m.Type.Initial(), m.Updates()); folded != q || err != nil {
			t.Errorf("%s: Fold gives %s, %v, and Step %s", name, folded, err, q)
		}
	}
}
