package walk

import (
	"math"

	"github.com/ccverify/ccverify/internal/model"
)

// These come from a random search over simulated runs with partitions. Only depth matters much: at 1,
// a walk gets an eighth as far.
const (
	tries       = 40 // at proposals in a round, which ends when it has had enough good ones
	proposals   = 4
	depth       = 8    // the most moves in one
	blind       = 0.3  // the odds that a suspect is any update of the object
	reach       = 2.0  // how many suspects back the usual one lies
	unseeing    = 0.4  // the odds that a suspect which has been seen is taken back, and not reordered
	sharing     = 0.25 // that it is reordered with one that names the same value
	spreading   = 0.25 // that it is taken back from other processes too
	forgetting  = 16   // from how many events of a process it is usually taken back at most
	temperature = 0.5  // a harm of 1 is accepted with the odds e^(−1/temperature)
	bump        = 0.6  // what a round without gain adds to the output's weight
	// Of two proposals that do equally well, the one that changes less is the likelier.
	perSeen, perSwap, maxEffort = 0.02, 0.1, 2
	// Hearing across a partition would explain almost any one output, and doom the later ones. So
	// the first news from a lane since a cut must be worth several rounds of trying otherwise.
	perLink = 10
)

// improve makes the best of a few proposals for one unexplained output. If even that does harm, the
// output's weight rises, until explaining it is worth unsettling others.
func (w *walker) improve() {
	e := model.None
	for at, skip := len(w.order)-1, w.random.Int32N(w.failures); skip >= 0; at-- {
		e = w.order[at]
		skip -= min(w.distance[e], 1)
	}
	w.step++
	w.replay.refresh()
	var best journal
	least, from := w.random.ExpFloat64()*temperature, int32(0)
	for try, found := 0, 0; try < tries && found < proposals; try++ {
		w.begin()
		if w.propose(e) {
			found++
			effort := maxEffort*-math.Expm1(-w.effort) + perLink*float64(w.links)
			cost := effort + w.judge(least-effort)
			if cost < least {
				best, least, from = w.redo(), cost, w.from
			}
		}
		w.undo()
	}
	if best != nil {
		best.undo()
		for _, x := range w.order[from:] {
			w.changed[x] = w.step
		}
	}
	if best == nil || least >= 0 {
		w.weight[e] += bump
	}
}

// propose makes a few moves, and reports whether they bring e nearer to its output.
func (w *walker) propose(e id) bool {
	var room [16]atom
	diff := append(room[:0], w.values.difference(w.replay.output(e), w.m.Events[e].Out())...)
	for range 1 + w.random.IntN(depth) {
		if !w.move(e, diff) {
			continue
		}
		diff = append(diff[:0], w.values.difference(w.replay.output(e), w.m.Events[e].Out())...)
		if int32(len(diff)) < w.distance[e] {
			return true
		}
	}
	return false
}

// move makes one on the suspects of e, whose output is wrong in the given atoms, if it can.
func (w *walker) move(e id, diff []atom) bool {
	a := w.suspect(e, diff)
	switch {
	case a == model.None || a == e:
		return false
	case !w.past.has(e, a):
		return w.see(w.receiver(e, a), a)
	case w.random.Float64() < unseeing:
		return w.unsee(e, a)
	}
	if w.random.Float64() < sharing {
		diff = w.values.named[a]
	}
	b := w.suspect(e, diff)
	if b == model.None || b == a || b == e || !w.past.has(e, b) {
		return false
	}
	return w.replay.overrule(e, a, b)
}

// receiver picks where e's process gets the update u: at e, or at an output soon after u was sent.
func (w *walker) receiver(e, u id) id {
	if w.random.IntN(2) == 0 {
		return e
	}
	ev, due := &w.m.Events[e], w.times[u]+int32(w.random.ExpFloat64()*float64(len(w.lanes)))
	lane := w.lanes[ev.Lane][:ev.Pos-1]
	for _, x := range lane[w.until(lane, due):] {
		if w.chooses(x) {
			return x
		}
	}
	return e
}

// suspect picks an update of e's object, most often a recent one that names one of the atoms.
func (w *walker) suspect(e id, atoms []atom) id {
	key, mean := w.m.Events[e].Key, reach
	var updates []id
	if len(atoms) > 0 && w.random.Float64() > blind {
		updates = w.values.naming[[2]int32{key, int32(atoms[w.random.IntN(len(atoms))])}]
	}
	if len(updates) == 0 {
		updates, mean = w.values.updates[key], mean*float64(len(w.lanes))/2
	}
	if w.random.IntN(8) == 0 {
		mean *= 6
	}
	sent := w.until(updates, min(w.times[e]+w.ahead, int32(len(w.order))-1))
	if sent == 0 {
		return model.None
	}
	return updates[sent-1-int(w.random.ExpFloat64()*mean)%sent]
}
