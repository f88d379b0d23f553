package search

import (
	"iter"
	"strings"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/internal/linear"
	"github.com/ccverify/ccverify/internal/model"
)

// promise counts how much of the outputs of some calls would be right if they were made in a pool as
// it is. It looks for neighbours in their texts: with [7,12,14] recorded, [7,12,10] has more than [7,9,10].
func (b *box) promise(pool linear.State, calls []linear.ID) (right int) {
	for _, c := range calls {
		switch e := b.events[c]; {
		case !b.m.Events[e].Shown || b.err() != nil:
		case b.m.Judged(e):
			right += min(len(b.machine.Next(b.stateOf(pool, b.m.Events[e].Key), e, nil)), 1)
		default:
			_, out := b.machine.Step(b.stateOf(pool, b.m.Events[e].Key), e)
			recorded := b.recordedPairs(e)
			for pair := range pairs(out) {
				if recorded[pair] {
					right++
				}
			}
		}
	}
	return right
}

func (b *box) recordedPairs(e model.ID) map[[2]string]bool {
	if b.pairs[e] == nil {
		b.pairs[e] = map[[2]string]bool{}
		for pair := range pairs(b.m.Events[e].Out) {
			b.pairs[e][pair] = true
		}
	}
	return b.pairs[e]
}

// pairs yields each word or number of a value with the one before it.
func pairs(v adt.Value) iter.Seq[[2]string] {
	return func(yield func([2]string) bool) {
		last := ""
		for word := range strings.FieldsFuncSeq(v.String(), func(r rune) bool { return strings.ContainsRune("[]{},:", r) }) {
			if !yield([2]string{last, word}) {
				return
			}
			last = word
		}
	}
}
