// Package edn reads a stream of EDN, as Clojure prints it, and spells chosen values as JSON.
//
// Keywords, symbols and characters become strings; lists, vectors and sets become arrays; tags are
// dropped. Most of a Jepsen history is stack traces and fields of no interest, which are skipped
// here without being built: BenchmarkAgainstLibrary shows what that saves.
package edn

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/ccverify/ccverify/internal/limit"
)

// Decoder reads EDN values one after another.
type Decoder struct {
	scanner
	depth int
}

// NewDecoder reads from r.
func NewDecoder(r io.Reader) *Decoder {
	return &Decoder{scanner: scanner{r: r, buf: make([]byte, 0, 1<<16)}}
}

// Reset makes d read text instead.
func (d *Decoder) Reset(text []byte) { *d = Decoder{scanner: scanner{buf: text, word: d.word}} }

// Peek returns the first byte of the next value, or a closing bracket. It passes over
// comments, discarded values and tags. At the end of the input it returns io.EOF.
func (d *Decoder) Peek() (byte, error) {
	for {
		c, err := d.skipSpace()
		if err != nil || c != '#' {
			return c, err
		}
		switch next, _ := d.peekAt(1); next {
		case '{', '"', '#':
			return c, nil
		case '_':
			d.pos += 2
			if err := d.nested(d.Skip); err != nil {
				return 0, err
			}
		case '\'':
			d.pos += 2
		default:
			d.token()
			if _, err := d.skipSpace(); err != nil {
				return 0, unexpected(err)
			}
		}
	}
}

// Bracket consumes the bracket that Peek returned.
func (d *Decoder) Bracket() { d.pos++ }

// Name reads the next value and returns its text if it is a keyword, symbol or string.
// The text is valid until the next call.
func (d *Decoder) Name() ([]byte, error) {
	c, err := d.Peek()
	switch {
	case err != nil:
		return nil, unexpected(err)
	case c == '"':
		return d.text()
	case c == '#' || c == '\\' || class[c] != inToken:
		return nil, d.Skip()
	default:
		return bytes.TrimPrefix(d.token(), []byte(":")), nil
	}
}

// Skip passes over the next value.
func (d *Decoder) Skip() error {
	_, err := d.value(nil, false)
	return err
}

// AppendJSON appends the next value as JSON.
func (d *Decoder) AppendJSON(dst []byte) ([]byte, error) { return d.value(dst, true) }

func unexpected(err error) error {
	if errors.Is(err, io.EOF) {
		return io.ErrUnexpectedEOF
	}
	return err
}

func (d *Decoder) value(dst []byte, keep bool) ([]byte, error) {
	c, err := d.Peek()
	if err != nil {
		return nil, unexpected(err)
	}
	if c == '#' {
		if next, _ := d.peekAt(1); next == '{' {
			d.pos++
			return d.unordered(dst, keep, c)
		} else if next == '"' {
			d.pos, c = d.pos+1, next
		}
	}
	var text []byte
	switch c {
	case '[':
		return d.sequence(dst, keep, ']')
	case '(':
		return d.sequence(dst, keep, ')')
	case '{':
		return d.unordered(dst, keep, c)
	case ']', ')', '}':
		return nil, fmt.Errorf("unexpected %q", c)
	case '"':
		text, err = d.text()
	case '\\':
		text, err = d.character()
	default:
		if text = d.token(); keep {
			return appendAtom(dst, text)
		}
	}
	if err != nil || !keep {
		return dst, err
	}
	return jsontext.AppendQuote(dst, text)
}

// nested reads something that values stand within.
func (d *Decoder) nested(read func() error) error {
	if d.depth++; d.depth > limit.Nesting {
		return limit.ErrNesting
	}
	err := read()
	d.depth--
	return err
}

// items calls read at the start of each item of a collection.
func (d *Decoder) items(closer byte, read func() error) error {
	return d.nested(func() error {
		for d.pos++; ; {
			if c, err := d.Peek(); err != nil {
				return unexpected(err)
			} else if c == closer {
				d.pos++
				return nil
			}
			if err := read(); err != nil {
				return err
			}
		}
	})
}

func (d *Decoder) sequence(dst []byte, keep bool, closer byte) ([]byte, error) {
	if !keep {
		return dst, d.items(closer, d.Skip)
	}
	dst = append(dst, '[')
	err := d.items(closer, func() (err error) {
		dst, err = d.value(dst, true)
		dst = append(dst, ',')
		return err
	})
	return append(bytes.TrimSuffix(dst, []byte(",")), ']'), err
}

// unordered reads a map or, if kind is '#', a set.
func (d *Decoder) unordered(dst []byte, keep bool, kind byte) ([]byte, error) {
	var items [][]byte
	count := 0
	err := d.items('}', func() error {
		item, err := d.value(nil, keep)
		if count++; keep {
			items = append(items, item)
		}
		return err
	})
	switch {
	case err != nil:
		return nil, err
	case kind == '{' && count%2 == 1:
		return nil, errors.New("a map has a key with no value")
	case !keep:
		return dst, nil
	case kind == '{':
		return appendMap(dst, items)
	}
	slices.SortFunc(items, func(a, b []byte) int { return cmp.Or(len(a)-len(b), bytes.Compare(a, b)) })
	return appendJoined(dst, '[', items, ']'), nil
}
