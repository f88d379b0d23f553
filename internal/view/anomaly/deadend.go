package anomaly

import (
	"context"
	"slices"
	"time"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/finding"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/work"
)

// DeadEnd is the longest order in real time that gives its events their outputs, on the objects of a core.
type DeadEnd struct {
	Order []id
	// Done counts the events of the order that completed, and Of all such events on those objects.
	Done, Of int
	// Whole is set if the objects are all that the history has, and Sure if every other order has been tried.
	Whole, Sure bool
	// Blocked has the completed events that could come next but for their outputs. Pending has those of unknown outcome, none of which helps.
	Blocked []Blocked
	Pending []id
	// First is the one of Blocked to tell: one of the core, if there is one.
	First Blocked
}

// Blocked is a call that does not give its output in the state that it would meet.
type Blocked struct {
	Call  id
	State adt.Value
	// Due is what it would return, unless the type only judges that.
	Due *adt.Value
	// Until, unless it is None, is the last event of the order that took the object out of a state in which the call fits.
	Until id
	// Again, unless it is None, is an update of unknown outcome that would make it fit. But the order has used that, since For needs it.
	Again, For id
}

// FindDeadEnd returns nil unless c asks for one order in real time, and a dead end is found that is sure, or lies in the core.
func FindDeadEnd(ctx context.Context, m *model.History, c criterion.Criterion, core []id) *DeadEnd {
	if d := c.Definition(); !d.Total() || !d.Entails("rt") || !d.Sessions() || len(core) == 0 || m.Builtin.Unopened() {
		return nil
	}
	wanted := make([]bool, len(m.Keys))
	for _, e := range finding.Calls(m, core) {
		wanted[m.Events[e].Key] = true
	}
	part := m.Project(func(e id) bool { return wanted[m.Events[e].Key] || m.HasTransactions() })
	ctx, allowed := work.Allow(ctx, 300*time.Millisecond+time.Duration(part.Len())*4*time.Microsecond)
	defer allowed.Stop()
	l := newLongest(ctx, part)
	end := &DeadEnd{Sure: l.extend(), Done: l.mostDone, Whole: part.Len() == m.Len()}
	end.Of = len(part.OnePerSource(part.Where(func(e *model.Event) bool { return !e.Optional })))
	for _, p := range l.best {
		l.place(p)
		end.Order = append(end.Order, part.Parent[p.event])
	}
	for _, e := range l.enabled() {
		if part.Events[e].Optional {
			end.Pending = append(end.Pending, part.Parent[e])
		} else if b, blocked := l.blocked(e); blocked {
			end.Blocked = append(end.Blocked, b)
		} else {
			return nil // the search was stopped on its way
		}
	}
	inCore := slices.IndexFunc(end.Blocked, func(b Blocked) bool {
		return slices.ContainsFunc(core, func(e id) bool { return m.Together(e, b.Call) })
	})
	if end.Blocked == nil || l.machine.Err != nil || !end.Sure && inCore < 0 {
		return nil
	}
	end.First = end.Blocked[max(inCore, 0)]
	return end
}

// blocked finds the first call of e that does not fit, and names all in terms of the whole history.
func (l *longest) blocked(e id) (b Blocked, found bool) {
	if len(l.ways(e)) > 0 {
		return b, false
	}
	var way []model.State
	call := e
	for next := l.machine.Next(l.before(e, call, way), call, nil); len(next) > 0; next = l.machine.Next(l.before(e, call, way), call, nil) {
		way, call = append(way, next[0]), call+1
	}
	q := l.before(e, call, way)
	b = Blocked{Call: l.m.Parent[call], State: l.m.Opened(l.machine.Value(q), call), Until: model.None, Again: model.None}
	if !l.m.Judged(call) {
		_, due := l.machine.Step(q, call)
		b.Due = &due
	}
	if !l.m.AfterOwnUpdate(call)(call) {
		l.trace(&b, call, q)
	}
	return b, true
}

// trace goes through the order on the object of a call that does not fit in the state q.
func (l *longest) trace(b *Blocked, call id, q model.State) {
	const mostBack = 1000
	fits := func(q model.State) bool { return len(l.machine.Next(q, call, nil)) > 0 }
	calls, states := []id(nil), []model.State{0}
	for _, p := range l.order {
		for i, after := range p.after {
			if l.m.Events[p.event+id(i)].Key == l.m.Events[call].Key {
				calls, states = append(calls, p.event+id(i)), append(states, after)
			}
		}
	}
	for i := len(calls) - 1; i >= max(len(calls)-mostBack, 0); i-- {
		u := calls[i]
		if b.Until == model.None && fits(states[i]) {
			b.Until = l.m.Parent[u]
		}
		if b.Again != model.None || !l.m.Events[u].Optional || l.m.HasTransactions() || !slices.ContainsFunc(l.machine.Next(q, u, nil), fits) {
			continue
		}
		for without, k := states[i], i+1; k < len(calls); k++ {
			next := l.machine.Next(without, calls[k], nil)
			if len(next) == 0 {
				b.Again, b.For = l.m.Parent[u], l.m.Parent[calls[k]]
				break
			}
			without = next[0]
		}
	}
}

// atDeadEnd names a violation by where its longest order ends.
func atDeadEnd(ctx context.Context, m *model.History, c criterion.Criterion, core []id) (a Anomaly) {
	if a.DeadEnd = FindDeadEnd(ctx, m, c, core); a.DeadEnd == nil || !a.DeadEnd.Sure {
		return a
	}
	switch b := a.DeadEnd.First; {
	case b.Again != model.None:
		a.Name = NeededTwice
	case b.Until != model.None && m.Events[b.Call].Update:
		a.Name = StaleUpdate
	case b.Until != model.None:
		a.Name = StaleRead
	}
	return a
}
