package explore

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/history"
)

// move has a replica make a call or, if that is delivery, get the nth message of a sender.
type move struct{ replica, call, sender, nth int32 }

const delivery = -1

func invocation(replica, call int) move { return move{replica: int32(replica), call: int32(call)} }

func arrival(n *node, m *message) move {
	return move{int32(n.me), delivery, int32(m.sender), int32(m.nth)}
}

// Step is a move that has been made.
type Step struct {
	Replica int
	// Event is the position of a call in the history. A delivery has none, but a Message.
	Event   int
	Message *Message
	// Again is set for the second arrival of a message.
	Again bool
	Sends []*Message
}

// Message is one that a step has sent. They are numbered from 1.
type Message struct {
	Number, Sender int
	Body           string
	// origin is the id of the call that led to it.
	origin string
}

// Run is a schedule with all that came of it.
type Run struct {
	Steps []Step
	// Events has the calls and then, if the run has converged, the queries that repeat forever.
	Events []history.Event
	Type   adt.Type

	moves     []move
	converged bool
}

// Calls counts the events that do not repeat forever.
func (r *Run) Calls() int {
	return len(slices.DeleteFunc(slices.Clone(r.Events), func(e history.Event) bool { return e.Forever }))
}

// Failure is an error of the script, with the run that led to it. The last step is the one that failed.
type Failure struct {
	error
	*Run
}

// Process names a replica.
func Process(replica int) string { return "p" + strconv.Itoa(replica+1) }

func (s *system) event(replica, number int, output *adt.Value, nth int) history.Event {
	c := &s.calls[number]
	e := history.Event{Process: Process(replica), Op: c.Op, Args: c.Args, Key: c.Key}
	if !s.silent(number) {
		e.Out = output
	}
	if s.timed { // a call returns at once
		e.Start, e.End = new(int64(2*nth+1)), new(int64(2*nth+2))
	}
	return e
}

// runner makes one move after another.
type runner struct {
	*system
	run      Run
	world    world
	sent     [][]*Message
	saw      [][]string
	counts   []int
	messages int
}

func (s *system) newRunner(first world) *runner {
	return &runner{system: s, run: Run{Type: s.Calls.Type}, world: first, sent: make([][]*Message, s.Replicas), saw: make([][]string, s.Replicas), counts: make([]int, s.Replicas)}
}

// possible reports whether the move can be made now.
func (r *runner) possible(m move) bool {
	if m.call != delivery {
		return !r.Calls.Distinct || !slices.ContainsFunc(r.run.moves, func(earlier move) bool {
			return earlier.call != delivery && r.calls[earlier.call].Repeats(&r.calls[m.call])
		})
	}
	sent := r.world[m.sender].sent
	return int(m.nth) < len(sent) && r.mayArrive(r.world[m.replica], sent[m.nth])
}

func (r *runner) make(m move) (err error) {
	n, step := r.world[m.replica], Step{Replica: int(m.replica)}
	var (
		to     *node
		origin string
	)
	if m.call == delivery {
		arriving := r.world[m.sender].sent[m.nth]
		step.Message, step.Again = r.sent[m.sender][m.nth], n.arrivals(arriving) > 0
		if origin = step.Message.origin; !step.Again && !slices.Contains(r.saw[m.replica], origin) {
			r.saw[m.replica] = append(r.saw[m.replica], origin)
		}
		to, err = r.receive(n, arriving, len(r.run.Events))
	} else {
		var output *adt.Value
		var e *edge
		if e, err = r.call(n, int(m.call), true); err == nil {
			to, output = e.to, &e.output
		}
		step.Event, origin = len(r.run.Events), r.record(n.me, r.event(n.me, int(m.call), output, len(r.run.Events)))
	}
	if r.run.moves, r.run.Steps = append(r.run.moves, m), append(r.run.Steps, step); err != nil {
		return &Failure{err, &r.run}
	}
	for _, sent := range to.sent[len(n.sent):] {
		r.messages++
		r.sent[m.replica] = append(r.sent[m.replica], &Message{r.messages, n.me, sent.body, origin})
	}
	r.run.Steps[len(r.run.Steps)-1].Sends, r.world = r.sent[m.replica][len(n.sent):], r.world.with(to)
	return nil
}

// record adds an event with what has newly reached its replica, and returns its id.
func (r *runner) record(replica int, e history.Event) string {
	e.Saw, r.saw[replica] = r.saw[replica], nil
	r.run.Events = append(r.run.Events, e)
	r.counts[replica]++
	return fmt.Sprintf("%s.%d", e.Process, r.counts[replica])
}

// pending lists the deliveries that may come next.
func (r *runner) pending(again bool) (moves []move) {
	for _, n := range r.world {
		for m := range r.deliverable(r.world, n) {
			if again || n.arrivals(m) == 0 {
				moves = append(moves, arrival(n, m))
			}
		}
	}
	return moves
}

// converge delivers what is left, as pick chooses among so many, and asks each replica each query.
func (r *runner) converge(pick func(int) int) error {
	for moves := r.pending(false); moves != nil; moves = r.pending(false) {
		if err := r.make(moves[pick(len(moves))]); err != nil {
			return err
		}
	}
	r.run.converged = true
	calls := len(r.run.Events)
	for replica, n := range r.world {
		for _, number := range r.queries {
			e, err := r.call(n, number, false)
			if err != nil {
				return r.make(invocation(replica, number))
			}
			query := r.event(replica, number, &e.output, calls)
			query.Forever = true
			r.record(replica, query)
		}
	}
	return nil
}

// replay makes those of the moves that are possible when their turn comes.
func (s *system) replay(first world, moves []move, converge bool) (*Run, error) {
	r := s.newRunner(first)
	for _, m := range moves {
		if !r.possible(m) {
			continue
		} else if err := r.make(m); err != nil {
			return nil, err
		}
	}
	if converge {
		if err := r.converge(func(int) int { return 0 }); err != nil {
			return nil, err
		}
	}
	return &r.run, nil
}
