package dependencies_test

import (
	"fmt"
	"testing"

	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/engine/dependencies"
	"github.com/ccverify/ccverify/internal/fixture"
	"github.com/ccverify/ccverify/solver"
)

func TestALostUpdateGoesBeforeOtherCycles(t *testing.T) {
	const circular = "[w_a(1) r_b/1] | [w_b(1) r_c/1] | [w_c(1) r_a/1]"
	m := fixture.Parse(t, circular+" | w_x(1) | [r_x/1 w_x(2)] | [r_x/1 w_x(3)]")
	for _, c := range []criterion.Criterion{criterion.Ser, criterion.SI, criterion.PSI} {
		found, err := dependencies.Decide(t.Context(), m, c, dependencies.Any, solver.Gini, nil)
		fixture.Must(t, err)
		fixture.Must(t, fixture.Follow(t, m, c, found.Refutation))
		if core := fmt.Sprint(m.Names(found.Core)); core != "[p5.1 p6.1]" {
			t.Errorf("%s: the core is %s", c, core)
		}
	}
}
