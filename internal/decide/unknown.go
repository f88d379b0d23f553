package decide

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/encode"
	"github.com/ccverify/ccverify/internal/engine"
	"github.com/ccverify/ccverify/internal/engine/sources"
	"github.com/ccverify/ccverify/internal/limit"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/order"
	"github.com/ccverify/ccverify/internal/spell"
)

// unremarkable lists the ways in which an engine merely leaves the work to others.
var unremarkable = []error{engine.ErrDeclined, context.Canceled, encode.ErrRelaxed, limit.ErrShare}

// explainUnknown says why the tasks on a criterion gave no verdict, and what might help.
func (d *decider) explainUnknown(ctx context.Context, c criterion.Criterion, reasons []error) error {
	cause := context.Cause(ctx)
	var parts []string
	if cause != nil {
		parts = append(parts, cause.Error())
	}
	_, memory := errors.AsType[*limit.MemoryError](cause)
	var reached []string
	for _, err := range reasons {
		if _, is := errors.AsType[*limit.MemoryError](err); is {
			memory = true
		}
		if stopped, ok := errors.AsType[*limit.Stopped](err); ok && len(reached) < 2 && !slices.ContainsFunc(reached, func(other string) bool { return sameEngine(other, stopped.Reached) }) {
			reached = append(reached, stopped.Reached)
		}
		if text := err.Error(); !slices.ContainsFunc(unremarkable, func(other error) bool { return errors.Is(err, other) }) && !slices.Contains(parts, text) {
			parts = append(parts, text)
		}
	}
	parts = append(parts, reached...)
	if len(parts) == 0 {
		return engine.ErrDeclined
	}
	if memory {
		parts = append(parts, "a larger --max-memory may help")
	} else if errors.Is(cause, context.DeadlineExceeded) && d.remedies != nil {
		parts = append(parts, "what may help: "+spell.List(d.remedies()(c), "or"))
	}
	return errors.New(strings.Join(parts, "; "))
}

// sameEngine reports whether two accounts of progress differ only in their numbers.
func sameEngine(a, b string) bool {
	return slices.Equal(strings.FieldsFunc(a, unicode.IsDigit), strings.FieldsFunc(b, unicode.IsDigit))
}

// remedies lists what would make this history easier, and nothing that it has already. It looks at the history only once, as time is up.
func remedies(m *model.History) func(criterion.Criterion) []string {
	change, most := sources.Obstacle(m), 0
	_, interleaved := order.EstimateTimes(m)
	unknown := len(m.Where(func(e *model.Event) bool { return e.Optional }))
	if m.Times != nil {
		most = mostAtOnce(m)
	}
	return func(c criterion.Criterion) []string {
		remedies := []string{"a longer --timeout", "a shorter run"}
		d := c.Definition()
		timed := d.Uses(criterion.RT)
		if change != "" && d.Known() && !d.OnlyForever() && (!timed || m.Builtin.K > 0) {
			remedies = append(remedies, change)
		}
		if !interleaved && m.Lanes > 1 && !d.OnlyForever() {
			remedies = append(remedies, "events listed in the order they ran")
		}
		if unknown > 1 {
			remedies = append(remedies, fmt.Sprintf("fewer than these %d updates of unknown outcome", unknown))
		}
		if timed && most > 2 {
			remedies = append(remedies, fmt.Sprintf("fewer than %d calls at once on one key", most))
		}
		return remedies
	}
}

// mostAtOnce returns how many completed calls on one object overlap at some time.
func mostAtOnce(m *model.History) (most int) {
	for _, events := range m.ByKey(m.Where(func(e *model.Event) bool { return !e.Optional && !e.Forever })) {
		var starts, ends []int64
		for _, e := range events {
			starts, ends = append(starts, m.Span(e).Start), append(ends, m.Span(e).End)
		}
		slices.Sort(starts)
		slices.Sort(ends)
		for i, start := range starts {
			ended, _ := slices.BinarySearch(ends, start)
			most = max(most, i+1-ended)
		}
	}
	return most
}
