package dependencies

import (
	"slices"

	"github.com/ccverify/ccverify/proofs"
	"github.com/ccverify/ccverify/solver"
)

// choice is a variable: that the writer first commits before second or, if it has a read, that first is its source.
// It is made when a flaw needs it, and starts as true, since it is worded as the guess has it.
type choice struct {
	first, second, read int32
	value               bool
	// edge is what the value puts into the graph, or -1. The dependents rest on that, and go when the value changes.
	edge       int32
	dependents []int32
	// variable is 0 until a clause mentions it. The solver hears of no other choice.
	variable solver.Lit
}

// literal is twice the number of a choice, and one more for its denial.
type literal = int32

// formula is the clauses so far. Each lemma is one, and says that some choices together lead to a contradiction.
type formula struct {
	*solver.Formula
	backEnd   solver.Solver // nil until there is a clause
	choices   []choice
	pairs     map[[2]int32]int32 // the choice for two writers, the lower first
	mentioned []int32
	clauses   [][]literal
	occurs    map[literal][]int32
	lemmas    []int32 // the contradictions
	// The solver has had the first told clauses. So many of the others are false.
	told, unmet int
}

func (f *formula) choose(first, second, read int32) int32 {
	f.choices = append(f.choices, choice{first: first, second: second, read: read, value: true, edge: -1})
	return int32(len(f.choices) - 1)
}

func (f *formula) holds(l literal) bool { return f.choices[l/2].value == (l%2 == 0) }

func (f *formula) forSolver(clause []literal) (lits []solver.Lit) {
	for _, l := range clause {
		lits = append(lits, f.choices[l/2].variable*solver.Lit(1-2*(l%2)))
	}
	return lits
}

// denial is the clause that not all of some literals hold.
func denial(literals []literal) (clause []literal) {
	for _, l := range literals {
		clause = append(clause, l^1)
	}
	return clause
}

// someOf is the clause that one of some choices is true.
func someOf(choices []int32) (clause []literal) {
	for _, c := range choices {
		clause = append(clause, 2*c)
	}
	return clause
}

// current returns the literal of a choice that holds.
func (f *formula) current(c int32) literal {
	if f.choices[c].value {
		return 2 * c
	}
	return 2*c + 1
}

func (f *formula) require(clause []literal) {
	for _, l := range clause {
		f.occurs[l] = append(f.occurs[l], int32(len(f.clauses)))
	}
	f.clauses = append(f.clauses, clause)
}

// record numbers an edge that follows from others, and from the source that was chosen for its read.
func (s *search) record(e edge, because []int32) int32 {
	var literals []literal
	for _, other := range because {
		literals = append(literals, s.restsOn(other)...)
	}
	if e.read >= 0 && s.reads[e.read].chosen >= 0 {
		literals = append(literals, 2*s.reads[e.read].chosen)
	}
	slices.Sort(literals)
	return s.recordUnder(e, why{because, slices.Compact(literals)})
}

func (s *search) recordUnder(e edge, w why) int32 {
	if len(w.because)+len(w.literals) > 0 {
		e.why, s.whys = int32(len(s.whys)), append(s.whys, w)
	}
	for _, l := range w.literals {
		s.choices[l/2].dependents = append(s.choices[l/2].dependents, int32(len(s.edges)))
	}
	s.edges = append(s.edges, e)
	return int32(len(s.edges) - 1)
}

// assert puts an edge into the graph, and reports whether it could. If it would close a cycle, that is a lemma.
func (s *search) assert(e int32) bool {
	back := s.insert(e)
	if back != nil {
		s.learn(s.record(edge{rule: proofs.Cycle, read: -1}, append([]int32{e}, back...)))
	}
	return back == nil
}

// learn makes a lemma of a contradiction. If that rests on no choice, it is a refutation by itself.
func (s *search) learn(contradiction int32) {
	clause := denial(s.restsOn(contradiction))
	if s.refuted {
		return
	}
	if clause == nil {
		s.refuted, s.lemmas = true, s.lemmas[:0]
	}
	s.lemmas, s.unmet = append(s.lemmas, contradiction), s.unmet+1
	s.require(clause)
}

