package proofs

import (
	"context"

	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/model"
)

// SearchUnreduced is Search over every causal order, and every choice of unknown outcomes.
func SearchUnreduced(ctx context.Context, m *model.History, c criterion.Criterion) (*Witness, error) {
	return (&reference{ctx: ctx, m: m, unreduced: true}).search(c)
}
