package dependencies

import (
	"fmt"
	"slices"
	"time"

	"github.com/ccverify/ccverify/internal/limit"
	"github.com/ccverify/ccverify/internal/work"
	"github.com/ccverify/ccverify/proofs"
)

// flaw is something wrong with the present order: a writer that a read sees and does not return or,
// with a read of -1, one whose span overlaps that of another.
type flaw struct{ read, writer, other int32 }

// solve repairs the order until it has no flaw, or the lemmas leave no choice. It makes a choice only when
// nothing more is forced, so that most refutations split no cases.
func (s *search) solve() error {
	for round := 1; !s.refuted; round++ {
		flaws, err := s.flaws()
		if err != nil || len(flaws) == 0 {
			return err
		}
		s.steps += len(s.sorted) + len(s.reads)
		before := len(s.edges)
		if err = s.repairAll(flaws, false); err == nil && len(s.edges) == before {
			err = s.repairAll(flaws, true)
		}
		if err != nil {
			return &limit.Stopped{Cause: err, Reached: fmt.Sprintf("an order of the transactions still had %d flaws after %d repairs and %d lemmas", len(flaws), round, len(s.lemmas))}
		}
	}
	return nil
}

// repairAll asks the solver more seldom as its formula grows, since each answer costs about its size.
func (s *search) repairAll(flaws []flaw, deciding bool) (err error) {
	for i := 0; i < len(flaws) && !s.refuted && err == nil; i++ {
		s.repair(flaws[i], deciding)
		if err = s.spend(1); err == nil && s.unmet > len(s.clauses)/64 {
			err = s.consult()
		}
	}
	if err != nil {
		return err
	}
	return s.consult()
}

// perStep is the work of visiting a point.
const perStep = 50 * time.Nanosecond

func (s *search) spend(steps int) error {
	steps, s.steps = s.steps+steps, 0
	return work.Spend(s.ctx, time.Duration(steps)*perStep)
}

// flaws goes through the order, with the writers of each key that have committed so far.
func (s *search) flaws() (flaws []flaw, err error) {
	if s.byPaths {
		return s.flawsByPaths()
	}
	committed, open := make([][]int32, len(s.m.Keys)), slices.Repeat([]int32{-1}, len(s.m.Keys))
	for _, p := range s.sorted {
		t := s.txnAt(p)
		if t < 0 {
			continue
		}
		for i := s.txns[t].reads[0]; i < s.txns[t].reads[1] && p == s.start(t); i++ {
			if writer, flawed := s.intruder(&s.reads[i], committed[s.reads[i].key]); flawed {
				flaws = append(flaws, flaw{read: i, writer: writer})
			}
		}
		for _, key := range s.txns[t].writes {
			switch {
			case p == s.commit(t):
				committed[key] = append(committed[key], t)
				if open[key] == t {
					open[key] = -1
				}
			case s.exclusive && open[key] >= 0:
				flaws = append(flaws, flaw{read: -1, writer: open[key], other: t})
			default:
				open[key] = t
			}
		}
	}
	return flaws, nil
}

// intruder returns the first of the committed writers that r must not see. Its sources are among them.
func (s *search) intruder(r *read, committed []int32) (writer int32, flawed bool) {
	if s.repeats != nil {
		if s.rightValue(r, committed) {
			return -1, false
		}
		if r.chosen < 0 {
			return -1, true
		}
	}
	if s.eachCall && !r.latest { // it may stop at its last source
		for len(committed) > 0 && (len(r.sources) == 0 || !s.isSource(r, committed[len(committed)-1])) {
			committed = committed[:len(committed)-1]
		}
	}
	if r.whole {
		if len(committed) == len(r.sources) {
			return -1, false
		}
		return committed[slices.IndexFunc(committed, func(t int32) bool { return !slices.Contains(r.sources, t) })], true
	}
	writer = -1
	for i := len(committed) - 1; committed[i] != r.sources[0]; i-- {
		writer = committed[i]
	}
	return writer, writer >= 0
}

func (s *search) isSource(r *read, t int32) bool { return slices.Contains(s.seenThrough(r), t) }

// repair adds an edge against a flaw, if it is still there.
func (s *search) repair(f flaw, deciding bool) {
	if f.read < 0 {
		a, b := f.writer, f.other
		overlap := s.place[s.start(b)] < s.place[s.commit(a)] && s.place[s.start(a)] < s.place[s.commit(b)]
		if overlap && (deciding || s.path(s.start(a), s.commit(b)) != nil || s.path(s.start(b), s.commit(a)) != nil) {
			s.orderPair(a, b)
		}
		return
	}
	r, x := &s.reads[f.read], f.writer
	switch {
	case s.repeats != nil && r.chosen < 0:
		if deciding {
			s.chooseSource(f.read)
		}
	case x < 0 || slices.Contains(r.sources, x) || s.place[s.commit(x)] > s.place[s.start(r.txn)]:
	case s.byPaths:
		s.repairByPaths(f, deciding)
	case r.latest:
		s.assert(s.record(edge{from: r.txn, to: x, rule: proofs.Omitted, read: f.read}, nil))
	case s.eachCall:
		last := slices.MaxFunc(r.sources, func(a, b int32) int { return int(s.place[a] - s.place[b]) })
		s.assert(s.record(edge{from: last, to: x, rule: proofs.Omitted, read: f.read}, nil))
	case r.whole:
		s.unseen(f.read, x, nil)
	default:
		s.repairRegister(f.read, x, deciding)
	}
}

func (s *search) repairRegister(i, x int32, deciding bool) {
	r := &s.reads[i]
	w := r.sources[0]
	if s.place[s.commit(x)] < s.place[s.commit(w)] {
		return
	}
	if later := s.path(s.entry(x, w), s.commit(x)); later != nil {
		s.unseen(i, x, later)
	} else if seen := s.path(s.commit(x), s.start(r.txn)); seen != nil {
		s.overwritten(i, x, seen)
	} else if deciding {
		s.orderPair(w, x)
	}
}

// unseen adds that read i does not see x. If both write one key, x then sees that read's transaction.
func (s *search) unseen(i, x int32, because []int32) {
	t := s.reads[i].txn
	e := edge{from: s.start(t), to: s.commit(x), rule: proofs.Unseen, read: i}
	if s.exclusive && s.conflicts(t, x) {
		e.from, e.to = s.commit(t), s.start(x)
	}
	s.assert(s.record(e, because))
}

// overwritten adds that x, which read i sees, comes before the source of that read.
func (s *search) overwritten(i, x int32, because []int32) {
	w := s.reads[i].sources[0]
	s.assert(s.record(edge{from: s.commit(x), to: s.entry(x, w), rule: proofs.Overwritten, read: i}, because))
}

// orderPair supposes that two writers committed in the likelier order.
func (s *search) orderPair(a, b int32) {
	if s.guess[s.commit(a)] > s.guess[s.commit(b)] {
		a, b = b, a
	}
	s.suppose(a, b)
}
