// Package sources finds which writes each read returns, for the engines that build on that.
//
// Outputs name their sources on registers, windows, logs and grow-only sets in which no object gets
// a value twice, or gets its initial value: r/2 can only have read from the one w(2).
package sources

import (
	"context"
	"errors"
	"runtime"
	"slices"
	"strings"
	"sync"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/internal/engine"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/order"
	"github.com/ccverify/ccverify/internal/spell"
)

type id = model.ID

// Sources says which writes each read returns.
type Sources struct {
	m     *model.History
	list  []id    // the sources of one read after another
	start []int32 // by event, where its part of that list starts
	kinds []kind
	// Impossible is a read whose output no order of the transactions can give, or None. If there
	// is one, nothing is known of the other reads.
	Impossible id
}

type kind uint8

const (
	tells kind = 1 << iota
	whole
	afterOwn
)

// Of returns the writes of other transactions that r returns, oldest first.
func (s *Sources) Of(r id) []model.ID { return s.list[s.start[r]:s.start[r+1]:s.start[r+1]] }

// Count returns how many sources the reads have together.
func (s *Sources) Count() int { return len(s.list) }

// Whole reports whether the read r returns every write of its object that it has seen.
func (s *Sources) Whole(r id) bool { return s.kinds[r]&whole != 0 }

// Tells reports whether r is an output that depends on other transactions at all.
func (s *Sources) Tells(r id) bool { return s.kinds[r]&tells != 0 }

// Rewrites reports whether r follows a write of its object in its own transaction.
func (s *Sources) Rewrites(r id) bool { return s.kinds[r]&afterOwn != 0 }

// Ordered returns the writes that r returns, if it shows their order.
func (s *Sources) Ordered(r id) []model.ID {
	if s.m.Builtin.Unordered {
		return nil
	}
	return s.Of(r)
}

// Marks holds the writes that the current read returns.
type Marks []id

// Set makes r the current read.
func (marks Marks) Set(r id, writes []id) {
	for _, w := range writes {
		marks[w] = r + 1
	}
}

// Has reports whether the current read, r, returns w.
func (marks Marks) Has(r, w id) bool { return marks[w] == r+1 }

// LastOther returns the last of the writes that r does not return, or None.
func (marks Marks) LastOther(r id, writes []id) model.ID {
	for _, w := range slices.Backward(writes) {
		if !marks.Has(r, w) {
			return w
		}
	}
	return model.None
}

// Find returns engine.ErrDeclined unless the outputs name their sources.
func Find(ctx context.Context, m *model.History) (*Sources, error) {
	if !m.Builtin.NamesSources {
		return nil, engine.ErrDeclined
	}
	rewrites := sync.OnceValue(func() *rewrites { return findRewrites(m) })
	go rewrites() // the index starts on one core
	writers, err := indexWriters(ctx, m)
	if err != nil {
		return nil, err
	}
	s := &Sources{m: m, start: make([]int32, m.Len()+1), kinds: make([]kind, m.Len()), Impossible: model.None}
	// Each core takes a stretch of the history, and lists its sources apart. The first leaves room for the others'.
	finders := make([]finder, min(runtime.GOMAXPROCS(0), 8, 1+len(m.Events)/10_000))
	bound := func(stretch int) id { return id(len(m.Events) * stretch / len(finders)) }
	err = order.InParallel(ctx, len(finders), len(m.Events), func() func(int) error {
		return func(i int) error {
			f := finder{Sources: s, writers: writers, rewrites: rewrites(), listed: make(Marks, m.Len()), found: make([]id, 0, m.Len()-bound(i))}
			err := f.resolveAll(ctx, bound(i), bound(i+1))
			finders[i] = f
			return err
		}
	})
	if r, is := errors.AsType[impossible](err); is {
		s.Impossible = id(r)
		return s, nil
	}
	s.list = finders[0].found
	for i := 1; i < len(finders); i++ {
		for e := bound(i); e < bound(i+1); e++ {
			s.start[e+1] += int32(len(s.list))
		}
		s.list = append(s.list, finders[i].found...)
	}
	return s, err
}

