package history

import (
	"slices"
	"strconv"

	"github.com/ccverify/ccverify/adt"
)

// WithFinalReads returns a copy of h in which the last reads go on forever, so that convergence
// can be judged. Each process that did not end on an unknown event gets an untimed, repeating copy
// of the last of each distinct pure query that follows its last update.
func (h *History) WithFinalReads() (*History, error) {
	type call struct {
		process   int32
		op        string
		key, args adt.Value
	}
	pure := map[string]bool{}
	for _, op := range h.typ.Operations() {
		pure[op.Name] = op.Kind == adt.PureQuery
	}
	var finals []Event
	seen := map[call]bool{}
	ended, closed := make([]bool, len(h.counts)), make([]bool, len(h.counts))
	for i, r := range slices.Backward(h.records) {
		if r.status == Failed || closed[r.process] {
			continue
		}
		e := h.Event(i)
		closed[r.process] = !pure[e.Op] && !e.Forever || r.status == Unknown && !ended[r.process]
		ended[r.process] = true
		c := call{r.process, e.Op, e.Key, adt.List(e.Args...)}
		if closed[r.process] || r.status != OK || seen[c] {
			continue
		}
		seen[c] = true
		if !e.Forever {
			finals = append(finals, Event{Process: e.Process, Op: e.Op, Args: e.Args, Key: e.Key, Out: e.Out, Forever: true, Line: e.Line})
		}
	}
	slices.Reverse(finals)
	longer := &History{File: h.File, Expect: h.Expect, Annotations: h.Annotations, Meta: h.Meta, init: h.init, rfc3339: h.rfc3339}
	for i := range h.Len() + len(finals) {
		var e Event
		if i < h.Len() {
			e = h.Event(i)
		} else {
			e = finals[i-h.Len()]
			id := e.Process + "." + strconv.Itoa(int(longer.counts[longer.processes.index[e.Process]])+1)
			for _, taken := h.Find(id); taken; _, taken = h.Find(id) { // an event was given that id
				id += "*"
				e.ID = id
			}
		}
		if err := longer.add(&e); err != nil {
			return nil, err
		}
	}
	if _, err := longer.finish(h.typ); err != nil {
		return nil, err
	}
	longer.Warnings = slices.Clone(h.Warnings)
	if len(finals) == 0 {
		longer.warn("no process ends on a pure query, so there are no final reads to repeat")
	}
	return longer, nil
}
