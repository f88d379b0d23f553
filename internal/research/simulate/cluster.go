// Package simulate runs the replicas of Figs. 4 and 5 over a simulated network, and records their
// histories: along one seeded schedule, or along every schedule of a small program.
package simulate

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/history"
	"github.com/ccverify/ccverify/internal/builtin"
	"github.com/ccverify/ccverify/replica"
)

// Algorithm names what the replicas run.
type Algorithm string

// The algorithms.
const (
	CC         Algorithm = "cc"          // Fig. 4
	CCv        Algorithm = "ccv"         // Fig. 5, corrected
	CCvPrinted Algorithm = "ccv-printed" // Fig. 5 exactly as printed, which is faulty
)

// System is a set of replicas and their network.
type System struct {
	Type      adt.Type
	Algorithm Algorithm
	// FIFO keeps only each sender's order, where the algorithms need causal broadcast.
	FIFO            bool
	Processes, Keys int
}

// Call is one operation of a program.
type Call struct {
	Key int
	adt.Input
}

// node is a replica, whichever its algorithm and its messages.
type node interface {
	invoke(Call) (adt.Value, error)
	receive(*message)
}

// message is a broadcast with its vector clock: how many messages of each process its sender had received.
type message struct {
	sender int
	clock  []int32
	write  replica.Write[adt.Value]
	update replica.Update
	// id names the event that sent it.
	id string
}

// cluster builds causal broadcast from vector clocks. When messages arrive is up to its user.
type cluster struct {
	System
	nodes    []node
	received [][]int32 // the vector clock of each process
	outbox   []*message
	names    []string
	keys     []adt.Value
	silent   map[string]bool // the pure updates
	windows  bool
	// delivered, if set, hears of each message just before a replica gets it, and may put another in its place.
	delivered func(p int, m *message) *message
}

// newCluster uses the paper's arrays of windows if only reads and writes of them will be called.
func newCluster(s System, onlyReadsAndWrites bool) (*cluster, error) {
	c := &cluster{System: s, silent: map[string]bool{}, keys: make([]adt.Value, s.Keys)}
	c.windows = builtin.Of(s.Type).K > 0 && onlyReadsAndWrites
	for key := range c.keys {
		if s.Keys > 1 {
			c.keys[key] = adt.Int(int64(key))
		}
	}
	for _, op := range s.Type.Operations() {
		c.silent[op.Name] = op.Kind == adt.PureUpdate
	}
	for p := range s.Processes {
		n, err := c.newNode(p)
		if err != nil {
			return nil, err
		}
		c.nodes, c.received, c.names = append(c.nodes, n), append(c.received, make([]int32, s.Processes)), append(c.names, "p"+strconv.Itoa(p+1))
	}
	return c, nil
}

func (c *cluster) newNode(p int) (node, error) {
	b, streams := builtin.Of(c.Type), c.Keys+1 // the last is for what a faulty replica loses
	writes := sender[replica.Write[adt.Value]](func(w replica.Write[adt.Value]) { c.send(&message{sender: p, write: w}) })
	updates := sender[replica.Update](func(u replica.Update) { c.send(&message{sender: p, update: u}) })
	switch {
	case c.Algorithm == CC && c.windows:
		return windowNode{replica.NewCCWindows(streams, b.K, b.Init, writes), b}, nil
	case c.Algorithm == CCv && c.windows:
		return windowNode{replica.NewCCvWindows(p, streams, b.K, b.Init, writes), b}, nil
	case c.Algorithm == CCvPrinted && c.windows:
		return windowNode{&printed{replica.Timestamp{Process: p}, b.K, slices.Repeat([]cell{{value: b.Init}}, streams*b.K), writes}, b}, nil
	case (c.Algorithm == CC || c.Algorithm == CCv) && b.Concurrent:
		return &mergingNode{t: b, keys: c.keys, net: updates, standing: map[adt.Value][]*message{}}, nil
	case c.Algorithm == CC:
		return generalNode{replica.NewCC(c.Type, updates), c.keys}, nil
	case c.Algorithm == CCv:
		return generalNode{replica.NewCCv(p, c.Processes, c.Type, updates), c.keys}, nil
	case c.Algorithm == CCvPrinted:
		return nil, fmt.Errorf("%s is the paper's listing, which is for reads and writes of window:K or memory", CCvPrinted)
	}
	return nil, fmt.Errorf("unknown algorithm %q: expected cc, ccv or ccv-printed", c.Algorithm)
}

type sender[M any] func(M)

func (s sender[M]) Broadcast(m M) { s(m) }

func (c *cluster) send(m *message) {
	m.clock, c.outbox = slices.Clone(c.received[m.sender]), append(c.outbox, m)
	c.deliver(m.sender, m)
}

func (c *cluster) deliver(p int, m *message) {
	c.received[p][m.sender]++
	if c.delivered != nil {
		m = c.delivered(p, m)
	}
	c.nodes[p].receive(m)
}

// deliverable reports whether p may have m now. It may lack earlier messages only from the suspects.
func (c *cluster) deliverable(p int, m *message, suspects []int) bool {
	have := c.received[p]
	if have[m.sender] != m.clock[m.sender] {
		return false
	}
	for i := 0; i < len(suspects) && !c.FIFO; i++ {
		if s := suspects[i]; have[s] < m.clock[s] {
			return false
		}
	}
	return true
}

func (c *cluster) invoke(p int, call Call) (history.Event, error) {
	out, err := c.nodes[p].invoke(call)
	e := history.Event{Process: c.names[p], Op: call.Op, Args: call.Args, Key: c.keys[call.Key]}
	if !c.silent[call.Op] {
		e.Out = new(out)
	}
	return e, err
}

type windowNode struct {
	windows interface {
		Read(stream int) []adt.Value
		Write(stream int, v adt.Value)
		Receive(replica.Write[adt.Value])
	}
	t *builtin.Type
}

func (n windowNode) receive(m *message) { n.windows.Receive(m.write) }

func (n windowNode) invoke(call Call) (adt.Value, error) {
	switch {
	case call.Op == "w":
		n.windows.Write(call.Key, call.Args[0])
		return adt.Value{}, nil
	case n.t.IsRegister():
		return n.windows.Read(call.Key)[0], nil
	default:
		return adt.List(n.windows.Read(call.Key)...), nil
	}
}

type generalNode struct {
	pool interface {
		Invoke(key adt.Value, in adt.Input) (adt.Value, error)
		Receive(replica.Update)
	}
	keys []adt.Value
}

func (n generalNode) receive(m *message) { n.pool.Receive(m.update) }

func (n generalNode) invoke(call Call) (adt.Value, error) {
	return n.pool.Invoke(n.keys[call.Key], call.Input)
}
