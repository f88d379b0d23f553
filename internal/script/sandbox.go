package script

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"sync"
	"time"

	"go.starlark.net/starlark"
	"go.starlark.net/syntax"

	"github.com/ccverify/ccverify/internal/limit"
)

// What one call of a script may use.
const (
	maxSteps  = 5_000_000
	maxGrowth = 1 << 30 // bytes
)

var dialect = &syntax.FileOptions{Set: true, While: true, TopLevelControl: true, GlobalReassign: true, Recursion: true}

// Starlark reaches no file, network or clock unless it is given a function that does. The one
// given here replaces range, since list(range(n)) would take a single step for any n.
var predeclared = starlark.StringDict{
	"UNKNOWN":  unknown{},
	factorName: starlark.NewBuiltin(factorName, newFactor),
	"range": starlark.NewBuiltin("range", func(thread *starlark.Thread, _ *starlark.Builtin, args starlark.Tuple, kwargs []starlark.Tuple) (starlark.Value, error) {
		r, err := starlark.Call(thread, starlark.Universe["range"], args, kwargs)
		if err == nil && starlark.Len(r) > maxSteps {
			return nil, errSteps
		}
		return r, err
	}),
}

var errSteps = fmt.Errorf("the script takes more than its budget of %d steps", maxSteps)

// unknown is what an operation that judges its output gets in place of a hidden one.
type unknown struct{}

func (unknown) String() string        { return "UNKNOWN" }
func (unknown) Type() string          { return "UNKNOWN" }
func (unknown) Freeze()               {}
func (unknown) Truth() starlark.Bool  { return false }
func (unknown) Hash() (uint32, error) { return 0, nil }

// sandbox is a thread with its limits. It is kept for further calls, unless one has failed.
type sandbox struct {
	thread starlark.Thread
	ctx    context.Context
	heap   int64
	looked time.Time
}

var sandboxes = sync.Pool{New: func() any { return newSandbox() }}

const sandboxName = "sandbox"

const stride = 8 // few enough steps that a string which doubles is caught in time

func newSandbox() *sandbox {
	s := &sandbox{}
	s.thread.Print = func(*starlark.Thread, string) {}
	s.thread.Load = func(*starlark.Thread, string) (starlark.StringDict, error) {
		return nil, errors.New("a script may not load other files")
	}
	s.thread.OnMaxSteps = s.watch
	s.thread.SetLocal(sandboxName, s)
	return s
}

func (s *sandbox) start(ctx context.Context) *starlark.Thread {
	s.ctx, s.heap, s.looked, s.thread.Steps = ctx, 0, time.Time{}, 0
	s.thread.SetMaxExecutionSteps(stride)
	return &s.thread
}

func (s *sandbox) watch(thread *starlark.Thread) {
	thread.SetMaxExecutionSteps(thread.Steps + stride)
	switch {
	case thread.Steps > maxSteps:
		thread.Cancel(errSteps.Error())
	case s.ctx.Err() != nil:
		thread.Cancel(context.Cause(s.ctx).Error())
	case s.looked.IsZero():
		s.looked = time.Now()
	case time.Since(s.looked) >= time.Millisecond:
		now := limit.Heap()
		s.looked, s.heap = time.Now(), cmp.Or(s.heap, now)
		if now-s.heap > maxGrowth {
			thread.Cancel(errGrowth.Error())
		}
	}
}

// execute reads a script, unless its text is given, and runs its top level.
func execute(ctx context.Context, path string, text []byte) (*syntax.File, starlark.StringDict, error) {
	if text == nil {
		if info, err := os.Stat(path); err == nil && (!info.Mode().IsRegular() || info.Size() > maxScript) {
			return nil, nil, fmt.Errorf("%s: a script must be a regular file of at most 1MiB", path)
		}
		var err error
		if text, err = os.ReadFile(path); err != nil {
			return nil, nil, fmt.Errorf("the script %s: %w", path, errors.Unwrap(err))
		}
	}
	file, err := dialect.Parse(path, bytes.TrimPrefix(text, []byte("\ufeff")), 0)
	if err != nil {
		return nil, nil, err
	}
	globals, err := run(ctx, file)
	return file, globals, err
}

func run(ctx context.Context, file *syntax.File) (starlark.StringDict, error) {
	guardProducts(file)
	program, err := starlark.FileProgram(file, predeclared.Has)
	if err != nil {
		return nil, err
	}
	return limit.Interruptible(ctx, func() (starlark.StringDict, error) {
		globals, err := program.Init(newSandbox().start(ctx), predeclared)
		globals.Freeze()
		return globals, located(err)
	})
}

// invoke calls a function of a script within the limits.
func invoke(ctx context.Context, f starlark.Value, args starlark.Tuple, named []starlark.Tuple) (starlark.Value, error) {
	s := sandboxes.Get().(*sandbox)
	returned, err := starlark.Call(s.start(ctx), f, args, named)
	if err == nil {
		sandboxes.Put(s)
	}
	return returned, err
}

// located puts the script's name and line before the message of an error that it raised.
func located(err error) error {
	raised, ok := errors.AsType[*starlark.EvalError](err)
	if !ok {
		return err // a syntax error has them already
	}
	message := strings.TrimPrefix(raised.Msg, "Starlark computation cancelled: ")
	for _, frame := range slices.Backward(raised.CallStack) {
		if frame.Pos.Line > 0 {
			return fmt.Errorf("%s: %s", frame.Pos, message)
		}
	}
	return errors.New(message)
}

// within gives an error the line at which the script raised it, or else that of the function, which goes by the name.
func within(f *starlark.Function, name string, err error) error {
	if _, raised := errors.AsType[*starlark.EvalError](err); raised || err == nil {
		return located(err)
	}
	return fmt.Errorf("%s: %s: %w", f.Position(), name, err)
}
