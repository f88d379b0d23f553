package search_test

import (
	"testing"

	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/builtin"
	"github.com/ccverify/ccverify/internal/fixture"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/search"
)

func TestSearchEqualsReference(t *testing.T) {
	for _, name := range fixture.Types {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			tally := fixture.Tally{}
			fixture.Shape{Type: builtin.Must(name), Events: 11}.Each(t, 2000, func(m *model.History) {
				for _, c := range []criterion.Criterion{criterion.Lin, criterion.SC, criterion.UC} {
					if m.Applies(c) != nil {
						continue
					}
					sub := m.Restrict(m.Counted(c))
					found, err := search.Decide(t.Context(), sub, c, nil)
					fixture.Must(t, err)
					tally.Compare(t, m, c, found.Lift(sub, m))
				}
			})
			tally.RequireBoth(t)
		})
	}
}

// Each register is linearizable by itself, but calls whose times touch are not ordered by real time.
func TestTouchingTimesAreNotLocal(t *testing.T) {
	m := fixture.Parse(t, `{"adt": "memory"}
{"process": 1, "op": "w", "key": "x", "args": [1], "start": 0, "end": 1}
{"process": 1, "op": "r", "key": "y", "out": 0, "start": 1, "end": 2}
{"process": 2, "op": "w", "key": "y", "args": [1], "start": 0, "end": 1}
{"process": 2, "op": "r", "key": "x", "out": 0, "start": 1, "end": 2}`)
	found, err := search.Decide(t.Context(), m, criterion.Lin, nil)
	if err != nil || found.Witness != nil {
		t.Errorf("got a witness or an error (%v), want a violation", err)
	}
}
