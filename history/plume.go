package history

import (
	"bytes"
	"fmt"
	"strconv"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/internal/spell"
)

// readPlume reads lines w(key,value,session,txn) and r(key,value,session,txn).
func (rd *reader) readPlume() error {
	rd.adtName = "memory"
	var (
		e     Event
		value [1]adt.Value
	)
	seen := map[int64]uint64{} // transactions, 64 to an entry
	return rd.lines(func(line []byte, number int, _ bool) error {
		op, fields, err := splitPlume(line)
		if err != nil {
			return err
		}
		var parsed [3]adt.Value
		for i := range parsed {
			if parsed[i], err = rd.values.parse(fields[i]); err != nil {
				return err
			}
		}
		txn, err := strconv.ParseInt(string(fields[3]), 10, 64)
		if err != nil || txn < -1 {
			return fmt.Errorf("%q is not a transaction: expected a 64-bit integer from 0 up, or -1 if aborted", spell.Clip(string(fields[3])))
		}
		value[0], e = parsed[1], Event{Process: parsed[2].String(), Op: op, Key: parsed[0], Line: number}
		if op == "w" {
			e.Args = value[:]
		} else {
			e.Out = &value[0]
		}
		if txn == -1 {
			e.Status = Failed
		} else if word, bit := seen[txn/64], uint64(1)<<(txn%64); word&bit == 0 {
			seen[txn/64] = word | bit
		} else {
			return fmt.Errorf("transaction %d has more than one operation; the criteria judge single operations, and splitting it would change its meaning", txn)
		}
		return rd.add(&e)
	})
}

func splitPlume(line []byte) (op string, fields [4][]byte, err error) {
	head, rest, opened := bytes.Cut(line, []byte("("))
	rest, closed := bytes.CutSuffix(rest, []byte(")"))
	switch string(bytes.TrimSpace(head)) {
	case "w", "W":
		op = "w"
	case "r", "R":
		op = "r"
	}
	ok, more := op != "" && opened && closed, true
	for i := range fields {
		fields[i], rest, more = bytes.Cut(rest, []byte(","))
		fields[i] = bytes.TrimSpace(fields[i])
		ok = ok && isInteger(fields[i])
	}
	if ok && !more {
		return op, fields, nil
	}
	err = fmt.Errorf("%q is not w(key,value,session,txn) or r(key,value,session,txn) with four integers", spell.Clip(string(line)))
	if !closed {
		err = unfinished{err}
	}
	return op, fields, err
}

func isInteger(text []byte) bool {
	text = bytes.TrimPrefix(text, []byte("-"))
	for _, c := range text {
		if c < '0' || c > '9' {
			return false
		}
	}
	return len(text) > 0
}
