package explain_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/builtin"
	"github.com/ccverify/ccverify/internal/decide"
	"github.com/ccverify/ccverify/internal/finding"
	"github.com/ccverify/ccverify/internal/fixture"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/view/explain"
	"github.com/ccverify/ccverify/proofs"
)

func TestZones(t *testing.T) {
	m := parse(t, "memory", "w_a(1) w_d(1) r_b/1 | w_c(1) r_a/1 w_b(1)")
	for c, want := range map[criterion.Criterion]string{
		criterion.CC: "[causal past concurrent present causal future program past present program future]",
		criterion.MR: "[seen concurrent present concurrent present unseen program past present program future]",
	} {
		r := &decide.Result{Criterion: c, Witness: &proofs.Witness{Criterion: c, Causal: []model.Edge{{From: 0, To: 4}, {From: 5, To: 2}}}}
		sight, err := explain.SightsOf(m).Of(t.Context(), r, nil)
		fixture.Must(t, err)
		if got := fmt.Sprint(sight.Zones(m.Source, c, 4)); got != want {
			t.Errorf("%s: got %s", c, got)
		}
	}
}

// Under any definition, the zones must show as applied just the updates that the checker applies,
// and each call's replay must give its output.
func TestZonesAndReplaysKeepToTheWitness(t *testing.T) {
	seed, compared := uint64(0), 0
	for _, name := range []string{"memory", "queue"} {
		fixture.Shape{Type: builtin.Must(name), Events: 6, Calls: 3}.Each(t, 30, func(m *model.History) {
			seed++
			for _, c := range append(criterion.All(), fixture.Definition(t, seed), fixture.Definition(t, seed+1000)) {
				kind := c.Definition().Order()
				if m.Applies(c) != nil || kind == criterion.None || kind == criterion.EachCall {
					continue
				}
				r := result(t, m, c)
				if r.Witness == nil {
					continue
				}
				requireReplays(t, m, r)
				if len(r.Witness.Order) > 0 {
					compared++
					requireCheckersSight(t, m, r)
				}
			}
		})
	}
	if compared == 0 {
		t.Error("no criterion held")
	}
}

func requireCheckersSight(t *testing.T, m *model.History, r *decide.Result) {
	t.Helper()
	sight, err := explain.SightsOf(m).Of(t.Context(), r, nil)
	fixture.Must(t, err)
	sees, err := fixture.Checker(m).Visibility(t.Context(), finding.InSource(m, r.Witness))
	fixture.Must(t, err)
	for _, e := range finding.Positions(m, m.Counted(r.Criterion)) {
		zones := sight.Zones(m.Source, r.Criterion, e)
		for _, u := range finding.Positions(m, m.Updates()) {
			applied := explain.Roles(r.Criterion)[zones[u]] != ""
			if u != e && applied != sees(e, u) {
				t.Fatalf("%q: %s is in the zone %q of %s, on\n%s", string(r.Criterion), m.Source.ID(int(u)), zones[u], m.Source.ID(int(e)), fixture.Show(m))
			}
		}
	}
}

// The reads of a log show 180,300 values in all.
func TestSightsOfALongLogStaySmall(t *testing.T) {
	const length = 600
	var appends, reads, values []string
	for i := 1; i <= length; i++ {
		values = append(values, fmt.Sprint(i))
		appends, reads = append(appends, fmt.Sprintf("append(%d)", i)), append(reads, "r/("+strings.Join(values, ",")+")")
	}
	m := parse(t, "log", strings.Join(appends, " ")+" | "+strings.Join(reads, " "))
	for _, r := range []*decide.Result{{Criterion: criterion.RA}, result(t, m, criterion.CCv)} {
		sight, err := explain.SightsOf(m).Of(t.Context(), r, nil)
		fixture.Must(t, err)
		read := proofs.Event(length + 99)
		sees := sight.Among([]proofs.Event{0, 99, 100, read})
		if len(sight.Edges) > 25*length || !sees[proofs.Edge{From: 0, To: read}] || !sees[proofs.Edge{From: 99, To: read}] || sees[proofs.Edge{From: 100, To: read}] {
			t.Errorf("%s: %d edges, and the pairs %v", r.Criterion, len(sight.Edges), sees)
		}
	}
}
