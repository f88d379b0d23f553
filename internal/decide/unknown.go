package decide

import (
	"context"
	"errors"
	"slices"
	"strings"
	"unicode"

	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/builtin"
	"github.com/ccverify/ccverify/internal/encode"
	"github.com/ccverify/ccverify/internal/limit"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/saturate"
	"github.com/ccverify/ccverify/internal/spell"
	"github.com/ccverify/ccverify/internal/sweep"
	"github.com/ccverify/ccverify/internal/walk"
)

// errDeclined says that an engine does not fit the history, or had nothing to go on.
var errDeclined = errors.New("no engine fits the history")

// unremarkable lists the ways in which an engine merely leaves the work to others.
var unremarkable = []error{errDeclined, context.Canceled, saturate.ErrUnfit, sweep.ErrNoGuess, walk.ErrLost, encode.ErrRelaxed, limit.ErrShare}

// explainUnknown says why the tasks on a criterion gave no verdict, and what might help.
func explainUnknown(ctx context.Context, m *model.History, c criterion.Criterion, reasons []error) error {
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
		return errDeclined
	}
	if memory {
		parts = append(parts, "a larger --max-memory may help")
	} else if errors.Is(cause, context.DeadlineExceeded) {
		parts = append(parts, "what may help: "+spell.List(remedies(m, c, reasons), "or"))
	}
	return errors.New(strings.Join(parts, "; "))
}

// sameEngine reports whether two accounts of progress differ only in their numbers.
func sameEngine(a, b string) bool {
	return slices.Equal(strings.FieldsFunc(a, unicode.IsDigit), strings.FieldsFunc(b, unicode.IsDigit))
}

func remedies(m *model.History, c criterion.Criterion, reasons []error) []string {
	remedies := []string{"a longer --timeout", "a shorter run"}
	if slices.Contains([]builtin.Family{builtin.Memory, builtin.Window, builtin.Log}, m.Builtin.Family) &&
		slices.ContainsFunc(reasons, func(err error) bool { return errors.Is(err, saturate.ErrUnfit) }) {
		remedies = append(remedies, "plain writes of distinct values")
	}
	if m.Times == nil {
		remedies = append(remedies, "events listed in the order they ran")
	} else if c == criterion.Lin {
		remedies = append(remedies, "fewer calls at once or of unknown outcome")
	}
	return remedies
}
