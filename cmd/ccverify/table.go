package main

import (
	"slices"
	"sync"
	"time"

	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/decide"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/view/report"
)

// table prints the results for one history. Quick ones wait, so as to appear in the order of the
// hierarchy; once the work is seen to be long on a screen, each is printed as soon as it is known. Those
// that are unknown are left for after the explanations.
type table struct {
	terminal *report.Terminal
	m        *model.History
	progress *progress
	screen   bool

	mu           sync.Mutex
	timer        *time.Timer
	waiting      []*decide.Result
	live, closed bool
}

// start returns the function that takes each result.
func (t *table) start() func(*decide.Result) {
	if t.screen {
		t.timer = time.AfterFunc(patience, func() { t.flush(nil, true) })
	}
	return func(r *decide.Result) { t.flush(r, false) }
}

func (t *table) flush(r *decide.Result, now bool) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if r != nil && r.Verdict != criterion.Unknown {
		t.waiting = append(t.waiting, r)
	}
	if t.closed || !t.live && !now {
		return
	}
	slices.SortStableFunc(t.waiting, func(a, b *decide.Result) int { return criterion.Compare(a.Criterion, b.Criterion) })
	t.progress.aside(func() {
		if !t.live {
			t.terminal.Heading(t.m)
		}
		for _, r := range t.waiting {
			t.terminal.Result(t.m, r)
		}
	})
	t.live, t.waiting = true, nil
}

// finish prints what is waiting, if asked to, and nothing after that.
func (t *table) finish(flush bool) {
	if flush {
		t.flush(nil, true)
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	t.closed = true
	if t.timer != nil {
		t.timer.Stop()
	}
}
