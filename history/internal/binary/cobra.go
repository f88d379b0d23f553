package binary

import (
	"bufio"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/history/internal/format"
	"github.com/ccverify/ccverify/internal/limit"
)

// CobraLogs lists the *.log files of a folder, in the order of their numbers.
func CobraLogs(folder string) (logs []string) {
	entries, _ := os.ReadDir(folder) // a plain file has none
	for _, entry := range entries {
		if strings.HasSuffix(entry.Name(), ".log") && !entry.IsDir() {
			logs = append(logs, filepath.Join(folder, entry.Name()))
		}
	}
	slices.SortStableFunc(logs, func(a, b string) int { return len(a) - len(b) })
	return logs
}

// AreCobraLogs reports whether some file starts as Cobra's do: with an S, and soon a byte that no text has.
func AreCobraLogs(logs []string) bool {
	return slices.ContainsFunc(logs, func(path string) bool {
		f, err := os.Open(path)
		if err != nil {
			return false
		}
		defer f.Close()
		head, _ := bufio.NewReader(f).Peek(64) // a shorter file is judged by what it has
		return len(head) > 0 && head[0] == 'S' && slices.Contains(head, 0)
	})
}

// The transactions that a read names if its key has not been written, or holds nothing.
const (
	initialTxn = 0xbebeebee
	nullTxn    = 0xdeadbeef
)

// access is a read or a write. The id of a write stands for its value, which is only a hash.
type access struct {
	version
	key   uint64
	reads bool
}

type version struct{ txn, write, hash uint64 }

type cobraTxn struct {
	session   string
	accesses  []access
	committed bool
}

// ReadCobra reads one log for each session.
func ReadCobra(ctx context.Context, rd *format.Reader, logs []string) (err error) {
	if len(logs) == 0 {
		return errors.New("a run of Cobra is a folder of *.log files, and here is none")
	}
	rd.TypeName, rd.Init = "memory", &adt.Value{}
	var all []cobraTxn
	for _, path := range logs {
		if all, err = appendLog(ctx, rd, all, path); err != nil {
			return fmt.Errorf("%s: %w", filepath.Base(path), err)
		}
	}
	written := map[[2]uint64]version{}
	for _, t := range all {
		for _, a := range t.accesses {
			if !a.reads {
				written[[2]uint64{a.key, a.write}] = a.version
			}
		}
	}
	for i := 0; i < len(all) && err == nil; i++ {
		e := format.Event{Process: all[i].session, Txn: []format.Call{}}
		if !all[i].committed {
			e.Status = format.Failed
		}
		for _, a := range all[i].accesses {
			e.Txn = append(e.Txn, a.call(written))
		}
		err = rd.AddRenamed(&e)
	}
	return err
}

func (a access) call(written map[[2]uint64]version) format.Call {
	key, value := adt.Int(int64(a.key)), adt.Int(int64(a.write))
	switch source, known := written[[2]uint64{a.key, a.write}]; {
	case !a.reads:
		return format.Call{Op: "w", Key: key, Args: []adt.Value{value}}
	case a.txn == initialTxn || a.txn == nullTxn:
		value = adt.Value{}
	case known && source != a.version: // it names a write, and is not of that
		value = adt.List(value, adt.Int(int64(a.txn)), adt.Int(int64(a.hash)))
	}
	return format.Call{Op: "r", Key: key, Out: &value}
}

func appendLog(ctx context.Context, rd *format.Reader, all []cobraTxn, path string) ([]cobraTxn, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, errors.Unwrap(err)
	}
	defer f.Close()
	s := &scanner{ctx: ctx, in: bufio.NewReader(f), order: binary.BigEndian}
	for !s.atEnd() {
		start := s.offset
		t := s.transaction()
		if t.session = strings.TrimSuffix(filepath.Base(path), ".log"); errors.Is(s.err, errCut) && rd.Options.AllowCut {
			rd.Warn(fmt.Sprintf("%s is cut off; what it holds from byte %d on was left out", filepath.Base(path), start))
			return all, nil
		} else if errors.Is(s.err, errCut) {
			return nil, fmt.Errorf("%w within a transaction; --allow-cut goes on without that", s.err)
		}
		if all = append(all, t); len(all) > limit.Events {
			s.fail(start, limit.ErrEvents)
		}
	}
	return all, s.err
}

// transaction reads from an S to its C. One that gives way to the next S was aborted.
func (s *scanner) transaction() (t cobraTxn) {
	if tag := s.take(1)[0]; tag != 'S' {
		s.fail(s.offset-1, fmt.Errorf("expected the S that starts a transaction, and found %q", tag))
	}
	id := s.word()
	for s.err == nil {
		if next, _ := s.in.Peek(1); string(next) == "S" {
			break
		}
		switch tag := s.take(1)[0]; tag {
		case 'W':
			write, key, hash := s.word(), s.word(), s.word()
			t.accesses = append(t.accesses, access{version{id, write, hash}, key, false})
		case 'R':
			txn, write, key, hash := s.word(), s.word(), s.word(), s.word()
			t.accesses = append(t.accesses, access{version{txn, write, hash}, key, true})
		case 'C':
			if other := s.word(); other != id {
				s.fail(s.offset-9, fmt.Errorf("transaction %d commits, where %d has started", other, id))
			}
			t.committed = true
			return t
		default:
			s.fail(s.offset-1, fmt.Errorf("expected R, W, C or S, and found %q", tag))
		}
	}
	return t
}