// impossible is a read that can have no sources.
type impossible id

func (impossible) Error() string { return "a read is impossible" }

type finder struct {
	*Sources
	writers  *writers
	rewrites *rewrites // nil for single calls
	found    []id
	listed   Marks
	latest   []written // by object, the write that is tried first
	room     [1]adt.Value
}

type written struct {
	value adt.Value
	by    id
}

func (f *finder) resolveAll(ctx context.Context, from, to id) error {
	f.latest = slices.Repeat([]written{{by: model.None}}, len(f.m.Keys))
	for e := from; e < to; e++ {
		if e%256 == 0 && ctx.Err() != nil {
			return context.Cause(ctx)
		}
		ev := &f.m.Events[e]
		if ev.Update {
			f.latest[ev.Key] = written{f.m.Args(e)[0], e}
		}
		if ev.Shown && !f.resolve(e) {
			return impossible(e)
		}
		f.start[e+1] = int32(len(f.found))
	}
	return nil
}

func (f *finder) writerOf(key int32, v adt.Value) id {
	if likely := f.latest[key]; likely.by != model.None && likely.value == v {
		return likely.by
	}
	return f.writers.find(key, v)
}

// resolve lists the sources of r, or reports that it can have none.
func (f *finder) resolve(r id) bool {
	values, ok := valuesOf(f.m, r, &f.room)
	if !ok {
		return false
	}
	start := len(f.found)
	for _, v := range values {
		w := f.writerOf(f.m.Events[r].Key, v)
		if w == model.None {
			return false
		}
		f.found = append(f.found, w)
		if len(values) == 1 {
			break
		}
		if f.listed.Has(r, w) { // no write is returned twice
			return false
		}
		f.listed.Set(r, f.found[len(f.found)-1:])
	}
	if f.rewrites != nil {
		others, ok := f.rewrites.others(r, f.found[start:])
		if !ok {
			return false
		}
		f.found = f.found[:start+others]
	}
	if k := f.m.Builtin.K; k == 0 || len(values) < k {
		f.kinds[r] = tells | whole
	} else if len(f.found) > start {
		f.kinds[r] = tells
	}
	if f.rewrites != nil && f.rewrites.previous[r] != model.None {
		f.kinds[r] |= afterOwn
	}
	return true
}

// valuesOf returns the written values in a read's output, or false if it has not the type's form.
func valuesOf(m *model.History, r id, room *[1]adt.Value) ([]adt.Value, bool) {
	t, values, ok := m.Builtin, room[:], true
	room[0] = m.Events[r].Out()
	if !t.IsRegister() {
		values, ok = room[0].Items()
	}
	ok = ok && (t.K == 0 || len(values) == t.K)
	for t.K > 0 && len(values) > 0 && values[0] == t.Init {
		values = values[1:]
	}
	return values, ok
}

// Obstacle says what a run of this type would need for its outputs to name their sources. It
// returns "" if they do already, or cannot.
func Obstacle(m *model.History) string {
	if !m.Builtin.NamesSources {
		return ""
	}
	type write struct {
		key   int32
		value adt.Value
	}
	written := map[write]bool{}
	var others []string
	repeats := false
	for e := range m.Len() {
		ev := &m.Events[e]
		switch op := m.Op(e); {
		case ev.Shown && op != "r" || op == "cas" || op == "remove":
			others = append(others, op)
		case ev.Update:
			repeats = repeats || written[write{ev.Key, m.Args(e)[0]}] || m.Builtin.K > 0 && m.Args(e)[0] == m.Builtin.Init
			written[write{ev.Key, m.Args(e)[0]}] = true
		}
	}
	var needs []string
	if repeats {
		needs = append(needs, "a new value in each update")
	}
	slices.Sort(others)
	if others != nil {
		needs = append(needs, "no "+spell.List(slices.Compact(others), "or"))
	}
	return strings.Join(needs, " and ")
}
