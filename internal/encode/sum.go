package encode

import (
	"slices"

	"github.com/ccverify/ccverify/internal/solver"
)

// unary is a number from 0 up: atLeast[i] is true when it reaches values[i].
type unary struct {
	values  []int64
	atLeast []lit
}

func (n unary) reaches(v int64) lit {
	if i, _ := slices.BinarySearch(n.values, v); i < len(n.values) {
		return n.atLeast[i]
	}
	return no
}

// sumIs adds that the terms sum to total if guard is true. Within a run the weights have one sign
// and each literal implies the one before it, so a run is already a number in unary.
func (f *Formula) sumIs(guard lit, runs [][]solver.Term, total int64) {
	// Z3's arithmetic beats the unary form where weights differ, and loses to it in counting many ones.
	if terms := slices.Concat(runs...); f.Integers && (len(terms) <= 16 || slices.ContainsFunc(terms, func(t solver.Term) bool { return t.Weight != 1 && t.Weight != -1 })) {
		f.SumIs(guard, terms, total)
		return
	}
	zero := unary{[]int64{0}, []lit{yes}}
	var numbers []unary
	for _, run := range runs {
		n := unary{[]int64{0}, []lit{yes}}
		for i, term := range run {
			if term.Weight < 0 { // count what is not subtracted
				term = solver.Term{Lit: -run[len(run)-1-i].Lit, Weight: -run[len(run)-1-i].Weight}
				total += term.Weight
			}
			n.values, n.atLeast = append(n.values, n.values[i]+term.Weight), append(n.atLeast, term.Lit)
		}
		numbers = append(numbers, n)
	}
	for len(numbers) > 2 {
		numbers = append(numbers[2:], f.plus(numbers[0], numbers[1], max(total, 0)+1))
	}
	numbers = append(numbers, zero, zero)
	a, b := numbers[0], numbers[1]
	for i, v := range a.values {
		f.Add(-guard, a.reaches(v+1), b.reaches(total-v))
		f.Add(-guard, -a.atLeast[i], -b.reaches(total-v+1))
	}
}

// plus returns a + b, or ceiling if that is less: a totalizer.
func (f *Formula) plus(a, b unary, ceiling int64) unary {
	var sum unary
	for _, x := range a.values {
		f.Charge(8 * len(b.values))
		for _, y := range b.values {
			sum.values = append(sum.values, min(x+y, ceiling))
		}
	}
	slices.Sort(sum.values)
	sum.values, sum.atLeast = slices.Clone(slices.Compact(sum.values)), []lit{yes}
	for i := range sum.values[1:] {
		sum.atLeast = append(sum.atLeast, f.Var())
		f.Implies(sum.atLeast[i+1], sum.atLeast[i])
	}
	for i, x := range a.values {
		for j, y := range b.values {
			f.Add(-a.atLeast[i], -b.atLeast[j], sum.reaches(min(x+y, ceiling)))
			if x+y >= ceiling {
				break
			}
			f.Add(a.reaches(x+1), b.reaches(y+1), -sum.reaches(x+y+1))
		}
	}
	return sum
}
