package dependencies

import (
	"slices"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/proofs"
)

// repeats is what the search needs more where a register gets a value twice. A read then gets a
// source only once the order gives it a wrong value, and that is a choice like any other.
type repeats struct {
	// writers lists, by key and value, the transactions whose last write of the key has that value.
	writers map[held][]int32
	last    map[[2]int32]adt.Value // by transaction and key
}

type held struct {
	key   int32
	value adt.Value
}

// initial stands for the initial value among the sources to choose from.
const initial = -1

func plainRegisters(m *model.History) bool {
	for e := range m.Len() {
		if m.Events[e].Update && !m.Builtin.Overwrites(m.Op(e)) {
			return false
		}
	}
	return m.Builtin.IsRegister()
}

// takeValues keeps every transaction of unknown outcome, which can commit last if nothing needs it.
// It returns a read that contradicts its own transaction, or None.
func (s *search) takeValues() id {
	s.takeTransactions(func(id) (id, bool) { return model.None, true })
	s.repeats = &repeats{writers: map[held][]int32{}, last: map[[2]int32]adt.Value{}}
	for t, txn := range s.txns {
		for e := txn.first; e <= s.m.Last(txn.first); e++ {
			ev := &s.m.Events[e]
			own, written := s.repeats.last[[2]int32{int32(t), ev.Key}]
			switch {
			case ev.Update:
				s.repeats.last[[2]int32{int32(t), ev.Key}] = s.m.Args(e)[0]
			case ev.Shown && !written:
				s.addRead(read{call: e, txn: int32(t), key: ev.Key, chosen: -1})
			case ev.Shown && own != ev.Out():
				return e
			}
		}
		for _, key := range txn.writes {
			h := held{key, s.repeats.last[[2]int32{int32(t), key}]}
			s.repeats.writers[h] = append(s.repeats.writers[h], int32(t))
		}
	}
	return model.None
}

// rightValue reports whether the committed writers give r its output as they stand.
func (s *search) rightValue(r *read, committed []int32) bool {
	out := s.m.Events[r.call].Out()
	gives := func(t int32) bool { return s.repeats.last[[2]int32{t, r.key}] == out }
	if !s.eachCall && len(committed) > 0 {
		return gives(committed[len(committed)-1])
	}
	if out == s.m.Type.Initial() {
		return true
	}
	for _, t := range slices.Backward(committed) {
		if gives(t) && r.chosen < 0 {
			r.sources = []int32{t} // for the witness
		}
		if gives(t) {
			return true
		}
	}
	return false
}

// chooseSource gives read i the nearest source that the choices allow. One that would close a cycle is denied
// at once, and if none is left the solver must find another way.
func (s *search) chooseSource(i int32) {
	r := &s.reads[i]
	for _, c := range s.candidatesFor(i) {
		w := s.choices[c].first
		switch {
		case !s.choices[c].value:
			continue
		case w == initial:
			r.sources, r.whole, r.chosen = nil, true, c
			s.record(edge{rule: proofs.ReadFrom, read: i}, nil) // so that the round counts as a change
			return
		}
		r.sources, r.whole, r.chosen = []int32{w}, false, c
		if s.assert(s.record(edge{from: s.commit(w), to: s.start(r.txn), rule: proofs.ReadFrom, read: i}, nil)) {
			return
		}
		s.retract(c)
		s.choices[c].value, s.unmet = false, s.unmet-1
	}
	if s.unmet++; r.candidates == nil {
		s.learn(s.record(edge{rule: proofs.Impossible, read: i}, nil))
	}
}

// candidatesFor makes a choice for each write of the read's value, and the clause that one of them is its source.
func (s *search) candidatesFor(i int32) []int32 {
	r := &s.reads[i]
	if r.candidates != nil {
		return r.candidates
	}
	out, now := s.m.Events[r.call].Out(), s.guess[s.start(r.txn)]
	writers := slices.DeleteFunc(slices.Clone(s.repeats.writers[held{r.key, out}]), func(t int32) bool { return t == r.txn })
	if out == s.m.Type.Initial() {
		writers = append(writers, initial)
	}
	distance := func(t int32) int32 {
		if t == initial {
			return now
		}
		return max(s.guess[s.commit(t)]-now, now-s.guess[s.commit(t)])
	}
	slices.SortStableFunc(writers, func(a, b int32) int { return int(distance(a) - distance(b)) })
	for _, w := range writers {
		r.candidates = append(r.candidates, s.choose(w, -1, i))
	}
	s.require(someOf(r.candidates))
	s.steps += 8 * len(writers)
	return r.candidates
}
