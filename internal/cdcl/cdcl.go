// Package cdcl is the built-in SAT solver. It guesses a value, follows the clauses that this leaves
// with one open literal, and where one is left with none learns a clause that rules the guess out.
//
// Given (¬a ∨ b), (¬a ∨ c) and (¬b ∨ ¬c), the guess a forces b and c, which break the third clause.
// Resolving it with the other two gives (¬a). The design is that of Eén and Sörensson's MiniSat (2003),
// with Audemard and Simon's glue (2009) to say which learned clauses are kept.
//
// It reads no clock and draws no random number, and it can be paused after any number of steps.
package cdcl

import "slices"

// lit is twice a variable's number, plus one if it is negated.
type lit uint32

func fromDIMACS(l int32) lit {
	if l < 0 {
		return lit(-l)<<1 | 1
	}
	return lit(l) << 1
}

func (l lit) dimacs() int32   { return int32(l>>1) * (1 - 2*int32(l&1)) }
func (l lit) not() lit        { return l ^ 1 }
func (l lit) variable() int32 { return int32(l >> 1) }

// truth is the value of a literal.
type truth int8

const (
	no truth = iota - 1
	open
	yes
)

// origin says how a variable got its value. Its level counts the guesses up to then.
type origin struct {
	level  int32
	reason ref
}

// Solver holds a formula that may grow between searches. Literals are numbered as in DIMACS.
// The zero value has no variables and no clauses.
type Solver struct {
	// Steps counts the work so far, in visits to memory.
	Steps int64
	// Proof, unless it is nil, gains each learned clause as a line of DRAT.
	Proof []byte

	clauses
	order   order
	learner learner
	pace    pace

	values  []truth  // by literal
	origins []origin // by variable
	trail   []lit    // the true literals, oldest first
	guesses []int32  // where each level starts on the trail
	head    int      // the trail before this has been propagated

	assumed []lit // the first guesses, one a level
	failed  []int32
	refuted bool // the clauses alone have no model
}

// Result is where a search stands.
type Result int

// The results.
const (
	Paused Result = iota
	Satisfiable
	Unsatisfiable
)

// Grow makes the variables up to n usable, and room for about so many more literals.
func (s *Solver) Grow(n, literals int) {
	s.values = extend(s.values, 2*n+2)
	s.watches = extend(s.watches, 2*n+2)
	s.origins = extend(s.origins, n+1)
	s.learner.marks = extend(s.learner.marks, n+1)
	s.arena = slices.Grow(s.arena, literals)
	s.order.grow(n)
}

func extend[T any](s []T, n int) []T { return append(s, make([]T, max(n-len(s), 0))...) }

// Assume sets the literals that the next searches take as true, in place of the last ones.
func (s *Solver) Assume(literals []int32) {
	same := 0
	for same < min(len(literals), len(s.assumed)) && s.assumed[same] == fromDIMACS(literals[same]) {
		same++
	}
	if same < max(len(literals), len(s.assumed)) {
		s.backtrack(same)
	}
	s.assumed = s.assumed[:same]
	for _, l := range literals[same:] {
		s.assumed = append(s.assumed, fromDIMACS(l))
	}
}

// Search goes on from where it last stood, for about so many steps.
func (s *Solver) Search(steps int64) Result {
	s.failed = nil
	for until := s.Steps + steps; !s.refuted; {
		if s.Steps >= until {
			return Paused
		}
		if s.watched < len(s.arena) {
			s.watchNew()
			continue
		}
		conflict := s.propagate()
		switch {
		case conflict != none && s.level() == 0:
			s.refuted = true
		case conflict != none:
			s.learn(conflict)
		case s.pace.forgetsNow() && s.level() > 0:
			s.backtrack(0)
		case s.pace.forgetsNow():
			s.forget()
		case s.pace.restartsNow():
			s.backtrack(len(s.assumed))
		case s.level() < len(s.assumed):
			l := s.assumed[s.level()]
			if s.values[l] == no {
				s.failed = s.blame(l)
				return Unsatisfiable
			}
			s.guess(l)
		case len(s.trail) == len(s.origins)-1:
			return Satisfiable
		default:
			s.guess(s.order.next(s.values))
		}
	}
	return Unsatisfiable
}

// Value returns that of a variable in the model, once a search has found one.
func (s *Solver) Value(variable int32) bool { return s.values[fromDIMACS(variable)] == yes }

// Failed returns assumptions that cannot all be true, once a search has found no model.
func (s *Solver) Failed() []int32 { return s.failed }

func (s *Solver) level() int { return len(s.guesses) }

// guess opens a level. That of an assumption which is already true stays empty.
func (s *Solver) guess(l lit) {
	s.Steps += 4
	s.guesses = append(s.guesses, int32(len(s.trail)))
	if s.values[l] == open {
		s.assign(l, none)
	}
}

func (s *Solver) assign(l lit, reason ref) {
	s.values[l], s.values[l.not()] = yes, no
	s.origins[l.variable()] = origin{int32(s.level()), reason}
	s.trail = append(s.trail, l)
}

// backtrack takes back all that lies above the level.
func (s *Solver) backtrack(level int) {
	if level >= s.level() {
		return
	}
	start := int(s.guesses[level])
	for _, l := range s.trail[start:] {
		s.values[l], s.values[l.not()] = open, open
		s.order.reopen(l)
	}
	s.Steps += int64(len(s.trail) - start)
	s.trail, s.guesses, s.head = s.trail[:start], s.guesses[:level], min(s.head, start)
}
