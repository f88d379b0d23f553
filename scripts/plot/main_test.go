package main

import (
	"fmt"
	"io"
	"strings"
	"testing"
)

func TestUnknownIsMarkedAndLeftOffTheLine(t *testing.T) {
	var svg strings.Builder
	err := plot(&svg, `goos: linux
BenchmarkScaling/window:2/auto/100-2    1   10000000 ns/op   3.1 peak-MiB
BenchmarkScaling/window:2/auto/1000-2   1 1000000000 ns/op   9.0 peak-MiB
BenchmarkScaling/window:2/auto/3000-2   1 30000000000 ns/op  9.0 peak-MiB  1.000 unknown
`)
	line := fmt.Sprintf(`points="%.1f,%.1f %.1f,%.1f"`, x(100), y(0.01), x(1000), y(1))
	cross := fmt.Sprintf(`d="M%.1f %.1fl8 8`, x(3000)-4, y(30)-4)
	if got := svg.String(); err != nil || !strings.Contains(got, line) || !strings.Contains(got, cross) {
		t.Errorf("got %v and no %s or no %s in\n%s", err, line, cross, got)
	}
	if plot(io.Discard, "PASS\n") == nil {
		t.Error("no results gave a plot")
	}
}
