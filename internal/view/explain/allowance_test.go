package explain_test

import (
	"context"
	"strings"
	"testing"
	"time"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/decide"
	"github.com/ccverify/ccverify/internal/fixture"
	"github.com/ccverify/ccverify/internal/view/explain"
	"github.com/ccverify/ccverify/internal/work"
)

// Each pop is possible by itself, wherever the work on the explanation ends.
func TestAnUnfinishedSearchCallsNoOutputImpossible(t *testing.T) {
	m := fixture.Parse(t, "adt: queue\np: push(1) push(2)\nq: pop/1 pop/1")
	results, err := decide.Check(t.Context(), m, []criterion.Criterion{criterion.CCv}, decide.Options{})
	fixture.Must(t, err)
	forced := false
	for amount := time.Duration(0); amount < 2*time.Millisecond; amount += 5 * time.Microsecond {
		ctx, allowed := work.Allow(t.Context(), amount)
		text := strings.Join(explain.Tell(ctx, m, results[0]).Reasons, "\n")
		allowed.Stop()
		if strings.Contains(text, "Nothing that") {
			t.Fatalf("after %v of work:\n%s", amount, text)
		}
		forced = forced || strings.Contains(text, "For its output")
	}
	if !forced {
		t.Error("no output was ever tried")
	}
}

// stuck is a type whose steps last until it is released, whatever the context says.
type stuck struct {
	adt.Type
	release chan struct{}
}

func (s stuck) Step(q adt.Value, in adt.Input) (next, out adt.Value, err error) {
	<-s.release
	return s.Type.Step(q, in)
}

func TestAnExplanationIsGivenUpWithinAStep(t *testing.T) {
	m := parse(t, "queue", "push(1) push(2) | pop/1 pop/1")
	r, release := result(t, m, criterion.CCv), make(chan struct{})
	defer close(release)
	m.Type = stuck{m.Type, release}
	ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
	defer cancel()
	if text := strings.Join(explain.Tell(ctx, m, r).Reasons, "\n"); !strings.Contains(text, "left unexplained") {
		t.Errorf("got %q", text)
	}
}
