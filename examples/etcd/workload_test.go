//go:build unix

package etcd

import (
	"context"
	"fmt"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/record"
)

const (
	clients = 5
	keys    = 10
	calls   = 3000
	// callsPerPause are made between the election of a new leader and the return of the old one.
	callsPerPause = 40
)

// workload is one recorded run on a cluster of its own.
type workload struct {
	nodes        []*node
	recorder     *record.Recorder
	serializable bool
	// begun counts calls. A call writes its own number, so no value is written twice.
	begun atomic.Int64
	// deposed is the leader from its pause until it has learnt of its successor.
	deposed atomic.Pointer[node]
}

func (w *workload) newClient(name string) *client {
	return &client{name: name, recorder: w.recorder, serializable: w.serializable, changed: map[string]int64{}}
}

// run has the clients call at random, and spreads the pauses evenly among their calls. It waits for
// progress and never for a set time, so a slow machine makes much the same run.
func (w *workload) run(t *testing.T, pauses int) {
	t.Helper()
	var group sync.WaitGroup
	var over atomic.Bool
	defer group.Wait()
	defer over.Store(true)
	for i := range clients {
		c := w.newClient(fmt.Sprint("client", i))
		group.Go(func() {
			for !over.Load() {
				w.callAtRandom(t.Context(), c)
			}
		})
	}
	for i := range pauses {
		w.awaitCalls(t, int64((i+1)*calls/(pauses+1)))
		w.pauseLeader(t)
	}
	w.awaitCalls(t, calls)
}

// callAtRandom drops outputs and errors, which the recorder has noted by then.
func (w *workload) callAtRandom(ctx context.Context, c *client) {
	key, value := fmt.Sprint("k", rand.IntN(keys)), adt.Int(w.begun.Add(1))
	switch n := rand.IntN(10); {
	case n < 3:
		_, _ = c.put(ctx, pick(w.nodes), key, value)
	case n < 5:
		_, _ = c.swap(ctx, pick(w.nodes), key, value)
	case n < 6:
		_, _ = c.delete(ctx, pick(w.nodes), key)
	case n < 9:
		_, _ = c.get(ctx, pick(w.readable()), key)
	default:
		_, _ = c.list(ctx, pick(w.readable()))
	}
}

func pick(nodes []*node) *node { return nodes[rand.IntN(len(nodes))] }

// readable keeps linearizable reads from a deposed leader. Before etcd 3.4.42, a bug lets it
// now and then give a stale answer even to those, as it wakes.
func (w *workload) readable() []*node {
	if w.serializable {
		return w.nodes
	}
	return without(w.nodes, w.deposed.Load())
}

func (w *workload) awaitCalls(t *testing.T, n int64) {
	t.Helper()
	await(t, "the clients", func() bool { return w.begun.Load() >= n })
}

func (w *workload) pauseLeader(t *testing.T) {
	t.Helper()
	leader, _ := awaitLeader(t, w.nodes)
	w.deposed.Store(leader)
	defer w.deposed.Store(nil)
	w.pause(t, leader)
	_, newTerm := awaitLeader(t, without(w.nodes, leader))
	w.awaitCalls(t, w.begun.Load()+callsPerPause)
	w.resume(t, leader)
	await(t, leader.name+" to learn of its successor", func() bool {
		term, _ := leader.status(t)
		return term >= newTerm
	})
}

func (w *workload) pause(t *testing.T, nodes ...*node) {
	t.Helper()
	for _, n := range nodes {
		must(t, n.process.Signal(syscall.SIGSTOP))
		w.recorder.Annotate(n.name + " is paused")
	}
}

func (w *workload) resume(t *testing.T, nodes ...*node) {
	t.Helper()
	for _, n := range nodes {
		w.recorder.Annotate(n.name + " is resumed")
		must(t, n.process.Signal(syscall.SIGCONT))
	}
}

// readBehind writes while the leader is paused, and reads from it once it is the only node awake, with
// nobody to catch up from. It reports whether the read missed the write, which it does unless the
// node had lost the lead before its pause, and so was sent the write as a follower.
func (w *workload) readBehind(t *testing.T) bool {
	t.Helper()
	c := w.newClient("latecomer")
	revision := func(call func() (adt.Value, error)) int64 {
		var out adt.Value
		await(t, "an answer", func() bool {
			var err error
			out, err = call()
			return err == nil
		})
		n, err := revisionOf(out)
		must(t, err)
		return n
	}
	old, _ := awaitLeader(t, w.nodes)
	others := without(w.nodes, old)
	w.pause(t, old)
	successor, _ := awaitLeader(t, others)
	written := revision(func() (adt.Value, error) { return c.put(t.Context(), successor, "k0", adt.Int(w.begun.Add(1))) })
	w.pause(t, others...)
	w.resume(t, old)
	read := revision(func() (adt.Value, error) { return c.get(t.Context(), old, "k0") })
	w.resume(t, others...)
	return read < written
}
