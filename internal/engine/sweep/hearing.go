package sweep

import (
	"context"
	"math"
	"math/bits"
	"slices"
	"time"

	"github.com/ccverify/ccverify/internal/order"
	"github.com/ccverify/ccverify/internal/work"
)

// During a partition no band around the present fits, as a process may hear nothing from some lanes for as long as it lasts.
// On a counter the reads tell which: they rise with the additions of just the lanes that are heard. Of the
// others a process has what it had as the partition began, so the band for those stays there.

const (
	mostListeners = 16   // lanes; with more, their sets are too many to try
	mostHeard     = 4000 // events of one partition, which are enough to tell
)

// hearing is what is guessed of the partitions that a history marks.
type hearing struct {
	// onset gives, by time, that at which the partition began, or else the time itself.
	onset []int32
	// odds gives, by event and lane, how much worse the reads fit if that lane is heard. It is above 1 if it is likely not.
	odds [][]float64
}

// listen leaves the hearing nil unless some process seems to be cut off during some fault.
func (s *sweeper) listen(ctx context.Context) error {
	if !s.unordered() || !s.m.Builtin.Sums() || s.m.Lanes > mostListeners {
		return nil
	}
	troubled, h := order.Troubled(s.m), &hearing{make([]int32, s.m.Len()), make([][]float64, s.m.Len())}
	for start, end := 0, 0; start < len(s.byTime); start = end {
		for end++; end < len(s.byTime) && troubled[s.byTime[start]] && troubled[s.byTime[end]]; {
			end++
		}
		byLane, cut := make([][]float64, s.m.Lanes), false
		for lane := 0; lane < s.m.Lanes && end > start+2*usualDelay; lane++ {
			risen, added := s.rises(int32(lane), s.byTime[start+2*usualDelay:min(end, start+mostHeard)])
			if err := work.Spend(ctx, time.Duration(len(risen)+s.m.Lanes)<<s.m.Lanes); err != nil {
				return err
			}
			byLane[lane] = fit(risen, added)
			cut = cut || slices.Max(byLane[lane]) > 2
		}
		for _, e := range s.byTime[start:end] {
			if h.onset[s.times[e]] = s.times[e]; cut {
				s.hearing, h.onset[s.times[e]], h.odds[e] = h, int32(start), byLane[s.m.Events[e].Lane]
			}
		}
	}
	return nil
}

// usualDelay is that of a message, in events.
const usualDelay = 6

// rises returns by how much each read of a lane has risen since the last of its key, and what each lane has added meanwhile.
func (s *sweeper) rises(reader int32, events []id) (risen []float64, added [][]float64) {
	added = make([][]float64, s.m.Lanes)
	last, since := map[int32]int64{}, map[[2]int32]int64{} // by key, the last output; by key and lane, what was added after that
	add := func(u id, own bool) {
		if ev := &s.m.Events[u]; ev.Update && own == (ev.Lane == reader) {
			n, _ := s.m.Builtin.Rises(s.m.Input(u))
			since[[2]int32{ev.Key, ev.Lane}] += n
		}
	}
	for i, e := range events {
		if add(e, true); i >= usualDelay {
			add(events[i-usualDelay], false)
		}
		ev := &s.m.Events[e]
		out, isNumber := ev.Out().Int()
		if ev.Lane != reader || !ev.Shown || !isNumber {
			continue
		}
		before, again := last[ev.Key]
		for lane := range int32(s.m.Lanes) {
			if again {
				added[lane] = append(added[lane], float64(since[[2]int32{ev.Key, lane}]))
			}
			delete(since, [2]int32{ev.Key, lane})
		}
		if last[ev.Key] = out; again {
			risen = append(risen, float64(out-before))
		}
	}
	return risen, added
}

// fit tries each set of lanes as those that are heard, each differing from the last by one (Gray's code). It returns, by lane,
// the least error of a set that has it over that of one that lacks it.
func fit(risen []float64, added [][]float64) (odds []float64) {
	least := slices.Repeat([][2]float64{{math.Inf(1), math.Inf(1)}}, len(added))
	for n, heard := uint(1), 0; ; n++ {
		// What is unexplained adds up, and the error is the spread of that. No product is fused with a sum, so all machines round alike.
		var drift, sum, squares float64
		for _, x := range risen {
			drift += x
			sum, squares = sum+drift, squares+float64(drift*drift)
		}
		for lane := range least {
			least[lane][heard>>lane&1] = min(least[lane][heard>>lane&1], 1+squares-sum*sum/float64(len(risen)+1))
		}
		lane := bits.TrailingZeros(n)
		if lane == len(added) {
			break
		}
		heard ^= 1 << lane
		for i, x := range added[lane] {
			if heard>>lane&1 == 1 {
				x = -x
			}
			risen[i] += x
		}
	}
	for _, errors := range least {
		odds = append(odds, errors[1]/errors[0])
	}
	return odds
}

// settled returns the time at which every process, from a given time on, has last heard from all others.
func (w *window) settled(time int32) int32 {
	switch then := max(time-w.band.back, 0); {
	case w.hearing == nil:
		return time
	case w.onset[then] < then: // the partition lasts, or has only just ended
		return w.onset[then]
	}
	return w.onset[time]
}

// heard returns the earliest and the latest time at which e may last have heard from a lane. A wider band asks for better odds.
func (w *window) heard(e id, lane int32) (earliest, latest int32) {
	now, sure := w.times[e], 1+float64(w.band.back)/16
	switch odds := w.odds[e]; {
	case odds != nil && odds[lane] > sure && lane != w.m.Events[e].Lane:
		return w.settled(now), min(now, w.onset[now]+w.band.back)
	case odds != nil && odds[lane] < 1/sure:
		return now, now
	}
	return w.settled(now), now
}
