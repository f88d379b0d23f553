package ccverify_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/ccverify/ccverify"
	"github.com/ccverify/ccverify/adt/types"
	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/builtin"
	"github.com/ccverify/ccverify/internal/fixture"
)

func TestSeparateTakesOwnCriteriaAndTransactions(t *testing.T) {
	fresh, err := criterion.Define("fresh", "order: shared\nrt <= vis\n")
	fixture.Must(t, err)
	h, err := ccverify.Separate(t.Context(), builtin.Must("memory"), []criterion.Criterion{fresh, "snapshot-isolation"}, []criterion.Criterion{criterion.Ser}, ccverify.Bounds{Calls: 2})
	fixture.Must(t, err)
	if h.Len() != 2 || len(h.Event(0).Txn) != 2 || h.Event(0).Start == nil || h.Expect[fresh] != criterion.Holds || h.Expect[criterion.SI] != criterion.Holds {
		t.Errorf("want a write skew with times, and got %d events, starting with %+v", h.Len(), h.Event(0))
	}
}

func TestSeparateDoesNotCallTheUndecidedNone(t *testing.T) {
	const sum = "init = 0\nread_only = ['total']\ndef add(state, n):\n  return state + n, None\ndef total(state):\n  return state, state\n"
	file := filepath.Join(t.TempDir(), "sum.star")
	fixture.Must(t, os.WriteFile(file, []byte(sum), 0o600))
	typ, err := types.Named(file, nil)
	fixture.Must(t, err)
	h, err := ccverify.Separate(t.Context(), typ, []criterion.Criterion{criterion.EC}, []criterion.Criterion{criterion.SC}, ccverify.Bounds{MaxEvents: 1, Forever: true})
	if h != nil || err == nil || !strings.Contains(err.Error(), "ec is unknown") {
		t.Errorf("got %v, %v", h, err)
	}
}
