package counts

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/ccverify/ccverify/internal/engine"
	"github.com/ccverify/ccverify/internal/limit"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/order"
	"github.com/ccverify/ccverify/internal/work"
)

// vector says how many additions of each lane have been seen.
type vector [mostLanes]int32

// reading is what one read has seen, after the one before it in its lane.
type reading struct {
	read     id
	counts   vector
	previous *reading
}

// hypothesis explains the reads so far. The lower its cost, the likelier it is.
type hypothesis struct {
	lanes []*reading // the last of each
	cost  float64
	hash  uint64 // of the counts of those; a collision only loses a hypothesis
}

type beam struct {
	m       *model.History
	times   []int32
	reads   []id   // by time, without those that repeat forever
	updates [][]id // by lane
	// sums gives, by key and lane, the sum of each number of first additions.
	sums map[[2]int32][]int64
	// troubled marks the events during which the history says that something was wrong.
	troubled []bool
	random   *rand.Rand
	choices  int  // made since the work was last counted
	wary     bool // set once the beam has died where no trouble is marked: it is then assumed everywhere

	// What follows is about the read at hand.
	read    id
	from    *hypothesis
	options [mostLanes][]option
	chosen  vector
	found   []candidate
	bound   float64 // candidates that cost more would not be kept
}

// option is one count for one lane.
type option struct {
	count int32
	sum   int64
	cost  float64
}

type candidate struct {
	from   *hypothesis
	counts vector
	cost   float64
}

func newBeam(m *model.History) *beam {
	b := &beam{m: m, random: rand.New(rand.NewPCG(1, 1)), updates: make([][]id, m.Lanes), sums: map[[2]int32][]int64{}, troubled: order.Troubled(m)}
	b.times, _ = order.EstimateTimes(m)
	b.reads = m.Where(func(e *model.Event) bool { return e.Shown && !e.Forever })
	slices.SortFunc(b.reads, func(x, y id) int { return cmp.Compare(b.times[x], b.times[y]) })
	for _, u := range m.Updates() {
		b.updates[m.Events[u].Lane] = append(b.updates[m.Events[u].Lane], u)
	}
	return b
}

func (b *beam) sum(key int32, lane int, count int32) int64 {
	at := [2]int32{key, int32(lane)}
	if b.sums[at] == nil {
		sums := make([]int64, len(b.updates[lane])+1)
		for i, u := range b.updates[lane] {
			sums[i+1] = sums[i]
			if b.m.Events[u].Key == key {
				sums[i+1] += amount(b.m, u)
			}
		}
		b.sums[at] = sums
	}
	return b.sums[at][count]
}

// converges reports whether what repeats forever is the sum of all additions.
func (b *beam) converges() bool {
	for _, ev := range b.m.Events {
		out, _ := ev.Out().Int()
		total, _ := b.m.Type.Initial().Int()
		for lane := 0; lane < b.m.Lanes && ev.Forever; lane++ {
			total += b.sum(ev.Key, lane, int32(len(b.updates[lane])))
		}
		if ev.Forever && ev.Shown && out != total {
			return false
		}
	}
	return true
}

// The search saves its beam every stage reads. When the beam dies it goes back some stages, and
// tries again with a wider one; once past that point it narrows again.
const (
	stage      = 64
	firstWidth = 24
	doublings  = 6 // of the width
	mostTries  = 48
	mostSums   = 64 << 20 // entries of sums
)

const perChoice = 65 * time.Nanosecond // in the terms of package work

func (b *beam) start() *hypothesis {
	return &hypothesis{lanes: slices.Repeat([]*reading{{read: model.None}}, b.m.Lanes)}
}

