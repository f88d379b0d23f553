package jepsen

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"regexp"
	"slices"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/history/internal/edn"
	"github.com/ccverify/ccverify/internal/limit"
)

// Clojure prints much that it cannot read back: #<Object any text>, keywords with spaces in them, an
// #object with bare text. Where such a thing stands in a field that has no bearing on the verdict,
// the field is taken to run up to the next one that has, or to the end of its operation.

var (
	errStray = errors.New("more follows the operation's value; a string needs quotes")
	errOpen  = errors.New("this operation is still open where the next one starts: close its braces and quotes")
)

// tolerantly reads a field into its slot, or skips it if that is nil.
func (d *ednReader) tolerantly(l *line, slot *adt.Value, given []*adt.Value) (err error) {
	d.Mark()
	defer d.Unmark()
	if slot == nil {
		err = d.Skip()
	} else {
		err = d.into(l, slot)
	}
	if err == nil {
		next, atEnd := d.Peek()
		if atEnd == nil && (next != '}' && next != ':' && next != '"' || d.BrokenText() != nil && swallowed.Match(d.BrokenText())) {
			err = errStray
		}
	}
	if err == nil || errors.Is(err, limit.ErrNesting) {
		return err
	}
	d.Rewind()
	rest, ended := d.restOfOperation()
	switch {
	case swallowed.Match(rest):
		return errOpen
	case rest == nil || !ended && errors.Is(err, io.ErrUnexpectedEOF):
		return err
	}
	field := rest[:nextField(l, rest, given)]
	if slot == &l.fault {
		l.fault = adt.Text(string(bytes.Trim(field, ", \t\n")))
	} else if slot != nil {
		l.value, l.unreadable = value{}, cmp.Or(whole(err), errStray)
	}
	d.Advance(len(field))
	return nil
}

// whole keeps the error of a value from being taken for that of a file which is cut off.
func whole(err error) error {
	if errors.Is(err, io.ErrUnexpectedEOF) {
		return errors.New("the operation's value has a bracket or quote that is not closed")
	}
	return err
}

const opening = `(?:#[\w.]+)?\{`

var (
	boundary  = regexp.MustCompile(`\}[\s,]*\n[\s,]*` + opening + `[^\n]*:process[\s,]`)
	lastBrace = regexp.MustCompile(`\}[\s,]*[\])]?\s*$`)
	// swallowed matches text that holds the start of another operation.
	swallowed = regexp.MustCompile(`\n\s*` + opening + `(?:[^\n]*|[^{}]*):process[\s,]|\}[\s,]*` + opening + `[^{}]*:process[\s,]`)
	fieldName = regexp.MustCompile(`[\s,]:(process|type|f|value|key|final\?)[\s,]`)
)

// restOfOperation returns the text up to the operation's closing brace, or nil if it has none, and
// whether its last line is ended.
func (d *ednReader) restOfOperation() (rest []byte, ended bool) {
	for n := 1 << 10; ; n *= 4 {
		ahead := d.Ahead(n)
		if at := boundary.FindIndex(ahead); at != nil {
			return ahead[:at[0]], true
		}
		if len(ahead) == n {
			continue
		}
		if at := lastBrace.FindIndex(ahead); at != nil {
			return ahead[:at[0]], bytes.HasSuffix(ahead, []byte("\n"))
		}
		return nil, false
	}
}

// nextField returns where, in the rest of an operation, reading can go on. The unreadable text may
// name fields too, so a name counts if whole fields follow it, or else is the last of one that must come.
func nextField(l *line, rest []byte, given []*adt.Value) int {
	last := map[*adt.Value]int{}
	for _, at := range fieldName.FindAllSubmatchIndex(rest, 64) {
		slot, _ := l.place(string(rest[at[2]:at[3]]))
		if slices.Contains(given, slot) {
			continue
		}
		if slot == &l.process || slot == &l.kind || slot == &l.f {
			last[slot] = at[0]
		}
		if _, found := last[nil]; !found && areFields(rest[at[0]:]) {
			last[nil] = at[0]
		}
	}
	next := len(rest)
	for _, at := range last {
		next = min(next, at)
	}
	return next
}

func areFields(text []byte) bool {
	var d edn.Decoder
	d.Reset(text)
	seen := map[string]bool{}
	for {
		c, err := d.Peek()
		if err != nil || c != ':' {
			return errors.Is(err, io.EOF)
		}
		name, _ := d.Name() // a keyword is there
		if seen[string(name)] {
			return false
		}
		seen[string(name)] = true
		if d.Skip() != nil {
			return false
		}
	}
}
