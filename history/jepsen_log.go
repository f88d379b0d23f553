package history

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/history/internal/edn"
	"github.com/ccverify/ccverify/internal/spell"
)

// logOperation matches "PROCESS :TYPE :F", after whatever the logger put first.
var logOperation = regexp.MustCompile(`(?:^|\s)((?:\d+|:[\w-]*nemesis[\w-]*)\s+:[a-z]+\s+[:"\[])`)

// splitLogLine splits a line that shows an operation from the logger's prefix.
func splitLogLine(line []byte) (prefix, operation []byte, ok bool) {
	// Jepsen puts a tab before the type, which spares the regular expression most of the line.
	if tab := bytes.Index(line, []byte("\t:")); tab > 0 {
		from := bytes.LastIndexAny(bytes.TrimRight(line[:tab], " \t"), " \t") + 1
		if isInteger(bytes.TrimSpace(line[from:tab])) {
			return line[:from], line[from:], true
		}
	}
	at := logOperation.FindSubmatchIndex(line)
	if at == nil {
		return nil, nil, false
	}
	return line[:at[2]], line[at[2]:], true
}

// readJepsenLog reads history.txt, or the lines of a log that show operations.
func (rd *reader) readJepsenLog() error {
	run, d := newJepsenRun(rd), ednReader{Decoder: edn.NewDecoder(nil), values: &rd.values}
	var (
		l                  jepsenLine
		others, firstOther int
		stray              error // for the first line that only a log may have
		bare               bool  // there is no logger's prefix, so this is history.txt
		inError            bool  // Jepsen prints an operation's error as it is, line ends and all
	)
	err := rd.lines(func(line []byte, number int, ended bool) (err error) {
		prefix, operation, ok := splitLogLine(line)
		switch {
		case ok:
		case !ended:
			return io.ErrUnexpectedEOF
		case bytes.Contains(line, []byte("\t:")):
			return notAnOperation(line)
		default:
			if others++; others == 1 {
				firstOther = number
			}
			if !inError && stray == nil {
				stray = rd.errorAt(number, notAnOperation(line))
			}
			return nil
		}
		bare = bare || len(prefix) == 0
		l = jepsenLine{line: number, hasValue: true}
		d.Reset(operation)
		for _, slot := range []*adt.Value{&l.process, &l.kind, &l.f, &l.value} {
			if err = d.into(&l, slot); errors.Is(err, io.ErrUnexpectedEOF) {
				return unfinished{errors.New("the line ends before the operation's value does")}
			} else if err != nil {
				return err
			}
		}
		if read, after := operation[:d.Offset()], operation[d.Offset():]; len(bytes.TrimSpace(after)) > 0 {
			// What follows the value is the error: a column of its own, which no invocation has.
			if l.kind == adt.Text("invoke") || bytes.Contains(read, []byte("\t")) && bytes.TrimLeft(after, " ")[0] != '\t' {
				return fmt.Errorf("%q follows the operation's value; a string needs quotes", spell.Clip(string(bytes.TrimSpace(after))))
			}
			l.fault = adt.Text(string(bytes.TrimSpace(after)))
		} else if !ended && !bytes.ContainsAny(operation[len(operation)-1:], `])}"`) {
			// A number or a word that was cut short still parses.
			if text, isText := l.value.Text(); isText && (text == "n" || text == "ni") || rd.opts.AllowCut {
				return io.ErrUnexpectedEOF
			}
			rd.warn(fmt.Sprintf("line %d has no line end; if the file was cut off there, --allow-cut leaves the line out", number))
		}
		inError = l.fault != adt.Value{}
		return run.take(l)
	})
	switch {
	case err != nil:
		return err
	case stray != nil && (bare || run.clock == 0):
		return stray
	case others > 0:
		rd.warn(fmt.Sprintf("passed over %s with no operation, the first on line %d", spell.Count(others, "line"), firstOther))
	}
	return run.translate()
}

func notAnOperation(line []byte) error {
	return fmt.Errorf("%q is not an operation: expected PROCESS :TYPE :F VALUE", spell.Clip(string(line)))
}
