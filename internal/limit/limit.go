// Package limit states the bounds on input, and enforces the bound on memory.
package limit

import "fmt"

// The bounds on input. docs/limits.md explains them to users.
const (
	// Nesting is how deep lists and objects may nest in one value.
	Nesting = 100
	// Digits is how long a number may be once its exponent is written out.
	Digits = 10_000
	// RecordBytes is the size of one event, line or value in a file.
	RecordBytes = 32 << 20
	// Arguments is how many one call may take.
	Arguments = 255
	// Window is the largest k of a window stream.
	Window = 10_000
	// Events is the length of a history.
	Events = 20_000_000
	// FileBytes is the size of a file once it is decompressed.
	FileBytes int64 = 8 << 30
)

// The errors for bounds that several readers enforce.
var (
	ErrNesting   = fmt.Errorf("a value nests deeper than the limit of %d", Nesting)
	ErrArguments = fmt.Errorf("more arguments than the limit of %d", Arguments)
	ErrEvents    = fmt.Errorf("more events than the limit of %d", Events)
)

// Stopped is an error with a word on how far the work had got.
type Stopped struct {
	Cause   error
	Reached string
}

func (e *Stopped) Error() string { return e.Cause.Error() }
func (e *Stopped) Unwrap() error { return e.Cause }
