package binary

import (
	"bufio"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"strconv"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/history/internal/format"
	"github.com/ccverify/ccverify/internal/limit"
)

// ReadDBCop reads a history.bincode: five numbers and three strings, which say nothing that matters here, and then a list of
// sessions, each a list of transactions. Every list and string starts with its length. Registers start at 0.
func ReadDBCop(ctx context.Context, rd *format.Reader, r io.Reader) error {
	rd.TypeName = "memory"
	s := &scanner{ctx: ctx, in: bufio.NewReader(r), order: binary.LittleEndian}
	s.take(5 * 8)
	for range 3 {
		s.each(func(int) { s.take(1) })
	}
	s.each(func(session int) {
		s.each(func(int) {
			start, e := s.offset, format.Event{Process: strconv.Itoa(session + 1), Txn: []format.Call{}}
			s.each(func(int) { e.Txn = s.appendCall(e.Txn) })
			if !s.flag() {
				e.Status = format.Failed
			}
			if s.err == nil {
				if err := rd.AddRenamed(&e); err != nil {
					s.fail(start, err)
				}
			}
		})
	})
	if !s.atEnd() {
		s.fail(s.offset, errors.New("more follows the last session"))
	}
	return s.err
}

// each reads a length, and then so many items.
func (s *scanner) each(item func(i int)) {
	n := s.word()
	if n > limit.Events {
		s.fail(s.offset-8, fmt.Errorf("a length of %d is past the limit of %d; is this a file of DBCop?", n, limit.Events))
	}
	for i := 0; s.err == nil && i < int(n); i++ {
		item(i)
	}
}

func (s *scanner) flag() bool {
	b := s.take(1)[0]
	if b > 1 {
		s.fail(s.offset-1, fmt.Errorf("expected a flag of 0 or 1, and found %d", b))
	}
	return b == 1
}

func unsigned(n uint64) adt.Value {
	v, _ := adt.Parse(strconv.FormatUint(n, 10)) // digits are a value
	return v
}

// appendCall leaves out one that did not succeed.
func (s *scanner) appendCall(calls []format.Call) []format.Call {
	writes, key, value, succeeded := s.flag(), unsigned(s.word()), unsigned(s.word()), s.flag()
	switch {
	case !succeeded:
		return calls
	case writes:
		return append(calls, format.Call{Op: "w", Key: key, Args: []adt.Value{value}})
	}
	return append(calls, format.Call{Op: "r", Key: key, Out: &value})
}
