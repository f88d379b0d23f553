package search

import (
	"cmp"
	"context"
	"errors"
	"runtime"
	"slices"
	"sync"

	"github.com/ccverify/ccverify/internal/finding"

	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/limit"
	"github.com/ccverify/ccverify/internal/model"
)

// turn is how many steps an object's search may take before the others have theirs: some milliseconds.
const turn = 1 << 14

// object is the search of one object.
type object struct {
	events []model.ID
	search *linearizer // nil before its first turn
	found  found
	err    error
}

// eachObject checks lin one object at a time. A violation on one is a violation of the whole. The
// converse is linearizability's locality, which needs real time to imply the program order.
//
// The objects take turns, so that a hard one cannot hide a plain violation on another.
func eachObject(ctx context.Context, m *model.History, c criterion.Criterion, budget *limit.Budget) (_ finding.Finding, final bool, err error) {
	objects := make([]object, len(m.Keys))
	waiting := make(chan *object, len(objects))
	for key, events := range m.ByKey(m.Where(func(*model.Event) bool { return true })) {
		objects[key].events = events
		waiting <- &objects[key]
	}
	turns, stop := context.WithCancel(ctx)
	defer stop()
	var workers sync.WaitGroup
	for range min(runtime.GOMAXPROCS(0), 1+int(m.Len())/10_000) {
		workers.Go(func() {
			for {
				select {
				case o := <-waiting:
					if !o.takeTurn(turns, m, budget) {
						waiting <- o
					} else if o.found.core != nil {
						stop()
					}
				default:
					return
				}
			}
		})
	}
	workers.Wait()
	var all []found
	for _, o := range objects {
		if o.found.core != nil {
			return o.found.finding(m, c), true, nil
		}
		if _, started := errors.AsType[*limit.Stopped](err); !started {
			err = cmp.Or(o.err, err)
		}
		all = append(all, o.found)
	}
	if err != nil {
		return finding.Finding{}, false, err
	}
	for e := range m.Len() {
		if !endless(m, e, true) && slices.ContainsFunc(m.Preds(e), func(p model.ID) bool { return m.Span(p).End >= m.Span(e).Start }) {
			return finding.Finding{}, false, nil
		}
	}
	return finding.Finding{Witness: witness(m, c, all...)}, true, nil
}

// takeTurn reports whether the object's search has ended.
func (o *object) takeTurn(ctx context.Context, m *model.History, budget *limit.Budget) bool {
	if o.search == nil && ctx.Err() != nil {
		o.err = context.Cause(ctx)
		return true
	}
	if o.search == nil {
		o.search = newLinearizer(m.Apart(o.events), true, budget)
	}
	found, err := o.search.run(ctx, turn)
	if errors.Is(err, errTurnOver) {
		return false
	}
	if o.err = err; err == nil {
		o.found = found.lift(o.search.m)
	}
	o.search = nil
	return true
}