func (b *beam) run(ctx context.Context) (*hypothesis, error) {
	if len(b.m.Keys)*int(b.m.Len()) > mostSums {
		return nil, engine.ErrDeclined
	}
	if h := b.oldestFirst(); h != nil {
		return h, nil
	}
	saved, failures, obstacle := [][]*hypothesis{{b.start()}}, 0, 0
	alive := saved[0]
	for i := 0; i < len(b.reads); {
		err := work.Spend(ctx, time.Duration(b.choices)*perChoice)
		if b.choices = 0; err != nil {
			return nil, &limit.Stopped{Cause: err, Reached: fmt.Sprintf("a search for counts explained %d of %d reads", max(i, obstacle), len(b.reads))}
		}
		alive = b.step(alive, b.reads[i], firstWidth<<min(failures, doublings))
		i++
		switch {
		case len(alive) == 0 && failures >= min(mostTries, len(b.reads)):
			return nil, engine.ErrDeclined
		case len(alive) == 0:
			failures, obstacle = failures+1, max(obstacle, i)
			b.wary = b.wary || !b.troubled[b.reads[i-1]]
			back := 1 << bits.TrailingZeros(uint(failures)) // 1, 2, 1, 4, 1, 2, 1, 8 and so on
			saved = saved[:max(min(len(saved), obstacle/stage+1-back), 1)]
			i, alive = (len(saved)-1)*stage, saved[len(saved)-1]
		case i%stage == 0:
			saved = append(saved, alive)
			if i > obstacle+stage {
				failures = 0
			}
		}
	}
	return alive[0], nil
}

// span is how much more than the best a hypothesis may cost.
const span = 25

// step extends each hypothesis by one read in every way, and keeps the likeliest.
func (b *beam) step(alive []*hypothesis, read id, width int) (next []*hypothesis) {
	ev := &b.m.Events[read]
	out, _ := ev.Out().Int()
	initial, _ := b.m.Type.Initial().Int()
	b.read, b.found, b.bound = read, b.found[:0], math.Inf(1)
	for _, b.from = range alive {
		if b.from.cost > b.bound {
			break
		}
		for lane := range b.m.Lanes {
			b.listOptions(lane)
		}
		b.choose(0, out-initial, b.from.cost, width)
	}
	b.sortFound()
	kept := map[uint64]bool{}
	for i := 0; i < len(b.found) && len(next) < width; i++ {
		c := &b.found[i]
		previous := c.from.lanes[ev.Lane]
		hash := c.from.hash ^ b.hash(ev.Lane, &previous.counts) ^ b.hash(ev.Lane, &c.counts)
		if !kept[hash] {
			h := &hypothesis{lanes: slices.Clone(c.from.lanes), cost: c.cost, hash: hash}
			h.lanes[ev.Lane] = &reading{read, c.counts, previous}
			kept[hash], next = true, append(next, h)
		}
	}
	return next
}

func (b *beam) sortFound() {
	b.choices += len(b.found) // which is about as much work
	slices.SortFunc(b.found, func(x, y candidate) int { return cmp.Compare(x.cost, y.cost) })
}

func (b *beam) hash(lane int32, counts *vector) uint64 {
	hash := uint64(lane)
	for _, count := range counts[:b.m.Lanes] {
		hash = (hash ^ hash>>29 ^ uint64(count)) * 0x9e3779b97f4a7c15
	}
	return hash
}

// The costs, as negative logarithms of odds: that a lane is cut off, stays so and comes back, at a
// time that the history marks as troubled and at another.
var cutOff, staysOff, comesBack = [2]float64{7, 2}, [2]float64{0.5, 0}, [2]float64{0, 7}

// agreeing is the cost of a count that another process has too.
const agreeing = 1

// lag is the longest usual delay, in events. Longer ones pass for short partitions.
const lag = 12

// noise is the most that is added to a cost at random. Where a partition begins, more vectors fit
// than any beam holds, and with noise each try keeps others.
const noise = 1.5

