package search

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/limit"
	"github.com/ccverify/ccverify/internal/linear"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/spell"
	"github.com/ccverify/ccverify/internal/work"
)

// linearizer is a search of one history that can be run a part at a time, within the limits.
type linearizer struct {
	m       *model.History
	d       *criterion.Definition
	account *limit.Account
	box     *box // nil before the first step
	search  *linear.Search

	expire         bool // see Nearby
	counted, drawn int
	spent          time.Duration
}

func newLinearizer(m *model.History, d *criterion.Definition, budget *limit.Budget) *linearizer {
	return &linearizer{m: m, d: d, account: budget.Open("the search")}
}

var errTurnOver = errors.New("the search has taken its steps")

// between is how many steps are taken between two looks at the limits.
const between = 256

// The work of a step of the search or of the machine, and how many of those it costs to ask the type for a
// transition that the memo lacks.
const (
	perStep     = 350 * time.Nanosecond
	stepsPerRun = 24
)

// run finds a linearization of m without its endless events and the unknown ones that it does not need,
// or else the outputs that stood in the way, the last first. After the given number of steps it
// returns errTurnOver, and may be run again.
func (l *linearizer) run(ctx context.Context, steps int) (f found, err error) {
	defer func() {
		if !errors.Is(err, errTurnOver) {
			l.close()
		}
	}()
	if l.box == nil {
		if f, err = l.begin(ctx); l.search == nil {
			return f, err
		}
	}
	b := l.box
	for b.ctx = ctx; steps > 0; steps -= between {
		outcome := l.search.Run(between)
		if err := l.limits(); err != nil {
			return f, err
		}
		switch outcome {
		case linear.Found:
			return b.spell(l.search.Word()), nil
		case linear.Exhausted:
			core := []model.ID{}
			for e, blamed := range slices.Backward(b.blamed) {
				if blamed {
					core = append(core, model.ID(e))
				}
			}
			return l.violated(core), nil
		}
	}
	return f, errTurnOver
}

func (l *linearizer) close() {
	if l.account.Close(); l.search != nil {
		l.search.Close()
	}
}

// begin sets up the search, unless what is known of the type settles the matter.
func (l *linearizer) begin(ctx context.Context) (f found, err error) {
	m, plain := l.m, isPlain(l.m, l.d)
	if plain {
		m = anonymous(m)
	}
	b := newBox(m, l.d)
	if b == nil {
		return found{core: []model.ID{}}, nil
	}
	if plain && onlyGrows(l.m) {
		f.word, f.core, err = newGrowing(b).linearize(ctx)
		return f, err
	}
	l.box = b
	var doomed []model.ID
	if l.expire {
		b.problem.Foresight = func(*linear.Frontier) linear.Foresight { return newExpiry(b.problem.Calls) }
	} else if declared := adt.VersionOf(l.m.Type); declared != nil && l.d.Total() {
		b.versions = newVersions(b, declared)
		doomed, b.problem.Foresight, b.problem.Texts = b.versions.fallen(), b.versions.foresight, b.texts
	} else if plain && l.m.Builtin.IsBuiltIn() {
		unused := &searcher{box: b}
		unused.foresight = unused.newForesight()
		doomed = unused.foresight.doomed()
		b.problem.Foresight = func(frontier *linear.Frontier) linear.Foresight {
			s := cmp.Or(unused, &searcher{box: b})
			if s.frontier, unused = frontier, nil; s.foresight == nil {
				s.foresight = s.newForesight()
			}
			return s
		}
	}
	if doomed != nil || b.machine.Err != nil {
		return l.violated(doomed), b.machine.Err
	}
	l.search = linear.New(b.problem)
	return f, nil
}

func (l *linearizer) violated(core []model.ID) found {
	return found{core: core, byVersion: l.box.versions != nil && l.box.versions.used}
}

// limits returns the type's error, or that of a limit that has been reached.
func (l *linearizer) limits() error {
	b := l.box
	if b.machine.Err != nil && b.ctx.Err() == nil {
		return b.machine.Err
	}
	size, steps := l.search.Bytes()+b.machine.Bytes, b.steps+stepsPerRun*b.machine.Runs
	spent := time.Duration(between+steps-l.counted)*perStep + time.Duration(max(size-l.drawn, 0))/2
	l.spent += spent
	if b.pools != nil {
		size += 100 * len(b.pools.nodes)
	}
	if err := cmp.Or(work.Spend(b.ctx, spent), l.account.Draw(int64(size-l.drawn))); err != nil {
		return &limit.Stopped{Cause: err, Reached: l.progress()}
	}
	l.counted, l.drawn = steps, size
	return nil
}

// progress says how far the search has got, and names the calls of unknown outcome that it stalls on.
func (l *linearizer) progress() string {
	const named = 3
	placed, open := l.search.Progress()
	text := fmt.Sprintf("a search ordered at most %d of %d events, in %d steps", placed, len(l.box.events), l.box.steps)
	if len(open) < named || l.m.Builtin.IsBuiltIn() {
		return text
	}
	var names []string
	for _, c := range open[len(open)-named:] {
		names = append(names, spell.Clip(l.m.Name(l.box.events[c])))
	}
	text += fmt.Sprintf("; %d calls were open there with no end, the latest %s", len(open), spell.List(names, "and"))
	if l.box.versions == nil {
		text += "; if the type declared a version, that would bound how many took effect"
	}
	return text
}
