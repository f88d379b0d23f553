package dependencies

import (
	"fmt"
	"slices"

	"github.com/ccverify/ccverify/internal/finding"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/proofs"
	"github.com/ccverify/ccverify/solver"
)

// prover writes a refutation from the lemmas: each as the steps behind its contradiction, joined by a case
// split on their choices. So the checker trusts neither the clauses nor the solver.
type prover struct {
	*search
	steps       []proofs.Step
	supposes    [][]int         // by step, the suppositions that it rests on
	said        map[literal]int // the step for each literal of the case at hand
	sourced     map[int32]bool  // the reads whose source it supposes
	proved      map[string]int  // by an edge and the steps for its literals
	satisfiable bool            // in some case no lemma applies
}

// mostSteps bounds a case split, which may be exponential.
const mostSteps = 200_000

func (s *search) refutation() (finding.Finding, error) {
	lemmas, err := s.neededLemmas()
	if err != nil {
		return finding.Finding{}, err
	}
	p := &prover{search: s, said: map[literal]int{}, proved: map[string]int{}, sourced: map[int32]bool{}}
	if last, whole := p.split(lemmas); whole {
		return finding.Refuted(p.stepsBehind(last)), nil
	}
	if p.satisfiable { // the solver was wrong, and the checker will say so
		return finding.Refuted(nil), nil
	}
	return finding.Finding{Core: s.readsBehind(lemmas)}, nil
}

// neededLemmas asks the solver which of them it cannot do without.
func (s *search) neededLemmas() ([]int32, error) {
	if len(s.lemmas) == 1 {
		return s.lemmas, nil
	}
	f, lemmaOf := solver.NewFormula(s.budget), map[solver.Lit]int32{}
	defer f.Close()
	var selectors []solver.Lit
	err := f.Build(s.ctx, func() {
		for range s.mentioned { // so that the variables keep their numbers
			f.Var()
		}
		for _, r := range s.reads {
			if r.candidates != nil && s.choices[r.candidates[0]].variable != 0 {
				f.Add(s.forSolver(someOf(r.candidates))...)
			}
		}
		for _, lemma := range s.lemmas {
			selector := f.Var()
			f.Add(append(s.forSolver(denial(s.restsOn(lemma))), -selector)...)
			selectors, lemmaOf[selector] = append(selectors, selector), lemma
		}
	})
	if err != nil {
		return nil, err
	}
	backEnd := s.backend.New(f)
	defer backEnd.Close()
	answer, err := backEnd.Solve(s.ctx, selectors)
	var needed []int32
	for _, selector := range answer.Failed {
		needed = append(needed, lemmaOf[selector])
	}
	slices.Sort(needed)
	return needed, err
}

// split returns the step of a contradiction in the case at hand. It splits on a choice of the lemma that is nearest to applying.
func (p *prover) split(lemmas []int32) (contradiction int, whole bool) {
	var nearest []literal
	for _, lemma := range lemmas {
		open := slices.DeleteFunc(slices.Clone(p.restsOn(lemma)), p.isSaid)
		switch {
		case len(open) == 0:
			return p.prove(lemma), true
		case (nearest == nil || len(open) < len(nearest)) && !slices.ContainsFunc(open, p.isDenied):
			nearest = open
		}
	}
	if p.satisfiable = nearest == nil; p.satisfiable || len(p.steps) > mostSteps || p.spend(len(lemmas)) != nil {
		return 0, false
	}
	l := nearest[0]
	if read := p.choices[l/2].read; read >= 0 {
		return p.eachSource(read, lemmas)
	}
	a, b := p.writersOf(l)
	supposed := p.say(proofs.Step{Rule: proofs.Suppose, From: p.txns[a].first, To: p.txns[b].first, Read: p.txns[a].shownBy})
	contradiction, whole = p.under(l, supposed, lemmas)
	if !whole || !slices.Contains(p.supposes[contradiction], supposed) {
		return contradiction, whole
	}
	denied := p.say(proofs.Step{Rule: proofs.Otherwise, From: p.txns[b].first, To: p.txns[a].first, Read: model.None, Because: []int{supposed, contradiction}})
	return p.under(l^1, denied, lemmas)
}

// eachSource splits on the source of a read.
func (p *prover) eachSource(read int32, lemmas []int32) (contradiction int, whole bool) {
	r := &p.reads[read]
	none := proofs.Step{Rule: proofs.Impossible, From: model.None, To: model.None, Read: r.call}
	p.sourced[read] = true
	defer delete(p.sourced, read)
	for _, c := range r.candidates {
		step := proofs.Step{Rule: proofs.Source, From: model.None, To: model.None, Read: r.call}
		if w := p.choices[c].first; w != initial {
			step.From = p.txns[w].first
		}
		supposed := p.say(step)
		if contradiction, whole = p.under(2*c, supposed, lemmas); !whole || !slices.Contains(p.supposes[contradiction], supposed) {
			return contradiction, whole
		}
		none.Because = append(none.Because, supposed, contradiction)
	}
	return p.say(none), true
}

