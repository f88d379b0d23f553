package order_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/ccverify/ccverify/internal/fixture"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/order"
)

func TestPastsEqualTheTransitiveClosure(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for _, processes := range []int{1, 3, 16, 40, 400} {
		text := "adt: memory\n"
		for range 700 {
			text += fmt.Sprintf("p%d: r\n", r.IntN(processes))
		}
		m := fixture.Parse(t, text)
		var edges []model.Edge
		for range 900 {
			to := 1 + r.Int32N(m.Len()-1)
			edges = append(edges, model.Edge{From: max(0, to-1-r.Int32N(60)), To: to})
		}
		g := order.NewGraph(m, edges)
		sorted, _ := g.Sort()
		pasts, err := g.Close(t.Context(), sorted, nil)
		fixture.Must(t, err)
		for e := range m.Len() {
			past := make([]bool, m.Len())
			for x := e; x >= 0; x-- {
				for _, p := range g.Preds(x) {
					past[p] = past[p] || past[x] || x == e
				}
			}
			other := r.Int32N(m.Len())
			for a, want := range past {
				lane := m.Events[a].Lane
				if pasts.Has(e, int32(a)) != want || pasts.Alike(e, other, lane) > lane && pasts.Count(e, lane) != pasts.Count(other, lane) {
					t.Fatalf("%d processes: is %d before %d? want %v", processes, a, e, want)
				}
			}
		}
	}
}

func TestChainsAreTheMaximalOnes(t *testing.T) {
	m := fixture.Parse(t, "adt: memory\np: r/0 w(1) r/0 r/0\nq: r/0 r\nx: r/0\norder: p.2 -> q.1, q.2 -> p.4, p.1 -> p.4")
	chains, err := order.Chains(t.Context(), m, nil)
	fixture.Must(t, err)
	var got []string
	for _, chain := range chains {
		got = append(got, strings.Join(m.Names(chain), " "))
	}
	if want := "p.1 p.3 p.4, p.1 q.1 p.4, x.1"; strings.Join(got, ", ") != want {
		t.Errorf("got %q, want %s", got, want)
	}
}
