package history

import (
	"errors"
	"fmt"
	"iter"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/ccverify/ccverify/internal/spell"
)

// programOrder is ↦ as direct predecessors, with failed and unknown events bypassed.
type programOrder struct {
	sorted []int32   // nil if the order of the file extends ↦
	before []int32   // the one direct predecessor, -1 for none, or -2-k for joins[k]
	joins  [][]int32 // several direct predecessors
	ids    func() idIndex
}

type idIndex struct {
	given     map[string]int32
	byProcess [][]int32
}

// ProgramOrder yields every event that did not fail, after its predecessors in the program order
// and together with the direct ones. The slice must not be kept or written to.
func (h *History) ProgramOrder() iter.Seq2[int, []int32] {
	return func(yield func(int, []int32) bool) {
		for i := range h.records {
			if h.order.sorted != nil {
				i = int(h.order.sorted[i])
			}
			if h.records[i].status != Failed && !yield(i, h.order.direct(int32(i))) {
				return
			}
		}
	}
}

func (o *programOrder) direct(i int32) []int32 {
	switch b := o.before[i]; {
	case b >= 0:
		return o.before[i : i+1]
	case b == -1:
		return nil
	default:
		return o.joins[-2-b]
	}
}

// Find returns the position of the event with the given ID.
func (h *History) Find(id string) (int, bool) {
	index := h.order.ids()
	if i, ok := index.given[id]; ok {
		return int(i), true
	}
	return h.findDefault(index, id)
}

func (h *History) findDefault(index idIndex, id string) (int, bool) {
	dot := strings.LastIndexByte(id, '.')
	p, known := h.processes.Find(id[:max(dot, 0)])
	n, err := strconv.Atoi(id[dot+1:])
	if !known || err != nil || n < 1 || n > len(index.byProcess[p]) || strconv.Itoa(n) != id[dot+1:] {
		return 0, false
	}
	i := index.byProcess[p][n-1]
	return int(i), h.extras[h.records[i].extra].id == ""
}

func (h *History) indexIDs() idIndex {
	index := idIndex{given: map[string]int32{}, byProcess: make([][]int32, len(h.counts))}
	for i, r := range h.records {
		index.byProcess[r.process] = append(index.byProcess[r.process], int32(i))
		if id := h.extras[r.extra].id; id != "" {
			if _, twice := index.given[id]; !twice {
				index.given[id] = int32(i)
			}
		}
	}
	return index
}

// link resolves the ids in After, and refuses a program order with a cycle.
func (h *History) link() error {
	o := &h.order
	o.ids = sync.OnceValue(h.indexIDs)
	o.before = make([]int32, len(h.records))
	last := slices.Repeat([]int32{-1}, len(h.counts))
	forward := false
	for i, r := range h.records {
		o.before[i], last[r.process] = last[r.process], int32(i)
		if r.extra == 0 {
			continue
		}
		named, err := h.resolve(i)
		if err != nil {
			return h.errorIn(i, err)
		}
		if len(named) > 0 {
			forward = forward || int(slices.Max(named)) >= i
			o.set(int32(i), append(named, o.direct(int32(i))...))
		}
	}
	if forward {
		if err := h.sort(); err != nil {
			return err
		}
	}
	h.bypass()
	return nil
}

func (o *programOrder) set(i int32, direct []int32) {
	slices.Sort(direct)
	direct = slices.Compact(direct)
	switch len(direct) {
	case 0:
		o.before[i] = -1
	case 1:
		o.before[i] = direct[0]
	default:
		o.before[i] = int32(-2 - len(o.joins))
		o.joins = append(o.joins, direct)
	}
}

func (h *History) resolve(i int) (named []int32, err error) {
	x := h.extras[h.records[i].extra]
	if x.id != "" {
		index := h.order.ids()
		other, clash := h.findDefault(index, x.id)
		if !clash {
			other = int(index.given[x.id])
		}
		if other != i {
			return nil, fmt.Errorf("its id is taken by another event%s", onLine(h.records[other].line))
		}
	}
	for _, id := range x.after {
		j, ok := h.Find(id)
		if !ok {
			return nil, fmt.Errorf("it comes after %q, and no event has that id", spell.Clip(id))
		}
		if h.records[j].flags&isForever != 0 {
			return nil, fmt.Errorf("it cannot come after %s, which repeats forever", id)
		}
		named = append(named, int32(j))
	}
	return named, nil
}

func onLine(line int32) string {
	if line == 0 {
		return ""
	}
	return fmt.Sprintf(" (line %d)", line)
}

// sort orders the events topologically, keeping to the file where it can.
func (h *History) sort() error {
	const fresh, open, done = 0, 1, 2
	o := &h.order
	state, next := make([]uint8, len(h.records)), make([]int32, len(h.records))
	for root := range h.records {
		for path := []int32{int32(root)}; len(path) > 0 && state[root] != done; {
			i := path[len(path)-1]
			state[i] = open
			if int(next[i]) == len(o.direct(i)) {
				state[i], path, o.sorted = done, path[:len(path)-1], append(o.sorted, i)
				continue
			}
			j := o.direct(i)[next[i]]
			next[i]++
			switch state[j] {
			case open:
				return h.cycleError(path[slices.Index(path, j):])
			case fresh:
				path = append(path, j)
			}
		}
	}
	return nil
}

func (h *History) cycleError(backwards []int32) error {
	ids := []string{h.ID(int(backwards[0]))}
	for _, i := range slices.Backward(backwards) {
		ids = append(ids, h.ID(int(i)))
	}
	if len(ids) > 12 {
		ids = slices.Replace(ids, 6, len(ids)-5, "…")
	}
	blamed := slices.IndexFunc(backwards, func(i int32) bool { return len(h.extras[h.records[i].extra].after) > 0 })
	return h.errorAt(int(h.records[backwards[blamed]].line), errors.New("the program order has a cycle: "+strings.Join(ids, " -> ")))
}

// bypass replaces each failed or unknown predecessor by its own predecessors.
func (h *History) bypass() {
	o := &h.order
	skipped := func(j int32) bool { return h.records[j].status != OK }
	for k := range h.records {
		i := int32(k)
		if o.sorted != nil {
			i = o.sorted[k]
		}
		if !slices.ContainsFunc(o.direct(i), skipped) {
			continue
		}
		var direct []int32
		for _, j := range o.direct(i) {
			if skipped(j) {
				direct = append(direct, o.direct(j)...)
			} else {
				direct = append(direct, j)
			}
		}
		o.set(i, direct)
	}
}
