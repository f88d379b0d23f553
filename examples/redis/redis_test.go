package redis

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/redis/go-redis/v9"

	"github.com/ccverify/ccverify"
	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/adt/types"
	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/history"
	"github.com/ccverify/ccverify/record"
)

// run has four clients each write a value of its own to one server, and read that key from another.
// An error leaves a call's outcome unknown, which the recorder has noted by then.
func run(t *testing.T, recorder *record.Recorder, writeTo, readFrom *redis.Client) {
	t.Helper()
	var clients sync.WaitGroup
	for c := range int64(4) {
		clients.Go(func() {
			for round := range int64(100) {
				process, key, value := fmt.Sprint("client", c), fmt.Sprint("k", rand.IntN(3)), 1+c+4*round
				_, _ = recorder.Do(record.Call{Process: process, Op: "w", Key: adt.Text(key), Args: []adt.Value{adt.Int(value)}}, func() (adt.Value, error) {
					return adt.Value{}, writeTo.Set(t.Context(), key, value, 0).Err()
				})
				_, _ = recorder.Do(record.Call{Process: process, Op: "r", Key: adt.Text(key)}, func() (adt.Value, error) {
					n, err := readFrom.Get(t.Context(), key).Int64()
					if errors.Is(err, redis.Nil) {
						return adt.Int(0), nil // the initial value
					}
					return adt.Int(n), err
				})
			}
		})
	}
	clients.Wait()
}

func newRecorder(t *testing.T) *record.Recorder {
	t.Helper()
	memory, err := types.Named("memory", nil)
	must(t, err)
	return record.New(memory)
}

func TestClientsOfThePrimaryHold(t *testing.T) {
	primary, _ := startPair(t)
	recorder := newRecorder(t)
	run(t, recorder, primary, primary)
	recorder.Assert(t, criterion.Lin)
	recorder.Assert(t, criterion.CC)
}

func TestReadersOfACutOffReplicaAreCaught(t *testing.T) {
	primary, replica := startPair(t)
	recorder := newRecorder(t)
	cutOff(t, primary, replica)
	recorder.Annotate("the replica is cut off")
	run(t, recorder, primary, replica)

	path := filepath.Join(t.TempDir(), "run.json")
	must(t, recorder.Save(path))
	h, err := history.ReadFile(t.Context(), path, history.Options{})
	must(t, err)
	report, err := ccverify.Check(t.Context(), h, ccverify.Options{Criteria: []criterion.Criterion{criterion.CC}})
	must(t, err)
	t.Log(report)
	if report.Results[criterion.CC].Verdict != criterion.Violated || !strings.Contains(report.String(), "did not read its own write") {
		t.Error("the stale reads were not caught, or not named")
	}
}
