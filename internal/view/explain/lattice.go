package explain

import (
	"math/bits"
	"strings"

	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/view/anomaly"
)

// lattice returns what the definition lets e see, of some updates.
func (t *deriver) lattice(e id, updates []id) *anomaly.Lattice {
	l := &anomaly.Lattice{Read: e, Updates: updates}
	ownOrder := t.d.Order() == criterion.EachProcess
	l.Gaps = t.d.Sessions() && !ownOrder && !t.d.Entails("po ; vis") || t.timed && !t.d.Entails("rt ; vis")
	for i, u := range l.Updates {
		for j, v := range l.Updates {
			if t.precedes(v, u) {
				l.Before[i] |= 1 << j
			}
		}
		if t.sees(e, u) {
			l.Past |= 1 << i
		} else if t.precedes(e, u) {
			l.Later |= 1 << i
		}
	}
	return l
}

// tryAll words what an output must have seen, must not have, and in which order. It reports whether the updates were few enough to try.
func (t *deriver) tryAll(e id) bool {
	updates := t.m.OnePerSource(t.Others(e))
	if len(updates) > anomaly.LatticeUpdates {
		return false
	}
	l := t.lattice(e, updates)
	always, ever, possible, whole := l.Explore(t.ctx, t.m)
	if possible {
		t.needs(l, always, ever)
	} else if whole {
		t.Reasons = append(t.Reasons, "Nothing that "+t.subject(e)+" can have seen gives its output.")
		last := l.Past
		for i := range l.Updates {
			if l.Past>>i&1 == 1 && t.m.Builtin.IsRegister() { // there only the last writes matter
				last &^= l.Before[i]
			}
		}
		if last != 0 {
			t.Reasons = append(t.Reasons, "It comes after "+t.list(l.Members(last))+".")
		}
	}
	return whole
}

// needs words what every way to give the output has in common.
func (t *deriver) needs(l *anomaly.Lattice, always, ever uint32) {
	var needs []string
	var unseen uint32
	for i, u := range l.Updates {
		if (ever|l.Later)>>i&1 == 0 && l.Before[i]&^ever == 0 {
			unseen |= 1 << i
		}
		if always>>i&1 == 1 && l.Past>>i&1 == 0 {
			t.Seen = append(t.Seen, t.edge(u, l.Read))
		}
	}
	if always != 0 {
		needs = append(needs, "see "+t.list(l.Members(always)))
	}
	if unseen != 0 {
		needs = append(needs, "not see "+t.list(l.Members(unseen)))
	}
	for i := 0; i < len(l.Updates) && bits.OnesCount32(always) <= 5; i++ {
		for j := range l.Updates {
			if i == j || always>>i&1 == 0 || always>>j&1 == 0 || l.Before[j]>>i&1 == 1 || l.Before[i]>>j&1 == 1 {
				continue
			}
			l.Before[i] |= 1 << j
			_, _, otherWay, whole := l.Explore(t.ctx, t.m)
			l.Before[i] &^= 1 << j
			if whole && !otherWay {
				needs, t.Ordered = append(needs, "apply "+t.the(l.Updates[i])+" before "+t.the(l.Updates[j])), append(t.Ordered, t.edge(l.Updates[i], l.Updates[j]))
			}
		}
	}
	if len(needs) == 0 { // it can be explained in several ways, and so all the updates matter
		t.list(l.Members(ever))
		return
	}
	t.Reasons = append(t.Reasons, "For its output, "+t.subject(l.Read)+" must "+strings.Join(needs, "; and ")+".")
}
