package source

import (
	"bytes"
	"errors"
	"unicode/utf8"

	"golang.org/x/text/transform"
)

var (
	errMixed  = errors.New("the file mixes UTF-8 with another encoding; save it as UTF-8")
	errBinary = errors.New("the file holds a zero byte, so it is not text")
)

// cleaner drops byte-order marks and carriage returns, and reads Latin-1 as such. Values stay
// distinct under any one-byte code page, so guessing the wrong one cannot change a verdict.
type cleaner struct {
	transform.NopResetter
	latin1, multibyte, cut bool
	last                   byte
}

func (c *cleaner) Transform(dst, src []byte, atEOF bool) (nDst, nSrc int, err error) {
	if n := min(len(dst), len(src)); n > 0 && c.last != '\r' && isPlainASCII(src[:n]) {
		nDst, nSrc, c.last = copy(dst, src), n, src[n-1]
	}
	for nSrc < len(src) {
		if len(dst)-nDst < utf8.UTFMax {
			return nDst, nSrc, transform.ErrShortDst
		}
		if !utf8.FullRune(src[nSrc:]) && !atEOF {
			return nDst, nSrc, transform.ErrShortSrc
		}
		r, size := utf8.DecodeRune(src[nSrc:])
		switch {
		case r == 0:
			return nDst, nSrc, errBinary
		case !utf8.FullRune(src[nSrc:]) && c.multibyte:
			c.cut = true
			return nDst, len(src), nil
		case r == utf8.RuneError && size == 1:
			r, c.latin1 = rune(src[nSrc]), true
		case size > 1:
			c.multibyte = true
		}
		if c.latin1 && c.multibyte {
			return nDst, nSrc, errMixed
		}
		nSrc += size
		switch {
		case r == '\ufeff' && (c.last == 0 || c.last == '\n'): // also where files were concatenated
			continue
		case r == '\n' && c.last == '\r':
		case r == '\r':
			nDst += utf8.EncodeRune(dst[nDst:], '\n')
		default:
			nDst += utf8.EncodeRune(dst[nDst:], r)
		}
		c.last = src[nSrc-1]
	}
	return nDst, nSrc, nil
}

func isPlainASCII(b []byte) bool {
	var bits byte
	for _, c := range b {
		bits |= c
	}
	return bits < utf8.RuneSelf && bytes.IndexByte(b, '\r') < 0 && bytes.IndexByte(b, 0) < 0
}
