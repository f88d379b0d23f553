package synth

import (
	"math/bits"
	"slices"
	"sync/atomic"

	"github.com/ccverify/ccverify/criterion"
)

// laws is a set of a search's criteria, by their numbers.
type laws uint64

const maxLaws = 64

// verdicts is what is known of one candidate.
type verdicts struct{ holds, fails, unknown laws }

// code is the criteria of a search, with the hierarchy among them.
type code struct {
	laws             []*law
	weaker, stronger []laws // each includes the law itself
	timed            laws
	// strict has those that may need two events not to overlap, as vis <= rt does.
	strict laws
	quick  laws // those that take no search for a visibility
}

// sequential is the number of sc in every code. It is quick to decide, most candidates satisfy it,
// and it implies most of the others, so it is tried first.
const sequential = 0

func newCode(criteria []criterion.Criterion, implies Hierarchy) *code {
	k := &code{weaker: make([]laws, len(criteria)), stronger: make([]laws, len(criteria))}
	for i, c := range criteria {
		k.laws = append(k.laws, newLaw(c))
		if k.laws[i].timed {
			k.timed |= 1 << i
		}
		if !k.laws[i].EasedByOverlap() {
			k.strict |= 1 << i
		}
		if k.laws[i].total || k.laws[i].Order() == criterion.EachProcess || k.laws[i].Order() == criterion.EachCall {
			k.quick |= 1 << i
		}
		for other, d := range criteria {
			if c == d || implies(c, d) {
				k.weaker[i] |= 1 << other
				k.stronger[other] |= 1 << i
			}
		}
	}
	return k
}

func (k *code) numbers(criteria []criterion.Criterion) (numbers laws) {
	for i, l := range k.laws {
		if slices.Contains(criteria, l.criterion) {
			numbers |= 1 << i
		}
	}
	return numbers
}

// some reports whether one of the given laws passes a test.
func (k *code) some(among laws, test func(*law) bool) bool {
	for rest := among; rest != 0; rest &= rest - 1 {
		if test(k.laws[rest.first()]) {
			return true
		}
	}
	return false
}

func (s laws) first() int { return bits.TrailingZeros64(uint64(s)) }

// goal is a Goal in the course of a search.
type goal struct {
	satisfies, violates laws
	// foundIn is the first job of the size being searched that is known to have a find.
	foundIn atomic.Int64
	found   []find
	// doubted is the first candidate that might reach it, but on which a law is unknown, and doubt says why.
	doubted *find
	doubt   error
	Outcome
}

// find is a candidate that reaches a goal, with the number of its job.
type find struct {
	candidate
	job int64
}

// explains reports whether all outputs of a find have to come from its own updates.
func (k *code) explains(g *goal) bool {
	return k.some(g.satisfies, func(l *law) bool { return !l.OnlyForever() })
}

// decide makes sure that v has a verdict on law i, and draws what follows by the hierarchy.
func (x *enumerator) decide(v *verdicts, i int) {
	if (v.holds|v.fails)>>i&1 != 0 {
		return
	}
	x.doubt = nil
	switch holds := x.holds(x.laws[i]); {
	case x.doubt != nil:
		v.holds, v.unknown, x.lastDoubt = v.holds|1<<i, v.unknown|1<<i, x.doubt
	case holds:
		v.holds |= x.weaker[i]
	default:
		v.fails |= x.stronger[i]
	}
}

// meets reports whether the candidate satisfies some laws and violates others. It decides no more than it must.
func (x *enumerator) meets(v *verdicts, satisfies, violates laws) bool {
	for satisfies&v.fails == 0 && violates&v.holds == 0 {
		open := (satisfies | violates) &^ (v.holds | v.fails)
		switch {
		case open == 0:
			return true
		case open&x.weaker[sequential] != 0 && (v.holds|v.fails)&(1<<sequential) == 0:
			x.decide(v, sequential)
		case open&x.quick != 0:
			x.decide(v, (open & x.quick).first())
		case open&satisfies != 0:
			x.decide(v, (open & satisfies).first())
		default:
			x.decide(v, open.first())
		}
	}
	return false
}

// reaches reports whether the candidate meets a goal. If that needs times, it leaves them in the candidate.
func (x *enumerator) reaches(v *verdicts, g *goal) bool {
	// But for a strict law, more real time never mends a violation. So what must hold does so where all events overlap,
	// and if it does not depend on the times, what must fail does so where none overlap.
	if !x.meets(v, g.satisfies&^x.strict, g.violates&^x.timed) {
		return false
	}
	if (g.satisfies|g.violates)&x.timed == 0 {
		return true
	}
	for times := range x.timings(g.satisfies&x.timed == 0 && g.violates&x.strict == 0 && !x.plain) {
		x.times = times
		timed := verdicts{v.holds &^ x.timed, v.fails, v.unknown}
		if x.meets(&timed, g.satisfies, g.violates) {
			return true
		}
		if x.ctx.Err() != nil {
			break
		}
	}
	return false
}