// isDenied reports whether the case at hand has the opposite of a literal that it does not have.
func (p *prover) isDenied(l literal) bool { return p.isSaid(l^1) || p.sourced[p.choices[l/2].read] }

func (p *prover) isSaid(l literal) bool {
	_, said := p.said[l]
	return said
}

func (p *prover) under(l literal, step int, lemmas []int32) (contradiction int, whole bool) {
	p.said[l] = step
	defer delete(p.said, l)
	return p.split(lemmas)
}

// stepsBehind leaves out those that the last does not rest on.
func (p *prover) stepsBehind(last int) (steps []proofs.Step) {
	needed, numbers := make([]bool, last+1), make([]int, last+1)
	for i := last; i >= 0; i-- {
		for _, earlier := range p.steps[i].Because {
			needed[earlier] = needed[earlier] || needed[i] || i == last
		}
	}
	for i, step := range p.steps[:last+1] {
		for k, earlier := range step.Because {
			step.Because[k] = numbers[earlier]
		}
		if needed[i] || i == last {
			numbers[i], steps = len(steps), append(steps, step)
		}
	}
	return steps
}

func (s *search) readsBehind(lemmas []int32) []id {
	reads, visited := []id{}, map[int32]bool{}
	for stack := slices.Clone(lemmas); len(stack) > 0; {
		e := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		if visited[e] {
			continue
		}
		visited[e], stack = true, append(stack, s.whys[s.edges[e].why].because...)
		if i := s.edges[e].read; i >= 0 {
			reads = append(reads, s.reads[i].call)
		}
	}
	slices.Sort(reads)
	return slices.Compact(reads)
}

func (p *prover) event(at point) id { return p.txns[p.txnAt(at)].first }

// say adds a step. It rests on its premises, and on the steps for the literals under which it is said.
func (p *prover) say(step proofs.Step, under ...int) int {
	var supposes []int
	for _, earlier := range slices.Concat(step.Because, under) {
		supposes = append(supposes, p.supposes[earlier]...)
	}
	switch step.Rule {
	case proofs.Suppose, proofs.Source:
		supposes = []int{len(p.steps)}
	case proofs.Otherwise, proofs.Impossible:
		supposes = slices.DeleteFunc(supposes, func(other int) bool {
			i := slices.Index(step.Because, other)
			return i >= 0 && i%2 == 0
		})
	}
	slices.Sort(supposes)
	p.steps, p.supposes = append(p.steps, step), append(p.supposes, slices.Compact(supposes))
	return len(p.steps) - 1
}

// prove returns the number of the step for an edge.
func (p *prover) prove(e int32) int {
	edge, because, under := p.edges[e], p.whys[p.edges[e].why].because, []int{int(e)}
	for _, l := range p.restsOn(e) {
		under = append(under, p.said[l])
	}
	if edge.rule == proofs.Suppose {
		return under[1]
	}
	key := fmt.Sprint(under)
	if n, done := p.proved[key]; done {
		return n
	}
	step := proofs.Step{Rule: edge.rule, From: p.event(edge.from), To: p.event(edge.to), Read: model.None}
	if edge.read >= 0 {
		step.Read = p.reads[edge.read].call
	}
	switch edge.rule {
	case proofs.Cycle:
		// It must start at a transaction, and not within a stretch of real time.
		i := slices.IndexFunc(because, func(e int32) bool { return p.txnAt(p.edges[e].from) >= 0 && p.edges[e].rule != "" })
		step.From, step.To, because = model.None, model.None, slices.Concat(because[i:], because[:i])
	case proofs.Missed:
		step.To = model.None
	case proofs.Impossible:
		step.From, step.To = model.None, model.None
	}
	step.Because = p.provePath(because)
	p.proved[key] = p.say(step, under[1:]...)
	return p.proved[key]
}

// provePath gives one step to a whole stretch of program order, or of real time.
func (p *prover) provePath(edges []int32) (numbers []int) {
	edges = slices.DeleteFunc(slices.Clone(edges), func(e int32) bool { return p.edges[e].rule == "" })
	for i := 0; i < len(edges); i++ {
		first := p.edges[edges[i]]
		if first.rule != proofs.Program && first.rule != proofs.RealTime {
			numbers = append(numbers, p.prove(edges[i]))
			continue
		}
		// Where the program order is not seen, one hop of it may be, for its two ends write one key.
		for i+1 < len(edges) && p.edges[edges[i+1]].rule == first.rule && (first.rule != proofs.Program || p.seesProgram || !p.exclusive) {
			i++
		}
		numbers = append(numbers, p.say(proofs.Step{Rule: first.rule, From: p.event(first.from), To: p.event(p.edges[edges[i]].to), Read: model.None}))
	}
	return numbers
}
