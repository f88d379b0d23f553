//go:build unix

package etcd

import (
	"context"
	"crypto/rand"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	clientv3 "go.etcd.io/etcd/client/v3"
	"go.uber.org/zap"
)

var nodeAttributes syscall.SysProcAttr

// node is one etcd process, and a connection to it alone.
type node struct {
	name    string
	process *os.Process
	conn    *clientv3.Client
}

// startCluster runs three nodes on free loopback ports until the test ends.
func startCluster(t *testing.T) []*node {
	t.Helper()
	program, err := exec.LookPath("etcd")
	if err != nil && os.Getenv("CCVERIFY_NO_SKIP") == "" {
		t.Skip("the program etcd is missing")
	}
	must(t, err)

	const size = 3
	urls, token := freeURLs(t, 2*size), rand.Text()
	clientURLs, peerURLs := urls[:size], urls[size:]
	var nodes []*node
	var members []string
	for i := range size {
		nodes = append(nodes, &node{name: fmt.Sprint("node", i)})
		members = append(members, nodes[i].name+token+"="+peerURLs[i])
	}
	for i, n := range nodes {
		n.start(t, clientURLs[i], exec.Command(program, "--name", n.name+token, "--data-dir", "data",
			"--listen-client-urls", clientURLs[i], "--advertise-client-urls", clientURLs[i],
			"--listen-peer-urls", peerURLs[i], "--initial-advertise-peer-urls", peerURLs[i],
			"--initial-cluster", strings.Join(members, ","), "--initial-cluster-token", token, "--pre-vote"))
	}
	for _, n := range nodes {
		await(t, n.name+" to answer", func() bool { return n.hasMember(t, n.name+token) })
	}
	return nodes
}

// freeURLs keeps each port until it has them all, so that they differ.
func freeURLs(t *testing.T, n int) (urls []string) {
	t.Helper()
	for range n {
		listener, err := net.Listen("tcp", "127.0.0.1:0")
		must(t, err)
		defer func() { must(t, listener.Close()) }()
		urls = append(urls, "http://"+listener.Addr().String())
	}
	return urls
}

func (n *node) start(t *testing.T, url string, server *exec.Cmd) {
	t.Helper()
	server.Dir = t.TempDir()
	log, err := os.Create(filepath.Join(server.Dir, "log"))
	must(t, err)
	server.Stderr, server.SysProcAttr = log, &nodeAttributes
	must(t, server.Start())
	n.process = server.Process
	t.Cleanup(func() {
		_ = server.Process.Kill() // this ends a paused process too
		_ = server.Wait()         // it reports the kill
		if server.ProcessState.Exited() {
			logged, _ := os.ReadFile(log.Name())
			t.Errorf("%s ended by itself:\n%s", n.name, logged)
		}
	})
	must(t, log.Close())

	// A put that was sent twice would be recorded once. MaxUnaryRetries counts the first attempt, and 0 means 100.
	n.conn, err = clientv3.New(clientv3.Config{Endpoints: []string{url}, MaxUnaryRetries: 1, Logger: zap.NewNop()})
	must(t, err)
	t.Cleanup(func() { _ = n.conn.Close() })
}

// hasMember tells our own cluster from any other that has taken the port.
func (n *node) hasMember(t *testing.T, name string) bool {
	ctx, cancel := context.WithTimeout(t.Context(), time.Second)
	defer cancel()
	list, err := n.conn.MemberList(ctx)
	if err != nil {
		return false
	}
	for _, member := range list.Members {
		if member.Name == name {
			return true
		}
	}
	return false
}

// status returns the node's Raft term, and whether it takes itself for the leader. With no answer, the term is 0.
func (n *node) status(t *testing.T) (term uint64, leads bool) {
	ctx, cancel := context.WithTimeout(t.Context(), time.Second)
	defer cancel()
	status, err := n.conn.Status(ctx, n.conn.Endpoints()[0])
	if err != nil {
		return 0, false
	}
	return status.RaftTerm, status.Leader == status.Header.MemberId
}

// awaitLeader returns one of the nodes once it leads, and its term.
func awaitLeader(t *testing.T, nodes []*node) (leader *node, term uint64) {
	t.Helper()
	await(t, "a leader", func() (leads bool) {
		for _, leader = range nodes {
			if term, leads = leader.status(t); leads {
				break
			}
		}
		return leads
	})
	return leader, term
}

func without(nodes []*node, left *node) []*node {
	return slices.DeleteFunc(slices.Clone(nodes), func(n *node) bool { return n == left })
}

func await(t *testing.T, what string, done func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !done(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("gave up waiting for " + what)
		}
	}
}
