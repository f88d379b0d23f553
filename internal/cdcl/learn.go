package cdcl

import "strconv"

// mark is what the analysis of a conflict knows of a variable.
type mark uint8

const (
	unmarked mark = iota
	implied       // by the literals of the clause being learned, or one of them
	needed        // known not to be
)

// learner is the room that an analysis works in.
type learner struct {
	marks  []mark // by variable; all unmarked between uses
	marked []int32
	clause []lit
	levels []int64 // the conflict at which each level was last in a learned clause
}

func (a *learner) mark(v int32, m mark) {
	a.marks[v], a.marked = m, append(a.marked, v)
}

func (a *learner) clear() {
	for _, v := range a.marked {
		a.marks[v] = unmarked
	}
	a.marked = a.marked[:0]
}

// learn adds a clause that the conflict implies, and goes back to the first level at which that forces something.
func (s *Solver) learn(conflict ref) {
	s.pace.conflicts++
	clause := s.resolve(conflict)
	s.order.favour(s.learner.marked)
	glue := s.glue(clause)
	kept, back := clause[:1], int32(0)
	for _, l := range clause[1:] {
		if s.follows(l.variable(), 0) {
			continue
		}
		kept = append(kept, l)
		if level := s.origins[l.variable()].level; level > back {
			back, kept[1], kept[len(kept)-1] = level, l, kept[1]
		}
	}
	if s.learner.clause = kept; s.Proof != nil {
		for _, l := range kept {
			s.Proof = append(strconv.AppendInt(s.Proof, int64(l.dimacs()), 10), ' ')
		}
		s.Proof = append(s.Proof, "0\n"...)
	}
	s.Steps += 6 * int64(len(s.learner.marked))
	s.learner.clear()
	s.backtrack(int(back))
	reason := none
	if len(kept) > 1 {
		reason = s.store(kept, 2*glue+1)
	}
	s.assign(kept[0], reason)
}

// resolve replaces literals of the last level by their reasons, the newest first, until one is left. That one comes first.
func (s *Solver) resolve(conflict ref) []lit {
	a := &s.learner
	a.clause = append(a.clause[:0], 0)
	for pending, i := 0, len(s.trail); ; {
		if s.arena[conflict+glueWord] != 0 {
			s.arena[conflict+glueWord] |= 1
		}
		for _, l := range s.literals(conflict) {
			v := l.variable()
			if level := int(s.origins[v].level); a.marks[v] == unmarked && level > 0 {
				if a.mark(v, implied); level == s.level() {
					pending++
				} else {
					a.clause = append(a.clause, l)
				}
			}
		}
		for i--; a.marks[s.trail[i].variable()] == unmarked; {
			i--
		}
		if pending--; pending == 0 {
			a.clause[0] = s.trail[i].not()
			return a.clause
		}
		conflict = s.origins[s.trail[i].variable()].reason
	}
}

// glue counts the levels of a clause, those of assumptions as one. A clause with few is likely to be of use again.
func (s *Solver) glue(clause []lit) lit {
	a, glue := &s.learner, lit(1)
	a.levels = extend(a.levels, s.level()+1)
	for _, l := range clause[1:] {
		if level := s.origins[l.variable()].level; a.levels[level] != s.pace.conflicts {
			if a.levels[level] = s.pace.conflicts; int(level) > len(s.assumed) {
				glue++
			}
		}
	}
	return glue
}

// follows reports whether the other literals of the clause being learned force v, so that it can be left out.
func (s *Solver) follows(v int32, depth int) bool {
	const deepest = 200
	a, from := &s.learner, s.origins[v]
	if from.reason == none || depth > deepest || a.levels[from.level] != s.pace.conflicts {
		return false
	}
	for _, l := range s.literals(from.reason) {
		u := l.variable()
		if u == v || s.origins[u].level == 0 {
			continue
		}
		if a.marks[u] == unmarked {
			if s.follows(u, depth+1) {
				a.mark(u, implied)
			} else {
				a.mark(u, needed)
			}
		}
		if a.marks[u] == needed {
			return false
		}
	}
	return true
}

// blame returns the assumption, which is false, and the earlier ones that made it so.
func (s *Solver) blame(assumption lit) []int32 {
	a, failed := &s.learner, []int32{assumption.dimacs()}
	defer a.clear()
	a.mark(assumption.variable(), implied)
	for i := len(s.trail) - 1; i >= 0 && s.origins[s.trail[i].variable()].level > 0; i-- {
		s.Steps++
		switch v := s.trail[i].variable(); {
		case a.marks[v] == unmarked:
		case s.origins[v].reason == none:
			failed = append(failed, s.trail[i].dimacs())
		default:
			for _, l := range s.literals(s.origins[v].reason) {
				a.mark(l.variable(), implied)
			}
		}
	}
	return failed
}
