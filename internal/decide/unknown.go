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
)

// errDeclined says that an engine does not fit the history, or had nothing to go on.
var errDeclined = errors.New("no engine fits the history")

// explainUnknown says why the tasks on a criterion gave no verdict, and what might help.
func explainUnknown(ctx context.Context, reasons []error) error {
	cause := context.Cause(ctx)
	var parts []string
	if cause != nil {
		parts = append(parts, cause.Error())
	}
	_, memory := errors.AsType[*limit.MemoryError](cause)
	reached := ""
	for _, err := range reasons {
		if _, is := errors.AsType[*limit.MemoryError](err); is {
			memory = true
		}
		if stopped, ok := errors.AsType[*sweep.Stopped](err); ok {
			reached = stopped.Reached
		}
		if text := err.Error(); !errors.Is(err, limit.ErrShare) && !errors.Is(err, encode.ErrRelaxed) && !errors.Is(err, errDeclined) && !errors.Is(err, saturate.ErrUnfit) && !errors.Is(err, context.Canceled) && !slices.Contains(parts, text) {
			parts = append(parts, text)
		}
	}
	if reached != "" {
		parts = append(parts, "a sweep "+reached)
	}
	if len(parts) == 0 {
		return errDeclined
	}
	if memory {
		parts = append(parts, "a larger --max-memory may help")
	}
	return errors.New(strings.Join(parts, "; "))
}
