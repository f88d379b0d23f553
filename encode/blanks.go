package encode

import (
	"context"
	"maps"
	"slices"

	"github.com/ccverify/ccverify/proofs"
	"github.com/ccverify/ccverify/solver"
)

// A blank has a literal for each value that it might take, and the formula asks that one of them be its output.

func (f *Formula) declareBlanks() {
	f.takes = map[id][]lit{}
	for _, e := range slices.Sorted(maps.Keys(f.blanks)) {
		for range f.blanks[e] {
			f.takes[e] = append(f.takes[e], f.Var())
		}
		f.Add(slices.Clone(f.takes[e])...)
	}
}

// eachOutput calls encode with each value in the place of e's output, and the literal for that being it.
func (f *Formula) eachOutput(e id, encode func(taken lit)) {
	values, blank := f.blanks[e]
	if !blank {
		encode(yes)
		return
	}
	ev := &f.m.Events[e]
	defer ev.SetOut(ev.Out())
	for i, v := range values {
		ev.SetOut(v)
		encode(f.takes[e][i])
	}
}

// Fill returns a way to fill the given blanks that has not been blocked, as the number of each one's value, with its witness.
// That is nil if there is no such way.
func (f *Formula) Fill(ctx context.Context, s solver.Solver, blanks []id) ([]int, *proofs.Witness, error) {
	values, _, err := f.solve(ctx, s, f.outputs)
	if values == nil {
		return nil, nil, err
	}
	filling := make([]int, len(blanks))
	for i, e := range blanks {
		filling[i] = slices.IndexFunc(f.takes[e], values.Has)
	}
	return filling, f.witness(values), nil
}

// Block rules out one way to fill the blanks.
func (f *Formula) Block(ctx context.Context, blanks []id, filling []int) error {
	clause := make([]lit, len(blanks))
	for i, e := range blanks {
		clause[i] = -f.takes[e][filling[i]]
	}
	return f.Build(ctx, func() { f.Add(clause...) })
}
