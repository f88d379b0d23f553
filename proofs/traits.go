package proofs

import (
	"fmt"
	"slices"
	"sync"

	"github.com/ccverify/ccverify/adt"
)

// What a built-in type says of itself is used by the engines too, so a slip in it would fool both.
// Before it relies on any of that, the checker holds it against Step on every short word.

// longestWord is enough for two updates to meet, and for a third to hide them.
const longestWord = 3

var heldTraits sync.Map // by the type's name and initial state, a func() error

// holdTraits returns a Rejection if the transitions contradict what the type says.
func (t *dataType) holdTraits() error {
	if t.builtIn == nil || t.choices {
		return nil
	}
	held, _ := heldTraits.LoadOrStore([2]adt.Value{adt.Text(t.typ.Name()), t.typ.Initial()}, sync.OnceValue(func() error { return newSampler(*t).extend(nil) }))
	return held.(func() error)()
}

// sampler has a few calls of each operation of a type.
type sampler struct {
	dataType
	initial                 adt.Value
	updates, shown, queries []adt.Input
}

func newSampler(t dataType) *sampler {
	s, values := &sampler{dataType: t, initial: t.typ.Initial()}, []adt.Value{adt.Int(2), adt.Int(1)}
	if _, holdsText := t.typ.Initial().Text(); holdsText {
		values = []adt.Value{adt.Text("b"), adt.Text("a")}
	}
	if t.opensApart {
		s.initial = adt.Int(1)
	}
	for _, op := range t.ops {
		for n := range 1 << op.Arity {
			in := adt.Input{Op: op.Name}
			for i := range op.Arity {
				in.Args = append(in.Args, values[n>>i&1])
			}
			if op.Kind != adt.PureQuery {
				s.updates = append(s.updates, in)
			} else {
				s.queries = append(s.queries, in)
			}
			if op.Kind != adt.PureUpdate {
				s.shown = append(s.shown, in)
			}
		}
	}
	return s
}

func (s *sampler) after(word []adt.Input) adt.Value {
	q := s.initial
	for _, in := range word {
		q, _, _ = s.typ.Step(q, in) // a step that fails changes nothing
	}
	return q
}

func (s *sampler) output(q adt.Value, in adt.Input) adt.Value {
	_, out, _ := s.typ.Step(q, in)
	return out
}

func (s *sampler) extend(word []adt.Input) error {
	q := s.after(word)
	for _, holds := range []func([]adt.Input, adt.Value) bool{s.folds, s.inPlace, s.forgets, s.commutes, s.rises, s.namesSources, s.outputs, s.hasCandidates, s.merges} {
		if !holds(word, q) {
			return Rejection(fmt.Sprintf("a trait of the type %s is not so after %v", s.typ.Name(), word))
		}
	}
	for i := 0; i < len(s.updates) && len(word) < longestWord; i++ {
		if err := s.extend(append(slices.Clip(word), s.updates[i])); err != nil {
			return err
		}
	}
	return nil
}

func (s *sampler) folds(word []adt.Input, q adt.Value) bool {
	folded, err := s.builtIn.Fold(s.initial, word)
	return err != nil || folded == q
}

func (s *sampler) inPlace(word []adt.Input, q adt.Value) bool {
	apply, output := s.builtIn.InPlace()
	if apply == nil {
		return true
	}
	for _, in := range word {
		apply(in)
	}
	return !slices.ContainsFunc(s.shown, func(in adt.Input) bool { return output(in) != s.output(q, in) })
}

func (s *sampler) forgets(word []adt.Input, q adt.Value) bool {
	writes := 0
	for i, in := range slices.Backward(word) {
		if s.builtIn.Overwrites(in.Op) {
			writes++
		}
		if s.keeps > 0 && writes == s.keeps {
			return s.after(word[i:]) == q
		}
	}
	return true
}

func (s *sampler) commutes(word []adt.Input, q adt.Value) bool {
	reversed := slices.Clone(word)
	slices.Reverse(reversed)
	return !s.builtIn.UpdatesCommute() || s.after(reversed) == q
}

func (s *sampler) rises(word []adt.Input, q adt.Value) bool {
	if s.builtIn.Sums() && slices.ContainsFunc(s.queries, func(in adt.Input) bool { return s.output(q, in) != q }) {
		return false
	}
	sum, isNumber := s.initial.Int()
	for _, in := range word {
		amount, ok := s.builtIn.Rises(in)
		if !ok {
			return true
		}
		sum += amount
	}
	now, fits := q.Int()
	return len(word) == 0 || s.builtIn.IsState(q) && (!isNumber || !fits || now == sum)
}

func (s *sampler) namesSources(word []adt.Input, q adt.Value) bool {
	var written []adt.Value
	for _, in := range word {
		v, isSource := s.builtIn.Source(in)
		if !isSource || slices.Contains(written, v) {
			return true
		}
		written = append(written, v)
	}
	kept := written
	if s.keeps > 0 {
		kept = written[max(len(written)-s.keeps, 0):]
	}
	return !slices.ContainsFunc(s.shown, func(read adt.Input) bool {
		values, ordered, ok := s.builtIn.Sources(read, s.output(q, read))
		values = slices.DeleteFunc(values, func(v adt.Value) bool { return !slices.Contains(written, v) })
		return ok && (len(values) != len(kept) || ordered && !slices.Equal(values, kept))
	})
}

func (s *sampler) outputs(word []adt.Input, q adt.Value) bool {
	return !slices.ContainsFunc(s.shown, func(in adt.Input) bool {
		alike := slices.DeleteFunc(slices.Clone(word), func(u adt.Input) bool { return s.byArgument && !slices.Equal(u.Args, in.Args) })
		out := s.output(q, in)
		return s.builtIn.Normalize(out) != out || s.byArgument && s.output(s.after(alike), in) != out
	})
}

// hasCandidates tries each query alone, and with all that follow it.
func (s *sampler) hasCandidates(_ []adt.Input, q adt.Value) bool {
	answers := func(q adt.Value, queries []adt.Input) (outputs []adt.Value) {
		for _, in := range queries {
			outputs = append(outputs, s.output(q, in))
		}
		return outputs
	}
	for i := 0; i < len(s.queries) && !s.concurrent; i++ { // ec does not apply to a concurrent type
		for _, queries := range [][]adt.Input{s.queries[i : i+1], s.queries[i:]} {
			outputs := answers(q, queries)
			candidates, err := s.builtIn.Candidates(queries, outputs)
			if err == nil && !slices.ContainsFunc(candidates, func(other adt.Value) bool { return slices.Equal(answers(other, queries), outputs) }) {
				return false
			}
		}
	}
	return s.builtIn.IsState(q)
}

// merges takes the case in which each update has seen those before it, which is all that Step knows.
func (s *sampler) merges(word []adt.Input, q adt.Value) bool {
	return !s.concurrent || s.merge(word, func(later, earlier int) bool { return earlier < later }) == q
}
