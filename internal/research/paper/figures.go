package paper

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/history"
)

// figure is a history of Fig. 3 with its caption.
type figure struct {
	letter, adt, processes string
	satisfies, violates    criteria
	ops                    []string
}

var figures = []figure{
	{"a", "window:2", "w(1) r/(0,1) r/(1,2) | w(2) r/(0,2) r/(1,2)", criteria{ccv}, criteria{pc}, nil},
	{"b", "window:2", "w(1) | r/(0,1) w(2) | r/(0,2)", criteria{pc}, criteria{wcc}, nil},
	{"c", "window:2", "w(1) r/(2,1) | w(2) r/(1,2)", criteria{cc}, criteria{ccv}, nil},
	{"d", "window:2", "w(1) r/(0,1) | w(2) r/(1,2)", criteria{sc}, nil, nil},
	{"e", "queue", "push(1) pop/1 pop/1 push(3) | push(2) pop/3 push(1)", criteria{wcc, pc}, criteria{cc}, nil},
	{"f", "queue", "pop/1 pop/⊥ | push(1) push(2) pop/1 pop/⊥", criteria{cc}, criteria{sc}, nil},
	{"g", "queue", "hd/1 rh(1) hd/2 rh(2) | push(1) push(2) hd/1 rh(1) hd/2 rh(2)", criteria{cc}, criteria{sc}, []string{"push", "hd", "rh"}},
	{"h", "memory", "w_a(1) w_c(2) w_d(1) r_b/0 r_e/1 r_c/3 | w_b(1) w_c(3) w_e(1) r_a/0 r_d/1 r_c/3", criteria{ccv}, criteria{cc}, nil},
	{"i", "memory", "w_a(1) w_a(2) w_b(3) r_d/3 r_c/1 w_a(1) | w_c(1) w_c(2) w_d(3) r_b/3 r_a/1 w_c(1)", criteria{cm}, criteria{cc}, nil},
}

// misprinted is the one history of Fig. 3 whose caption is known to be wrong.
const misprinted = "g"

func (r *run) read(f figure) *history.History {
	h, err := history.Read(r.ctx, "Fig. 3"+f.letter, strings.NewReader(f.processes+"\n"), history.Options{Format: "text", ADT: f.adt})
	r.err = cmp.Or(r.err, err)
	return h
}

func caption(satisfies, violates criteria) string {
	if len(violates) == 0 {
		return upper(satisfies...)
	}
	return upper(satisfies...) + ", not " + upper(violates...)
}

func (r *run) figure3() {
	for _, f := range figures {
		h := r.read(f)
		r.exhibit("fig3"+f.letter, f.satisfies[0], h, nil, nil)
		if r.err != nil {
			return
		}
		var holds, fails criteria
		for _, c := range slices.Concat(f.satisfies, f.violates) {
			if h.Expect[c] == criterion.Holds {
				holds = append(holds, c)
			} else {
				fails = append(fails, c)
			}
		}
		// Fig. 3d separates nothing, so its fresh counterpart is one in which processes read each other.
		q := query(f.adt, f.satisfies, f.violates...)
		q.Ops = f.ops
		if len(f.violates) == 0 {
			q.Filter = r.communicates
		}
		fresh := r.smallest("fig3"+f.letter+"-smallest", q)
		says, finds := caption(f.satisfies, f.violates), caption(holds, fails)
		status := map[bool]Status{false: Confirmed, true: Erratum}[f.letter == misprinted]
		r.report("Fig. 3"+f.letter, says, finds+"; the smallest as captioned, with no write of the initial value, has "+sized(fresh), status, fresh != nil && (finds == says) == (status == Confirmed))
	}
}

// communicates reports whether some process of h cannot be explained by itself.
func (r *run) communicates(h *history.History) bool {
	return slices.ContainsFunc(h.Processes(), func(p string) bool {
		return !r.holds(part(h, func(e history.Event) bool { return e.Process == p }), sc)
	})
}

// figure1 checks each pair of the six criteria: an arrow, a path of arrows, or neither.
func (r *run) figure1() {
	arrows := [][2]criterion.Criterion{{sc, cc}, {sc, ccv}, {cc, pc}, {cc, wcc}, {ccv, wcc}, {ccv, ec}}
	for _, arrow := range arrows {
		r.implication("Fig. 1", arrow[0], arrow[1], "window:2", "memory", "queue", "counter")
	}
	six := criteria{sc, cc, ccv, wcc, pc, ec}
	for _, from := range six {
		for _, to := range six {
			if from.Implies(to) {
				continue
			}
			q := query("window:2", criteria{from}, to)
			q.Forever = from == ec || to == ec
			h := r.smallest(fmt.Sprintf("%s-not-%s", from, to), q)
			r.report("Fig. 1", upper(from)+" does not imply "+upper(to), sized(h), Confirmed, h != nil)
		}
	}
}

func (r *run) implication(claim string, from, to criterion.Criterion, types ...string) {
	q := query(types[0], criteria{from}, to)
	q.MaxEvents = 6
	if to == ec {
		q.MaxEvents, q.Forever, types = 5, true, slices.DeleteFunc(types, func(adt string) bool { return adt == "queue" })
	}
	finds, none := r.none(fmt.Sprintf("%s-not-%s", from, to), q, types...)
	r.report(claim, upper(from)+" implies "+upper(to), finds, Bounded, none)
}
