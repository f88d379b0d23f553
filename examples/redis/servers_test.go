package redis

import (
	"net"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/redis/go-redis/v9"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// start runs a redis-server on a free loopback port until the test ends.
func start(t *testing.T, args ...string) (client *redis.Client, port string) {
	t.Helper()
	program, err := exec.LookPath("redis-server")
	if err != nil && os.Getenv("CCVERIFY_NO_SKIP") == "" {
		t.Skip("the program redis-server is missing")
	}
	must(t, err)
	free, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
	must(t, err)
	address := free.Addr().String()
	_, port, _ = net.SplitHostPort(address)
	must(t, free.Close())

	server := exec.Command(program, append([]string{"--bind", "127.0.0.1", "--port", port, "--dir", t.TempDir(), "--save", "", "--repl-diskless-sync-delay", "0"}, args...)...)
	must(t, server.Start())
	// The client must not retry: a write that was sent twice would be recorded once.
	client = redis.NewClient(&redis.Options{Addr: address, MaxRetries: -1, ReadTimeout: 2 * time.Second})
	t.Cleanup(func() {
		_ = client.Close()
		_ = server.Process.Kill()
		_ = server.Wait() // it reports the kill
	})
	await(t, "the server to listen", func() bool {
		connection, err := net.Dial("tcp", address)
		return err == nil && connection.Close() == nil
	})
	await(t, "our own server to answer", func() bool { return reports(t, client, "process_id:"+strconv.Itoa(server.Process.Pid)) })
	return client, port
}

func await(t *testing.T, what string, done func() bool) {
	t.Helper()
	for deadline := time.Now().Add(30 * time.Second); !done(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("gave up waiting for " + what)
		}
	}
}

func reports(t *testing.T, server *redis.Client, line string) bool {
	t.Helper()
	return strings.Contains(server.Info(t.Context()).Val(), line+"\r\n")
}

func startPair(t *testing.T) (primary, replica *redis.Client) {
	t.Helper()
	primary, port := start(t)
	replica, _ = start(t, "--replicaof", "127.0.0.1", port)
	await(t, "the replica to catch up", func() bool { return reports(t, replica, "master_link_status:up") })
	return primary, replica
}

// cutOff drops the replica's link, and gives it a password with which it cannot come back.
// It goes on serving what it has.
func cutOff(t *testing.T, primary, replica *redis.Client) {
	t.Helper()
	must(t, replica.ConfigSet(t.Context(), "masterauth", "wrong").Err())
	must(t, primary.ClientKillByFilter(t.Context(), "TYPE", "replica").Err())
	await(t, "the link to drop", func() bool { return reports(t, replica, "master_link_status:down") })
}
