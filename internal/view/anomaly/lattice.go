package anomaly

import (
	"context"
	"time"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/work"
)

// Lattice is the sets of updates that one output may have seen. Bit i stands for the transaction of Updates[i].
type Lattice struct {
	Read    id
	Updates []id
	// Before has, for each update, those that precede it. Read must see its Past, and cannot see the Later ones.
	Before      [LatticeUpdates]uint32
	Past, Later uint32
	// Gaps is set if an event may see an update without those that precede it.
	Gaps bool
}

// LatticeUpdates is the most that a lattice can have.
const LatticeUpdates = 14

// Members returns the updates of a set.
func (l *Lattice) Members(set uint32) (updates []model.ID) {
	for i, u := range l.Updates {
		if set>>i&1 == 1 {
			updates = append(updates, u)
		}
	}
	return updates
}

// Explore returns what Read has seen in every way to give its output, and in some way. Unless whole is set, it gave up.
func (l *Lattice) Explore(ctx context.Context, m *model.History) (always, ever uint32, possible, whole bool) {
	const mostPoints = 20_000
	type point struct {
		passed, seen uint32 // they differ only where there may be gaps
		q            adt.Value
	}
	always = ^uint32(0)
	visited := map[point]bool{}
	for stack := []point{{0, 0, m.Type.Initial()}}; len(stack) > 0; {
		p := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		out, err := output(m, p.q, l.Read)
		if out == m.Events[l.Read].Out() && l.Past&^p.seen == 0 {
			always, ever, possible = always&p.seen, ever|p.seen, true
		}
		for i := 0; i < len(l.Updates) && err == nil; i++ {
			if (p.passed|l.Later)>>i&1 == 1 || l.Before[i]&^p.passed != 0 {
				continue
			}
			applied, skipped := point{passed: p.passed | 1<<i, seen: p.seen | 1<<i}, point{p.passed | 1<<i, p.seen, p.q}
			applied.q, err = m.Fold(p.q, Updates(m, l.Updates[i]))
			if !visited[applied] {
				visited[applied], stack = true, append(stack, applied)
			}
			if l.Gaps && !visited[skipped] {
				visited[skipped], stack = true, append(stack, skipped)
			}
		}
		if err != nil || len(visited) > mostPoints || work.Spend(ctx, 5*time.Microsecond) != nil {
			return 0, 0, false, false
		}
	}
	return always, ever, possible, true
}

// output returns what r returns if its transaction finds the object in the state q.
func output(m *model.History, q adt.Value, r id) (adt.Value, error) {
	q, err := m.Fold(q, OwnBefore(m, r))
	if err != nil {
		return q, err
	}
	_, out, err := m.Step(q, r)
	return out, err
}
