//go:build unix

package etcd

import (
	"flag"
	"os"
	"path/filepath"
	"testing"

	"github.com/ccverify/ccverify"
	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/proofs"
	"github.com/ccverify/ccverify/record"
)

var (
	pauses = flag.Int("pauses", 3, "how often to pause the leader among the random calls")
	save   = flag.String("save", "", "a `folder` in which to save each test's trace")
)

func TestLinearizableReadsHold(t *testing.T) {
	w := &workload{nodes: startCluster(t), recorder: record.New(Store{})}
	w.run(t, *pauses)
	check(t, w.recorder, "linearizable.json", criterion.Holds)
}

func TestSerializableReadsAreCaught(t *testing.T) {
	w := &workload{nodes: startCluster(t), recorder: record.New(Store{}), serializable: true}
	w.run(t, *pauses)
	// The random calls are likely to have a stale read. This makes sure of one.
	for attempt := 1; !w.readBehind(t); attempt++ {
		if attempt == 5 {
			t.Fatal("no read from a node that was held behind was stale")
		}
	}
	check(t, w.recorder, "serializable.json", criterion.Violated)
}

func check(t *testing.T, recorder *record.Recorder, file string, want criterion.Verdict) {
	t.Helper()
	if *save != "" {
		must(t, os.MkdirAll(*save, 0o750))
		must(t, recorder.Save(filepath.Join(*save, file)))
	}
	h, err := recorder.History()
	must(t, err)
	report, err := ccverify.Check(t.Context(), h, ccverify.Options{Criteria: []criterion.Criterion{criterion.Lin}})
	must(t, err)
	t.Log(report)
	if got := report.Results[criterion.Lin]; got.Verdict != want || got.Evidence == proofs.Unchecked {
		t.Errorf("lin is %s, with the evidence %q; want %s, and checked", got.Verdict, got.Evidence, want)
	}
}