// listOptions lists the counts of a lane that the read may have seen.
func (b *beam) listOptions(lane int) {
	ev, updates := &b.m.Events[b.read], b.updates[lane]
	options := b.options[lane][:0]
	add := func(count int, cost float64) {
		options = append(options, option{int32(count), b.sum(ev.Key, lane, int32(count)), cost + noise*b.random.Float64()})
	}
	now := b.times[b.read]
	sent, _ := slices.BinarySearchFunc(updates, now, func(u id, now int32) int { return cmp.Compare(b.times[u], now) })
	if int32(lane) == ev.Lane {
		add(sent, 0)
		b.options[lane] = options
		return
	}
	// age is that of an update, in lags. One that is not yet sent has none.
	age := func(i int, at int32) float64 {
		if i >= sent {
			return 0
		}
		return float64(at-b.times[updates[i]]) / lag
	}
	previous, troubled := b.from.lanes[ev.Lane], 0
	if b.troubled[b.read] || b.wary {
		troubled = 1
	}
	had, then := int(previous.counts[lane]), int32(0)
	if previous.read != model.None {
		then = b.times[previous.read]
	}
	wasOff := age(had, then) > 2
	late := func(count int) float64 { return -math.Log(max(1-age(count, now), 0.2)) }
	switch {
	case wasOff:
		add(had, staysOff[troubled])
	case age(had, now) > 2:
		add(had, cutOff[troubled])
	default:
		add(had, late(had))
	}
	// It may have had nearly all that was sent at any time since its previous read, and then been cut off.
	for count := sent; count > had && age(count, then) <= 2; count-- {
		cost := late(count) - math.Log(min(age(count-1, now)+0.05, 1))
		if age(count, now) > 2 {
			cost = cutOff[troubled]
		}
		if wasOff {
			cost += comesBack[troubled]
		}
		add(count, cost)
	}
	// Gossip passes on all that the sender has, however old, so replicas come to agree on a count.
	for other, last := range b.from.lanes {
		count := last.counts[lane]
		if other == lane || int(count) <= had || !wasOff {
			continue
		}
		i := slices.IndexFunc(options, func(o option) bool { return o.count == count })
		if i < 0 {
			add(int(count), agreeing)
		} else {
			options[i].cost = min(options[i].cost, agreeing)
		}
	}
	b.options[lane], b.choices = options, b.choices+1
}

// choose tries the options of the lanes from the given one on, which are to add up to the rest.
func (b *beam) choose(lane int, rest int64, cost float64, width int) {
	b.choices++
	if lane == b.m.Lanes {
		if rest == 0 && b.transitive() {
			b.found = append(b.found, candidate{b.from, b.chosen, cost})
			b.tighten(cost, width)
		}
		return
	}
	var least, most int64
	for _, options := range b.options[lane+1 : b.m.Lanes] {
		low, high := options[0].sum, options[0].sum
		for _, o := range options[1:] {
			low, high = min(low, o.sum), max(high, o.sum)
		}
		least, most = least+low, most+high
	}
	for _, o := range b.options[lane] {
		if cost+o.cost <= b.bound && rest-o.sum >= least && rest-o.sum <= most {
			b.chosen[lane] = o.count
			b.choose(lane+1, rest-o.sum, cost+o.cost, width)
		}
	}
}

// tighten lowers the bound, and now and then drops the candidates that are too many.
func (b *beam) tighten(cost float64, width int) {
	b.bound = min(b.bound, cost+span)
	if len(b.found) >= 16*width {
		b.sortFound()
		b.found = b.found[:8*width]
		b.bound = min(b.bound, math.Nextafter(b.found[len(b.found)-1].cost, 0))
	}
}

// transitive reports whether the read has seen all that the additions which it sees had.
func (b *beam) transitive() bool {
	own := b.m.Events[b.read].Lane
	for lane, count := range b.chosen[:b.m.Lanes] {
		if int32(lane) == own || count == b.from.lanes[own].counts[lane] {
			continue
		}
		before := b.from.lanes[lane]
		for before.read > b.updates[lane][count-1] {
			before = before.previous
		}
		for other, needed := range before.counts[:b.m.Lanes] {
			if b.chosen[other] < needed {
				return false
			}
		}
	}
	return true
}
