package explain

import (
	"fmt"
	"math/bits"
	"slices"
	"strings"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/builtin"
	"github.com/ccverify/ccverify/internal/decide"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/order"
	"github.com/ccverify/ccverify/internal/spell"
)

// conflicts says, for each criterion, what cannot be had.
var conflicts = map[criterion.Criterion]string{
	criterion.Lin: "No order of the events that keeps to real time gives all of these outputs.",
	criterion.SC:  "No one order of the events gives all of these outputs.",
	criterion.CC:  "No causal order lets each process explain all of its outputs so far by one order of its past.",
	criterion.CCv: "No causal order and one order of the updates, shared by all, give all of these outputs.",
	criterion.CM:  "No order that keeps to what was read from what gives each process all of its outputs.",
	criterion.WCC: "No causal order gives each of these outputs a past that explains it.",
	criterion.PC:  "No one order of the updates gives the process all of these outputs.",
	criterion.SUC: "No one order of the updates, shared by all, gives all of these outputs from what each sees.",
	criterion.UC:  "No order of all the updates ends in a state that gives these outputs.",
	criterion.EC:  "No one state gives all of these outputs.",
}

// derive finds what each output of the core forces by itself.
func (t *teller) derive() {
	g := order.NewGraph(t.m)
	sorted, _ := g.Sort()
	program, err := g.Close(t.ctx, sorted, nil)
	if len(t.core) == 0 {
		for _, e := range t.m.Where(func(*model.Event) bool { return true })[:min(t.m.Len(), mostTold)] {
			t.the(e)
		}
		t.Reasons = []string{"By the program order, one of these events follows another that started only after it had ended."}
		return
	}
	for i := 0; i < min(len(t.core), mostTold) && err == nil && t.c != criterion.EC; i++ {
		e := t.core[i]
		if l := t.lattice(e, program); l != nil {
			t.forcedBy(l)
		} else {
			t.surroundings(e, program)
		}
		for _, earlier := range slices.Backward(t.core[:i]) {
			if program.Has(e, earlier) {
				t.Reasons = append(t.Reasons, fmt.Sprintf("%s follows %s in the program order, so it has seen all that one had.", t.the(e), t.the(earlier)))
				break
			}
		}
	}
	t.Reasons = append(t.Reasons, conflicts[t.c])
}

func (t *teller) updatesOf(e id) []id {
	key := t.m.Events[e].Key
	return slices.DeleteFunc(t.m.Where(func(u *model.Event) bool { return u.Update && u.Key == key }), func(u id) bool { return u == e })
}

func (t *teller) precedes(a, b id, program *order.Pasts) bool {
	return program.Has(b, a) || t.c == criterion.Lin && t.m.Span(a).End < t.m.Span(b).Start ||
		t.c != criterion.Lin && t.m.Events[b].Forever && t.m.Events[a].Update && !t.m.Events[a].Optional
}

// lattice is the sets of updates that one output may have seen, as bits.
type lattice struct {
	*teller
	e           id
	updates     []id
	before      []uint32
	past, later uint32
}

const (
	latticeUpdates = 14
	latticePoints  = 20_000
)

func (t *teller) lattice(e id, program *order.Pasts) *lattice {
	l := &lattice{teller: t, e: e, updates: t.updatesOf(e)}
	if len(l.updates) > latticeUpdates {
		return nil
	}
	l.before = make([]uint32, len(l.updates))
	for i, u := range l.updates {
		for j, v := range l.updates {
			if t.precedes(v, u, program) {
				l.before[i] |= 1 << j
			}
		}
		if t.precedes(u, e, program) {
			l.past |= 1 << i
		} else if t.precedes(e, u, program) {
			l.later |= 1 << i
		}
	}
	if _, _, _, whole := l.explore(); !whole {
		return nil
	}
	return l
}

// explore returns what e has seen in every way to give its output, and in some way.
func (l *lattice) explore() (always, ever uint32, possible, whole bool) {
	type point struct {
		passed, seen uint32 // they differ only under suc, where a visibility may skip updates
		q            adt.Value
	}
	always = ^uint32(0)
	visited := map[point]bool{}
	for stack := []point{{0, 0, l.m.Type.Initial()}}; len(stack) > 0; {
		p := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		_, out, err := l.m.Step(p.q, l.e)
		if out == l.m.Events[l.e].Out && l.past&^p.seen == 0 {
			always, ever, possible = always&p.seen, ever|p.seen, true
		}
		for i := 0; i < len(l.updates) && err == nil; i++ {
			if (p.passed|l.later)>>i&1 == 1 || l.before[i]&^p.passed != 0 {
				continue
			}
			applied, skipped := point{passed: p.passed | 1<<i, seen: p.seen | 1<<i}, point{p.passed | 1<<i, p.seen, p.q}
			if applied.q, _, err = l.m.Step(p.q, l.updates[i]); !visited[applied] {
				visited[applied], stack = true, append(stack, applied)
			}
			if l.c == criterion.SUC && !visited[skipped] {
				visited[skipped], stack = true, append(stack, skipped)
			}
		}
		if err != nil || len(visited) > latticePoints || l.ctx.Err() != nil {
			return 0, 0, false, false
		}
	}
	return always, ever, possible, true
}

