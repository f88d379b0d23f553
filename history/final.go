package history

import (
	"errors"
	"slices"
	"strconv"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/history/internal/format"
)

const unusedFinalReads = "the run has final reads, which count as ordinary ones; with --final-reads they repeat forever, so that convergence is judged"

// WithFinalReads returns a copy of h in which the last reads go on forever, so that convergence
// can be judged. Each of them gets an untimed, repeating copy at the end of its process.
//
// If any pure query is marked Final, the last reads are the ok ones so marked. Otherwise they are,
// in each process, the last of each distinct pure query after its last update. Such a query has none
// if that last try did not succeed, and a process has none if it ends on a failed query or an unknown outcome.
// A transaction of pure queries is one of the last reads if it holds the last try of each of them.
func (h *History) WithFinalReads() (*History, error) {
	finals := h.markedReads()
	marked := slices.ContainsFunc(h.records, func(r record) bool { return r.flags&isFinal != 0 })
	if !marked {
		finals = h.lastReads()
	}
	longer := &History{File: h.File, Expect: h.Expect, Annotations: h.Annotations, Meta: h.Meta, timing: h.timing}
	for i := range h.Len() {
		if err := longer.add(new(h.event(i))); err != nil {
			return nil, h.errorIn(i, err)
		}
	}
	for _, i := range finals {
		e := h.event(i)
		if slices.ContainsFunc(e.Calls(), format.Call.HasBlank) {
			return nil, h.errorIn(i, errors.New("it is a final read, and its blank cannot be repeated; mark it as repeating forever, with * or \"forever\""))
		}
		again := format.Event{Process: e.Process, Call: e.Call, Txn: e.Txn, Forever: true, Line: e.Line}
		id := e.Process + "." + strconv.Itoa(int(longer.counts[h.records[i].process])+1)
		for _, taken := h.Find(id); taken; _, taken = h.Find(id) { // an event was given that id
			id += "*"
			again.ID = id
		}
		if err := longer.add(&again); err != nil {
			return nil, h.errorIn(i, err)
		}
	}
	if _, err := longer.finish(h.typ); err != nil {
		return nil, err
	}
	longer.Warnings = slices.DeleteFunc(slices.Clone(h.Warnings), func(w string) bool { return w == unusedFinalReads })
	if len(finals) == 0 && marked {
		longer.warn("none of the reads that are marked as final succeeded, so there are no final reads to repeat")
	} else if len(finals) == 0 {
		longer.warn("no process ends on a pure query, so there are no final reads to repeat")
	}
	return longer, nil
}

// query tells apart the calls of one process.
type query struct {
	process, key int32
	op           string
	args         adt.Value
}

// queries returns the calls of event i.
func (h *History) queries(i int) []query {
	queries := make([]query, h.width(i))
	for k := range queries {
		c := h.call(i, k)
		queries[k] = query{h.records[i].process, c.key, h.ops.Values[c.op], adt.List(h.arguments(c)...)}
	}
	return queries
}

func (h *History) markedReads() (finals []int) {
	for i, r := range h.records {
		if r.flags&(isFinal|isForever) == isFinal && r.status == OK {
			finals = append(finals, i)
		}
	}
	return finals
}

func (h *History) lastReads() (finals []int) {
	pure := map[string]bool{}
	for _, op := range h.typ.Operations() {
		pure[op.Name] = op.Kind == adt.PureQuery
	}
	seen := map[query]bool{}
	// Going backwards: whether a process's last event has been met, and whether its last reads all have.
	begun, done := make([]bool, len(h.counts)), make([]bool, len(h.counts))
	for i, r := range slices.Backward(h.records) {
		if done[r.process] {
			continue
		}
		forever, queries := r.flags&isForever != 0, h.queries(i)
		isQuery := forever || !slices.ContainsFunc(queries, func(q query) bool { return !pure[q.op] })
		if r.status == Failed && !isQuery {
			continue
		}
		done[r.process] = !isQuery || r.status != OK && !begun[r.process]
		begun[r.process] = true
		triedAgain := slices.ContainsFunc(queries, func(q query) bool { return seen[q] })
		if !done[r.process] && !triedAgain && r.status == OK && !forever {
			finals = append(finals, i)
		}
		for _, q := range queries {
			seen[q] = true
		}
	}
	slices.Reverse(finals)
	return finals
}
