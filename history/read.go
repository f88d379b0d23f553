package history

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/adt/types"
	"github.com/ccverify/ccverify/history/internal/source"
	"github.com/ccverify/ccverify/internal/limit"
	"github.com/ccverify/ccverify/internal/script"
)

// Options override what a file says, or what is detected. The zero value overrides nothing.
type Options struct {
	// Format is json, text, jepsen or plume.
	Format string
	// ADT names the data type, as a trace's adt field does.
	ADT string
	// Type is a data type of the caller's own. It takes the place of ADT and Init.
	Type adt.Type
	// Init is the initial value.
	Init *adt.Value
	// AllowCut reads a file that was cut off without its last, unfinished event.
	AllowCut bool
}

// ErrCut is the cause of the Error for a file that ends in the middle of an event.
var ErrCut = errors.New("the file is cut off in its last line; --allow-cut goes on without that line")

// ReadFile reads the history in the named file. Faults in the file are of type *Error.
func ReadFile(ctx context.Context, path string, opts Options) (*History, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, &Error{File: path, Cause: withoutPath(err)}
	}
	defer f.Close()
	if _, err := os.Stat(filepath.Join(path, "history.edn")); err == nil {
		return nil, &Error{File: path, Cause: errors.New("is a directory; for a Jepsen run, name the history.edn in it")}
	}
	return Read(ctx, path, f, opts)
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
	rd := &reader{History: &History{File: name}, opts: opts}
	var err error
	if rd.text, err = source.Open(ctx, r); err != nil {
		return nil, rd.errorAt(0, withoutPath(err))
	}
	read, err := chooseFormat(opts.Format, rd.text)
	if err == nil {
		err = read(rd)
	} else {
		err = rd.errorAt(1, err)
	}
	if fault := rd.text.Err(); fault != nil {
		return nil, rd.errorAt(rd.text.LastLine(), withoutPath(fault))
	}
	if err == nil && rd.text.Cut() {
		err = rd.cut(rd.text.LastLine())
	}
	if err != nil {
		return nil, err
	}
	if rd.text.Latin1() {
		rd.warn("the file is not UTF-8, and was read as Latin-1")
	}
	t, err := rd.dataType()
	if err != nil {
		return nil, err
	}
	return rd.finish(t)
}

// reader is a History under construction, with what the formats have in common.
type reader struct {
	*History
	opts    Options
	text    *source.Text
	values  interner
	adtName string // what the file says, or what follows from it
	adtLine int
	wasCut  bool
}

// roomAfter guesses, by the size of the file, how many more events will follow the first n.
// Growing step by step would take a fifth of the time of reading. A guess may be far out, so it is capped.
func (rd *reader) roomAfter(n int) int {
	if n < 10_000 {
		return n
	}
	return min(max(rd.text.Extrapolate(n)*21/20-n, n/4), 16*n, max(n/2, 1<<21), limit.Events+1-n)
}

func (rd *reader) add(e *Event) error {
	if n := len(rd.records); n == cap(rd.records) && n > 10_000 {
		more := rd.roomAfter(n)
		rd.records, rd.args = slices.Grow(rd.records, more), slices.Grow(rd.args, len(rd.args)*more/n)
	}
	return rd.History.add(e)
}

// dataType resolves the type once the file has had its say.
func (rd *reader) dataType() (adt.Type, error) {
	if rd.opts.Type != nil {
		rd.typ, rd.init = rd.opts.Type, nil
	}
	if rd.typ != nil {
		return rd.typ, nil
	}
	if rd.opts.Init != nil {
		rd.init = rd.opts.Init
	}
	var err error
	switch {
	case rd.opts.ADT != "":
		rd.typ, err = types.Named(rd.opts.ADT, rd.init)
		rd.adtLine = 0
	case script.Is(rd.adtName):
		rd.typ, err = script.Load(rd.adtName, filepath.Dir(rd.File), rd.init)
	case rd.adtName != "":
		rd.typ, err = types.Named(rd.adtName, rd.init)
	default:
		err, rd.adtLine = errors.New(`the history names no data type: add "adt" to the file, or give --adt`), 1
	}
	if err != nil {
		return nil, rd.errorAt(rd.adtLine, err)
	}
	return rd.typ, nil
}

// cut refuses a file that ends within the record on the given line, unless that is allowed.
func (rd *reader) cut(line int) error {
	if !rd.opts.AllowCut {
		return rd.errorAt(line, ErrCut)
	}
	if !rd.wasCut {
		rd.warn(fmt.Sprintf("the file is cut off; what it holds from line %d on was left out", line))
	}
	rd.wasCut = true
	return nil
}

// lines calls parse for each line that is not blank. Where parse returns io.ErrUnexpectedEOF
// for a last line with no line end, the file was cut off.
func (rd *reader) lines(parse func(line []byte, number int, ended bool) error) error {
	var offset, next int64
	ended, searched := true, 0
	scanner := bufio.NewScanner(rd.text)
	scanner.Buffer(make([]byte, 1<<16), 2*limit.RecordBytes)
	scanner.Split(func(data []byte, atEOF bool) (int, []byte, error) {
		if !atEOF && bytes.IndexByte(data[searched:], '\n') < 0 {
			searched = len(data) // or a long line would be searched from its start after every read
			return 0, nil, nil
		}
		advance, line, err := bufio.ScanLines(data, atEOF)
		if searched = 0; advance > 0 {
			offset, next, ended = next, next+int64(advance), data[advance-1] == '\n'
		}
		return advance, line, err
	})
	for scanner.Scan() && scanner.Err() == nil { // after a fault it would hand on the part of a line
		line := bytes.TrimSpace(scanner.Bytes())
		if len(line) == 0 {
			continue
		}
		number := rd.text.LineAt(offset)
		if !ended && rd.text.Cut() {
			return rd.cut(number)
		}
		err := parse(line, number, ended)
		if !ended && errors.Is(err, io.ErrUnexpectedEOF) {
			return rd.cut(number)
		} else if err != nil {
			return rd.locate(number, err)
		}
	}
	return scanner.Err()
}

// locate gives err a line, unless it has one.
func (rd *reader) locate(line int, err error) error {
	if _, located := errors.AsType[*Error](err); located || err == nil {
		return err
	}
	return rd.errorAt(line, err)
}

// unfinished is a syntax error that more text could have mended.
type unfinished struct{ error }

func (unfinished) Is(target error) bool { return target == io.ErrUnexpectedEOF }
