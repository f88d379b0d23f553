package decide

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/history"
	"github.com/ccverify/ccverify/internal/engine"
	"github.com/ccverify/ccverify/internal/fixture"
	"github.com/ccverify/ccverify/internal/limit"
	"github.com/ccverify/ccverify/internal/model"
)

// BenchmarkWithout counts the reference runs that each method settles, and those of them that
// no other does in twice the time, or a second.
func BenchmarkWithout(b *testing.B) {
	settles, alone := map[string]int{}, map[string]int{}
	for _, folder := range []string{"workloads", "partitions", "databases", "histories", "models"} {
		for _, row := range fixture.Table(b, folder, "expected.tsv") {
			m, c := referenceRun(b, folder, row)
			begun := time.Now()
			with := checkWithin(b, m, c, 20*time.Second)
			if with.Verdict == criterion.Unknown {
				settles["none"]++
				continue
			}
			allowed := max(2*time.Since(begun), time.Second)
			method, _, _ := strings.Cut(with.Method, ":")
			settles[method]++
			restore := switchOff(with.Method)
			without := checkWithin(b, m, c, allowed)
			restore()
			if without.Verdict == criterion.Unknown || without.Method == with.Method {
				alone[method]++
			} else if without.Verdict != with.Verdict {
				b.Errorf("%s: %s by %s, and %s by %s", row, with.Verdict, with.Method, without.Verdict, without.Method)
			}
		}
	}
	for method, rows := range settles {
		b.ReportMetric(float64(rows), method)
		b.ReportMetric(float64(alone[method]), method+"-alone")
	}
}

func referenceRun(b *testing.B, folder string, row []string) (*model.History, criterion.Criterion) {
	b.Helper()
	var (
		opts history.Options
		err  error
	)
	c := criterion.Criterion(row[1])
	if folder == "partitions" || folder == "models" { // their second column has flags
		c = criterion.Criterion(row[2])
	}
	if script, has := strings.CutPrefix(row[1], "--adt "); has {
		opts.ADT = fixture.Shared(b, folder, script)
	}
	if row[1] == "--as-recorded" {
		c, err = c.AsRecorded()
		fixture.Must(b, err)
	}
	h, err := history.ReadFile(b.Context(), fixture.Shared(b, folder, row[0]), opts)
	fixture.Must(b, err)
	return model.Compile(h), c
}

func checkWithin(b *testing.B, m *model.History, c criterion.Criterion, timeout time.Duration) *Result {
	b.Helper()
	ctx, cancel := Limits(b.Context(), timeout, limit.DefaultMemory())
	defer cancel()
	results, err := Check(ctx, m, []criterion.Criterion{c}, Options{Budget: limit.NewBudget(limit.DefaultMemory())})
	fixture.Must(b, err)
	fixture.Must(b, results[0].Fault)
	return results[0]
}

// switchOff has the engines make no offer with the method.
func switchOff(method string) (restore func()) {
	all := engines
	engines = nil
	for _, offers := range all {
		engines = append(engines, func(p engine.Problem, criteria []criterion.Criterion) []engine.Offer {
			return slices.DeleteFunc(offers(p, criteria), func(o engine.Offer) bool { return o.Method == method })
		})
	}
	return func() { engines = all }
}
