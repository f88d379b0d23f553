package history

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/history/internal/binary"
	"github.com/ccverify/ccverify/history/internal/format"
	"github.com/ccverify/ccverify/history/internal/source"
	"github.com/ccverify/ccverify/internal/limit"
)

// Options override what a file says, or what is detected. The zero value overrides nothing.
type Options struct {
	// Format is json, text, jepsen, plume, cobra or dbcop.
	Format string
	// ADT names the data type, as a trace's adt field does.
	ADT string
	// Type is a data type of the caller's own. It takes the place of ADT and Init.
	Type adt.Type
	// Init is the initial value.
	Init *adt.Value
	// AllowCut reads a file that was cut off without its last, unfinished event.
	AllowCut bool
	// Rename gives operations other names, as "FROM=TO,...". Ignore leaves some out, as "NAME,...".
	Rename, Ignore string
	// Keyed says whether the values of a Jepsen history are [key value].
	Keyed *bool
	// Overdraft lets a transfer of a bank run take more than its account holds.
	Overdraft bool
	// Blanks lets the history ask for some outputs. See History.Blanks.
	Blanks bool
}

// ErrCut is the cause of the Error for a file that ends in the middle of an event.
var ErrCut = format.ErrCut

// ReadFile reads the history in the named file, or in the folder of a run of Jepsen, Maelstrom, Cobra or DBCop.
// Faults in the file are of type *Error.
func ReadFile(ctx context.Context, path string, opts Options) (*History, error) {
	if logs := binary.CobraLogs(path); strings.EqualFold(opts.Format, "cobra") || opts.Format == "" && binary.AreCobraLogs(logs) {
		return read(ctx, path, opts, func(rd *format.Reader) error { return binary.ReadCobra(ctx, rd, logs) })
	}
	file, err := historyIn(path)
	if err != nil {
		return nil, &Error{File: path, Cause: err}
	}
	f, err := os.Open(file)
	if err != nil {
		return nil, &Error{File: file, Cause: withoutPath(err)}
	}
	defer f.Close()
	return Read(ctx, file, f, opts)
}

// historyIn returns the path itself, unless it is a folder.
func historyIn(path string) (string, error) {
	if info, err := os.Stat(path); err != nil || !info.IsDir() {
		return path, nil
	}
	for _, name := range []string{"history.edn", "history.edn.gz", "history.bincode"} {
		if _, err := os.Stat(filepath.Join(path, name)); err == nil {
			return filepath.Join(path, name), nil
		}
	}
	for _, name := range []string{"history.txt", "jepsen.log", "latest"} {
		if _, err := os.Stat(filepath.Join(path, name)); err == nil {
			return "", errors.New("is a directory with no history.edn; did you mean " + filepath.Join(path, name) + "?")
		}
	}
	return "", errors.New("is a directory with no history.edn")
}

func withoutPath(err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return pathErr.Err
	}
	return err
}

// Read reads a history in any format, compressed with gzip or not, as a stream.
// The name is for messages, and for finding a script that the trace names.
func Read(ctx context.Context, name string, r io.Reader, opts Options) (*History, error) {
	return read(ctx, name, opts, func(rd *format.Reader) error { return readStream(ctx, rd, r) })
}

func read(ctx context.Context, name string, opts Options, fill func(*format.Reader) error) (*History, error) {
	h := &History{File: name}
	rd := &format.Reader{Ctx: ctx, File: name, Options: format.Options(opts), SetTxn: h.packTxn}
	rd.Store = func(e *format.Event) error {
		if n := len(h.records); n == cap(h.records) && n > 10_000 {
			more := rd.RoomAfter(n)
			h.records = format.WithRoom(h.records, more)
			h.calls = format.WithRoom(h.calls, min(len(h.calls)*more/n, limit.Events))
			h.values = format.WithRoom(h.values, min(len(h.values)*more/n, limit.Events))
			h.times = format.WithRoom(h.times, len(h.times)*more/n)
		}
		err := h.add(e)
		if h.blanks != nil && !opts.Blanks {
			return errBlank
		}
		return err
	}
	var (
		t   adt.Type
		err error
	)
	if rd.Names, err = format.ParseNames(opts.Rename, opts.Ignore); err == nil {
		err = fill(rd)
	}
	if err == nil {
		t, err = rd.Type()
	}
	if err != nil {
		return nil, h.located(err)
	}
	if rd.Names.LeftOut() > 0 && h.namesEvents() {
		return nil, h.errorAt(0, errors.New("--ignore cannot be used where events name their predecessors or what they saw, as it would change whom those name"))
	}
	h.Expect, h.Meta, h.timing, h.Warnings = rd.Expect, rd.Meta, rd.Timing, slices.Concat(rd.Warnings, rd.Names.Warnings())
	for _, a := range rd.Annotations {
		h.Annotations = append(h.Annotations, Annotation(a))
	}
	return h.finish(t)
}

// readStream takes one file through its format.
func readStream(ctx context.Context, rd *format.Reader, r io.Reader) (err error) {
	name := strings.ToLower(rd.Options.Format)
	if name == "cobra" {
		return errors.New("a run of Cobra is a folder of *.log files; name the folder")
	}
	if name == "dbcop" || name == "" && strings.EqualFold(filepath.Ext(rd.File), ".bincode") {
		return binary.ReadDBCop(ctx, rd, r)
	}
	rd.Text, err = source.Open(ctx, r)
	if err != nil {
		return withoutPath(err)
	}
	read, err := chooseFormat(name, rd.Text)
	if err == nil {
		err = read(rd)
	} else {
		err = format.ErrorAt(1, err)
	}
	if fault := rd.Text.Err(); fault != nil {
		return format.ErrorAt(rd.Text.LastLine(), withoutPath(fault))
	}
	if err == nil && rd.Text.Cut() {
		err = rd.Cut(rd.Text.LastLine())
	}
	if err == nil && rd.Text.Latin1() {
		rd.Warn("the file is not UTF-8, and was read as Latin-1")
	}
	return err
}

// located makes an *Error of a format's.
func (h *History) located(err error) error {
	if at, ok := errors.AsType[*format.Error](err); ok {
		return h.errorAt(at.Line, at.Cause)
	}
	return h.errorAt(0, err)
}
