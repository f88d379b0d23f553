package explore

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/internal/research/synth"
	"github.com/ccverify/ccverify/internal/script"
	"github.com/ccverify/ccverify/internal/spell"
)

// system is the replicas and their network. It makes each node and each message once.
type system struct {
	Request
	ctx    context.Context
	bounds string
	calls  []synth.Call
	// queries numbers the calls that are pure queries.
	queries []int
	// timed is set if the order of all calls counts, and ownCriteria if even a last update may make a violation.
	timed, ownCriteria bool
	// doubt is the first verdict that was unknown.
	doubt error

	nodes    []*node
	byKey    map[string]*node
	messages map[string]*message
	// reactions spares running the script again, as many nodes have one state.
	reactions map[stimulus]script.Reaction
}

// silent reports whether a call returns nothing.
func (s *system) silent(call int) bool { return s.calls[call].Kind == adt.PureUpdate }

// stimulus is a call by its number, or else a message with its sender.
type stimulus struct {
	state, body string
	number      int
}

func (s *system) reaction(to stimulus) (r script.Reaction, err error) {
	r, known := s.reactions[to]
	switch {
	case known:
		return r, nil
	case to.body != "":
		r, err = s.Script.Receive(s.ctx, to.state, to.number, to.body)
	default:
		r, err = s.Script.Call(s.ctx, to.state, s.calls[to.number].Key, s.calls[to.number].Input)
		if err == nil && len(r.Messages) > perCall {
			err = s.Script.Blame(true, fmt.Errorf("it sends more than the limit of %d messages", perCall))
		} else if err == nil && s.silent(to.number) && !slices.Contains([]adt.Value{{}, adt.Bool(true), adt.Text("ok")}, r.Output) {
			err = s.Script.Blame(true, fmt.Errorf(`%s returns nothing: its output may be None, True or "ok", not %s`, s.calls[to.number].Op, spell.Clip(r.Output.String())))
		}
	}
	if err == nil {
		s.reactions[to] = r
	}
	return r, err
}

// node is all that one replica knows. It does not change.
type node struct {
	number, me int
	state      string
	sent       []*message
	// got has, for each sender, a byte for each of its messages: how often that has arrived. It ends at the last one that has.
	got []string

	called   []edge // by the number of the call
	received map[*message]*node
}

// edge is what a call does to a replica.
type edge struct {
	to     *node
	output adt.Value
}

var nowhere = new(node)

// message is one that goes to every other replica.
type message struct {
	number, sender, nth int
	body                string
	// after has, on a causal network, how many messages of each replica its sender had got.
	after []int
}

// world has a node for each replica.
type world []*node

func (w world) with(n *node) world {
	w = slices.Clone(w)
	w[n.me] = n
	return w
}

// start forgets all nodes, and returns the first world.
func (s *system) start() (w world, err error) {
	s.nodes, s.byKey, s.messages, s.reactions = nil, map[string]*node{}, map[string]*message{}, map[stimulus]script.Reaction{}
	for me := range s.Replicas {
		state, err := s.Script.Start(s.ctx, me, s.Replicas)
		if err != nil {
			return nil, err
		}
		w = append(w, s.intern(&node{me: me, state: state, got: make([]string, s.Replicas)}))
	}
	return w, nil
}

func (s *system) intern(n *node) *node {
	key := binary.AppendUvarint([]byte{byte(n.me)}, uint64(len(n.sent)))
	for _, m := range n.sent {
		key = binary.AppendUvarint(key, uint64(m.number))
	}
	text := string(key) + strings.Join(n.got, "|") + "|" + n.state
	if s.byKey[text] == nil {
		n.number, n.state = len(s.nodes), text[len(text)-len(n.state):]
		s.byKey[text], s.nodes = n, append(s.nodes, n)
	}
	return s.byKey[text]
}

// arrivals returns how often a node has got a message.
func (n *node) arrivals(m *message) int {
	if got := n.got[m.sender]; m.nth < len(got) {
		return int(got[m.nth])
	}
	return 0
}

// deliverable yields the messages that may arrive at n next, while the other replicas are as in w.
func (s *system) deliverable(w world, n *node) iter.Seq[*message] {
	return func(yield func(*message) bool) {
		for sender, other := range w {
			for _, m := range other.sent {
				if sender != n.me && s.mayArrive(n, m) && !yield(m) {
					return
				}
			}
		}
	}
}

func (s *system) mayArrive(n *node, m *message) bool {
	if times := n.arrivals(m); times > 0 {
		return times == 1 && s.Duplicate
	}
	for sender, count := range m.after {
		if len(n.got[sender]) < count && sender != n.me {
			return false
		}
	}
	return s.Network == Any || len(n.got[m.sender]) == m.nth
}

// caughtUp reports whether n has got every message of w.
func (n *node) caughtUp(w world) bool {
	for sender, other := range w {
		if got := n.got[sender]; sender != n.me && (len(got) < len(other.sent) || strings.IndexByte(got, 0) >= 0) {
			return false
		}
	}
	return true
}

// call leaves out where the edge leads, unless that is wanted.
func (s *system) call(n *node, number int, wanted bool) (*edge, error) {
	if n.called == nil {
		n.called = make([]edge, len(s.calls))
	}
	if e := &n.called[number]; e.to == nil || e.to == nowhere && wanted {
		r, err := s.reaction(stimulus{n.state, "", number})
		if err != nil {
			return nil, err
		}
		if *e = (edge{nowhere, r.Output}); wanted {
			e.to = s.react(n, n.got, r)
		}
	}
	return &n.called[number], nil
}

// perCall bounds the messages of one replica for each call of the schedule.
const perCall = 50

var errEndless = errors.New("the replicas send without end")

// receive is for a schedule that has had so many calls.
func (s *system) receive(n *node, m *message, calls int) (*node, error) {
	to := n.received[m]
	if to == nil {
		r, err := s.reaction(stimulus{n.state, m.body, m.sender})
		if err != nil {
			return nil, err
		}
		got, counts := slices.Clone(n.got), make([]byte, max(len(n.got[m.sender]), m.nth+1))
		copy(counts, got[m.sender])
		counts[m.nth]++
		got[m.sender] = string(counts)
		r.Messages = r.Messages[:min(len(r.Messages), perCall*s.Events+1)]
		if n.received == nil {
			n.received = map[*message]*node{}
		}
		to = s.react(n, got, r)
		n.received[m] = to
	}
	if len(to.sent) > perCall*calls {
		return nil, s.Script.Blame(false, fmt.Errorf("%w: one has sent more than %d messages for each call", errEndless, perCall))
	}
	return to, nil
}

func (s *system) react(n *node, got []string, r script.Reaction) *node {
	next := &node{me: n.me, state: r.State, sent: slices.Clip(n.sent), got: got}
	for _, body := range r.Messages {
		m := &message{number: len(s.messages), sender: n.me, nth: len(next.sent), body: body}
		for sender := 0; sender < len(got) && s.Network == Causal; sender++ {
			m.after = append(m.after, len(got[sender]))
		}
		key := fmt.Sprint(m.sender, m.nth, m.after, body)
		if s.messages[key] == nil {
			s.messages[key] = m
		}
		next.sent = append(next.sent, s.messages[key])
	}
	return s.intern(next)
}