// suppose makes the choice that a commits before b, unless the two have one already.
func (s *search) suppose(a, b int32) {
	pair := [2]int32{min(a, b), max(a, b)}
	if _, made := s.pairs[pair]; !made {
		s.pairs[pair] = s.choose(a, b, -1)
		s.order(s.pairs[pair])
	}
}

// order gives a choice between two writers its edge.
func (s *search) order(c int32) {
	a, b := s.writersOf(s.current(c))
	e := s.recordUnder(edge{from: s.commit(a), to: s.entry(a, b), rule: proofs.Suppose, read: -1}, why{literals: []literal{s.current(c)}})
	if s.assert(e) {
		s.choices[c].edge = e
	}
}

// writersOf returns the two of a literal, in the order in which it has them.
func (f *formula) writersOf(l literal) (a, b int32) {
	c := &f.choices[l/2]
	if l%2 == 0 {
		return c.first, c.second
	}
	return c.second, c.first
}

// retract takes out of the graph all that rests on a choice.
func (s *search) retract(c int32) {
	choice := &s.choices[c]
	for _, e := range choice.dependents {
		s.unlink(e)
	}
	if choice.dependents, choice.edge = nil, -1; choice.read >= 0 && s.reads[choice.read].chosen == c {
		s.reads[choice.read].sources, s.reads[choice.read].chosen = nil, -1
	}
}

// consult asks the solver for choices that meet all clauses, and changes the graph to suit. That may show new lemmas.
func (s *search) consult() error {
	for s.unmet > 0 && !s.refuted {
		model, err := s.model()
		if err != nil || model == nil {
			s.refuted = err == nil
			return err
		}
		s.unmet = 0
		var unsourced []int32
		for _, c := range s.adopt(model) {
			if read := s.choices[c].read; read >= 0 && s.reads[read].chosen == c {
				unsourced = append(unsourced, read)
			}
			s.retract(c)
		}
		for i := 0; i < len(s.mentioned) && !s.refuted; i++ {
			if c := &s.choices[s.mentioned[i]]; c.read < 0 && c.edge < 0 {
				s.order(s.mentioned[i])
			}
		}
		for i := 0; i < len(unsourced) && !s.refuted; i++ {
			s.chooseSource(unsourced[i])
		}
	}
	return nil
}

// model gives the solver the new clauses, and returns its answer.
func (s *search) model() (solver.Model, error) {
	err := s.Build(s.ctx, func() {
		for ; s.told < len(s.clauses); s.told++ {
			for _, l := range s.clauses[s.told] {
				if c := &s.choices[l/2]; c.variable == 0 {
					c.variable, s.mentioned = s.Var(), append(s.mentioned, l/2)
				}
			}
			s.Add(s.forSolver(s.clauses[s.told])...)
		}
	})
	if err != nil {
		return nil, err
	}
	if s.backEnd == nil {
		s.backEnd = s.backend.New(s.Formula)
	}
	s.steps += 4 * len(s.mentioned)
	answer, err := s.backEnd.Solve(s.ctx, nil)
	return answer.Model, err
}

// adopt takes the values of a model, and returns the choices that have changed. A solver changes more
// than it must, so each goes back to what it was if all clauses allow that.
func (f *formula) adopt(model solver.Model) (changed []int32) {
	for _, c := range f.mentioned {
		if choice := &f.choices[c]; model.Has(choice.variable) != choice.value {
			choice.value, changed = !choice.value, append(changed, c)
		}
	}
	slices.Sort(changed) // the older a choice, the more rests on it
	return slices.DeleteFunc(changed, func(c int32) bool {
		now := f.current(c)
		f.choices[c].value = !f.choices[c].value
		needed := slices.ContainsFunc(f.occurs[now], func(i int32) bool { return !slices.ContainsFunc(f.clauses[i], f.holds) })
		f.choices[c].value = f.choices[c].value != needed
		return !needed
	})
}
