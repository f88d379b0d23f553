package hints

import (
	"errors"
	"testing"

	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/builtin"
	"github.com/ccverify/ccverify/internal/engine"
	"github.com/ccverify/ccverify/internal/finding"
	"github.com/ccverify/ccverify/internal/fixture"
	"github.com/ccverify/ccverify/internal/model"
)

func TestPrefixesAreWitnesses(t *testing.T) {
	t.Parallel()
	for _, name := range []string{"unique", "counter", "kv", "queue", "account"} {
		found := 0
		fixture.Shape{Type: builtin.Must(name), Events: 4, Calls: 4, Garbled: true}.Each(t, 300, func(m *model.History) {
			if m.HasForever() {
				return
			}
			if w, err := Prefixes(t.Context(), m, criterion.RC); !errors.Is(err, engine.ErrDeclined) {
				fixture.Must(t, err)
				fixture.Tally{}.Compare(t, m, criterion.RC, finding.Finding{Witness: w})
				found++
			}
		})
		if found == 0 {
			t.Errorf("no witness was found on %s", name)
		}
	}
}
