package explain

import (
	"math/bits"
	"strings"
	"time"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/builtin"
	"github.com/ccverify/ccverify/internal/spell"
	"github.com/ccverify/ccverify/internal/view/anomaly"
	"github.com/ccverify/ccverify/internal/work"
)

// lattice is the sets of updates that one output may have seen, as bits.
type lattice struct {
	*deriver
	e           id
	updates     []id
	before      []uint32
	past, later uint32
	// gaps is set if an event may see an update without those that precede it.
	gaps bool
}

const (
	latticeUpdates = 14
	latticePoints  = 20_000
)

func (t *deriver) lattice(e id) *lattice {
	l := &lattice{deriver: t, e: e, updates: t.m.OnePerSource(t.updatesOf(e))}
	if len(l.updates) > latticeUpdates {
		return nil
	}
	ownOrder := t.d.Order() == criterion.EachProcess
	l.gaps = t.d.Sessions() && !ownOrder && !t.d.Entails("po ; vis") || t.timed && !t.d.Entails("rt ; vis")
	l.before = make([]uint32, len(l.updates))
	for i, u := range l.updates {
		for j, v := range l.updates {
			if t.precedes(v, u) {
				l.before[i] |= 1 << j
			}
		}
		if t.sees(e, u) {
			l.past |= 1 << i
		} else if t.precedes(e, u) {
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
		passed, seen uint32 // they differ only where there may be gaps
		q            adt.Value
	}
	always = ^uint32(0)
	visited := map[point]bool{}
	for stack := []point{{0, 0, l.m.Type.Initial()}}; len(stack) > 0; {
		p := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		out, err := anomaly.Output(l.m, p.q, l.e)
		if out == l.m.Events[l.e].Out && l.past&^p.seen == 0 {
			always, ever, possible = always&p.seen, ever|p.seen, true
		}
		for i := 0; i < len(l.updates) && err == nil; i++ {
			if (p.passed|l.later)>>i&1 == 1 || l.before[i]&^p.passed != 0 {
				continue
			}
			applied, skipped := point{passed: p.passed | 1<<i, seen: p.seen | 1<<i}, point{p.passed | 1<<i, p.seen, p.q}
			applied.q, err = anomaly.Apply(l.m, p.q, l.updates[i])
			if !visited[applied] {
				visited[applied], stack = true, append(stack, applied)
			}
			if l.gaps && !visited[skipped] {
				visited[skipped], stack = true, append(stack, skipped)
			}
		}
		if err != nil || len(visited) > latticePoints || work.Spend(l.ctx, 5*time.Microsecond) != nil {
			return 0, 0, false, false
		}
	}
	return always, ever, possible, true
}

// forcedBy words what an output must have seen, must not have, and in which order.
func (t *deriver) forcedBy(l *lattice) {
	always, ever, possible, _ := l.explore()
	if !possible {
		t.Reasons = append(t.Reasons, "Nothing that "+t.subject(l.e)+" can have seen gives its output.")
		hiding := uint32(0)
		if t.m.Builtin.Family == builtin.Memory { // there only the last writes matter
			hiding = l.past
		}
		if past := l.names(l.past, hiding); past != "" {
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
			t.Seen = append(t.Seen, t.edge(u, l.e))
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
			l.before[i] &^= 1 << j
			if whole && !otherWay {
				needs, t.Ordered = append(needs, "apply "+t.the(l.updates[i])+" before "+t.the(l.updates[j])), append(t.Ordered, t.edge(l.updates[i], l.updates[j]))
			}
		}
	}
	if len(needs) == 0 { // it can be explained in several ways, and so all the updates matter
		l.names(ever, 0)
		return
	}
	t.Reasons = append(t.Reasons, "For its output, "+t.subject(l.e)+" must "+strings.Join(needs, "; and ")+".")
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
