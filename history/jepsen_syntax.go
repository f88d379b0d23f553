package history

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/history/internal/edn"
)

// jepsenLine is an invocation or a completion, in any of Jepsen's three syntaxes.
type jepsenLine struct {
	process, kind, f, value, fault adt.Value
	hasValue, isSet                bool
	line                           int
}

// slot returns where the named field goes, or nil for a field of no interest.
func (l *jepsenLine) slot(field string) *adt.Value {
	switch field {
	case "process":
		return &l.process
	case "type":
		return &l.kind
	case "f":
		return &l.f
	case "error":
		return &l.fault
	case "value":
		l.hasValue = true
		return &l.value
	}
	return nil
}

func (rd *reader) readJepsenJSON() error {
	run := newJepsenRun(rd)
	err := rd.objects(func(s *jsonStream) error {
		l := jepsenLine{line: s.line}
		for {
			field, more, err := s.field()
			if err == nil && !more {
				return rd.locate(l.line, run.take(l))
			} else if slot := l.slot(field); slot != nil {
				*slot, err = s.value()
			} else if err == nil {
				err = s.dec.SkipValue()
			}
			if err != nil {
				return err
			}
		}
	})
	if err != nil {
		return err
	}
	return run.translate()
}

// ednReader reads values through one scratch buffer.
type ednReader struct {
	*edn.Decoder
	values  *interner
	scratch []byte
}

// into reads the next value into a slot of l.
func (d *ednReader) into(l *jepsenLine, slot *adt.Value) (err error) {
	if c, _ := d.Peek(); slot == &l.value {
		l.isSet = c == '#'
	}
	if d.scratch, err = d.AppendJSON(d.scratch[:0]); err == nil {
		*slot, err = d.values.parse(d.scratch)
	}
	return err
}

func (d *ednReader) operation(l *jepsenLine) error {
	given := make([]*adt.Value, 0, 5)
	for d.Bracket(); ; {
		if c, _ := d.Peek(); c == '}' {
			d.Bracket()
			return nil
		}
		field, err := d.Name()
		if slot := l.slot(string(field)); slot != nil {
			if slices.Contains(given, slot) {
				return fmt.Errorf("the key :%s stands twice", field)
			}
			given, err = append(given, slot), d.into(l, slot)
		} else if err == nil {
			err = d.Skip()
		}
		if err != nil {
			return err
		}
	}
}

func (rd *reader) readJepsenEDN() error {
	run, d := newJepsenRun(rd), ednReader{Decoder: edn.NewDecoder(rd.text), values: &rd.values}
	var (
		closer byte // of the vector or list around the operations
		l      jepsenLine
	)
	for {
		c, err := d.Peek()
		l = jepsenLine{line: rd.text.LineAt(d.Offset())}
		switch {
		case errors.Is(err, io.EOF) && closer == 0:
			return run.translate()
		case err != nil:
		case c == '{':
			if err = d.operation(&l); err == nil {
				err = rd.locate(l.line, run.take(l))
			}
		case closer == 0 && (c == '[' || c == '('):
			closer = map[byte]byte{'[': ']', '(': ')'}[c]
			d.Bracket()
		case c == closer:
			closer = 0
			d.Bracket()
		default:
			err = fmt.Errorf("expected an operation, as a map in braces, and found %q", c)
		}
		if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
			// A lost brace or quote also runs to the end, and leaving out all it swallowed would lose events.
			if last := rd.text.LastLine(); last > l.line && c == '{' {
				return rd.errorAt(l.line, fmt.Errorf("this operation is still open where the file ends, on line %d: close it or, if the file was cut off, delete it", last))
			}
			if err = rd.cut(min(l.line, rd.text.LastLine())); err == nil {
				return run.translate()
			}
		}
		if err != nil {
			return rd.locate(rd.text.LineAt(d.Offset()), err)
		}
	}
}
