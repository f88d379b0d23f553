package edn

import (
	"errors"
	"io"
	"strconv"
	"unicode/utf16"
	"unicode/utf8"
)

// scanner splits the input into tokens.
type scanner struct {
	r    io.Reader // nil if buf is all there is
	buf  []byte
	pos  int
	base int64 // the offset of buf[0]
	word []byte
}

const (
	inToken = iota
	space
	delimiter
)

var class = [256]uint8{
	' ': space, '\t': space, '\n': space, '\r': space, '\f': space, ',': space,
	'(': delimiter, ')': delimiter, '[': delimiter, ']': delimiter, '{': delimiter, '}': delimiter, '"': delimiter, ';': delimiter,
}

// Offset returns the number of bytes consumed.
func (s *scanner) Offset() int64 { return s.base + int64(s.pos) }

func (s *scanner) peekAt(ahead int) (byte, error) {
	if s.pos+ahead < len(s.buf) {
		return s.buf[s.pos+ahead], nil
	}
	return s.refill(ahead)
}

func (s *scanner) refill(ahead int) (byte, error) {
	if s.r == nil {
		return 0, io.EOF
	}
	kept := copy(s.buf, s.buf[s.pos:])
	n, err := io.ReadAtLeast(s.r, s.buf[kept:cap(s.buf)], ahead+1-kept)
	s.buf, s.base, s.pos = s.buf[:kept+n], s.Offset(), 0
	if errors.Is(err, io.ErrUnexpectedEOF) {
		return 0, io.EOF
	} else if err != nil {
		return 0, err
	}
	return s.buf[ahead], nil
}

func (s *scanner) skipSpace() (byte, error) {
	for ; s.pos < len(s.buf); s.pos++ { // the usual case, without a call for each byte
		if c := s.buf[s.pos]; c == ';' {
			break
		} else if class[c] != space {
			return c, nil
		}
	}
	for comment := false; ; s.pos++ {
		c, err := s.peekAt(0)
		comment = c == ';' || comment && c != '\n'
		if err != nil || !comment && class[c] != space {
			return c, err
		}
	}
}

// token returns a word or a number, which is valid until the scanner moves on.
func (s *scanner) token() []byte {
	for s.word = s.word[:0]; ; {
		rest, n := s.buf[s.pos:], 0
		for n < len(rest) && class[rest[n]] == inToken {
			n++
		}
		if s.pos += n; n < len(rest) && len(s.word) == 0 {
			return rest[:n]
		}
		s.word = append(s.word, rest[:n]...)
		if c, err := s.peekAt(0); err != nil || class[c] != inToken {
			return s.word
		}
	}
}

var escapes = map[byte]byte{'n': '\n', 't': '\t', 'r': '\r', 'b': '\b', 'f': '\f'}

func (s *scanner) text() ([]byte, error) {
	s.word = s.word[:0]
	for s.pos++; ; s.pos++ {
		c, err := s.peekAt(0)
		if err == nil && c == '"' {
			s.pos++
			return s.word, nil
		}
		if err == nil && c == '\\' {
			if r, ok := s.unicodeEscape(); ok {
				s.word, s.pos = utf8.AppendRune(s.word, r), s.pos-1
				continue
			}
			s.pos++
			if c, err = s.peekAt(0); escapes[c] != 0 {
				c = escapes[c]
			}
		}
		if err != nil {
			return nil, unexpected(err)
		}
		s.word = append(s.word, c)
	}
}

// unicodeEscape consumes \uXXXX, or a surrogate pair of them, if that comes next.
func (s *scanner) unicodeEscape() (rune, bool) {
	const width = len(`\u0000`)
	unit := func() (rune, bool) {
		if _, err := s.peekAt(width - 1); err != nil || string(s.buf[s.pos:s.pos+2]) != `\u` {
			return 0, false
		}
		n, err := strconv.ParseUint(string(s.buf[s.pos+2:s.pos+width]), 16, 16)
		if err == nil {
			s.pos += width
		}
		return rune(n), err == nil
	}
	r, ok := unit()
	if ok && utf16.IsSurrogate(r) {
		low, _ := unit()
		r = utf16.DecodeRune(r, low)
	}
	return r, ok
}

var characters = map[string]string{"newline": "\n", "return": "\r", "space": " ", "tab": "\t"}

func (s *scanner) character() ([]byte, error) {
	if r, ok := s.unicodeEscape(); ok {
		return utf8.AppendRune(nil, r), nil
	}
	s.pos++
	c, err := s.peekAt(0)
	if err != nil {
		return nil, unexpected(err)
	}
	if class[c] != inToken {
		s.pos++
		return []byte{c}, nil
	}
	word := s.token()
	if c, named := characters[string(word)]; named {
		return []byte(c), nil
	}
	return word, nil
}
