package proofs

import (
	"context"
	"errors"
	"slices"
	"strconv"
	"strings"
)

// Clausal checks a proof, in the DRAT format's text, that a formula in DIMACS has no model. Denying
// each clause of the proof must lead to a conflict by unit propagation (Goldberg and Novikov's RUP).
// A proof that needs more, as DRAT allows, is not rejected but gives another error.
func Clausal(ctx context.Context, formula, proof string) error {
	p := propagator{numbers: map[int32]int32{}}
	for _, part := range []struct {
		text   string
		lemmas bool
	}{{formula, false}, {proof, true}} {
		for line := range strings.Lines(part.text) {
			clause, isClause, err := p.parse(line)
			switch {
			case err != nil:
				return err
			case ctx.Err() != nil:
				return context.Cause(ctx)
			case !isClause:
			case part.lemmas && len(clause) == 0: // a conflict would have been met by now
			case part.lemmas && !p.implied(clause):
				return errors.New("a clause of the proof does not follow by unit propagation")
			case !p.add(clause):
				return nil
			}
		}
	}
	return Rejection("the proof reaches no contradiction")
}

// parse passes over comments, the header and deletions: to keep a clause is always sound.
func (p *propagator) parse(line string) (clause []int32, isClause bool, err error) {
	p.words = slices.AppendSeq(p.words[:0], strings.FieldsSeq(line))
	if len(p.words) == 0 || p.words[0] == "c" || p.words[0] == "p" || p.words[0] == "d" {
		return nil, false, nil
	}
	clause = make([]int32, 0, len(p.words)-1)
	for i, word := range p.words {
		l, err := strconv.Atoi(word)
		if err != nil || l <= -1<<30 || l >= 1<<30 || (l == 0) != (i == len(p.words)-1) {
			return nil, false, Rejection("a line of the formula or of its proof is no clause")
		}
		if l > 0 {
			clause = append(clause, p.number(int32(l)))
		} else if l < 0 {
			clause = append(clause, p.number(int32(-l))^1)
		}
	}
	slices.Sort(clause)
	return slices.Compact(clause), true, nil
}

// number gives each variable an even number, so that l^1 is the denial of l. Its own may be too large for an index.
func (p *propagator) number(variable int32) int32 {
	number, known := p.numbers[variable]
	if !known {
		number = int32(len(p.holds))
		p.numbers[variable], p.holds, p.watches = number, append(p.holds, false, false), append(p.watches, nil, nil)
	}
	return number
}

// propagator finds what clauses force, watching the first two literals of each.
type propagator struct {
	numbers map[int32]int32
	watches [][]*[]int32
	holds   []bool
	trail   []int32
	words   []string // of the line at hand
}

// add reports whether the clauses are still free of conflict.
func (p *propagator) add(clause []int32) bool {
	clause = slices.DeleteFunc(clause, func(l int32) bool { return p.holds[l^1] })
	if len(clause) < 2 {
		return len(clause) == 1 && p.assume(clause[0])
	}
	for _, l := range clause[:2] {
		p.watches[l] = append(p.watches[l], &clause)
	}
	return true
}

func (p *propagator) implied(clause []int32) bool {
	settled := len(p.trail)
	conflict := slices.ContainsFunc(clause, func(l int32) bool { return !p.assume(l ^ 1) })
	for _, l := range p.trail[settled:] {
		p.holds[l] = false
	}
	p.trail = p.trail[:settled]
	return conflict
}

// assume makes l true, with all that follows, and reports whether that is free of conflict.
func (p *propagator) assume(l int32) bool {
	next := len(p.trail)
	ok := p.assign(l)
	for ; ok && next < len(p.trail); next++ {
		denied := p.trail[next] ^ 1
		p.watches[denied] = slices.DeleteFunc(p.watches[denied], func(watcher *[]int32) bool {
			clause := *watcher
			if clause[0] == denied {
				clause[0], clause[1] = clause[1], clause[0]
			}
			if !ok || p.holds[clause[0]] {
				return false
			}
			i := 2 + slices.IndexFunc(clause[2:], func(other int32) bool { return !p.holds[other^1] })
			if i < 2 {
				ok = p.assign(clause[0])
				return false
			}
			clause[1], clause[i] = clause[i], clause[1]
			p.watches[clause[1]] = append(p.watches[clause[1]], watcher)
			return true
		})
	}
	return ok
}

func (p *propagator) assign(l int32) bool {
	if !p.holds[l] && !p.holds[l^1] {
		p.holds[l], p.trail = true, append(p.trail, l)
	}
	return p.holds[l]
}
