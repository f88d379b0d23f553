// Package binary reads the formats in which Cobra and DBCop publish their runs. They have no lines, so
// a fault is placed by its byte. No length in a file is trusted: memory grows only with what has been read.
package binary

import (
	"bufio"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/ccverify/ccverify/internal/limit"
)

// scanner keeps its first error, after which it returns zeros.
type scanner struct {
	ctx    context.Context
	in     *bufio.Reader
	order  binary.ByteOrder
	offset int64
	err    error
}

var errCut = errors.New("the file is cut off")

func (s *scanner) fail(offset int64, cause error) {
	if s.err == nil {
		s.err = fmt.Errorf("at byte %d: %w", offset, cause)
	}
}

func (s *scanner) take(n int) []byte {
	data, err := s.in.Peek(n)
	switch {
	case s.err != nil:
	case s.ctx.Err() != nil:
		s.err = context.Cause(s.ctx)
	case errors.Is(err, io.EOF):
		s.fail(s.offset+int64(len(data)), errCut)
	case err != nil:
		s.fail(s.offset, err)
	case s.offset > limit.FileBytes:
		s.fail(s.offset, fmt.Errorf("the file holds more than the limit of %s", limit.Size(limit.FileBytes)))
	default:
		_, _ = s.in.Discard(n) // it has just been peeked at
		s.offset += int64(n)
		return data
	}
	return make([]byte, n)
}

func (s *scanner) word() uint64 { return s.order.Uint64(s.take(8)) }

func (s *scanner) atEnd() bool {
	_, err := s.in.Peek(1)
	return s.err != nil || errors.Is(err, io.EOF)
}
