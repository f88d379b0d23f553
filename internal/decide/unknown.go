package decide

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/ccverify/ccverify/internal/encode"
	"github.com/ccverify/ccverify/internal/limit"
	"github.com/ccverify/ccverify/internal/saturate"
	"github.com/ccverify/ccverify/internal/sweep"
	"github.com/ccverify/ccverify/internal/walk"
)

// errDeclined says that an engine does not fit the history, or had nothing to go on.
var errDeclined = errors.New("no engine fits the history")

// unremarkable lists the ways in which an engine merely leaves the work to others.
var unremarkable = []error{errDeclined, context.Canceled, saturate.ErrUnfit, sweep.ErrNoGuess, walk.ErrLost, encode.ErrRelaxed, limit.ErrShare}

// explainUnknown says why the tasks on a criterion gave no verdict, and what might help.
func explainUnknown(ctx context.Context, reasons []error) error {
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
		if stopped, ok := errors.AsType[*limit.Stopped](err); ok && len(reached) < 2 {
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
		parts = append(parts, "a longer --timeout may help, or a shorter run, distinct values, or events listed in the order they ran")
	}
	return errors.New(strings.Join(parts, "; "))
}