// forcedBy words what an output must have seen, must not have, and in which order.
func (t *teller) forcedBy(l *lattice) {
	always, ever, possible, _ := l.explore()
	if !possible {
		t.Reasons = append(t.Reasons, "Nothing that "+t.the(l.e)+" can have seen gives its output.")
		if past := l.names(l.past, l.past); past != "" {
			t.Reasons = append(t.Reasons, "It comes after "+past+".")
		}
		return
	}
	var needs []string
	var unseen uint32
	for i, u := range l.updates {
		if (ever|l.later)>>i&1 == 0 && l.before[i]&^ever == 0 {
			unseen |= 1 << i
		}
		if always>>i&1 == 1 && l.past>>i&1 == 0 {
			t.Seen = append(t.Seen, model.Edge{From: u, To: l.e})
		}
	}
	if always != 0 {
		needs = append(needs, "see "+l.names(always, 0))
	}
	if unseen != 0 {
		needs = append(needs, "not see "+l.names(unseen, 0))
	}
	for i := 0; i < len(l.updates) && bits.OnesCount32(always) <= 5; i++ {
		for j := range l.updates {
			if i == j || always>>i&1 == 0 || always>>j&1 == 0 || l.before[j]>>i&1 == 1 || l.before[i]>>j&1 == 1 {
				continue
			}
			l.before[i] |= 1 << j
			_, _, otherWay, whole := l.explore()
			if l.before[i] &^= 1 << j; whole && !otherWay {
				needs, t.Ordered = append(needs, "apply "+t.the(l.updates[i])+" before "+t.the(l.updates[j])), append(t.Ordered, model.Edge{From: l.updates[i], To: l.updates[j]})
			}
		}
	}
	if len(needs) == 0 { // it can be explained in several ways, and so all the updates matter
		l.names(ever, 0)
		return
	}
	t.Reasons = append(t.Reasons, "For its output, "+t.the(l.e)+" must "+strings.Join(needs, "; and ")+".")
}

// names lists the updates of a set, less those that precede one of the hiding ones.
func (l *lattice) names(set, hiding uint32) string {
	var names []string
	for i := range l.updates {
		if hiding>>i&1 == 1 {
			set &^= l.before[i]
		}
	}
	for i, u := range l.updates {
		if set>>i&1 == 1 {
			names = append(names, l.the(u))
		}
	}
	return spell.List(names, "and")
}

// surroundings words, for an object with too many updates to try, the last ones that an output
// follows, and the last that supplies its value.
func (t *teller) surroundings(e id, program *order.Pasts) {
	var last []id
	supplier, concurrent := model.None, 0
	for _, u := range slices.Backward(t.updatesOf(e)) {
		args := t.m.Events[u].Args
		if supplier == model.None && len(args) > 0 && args[len(args)-1] == t.m.Events[e].Out && !t.precedes(e, u, program) && t.m.Builtin.Family != builtin.Counter {
			supplier = u
		}
		if !t.precedes(u, e, program) {
			concurrent += map[bool]int{false: 1}[t.precedes(e, u, program)]
		} else if len(last) < 3 && !slices.ContainsFunc(last, func(v id) bool { return t.precedes(u, v, program) }) {
			last = append(last, u)
		}
	}
	var names []string
	for _, u := range slices.Backward(last) {
		names = append(names, t.the(u))
	}
	sentence := t.the(e) + " follows no update of its object"
	if len(last) > 0 {
		sentence = t.the(e) + " comes after " + spell.List(names, "and")
	}
	if t.c == criterion.Lin {
		sentence += " in real time"
	}
	t.Reasons = append(t.Reasons, fmt.Sprintf("%s, and may or may not have seen %s.", sentence, spell.Count(concurrent, "other update")))
	if supplier != model.None && t.c == criterion.Lin {
		t.Reasons = append(t.Reasons, "The last update that could have supplied its value is "+t.the(supplier)+".")
	}
}

// alternatives returns outputs for e with which the core would hold, and whether those are all.
func (t *teller) alternatives(e id) (outputs []string, all bool) {
	const mostTried, mostListed = 40, 4
	candidates, all := t.candidates(e)
	for i, out := range candidates {
		if i == mostTried || len(outputs) == mostListed || !all && len(outputs) == 2 {
			return outputs, false
		}
		changed := t.m.Showing(t.core)
		changed.Events[e].Out = out
		holds, err := decide.Holds(t.ctx, changed, t.c)
		if all = all && err == nil; holds {
			outputs = append(outputs, t.value(out))
		}
	}
	return outputs, all
}

// candidates lists other outputs to try for e: after any of the updates if they are few, and else
// those of the rest of the core, and after the updates that the file puts about before it.
func (t *teller) candidates(e id) (outputs []adt.Value, all bool) {
	updates := t.updatesOf(e)
	note := func(q adt.Value) {
		if _, out, err := t.m.Step(q, e); err == nil && out != t.m.Events[e].Out && !slices.Contains(outputs, out) {
			outputs = append(outputs, out)
		}
	}
	if len(updates) <= 6 {
		var reach func(q adt.Value, left []id)
		reach = func(q adt.Value, left []id) {
			note(q)
			for i, u := range left {
				if next, _, err := t.m.Step(q, u); err == nil {
					reach(next, slices.Delete(slices.Clone(left), i, i+1))
				}
			}
		}
		reach(t.m.Type.Initial(), updates)
		return outputs, t.c != criterion.EC
	}
	for _, other := range t.core {
		if ev := &t.m.Events[other]; ev.Key == t.m.Events[e].Key && t.m.Op(other) == t.m.Op(e) && ev.Out != t.m.Events[e].Out && !slices.Contains(outputs, ev.Out) {
			outputs = append(outputs, ev.Out)
		}
	}
	at, _ := slices.BinarySearch(updates, e)
	for _, shift := range []int{0, -1, 1, -2, 2, -3, 3} {
		if q, err := t.m.Fold(t.m.Type.Initial(), updates[:min(max(at+shift, 0), len(updates))]); err == nil {
			note(q)
		}
	}
	return outputs, false
}
