package saturate

import (
	"context"
	"slices"

	"github.com/ccverify/ccverify/internal/engine/sources"
	"github.com/ccverify/ccverify/internal/finding"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/order"
)

// forks reports whether the program order is anything but one chain for each process.
func forks(m *model.History) bool {
	followed := make([]bool, m.Len())
	for e := range m.Len() {
		for i, p := range m.Preds(e) {
			if i > 0 || followed[p] && !m.Events[e].Optional {
				return true
			}
			followed[p] = followed[p] || !m.Events[e].Optional
		}
	}
	return false
}

// direct finds what reads see where the visibility is not transitive: the sources of their own
// transaction and, as the definition has it, the writes of their process (po) and all that it has
// seen before (vis ; po).
type direct struct {
	*saturation
	own, growing bool
	process      []int32 // by lane, the first lane of its process
	// known lists, by process and key, the writes that its later reads see. Of a register it keeps
	// only the last of each lane, since the others are before that one in any case.
	known *byProcessAndKey
	// written has the key and the call of each update, and is sorted within each long transaction.
	written []keyedCall
	// sources lists the transactions that the one at hand reads from.
	sources []source
	marks   sources.Marks
	others  []other
}

// eachReadDirectly is eachRead for such a visibility.
func (s *saturation) eachReadDirectly(visit func(r id, others []other) error) error {
	d := &direct{saturation: s, own: s.d.Entails("po"), growing: s.d.Entails("vis ; po"), written: keyedCalls(s.m), known: newByProcessAndKey(s.m)}
	d.process, d.marks = make([]int32, s.m.Lanes), make(sources.Marks, s.m.Len())
	dropped := order.Mark(s.m, s.dropped)
	for first := id(0); first < s.m.Len(); first = s.m.Last(first) + 1 {
		last := s.m.Last(first)
		lane := s.m.Events[first].Lane
		process := lane
		if preds := s.m.Preds(first); len(preds) > 0 {
			process = d.process[s.m.Events[preds[0]].Lane]
		}
		d.process[lane] = process
		d.listSources(first, last)
		for e := first; e <= last; e++ {
			if !s.Tells(e) {
				continue
			}
			if d.gather(e, dropped); len(d.sources) > longTransaction && s.ctx.Err() != nil {
				return context.Cause(s.ctx)
			}
			if len(d.others) > 0 && s.Whole(e) {
				return &violation{func() finding.Finding { return s.prover(nil).missed(d.others[0], e) }}
			}
			if err := visit(e, d.others); err != nil {
				return err
			}
		}
		if !s.m.Events[first].Optional {
			d.learn(first)
		}
		if first%1024 < 8 && s.ctx.Err() != nil {
			return context.Cause(s.ctx)
		}
	}
	return nil
}

// source is a transaction, from its first call to its last, of which a read returns a write.
type source struct{ first, last, via id }

func (d *direct) listSources(first, last id) {
	d.sources = d.sources[:0]
	for via := first; via <= last && first < last; via++ {
		for i, w := range d.Of(via) {
			if i == 0 || !d.m.Together(w, d.Of(via)[i-1]) {
				d.sources = append(d.sources, source{d.m.First(w), d.m.Last(w), via})
			}
		}
	}
	if len(d.sources) > longTransaction { // two calls that read from one transaction say all that more would
		times := map[id]int{}
		d.sources = slices.DeleteFunc(d.sources, func(s source) bool { times[s.first]++; return times[s.first] > 2 })
	}
}

func (d *direct) knownTo(e id, key int32) *[]other {
	return d.known.at(d.process[d.m.Events[e].Lane], key)
}

// gather lists the writes that r sees and does not return.
func (d *direct) gather(r id, dropped []bool) {
	key, returned := d.m.Events[r].Key, d.Of(r)
	d.others = d.others[:0]
	oldest := source{model.None, model.None, r}
	if len(returned) > 0 {
		oldest.first, oldest.last = d.m.First(returned[0]), d.m.Last(returned[0])
	}
	if len(returned) > 1 || d.m.Events[r].Forever {
		d.marks.Set(r, returned)
	}
	note := func(o other) {
		if o.write != model.None && (o.write < oldest.first || o.write > oldest.last) && (len(returned) < 2 || !d.marks.Has(r, o.write)) {
			d.others = append(d.others, o)
		}
	}
	for i := 0; d.m.Events[r].Forever && i < len(d.runs()[key]); i++ {
		taken := slices.DeleteFunc(slices.Clone(d.runs()[key][i].Updates), func(u id) bool { return dropped[u] })
		note(other{d.marks.LastOther(r, taken), model.None})
	}
	for _, o := range *d.knownTo(r, key) {
		note(o)
	}
	for _, t := range d.sources {
		if t.via == r || t.first == oldest.first {
			continue
		}
		for _, w := range mayHave(d.written[t.first:t.last+1], key) {
			if w.key == key {
				note(other{w.call, t.via})
			}
		}
	}
}

// learn notes what the transaction that starts at first adds to what its process sees.
func (d *direct) learn(first id) {
	for e := first; e <= d.m.Last(first); e++ {
		if d.own && d.m.Events[e].Update {
			d.add(e, other{e, model.None})
		}
		if !d.growing {
			continue
		}
		if !d.m.HasTransactions() && d.m.Builtin.K == 0 && d.m.Events[e].Shown {
			*d.knownTo(e, d.m.Events[e].Key) = nil // this read has returned all of those
		}
		for _, source := range d.m.OnePerSource(d.Of(e)) {
			for w := d.m.First(source); w <= d.m.Last(source); w++ {
				if d.m.Events[w].Update {
					d.add(e, other{w, e})
				}
			}
		}
	}
}

func (d *direct) add(e id, o other) {
	known, lane := d.knownTo(e, d.m.Events[o.write].Key), d.m.Events[o.write].Lane
	i := -1
	switch {
	case d.m.Builtin.K == 1 && !d.growing:
		i = len(*known) - 1 // all are the process's own
	case d.m.Builtin.K == 1:
		i = slices.IndexFunc(*known, func(k other) bool { return d.m.Events[k.write].Lane == lane })
	case d.growing && (d.m.HasTransactions() || d.m.Builtin.K > 0):
		i = slices.IndexFunc(*known, func(k other) bool { return k.write == o.write })
	}
	if i < 0 {
		*known = append(*known, o)
	} else if (*known)[i].write < o.write {
		(*known)[i] = o
	}
}
