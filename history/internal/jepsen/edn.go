package jepsen

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/history/internal/edn"
	"github.com/ccverify/ccverify/history/internal/format"
	"github.com/ccverify/ccverify/history/internal/source"
)

// ednReader reads values through one scratch buffer.
type ednReader struct {
	*edn.Decoder
	values  *format.Interner
	decode  func([]byte) ([]byte, error)
	scratch []byte
	// words holds the plain values of the fields that have few, such as :type and :f.
	words [256]word
}

func newEDNReader(rd *format.Reader, from io.Reader) *ednReader {
	return &ednReader{Decoder: edn.NewDecoder(from), values: &rd.Values, decode: rd.Text.Decode}
}

// mended is how an error's text is decoded. It is only shown, so its encoding is no evidence.
func mended(text []byte) ([]byte, error) { return bytes.ToValidUTF8(text, []byte("\ufffd")), nil }

// into reads the next value into a slot of l.
func (d *ednReader) into(l *line, slot *adt.Value) error {
	d.Decode = d.decode
	if slot == &l.fault {
		d.Decode = mended
	}
	json, sets, err := d.AppendJSON(d.scratch[:0])
	if err != nil {
		return err
	}
	d.scratch = json
	*slot, err = d.values.Parse(json)
	if slot == &l.value.Value {
		l.value.given, l.value.sets = err == nil, sets
	}
	return err
}

// peekPosition looks at the next value, and leaves it to be skipped as any that cannot refuse a file.
func (d *ednReader) peekPosition() int64 {
	d.Mark()
	defer d.Unmark()
	token, _ := d.Name()
	position := positionOf(string(token))
	d.Rewind()
	return position
}

func (d *ednReader) operation(l *line) error {
	given := make([]*adt.Value, 0, 7)
	d.Bracket()
	for {
		if c, _ := d.Peek(); c == '}' {
			d.Bracket()
			return nil
		}
		field, err := d.Name()
		if err != nil {
			return err
		}
		slot, position := l.place(string(field))
		switch {
		case slices.Contains(given, slot):
			return fmt.Errorf("the key :%s stands twice", field)
		case slot != nil:
			given = append(given, slot)
		case position != nil:
			*position = d.peekPosition()
		}
		if slot == nil || slot == &l.fault || slot == &l.value.Value {
			err = d.tolerantly(l, slot, given)
		} else {
			err = d.into(l, slot)
		}
		if err != nil {
			return err
		}
	}
}

// ReadEDN reads operations that are maps or records, one after another or in a vector or list.
func ReadEDN(rd *format.Reader) error {
	r := newRun(rd)
	rd.Values.Packer = new(format.Packer)
	parse := func(put func(*line) error) error { return newEDNReader(rd, rd.Text).operations(rd.Text, put) }
	err := format.Relay(parse, func(l *line) error { return format.Locate(l.number, r.take(l)) })
	if at, located := errors.AsType[*format.Error](err); located && errors.Is(err, format.ErrCut) {
		err = rd.Cut(at.Line) // only now, as it warns and so does take
	}
	if err != nil {
		return err
	}
	return r.translate()
}

// operations gives take each of them.
func (d *ednReader) operations(text *source.Text, take func(*line) error) error {
	var (
		closer byte // of the vector or list around the operations
		l      line
	)
	for {
		c, err := d.PeekUntagged()
		l = line{}
		l.number = text.LineAt(d.Offset())
		switch {
		case errors.Is(err, io.EOF) && closer == 0:
			return nil
		case err != nil:
		case c == '{':
			if !d.plainOperation(&l) {
				l = line{number: l.number}
				err = d.operation(&l)
			}
			if err == nil {
				err = take(&l)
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
		switch {
		case err == nil:
		case errors.Is(err, errOpen):
			return format.ErrorAt(l.number, err)
		case errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF):
			// A lost brace or quote also runs to the end, and leaving out all it swallowed would lose events.
			if last := text.LastLine(); last > l.number && c == '{' {
				return format.ErrorAt(l.number, fmt.Errorf("this operation is still open where the file ends, on line %d: close it or, if the file was cut off, delete it", last))
			}
			return format.ErrorAt(min(l.number, text.LastLine()), format.ErrCut)
		default:
			return format.Locate(text.LineAt(d.Offset()), err)
		}
	}
}
