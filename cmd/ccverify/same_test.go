package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/ccverify/ccverify/internal/fixture"
)

// Several engines work on each of these, and the tests that run beside this one keep the machine busy.
func TestSameBytesOnOneCoreOrMany(t *testing.T) {
	t.Parallel()
	for name, args := range map[string][]string{
		"registers": {"--adt", "memory", "--keys", "3", "--values", "4", "--events", "300", "--algorithm", "cc", "--partitions", "1"},
		"counter":   {"--adt", "counter", "--events", "300", "--partitions", "1"},
		"queue":     {"--adt", "queue", "--events", "50", "--algorithm", "cc"},
		"set":       {"--adt", "set", "--values", "5", "--events", "100", "--partitions", "1"},
		"etcd":      nil,
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			file := fixture.Root("testdata", "partition.edn")
			if args != nil {
				file = filepath.Join(t.TempDir(), "run.json")
				fixture.Must(t, os.WriteFile(file, output(t, append([]string{"simulate"}, args...)...), 0o600))
			}
			requireSameBytes(t, file)
		})
	}
}

// The checker shares out a long history among the cores, and each of them meets a wrong output here.
func TestSameOutputIsBlamedOnOneCoreOrMany(t *testing.T) {
	t.Parallel()
	run := output(t, "simulate", "--adt", "memory", "--algorithm", "ccv", "--events", "24000", "--keys", "64", "--hints")
	file := filepath.Join(t.TempDir(), "run.json")
	fixture.Must(t, os.WriteFile(file, regexp.MustCompile(`("out": ?\d+[0-3])77\b`).ReplaceAll(run, []byte("${1}7777")), 0o600))
	requireSameBytes(t, "--as-recorded", file)
}

func requireSameBytes(t *testing.T, args ...string) {
	t.Helper()
	cert, first := filepath.Join(t.TempDir(), "cert"), ""
	for _, cores := range []string{"1", "2", "8"} {
		cmd := exec.CommandContext(t.Context(), "ccverify", append(args, "--timeout", "10m", "--certificate", cert)...)
		cmd.Env = append(os.Environ(), "GOMAXPROCS="+cores)
		text, err := cmd.Output()
		fixture.Must(t, err)
		got := string(text) + contents(t, cert)
		if first == "" {
			first = got
		}
		if got != first || !strings.Contains(got, "violated") {
			t.Fatalf("on %s cores:\n%s\nand on one:\n%s", cores, got, first)
		}
	}
}
