package simulate

import (
	"context"
	"slices"
	"strings"

	"github.com/ccverify/ccverify/history"
)

// Explore runs a small program with no cas, one list of calls for each process, along every schedule, and
// returns the distinct histories. A crash needs no schedule of its own: it only cuts one short.
func Explore(ctx context.Context, s System, program [][]Call) ([]*history.History, error) {
	s.Processes = len(program)
	x := explorer{System: s, program: program, visited: map[string]bool{}, recorded: map[string]bool{}}
	for p := range program {
		x.everyone = append(x.everyone, p)
	}
	err := x.extend(ctx, nil)
	return x.histories, err
}

type explorer struct {
	System
	program           [][]Call
	everyone          []int
	visited, recorded map[string]bool
	histories         []*history.History
}

// step has a process make its next call or, if from is another process, receive its next message.
type step struct{ process, from int }

func (x *explorer) extend(ctx context.Context, schedule []step) error {
	// What each process did, in its own order, decides all that follows.
	local := make([]string, x.Processes)
	for _, s := range schedule {
		local[s.process] += string(rune('0' + s.from))
	}
	key := strings.Join(local, " ")
	if x.visited[key] || ctx.Err() != nil {
		return context.Cause(ctx)
	}
	x.visited[key] = true
	events, steps, err := x.replay(schedule)
	if err != nil {
		return err
	}
	if len(steps) == 0 {
		return x.record(slices.Concat(events...))
	}
	for _, s := range steps {
		if err := x.extend(ctx, append(schedule, s)); err != nil {
			return err
		}
	}
	return nil
}

// replay runs the schedule on new replicas, and returns the steps that may come next.
func (x *explorer) replay(schedule []step) (events [][]history.Event, next []step, err error) {
	c, err := newCluster(x.System, true)
	if err != nil {
		return nil, nil, err
	}
	events = make([][]history.Event, x.Processes)
	due := func(s step) int {
		return slices.IndexFunc(c.outbox, func(m *message) bool { return m.sender == s.from && c.deliverable(s.process, m, x.everyone) })
	}
	for _, s := range schedule {
		if s.from != s.process {
			c.deliver(s.process, c.outbox[due(s)])
			continue
		}
		e, err := c.invoke(s.process, x.program[s.process][len(events[s.process])])
		if err != nil {
			return nil, nil, err
		}
		events[s.process] = append(events[s.process], e)
	}
	for p, calls := range x.program {
		for from := 0; from < x.Processes && len(events[p]) < len(calls); from++ {
			if s := (step{p, from}); from == p || due(s) >= 0 {
				next = append(next, s)
			}
		}
	}
	return events, next, nil
}

func (x *explorer) record(events []history.Event) error {
	outputs := ""
	for _, e := range events {
		if e.Out != nil {
			outputs += e.Out.String() + "\n"
		}
	}
	if x.recorded[outputs] {
		return nil
	}
	h, err := history.New(x.Type, events...)
	x.recorded[outputs], x.histories = true, append(x.histories, h)
	return err
}
