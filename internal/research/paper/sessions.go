package paper

import (
	"slices"

	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/view/anomaly"
)

// sessions looks for breaches of the session guarantees as the paper's introduction words them.
// That asks more than the criteria of those names do, since a process keeps all that it has seen.
// The history is of memory, with sequential processes and no value written twice.
type sessions struct{ m *model.History }

// source returns the write that r has read, or None for the initial value.
func (s sessions) source(r model.ID) model.ID {
	read := &s.m.Events[r]
	for _, w := range s.m.Updates() {
		if s.m.Events[w].Key == read.Key && s.m.Args(w)[0] == read.Out() {
			return w
		}
	}
	return model.None
}

func (s sessions) precedes(a, b model.ID) bool {
	return a != model.None && a < b && s.m.Events[a].Lane == s.m.Events[b].Lane
}

func (s sessions) sameKey(a, b model.ID) bool { return s.m.Events[a].Key == s.m.Events[b].Key }

// older reports whether r returns a value from before w: the initial one, or an earlier one of w's process.
func (s sessions) older(r, w model.ID) bool {
	return w != model.None && s.sameKey(w, r) && (s.source(r) == model.None || s.precedes(s.source(r), w))
}

// misses reports whether r returns a value from before some write that precedes e.
func (s sessions) misses(r, e model.ID) bool {
	return slices.ContainsFunc(s.m.Updates(), func(w model.ID) bool { return s.precedes(w, e) && s.older(r, w) })
}

// breaches lists the guarantees that the read r breaks.
func (s sessions) breaches(r model.ID) (broken []string) {
	note := func(name anomaly.Name, breaks bool) {
		if breaks {
			broken = append(broken, string(name))
		}
	}
	note(anomaly.ReadYourWrites, s.misses(r, r))
	reads := s.m.Outputs()
	for _, earlier := range reads {
		seen := s.source(earlier)
		if seen == model.None || !s.precedes(earlier, r) {
			continue
		}
		overwritten := slices.ContainsFunc(s.m.Updates(), func(w model.ID) bool { return s.sameKey(w, r) && s.precedes(earlier, w) && s.precedes(w, r) })
		note(anomaly.ReadYourWrites, seen == s.source(r) && overwritten)
		note(anomaly.MonotonicReads, s.older(r, seen))
		note(anomaly.MonotonicWrites, !s.sameKey(seen, r) && s.misses(r, seen))
		for _, first := range reads {
			origin := s.source(first)
			note(anomaly.WritesFollowReads, s.precedes(first, seen) && s.older(r, origin))
			note(goingBack, origin != model.None && s.precedes(first, earlier) && origin == s.source(r) && origin != seen && s.sameKey(seen, r))
		}
	}
	return broken
}
