package sweep_test

import (
	"fmt"
	"testing"

	"github.com/ccverify/ccverify/history"
	"github.com/ccverify/ccverify/internal/builtin"
	"github.com/ccverify/ccverify/internal/fixture"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/research/simulate"
)

// A wrong guess at who hears whom may cost time, but no witness and no truth.
func TestMarksOfPartitionsChangeNoAnswer(t *testing.T) {
	for _, name := range []string{"counter", "account"} {
		found := 0
		fixture.Shape{Type: builtin.Must(name), Events: 30, Noise: 100}.Each(t, 120, func(m *model.History) {
			events := make([]history.Event, m.Source.Len())
			for i := range events {
				events[i] = m.Source.Event(i)
				events[i].Start, events[i].End = new(int64(i)), nil
			}
			h, err := history.New(m.Type, events...)
			fixture.Must(t, err)
			for _, c := range offered(m) {
				h.Annotations = nil
				want := witnessed(t, model.Compile(h), c)
				h.Annotations = []history.Annotation{{Text: "partition", Start: new(int64(found % 3)), End: new(int64(len(events) - found%4))}}
				if got := witnessed(t, model.Compile(h), c); got != want {
					t.Fatalf("%s: a witness: %v, and %v without the mark, on\n%s", c, got, want, fixture.Show(m))
				} else if got {
					found++
				}
			}
		})
		if found == 0 {
			t.Errorf("%s: no witness was found", name)
		}
	}
}

func TestCountersAcrossPartitions(t *testing.T) {
	for seed, size := range [][2]int{{8, 1}, {8, 3}, {12, 1}} {
		t.Run(fmt.Sprintf("%d replicas, %d keys", size[0], size[1]), func(t *testing.T) {
			t.Parallel()
			system := simulate.System{Type: builtin.Must("counter"), Algorithm: simulate.CCv, Processes: size[0], Keys: size[1]}
			h, err := simulate.Run(t.Context(), simulate.Config{System: system, Events: 1400, Amounts: 5, Lag: 12, Partitions: 2, PartitionLength: 500, Seed: uint64(seed)})
			fixture.Must(t, err)
			if !witnessedFrom(t, model.Compile(h), "ccv", false) {
				t.Error("no witness")
			}
		})
	}
}
