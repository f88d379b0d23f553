package proofs

import (
	"cmp"
	"slices"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/criterion"
)

// passages is what the outputs say of one queue or stack. Each start and each end of a call has a
// time of its own, from 1, and a call takes effect just after a time t with start ≤ t < end.
type passages struct {
	// shown has the elements that a pop returns. An empty pop returns one that was pushed at time 0.
	shown []passage
	// unread has the other pushes that took effect, and hidden the other pops, which alone can remove those.
	unread, hidden []span
	// never is later than every time.
	never int64
}

// passage is an element's push and pop. It is surely inside from push.end until pop.start.
type passage struct{ push, pop span }

func (t *dataType) isQueue() bool { return t.builtIn != nil && t.typ.Name() == "queue" }

func (t *dataType) isContainer() bool {
	return t.isQueue() || t.builtIn != nil && t.typ.Name() == "stack"
}

// outOfTurn reports whether the times of the pushes and pops of a queue or a stack show c violated.
func (k *Checker) outOfTurn(c criterion.Criterion) bool {
	if !k.isContainer() || !Implies(c, criterion.Lin) || len(k.calls) != len(k.events) || k.spans == nil {
		return false
	}
	spans := k.narrowed()
	updates := group(int32(len(k.keys)), func(add func(list, item int32)) {
		for _, u := range k.calls {
			if u.update {
				add(u.object, u.event)
			}
		}
	})
	for object := range int32(len(k.keys)) {
		events := updates.of(object)
		if slices.ContainsFunc(events, func(e id) bool { return k.opOf(e) != "push" && k.opOf(e) != "pop" }) {
			continue
		}
		mates, possible := k.mates(events)
		if !possible {
			return true
		}
		p := k.passages(events, mates, spans)
		if slices.ContainsFunc(p.shown, func(x passage) bool { return x.pop.end < x.push.start }) ||
			k.isQueue() && p.jumpsQueue() || !k.isQueue() && (p.lacksBottom(true) || p.lacksBottom(false)) {
			return true
		}
	}
	return false
}

func (k *Checker) opOf(c int32) string { return k.ops[k.calls[c].op].Name }

// mates pairs each pop with the only push of the value that it shows, both ways, and an empty pop
// with None. A pop that may have its value from several pushes counts as hidden.
func (k *Checker) mates(events []id) (mates map[id]id, possible bool) {
	mates, pushes := map[id]id{}, map[adt.Value][]id{}
	for _, e := range events {
		if k.opOf(e) == "push" {
			pushes[k.args(&k.calls[e])[0]] = append(pushes[k.args(&k.calls[e])[0]], e)
		}
	}
	for _, e := range events {
		out := k.out(&k.calls[e])
		switch from := pushes[out]; {
		case !k.calls[e].shown || !k.calls[e].hasOut:
		case len(from) == 0 && out == adt.Value{}:
			mates[e] = None
		case len(from) == 0:
			return nil, false
		case len(from) == 1 && out != adt.Value{}:
			if _, taken := mates[from[0]]; taken {
				return nil, false
			}
			mates[e], mates[from[0]] = from[0], e
		}
	}
	return mates, true
}

func (k *Checker) passages(events []id, mates map[id]id, spans []span) passages {
	p := passages{never: int64(2*len(events) + 1)}
	times := k.ranked(events, mates, spans)
	for i, e := range events {
		switch mate, paired := mates[e]; {
		case k.opOf(e) == "push":
			if !paired && !k.events[e].optional {
				p.unread = append(p.unread, times[i])
			}
		case !paired:
			p.hidden = append(p.hidden, times[i])
		case mate == None:
			p.shown = append(p.shown, passage{span{-1, 0}, times[i]})
		default:
			at, _ := slices.BinarySearch(events, mate)
			p.shown = append(p.shown, passage{times[at], times[i]})
		}
	}
	return p
}

// ranked numbers the starts and ends so that an end is less than a start only if the calls must be
// in that order. So at one instant the starts go first, but for those of one lane, whose order is
// known. Any lane would do; one in which paired calls touch is the likeliest to matter.
func (k *Checker) ranked(events []id, mates map[id]id, spans []span) []span {
	last, heeded := map[int32]id{}, map[int64]int32{}
	for _, e := range events {
		if p, follows := last[k.events[e].lane]; follows && spans[p].end == spans[e].start {
			_, chosen := heeded[spans[e].start]
			_, before := mates[p]
			if _, after := mates[e]; !chosen || before && after {
				heeded[spans[e].start] = k.events[e].lane
			}
		}
		last[k.events[e].lane] = e
	}
	type mark struct {
		time         int64
		place, which int // which is twice the call's place in events, and one more for its end
	}
	marks := make([]mark, 0, 2*len(events))
	for i, e := range events {
		for isEnd, time := range [2]int64{spans[e].start, spans[e].end} {
			marks = append(marks, mark{time, 2 * isEnd, 2*i + isEnd})
			if lane, chosen := heeded[time]; chosen && lane == k.events[e].lane {
				marks[len(marks)-1].place = 1
			}
		}
	}
	slices.SortFunc(marks, func(a, b mark) int { return cmp.Or(cmp.Compare(a.time, b.time), a.place-b.place, a.which-b.which) })
	times := make([]span, len(events))
	for i, m := range marks {
		if m.which%2 == 0 {
			times[m.which/2].start = int64(i + 1)
		} else {
			times[m.which/2].end = int64(i + 1)
		}
	}
	return times
}
