package decide

import (
	"context"
	"math/rand/v2"
	"sync/atomic"
	"testing"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/history"
	"github.com/ccverify/ccverify/internal/builtin"
	"github.com/ccverify/ccverify/internal/fixture"
	"github.com/ccverify/ccverify/internal/model"
)

// failing is a user's type within one of whose steps the time runs out.
type failing struct {
	adt.Type
	left *atomic.Int64
	end  context.CancelFunc
}

func (f failing) Step(q adt.Value, in adt.Input) (next, out adt.Value, err error) {
	if f.left.Add(-1) < 0 {
		f.end()
		return q, out, context.Canceled
	}
	return f.Type.Step(q, in)
}

func TestAStepThatIsCutShortIsNeverAVerdict(t *testing.T) {
	t.Parallel()
	random, failed, decided := rand.New(rand.NewPCG(1, 2)), 0, 0
	fixture.Shape{Type: builtin.Must("memory"), Events: 4}.Each(t, 40, func(plain *model.History) {
		m := hinted(t, plain, random)
		var events []history.Event
		for i := range m.Source.Len() {
			events = append(events, m.Source.Event(i))
		}
		criteria := fixture.Applicable(m)
		for _, c := range causal(m) {
			recorded, _ := c.AsRecorded() // every causal one can be
			criteria = append(criteria, recorded)
		}
		for i := range 6 * len(criteria) {
			ctx, end := context.WithCancel(t.Context())
			c, engine, typ := criteria[i/6], []Engine{Auto, Exhaustive}[i%2], failing{m.Type, new(atomic.Int64), end}
			typ.left.Store(random.Int64N(8))
			h, err := history.New(typ, events...)
			fixture.Must(t, err)
			own := model.Compile(h)
			if own.Applies(c) != nil {
				continue
			}
			results, err := Check(ctx, own, []criterion.Criterion{c}, Options{Engine: engine})
			if err != nil || results[0].Verdict == criterion.Unknown {
				failed++
			} else if decided++; results[0].Fault != nil || (results[0].Verdict == criterion.Holds) != fixture.Holds(t, m, c) {
				t.Errorf("%s by %s: got %+v, on\n%s", c, engine, results[0], fixture.Show(m))
			}
		}
	})
	if failed == 0 || decided == 0 {
		t.Errorf("%d runs failed, and %d were decided", failed, decided)
	}
}
