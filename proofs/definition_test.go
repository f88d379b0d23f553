package proofs_test

import (
	"testing"

	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/fixture"
	"github.com/ccverify/ccverify/proofs"
)

// What the checker does not derive is only slower, but a file should not lose its engines to that.
func TestTheCheckerDerivesWhatDefinitionsAreSaidToImply(t *testing.T) {
	t.Parallel()
	criteria, implied := criterion.All(), 0
	optional, err := criterion.Define("optional", "order: shared\n(ar \\ po^-1)? ; ar <= vis\n")
	fixture.Must(t, err)
	criteria = append(criteria, optional)
	for seed := range uint64(150) {
		criteria = append(criteria, fixture.Definition(t, seed))
	}
	for _, c := range criteria {
		for _, d := range criteria {
			if c.Implies(d) != proofs.Implies(c, d) {
				t.Fatalf("the checker disagrees on whether\n%s\nimplies\n%s", c.Definition().Text(), d.Definition().Text())
			}
			if c != d && c.Implies(d) && !d.Definition().Known() {
				implied++
			}
		}
	}
	if implied < 100 {
		t.Errorf("only %d implications were tried", implied)
	}
}
