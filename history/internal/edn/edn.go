// Package edn reads a stream of EDN, as Clojure prints it, and spells chosen values as JSON.
//
// Keywords, symbols and characters become strings; lists, vectors and sets become arrays; tags are
// dropped. Most of a Jepsen history is stack traces and fields of no interest, which are skipped
// here without being built: BenchmarkAgainstLibrary shows what that saves.
package edn

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math/big"
	"slices"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/ccverify/ccverify/internal/limit"
	"github.com/ccverify/ccverify/internal/spell"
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
			if _, err := d.value(nil, false); err != nil {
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
	if d.depth++; d.depth > limit.Nesting+1 {
		return nil, limit.ErrNesting
	}
	defer func() { d.depth-- }()
	c, err := d.Peek()
	if err != nil {
		return nil, unexpected(err)
	}
	if next, _ := d.peekAt(1); c == '#' && next == '{' {
		d.pos++
		return d.collection(dst, keep, '#', '}')
	} else if c == '#' && next == '"' {
		d.pos, c = d.pos+1, '"'
	}
	var text []byte
	switch c {
	case '[':
		return d.collection(dst, keep, c, ']')
	case '(':
		return d.collection(dst, keep, c, ')')
	case '{':
		return d.collection(dst, keep, c, '}')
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

func (d *Decoder) collection(dst []byte, keep bool, kind, closer byte) ([]byte, error) {
	d.pos++
	var items [][]byte
	count := 0
	for ; ; count++ {
		c, err := d.Peek()
		if err != nil {
			return nil, unexpected(err)
		}
		if c == closer {
			break
		}
		item, err := d.value(nil, keep)
		if err != nil {
			return nil, err
		}
		if keep {
			items = append(items, item)
		}
	}
	d.pos++
	switch {
	case kind == '{' && count%2 == 1:
		return nil, errors.New("a map has a key with no value")
	case !keep:
		return dst, nil
	case kind == '{':
		return appendMap(dst, items)
	case kind == '#':
		slices.SortFunc(items, func(a, b []byte) int {
			if len(a) != len(b) {
				return len(a) - len(b)
			}
			return bytes.Compare(a, b)
		})
	}
	return appendJoined(dst, '[', items, ']'), nil
}

// appendMap writes an object or, where two keys would have one name there, a list of the pairs.
func appendMap(dst []byte, items [][]byte) (_ []byte, err error) {
	var members, pairs [][]byte
	names := map[string]bool{}
	for i := 0; i < len(items); i += 2 {
		key := items[i]
		if len(key) > limit.RecordBytes/4 { // quoting doubles escapes, so keys within keys grow fast
			return nil, errors.New("a map's key is too large")
		}
		if key[0] != '"' {
			if key, err = jsontext.AppendQuote(nil, key); err != nil {
				return nil, err
			}
		}
		names[string(key)], members = true, append(members, slices.Concat(key, []byte(":"), items[i+1]))
	}
	if len(names) == len(members) {
		return appendJoined(dst, '{', members, '}'), nil
	}
	for pair := range slices.Chunk(items, 2) {
		pairs = append(pairs, appendJoined(nil, '[', pair, ']'))
	}
	slices.SortFunc(pairs, bytes.Compare)
	return appendJoined(dst, '[', pairs, ']'), nil
}

func appendJoined(dst []byte, opener byte, items [][]byte, closer byte) []byte {
	return append(append(append(dst, opener), bytes.Join(items, []byte(","))...), closer)
}

func appendAtom(dst, token []byte) ([]byte, error) {
	unsigned := bytes.TrimLeft(token, "+-")
	switch {
	case string(token) == "nil":
		return append(dst, "null"...), nil
	case string(token) == "true" || string(token) == "false":
		return append(dst, token...), nil
	case len(unsigned) == 0 || unsigned[0] < '0' || unsigned[0] > '9':
		return jsontext.AppendQuote(dst, bytes.TrimPrefix(token, []byte(":")))
	}
	number := bytes.TrimSuffix(bytes.TrimRight(bytes.TrimPrefix(token, []byte("+")), "NM"), []byte("."))
	if len(bytes.TrimLeft(number, "0123456789")) == 0 && number[0] != '0' || jsontext.Value(number).IsValid() {
		return append(dst, number...), nil
	}
	// Clojure prints ratios, and the addresses of objects in hexadecimal.
	if len(number) < 100 && (bytes.ContainsRune(number, '/') || bytes.HasPrefix(number, []byte("0x")) && !bytes.ContainsAny(number, "pP")) {
		if ratio, ok := new(big.Rat).SetString(string(number)); ok {
			if digits, exact := ratio.FloatPrec(); exact {
				return append(dst, ratio.FloatString(digits)...), nil
			}
			return fmt.Appendf(dst, `{"ratio":[%s,%s]}`, ratio.Num(), ratio.Denom()), nil
		}
	}
	return nil, fmt.Errorf("%q is not a number", spell.Clip(string(token)))
}
