// Package plume reads and writes the format of the checkers Plume and AWDIT.
package plume

import (
	"fmt"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/history/internal/format"
)

// aborted is the number that all aborted transactions share.
const aborted = -1

// access is one line.
type access struct {
	op           string
	key, process adt.Value
	value        [1]adt.Value
	txn          int64
	line         int32
	reads        bool
}

func (a *access) call() format.Call {
	if a.reads {
		return format.Call{Op: a.op, Key: a.key, Out: &a.value[0]}
	}
	return format.Call{Op: a.op, Key: a.key, Args: a.value[:]}
}

// session holds its latest transaction, since lines of other sessions may stand within that.
type session struct {
	txn      int64
	event    int // its position in the history
	accesses []access
}

type reader struct {
	*format.Reader
	processes format.Table[adt.Value]
	sessions  []session // by the number of the process
	seen      numbers
	events    int

	// Memory for what is being added.
	event format.Event
	calls []format.Call
}

// Read reads lines w(key,value,session,txn) and r(key,value,session,txn).
func Read(rd *format.Reader) error {
	rd.TypeName = "memory"
	rd.Text.DecodeAll()
	r := reader{Reader: rd, seen: numbers{words: map[int64]uint64{}}}
	var p parser
	err := format.Relay(func(put func(*access) error) error {
		return rd.Lines(func(text []byte, number int, _ bool) error {
			if err := p.parse(text, number); err != nil {
				return err
			}
			return put(&p.access)
		})
	}, r.take)
	for i := 0; i < len(r.sessions) && err == nil; i++ {
		err = r.close(&r.sessions[i])
	}
	return err
}

func (r *reader) take(a *access) error {
	name, kept := r.Names.Apply(a.op)
	if !kept {
		return nil
	}
	a.op = name
	if a.txn == aborted {
		return r.add(a, format.Failed)
	}
	n := r.processes.Number(a.process, a.process.String())
	if int(n) == len(r.sessions) {
		r.sessions = append(r.sessions, session{txn: aborted})
	}
	s := &r.sessions[n]
	if a.txn == s.txn {
		s.accesses = append(s.accesses, *a)
		return nil
	}
	if !r.seen.add(a.txn) {
		return format.ErrorAt(int(a.line), fmt.Errorf("transaction %d has lines in another session, or before a later transaction of this one", a.txn))
	}
	if err := r.close(s); err != nil {
		return err
	}
	s.txn, s.event = a.txn, r.events
	s.accesses = append(s.accesses[:0], *a)
	return r.add(a, format.OK)
}

// add makes an event of the line. So a transaction takes its place with its first call.
func (r *reader) add(a *access, status format.Status) error {
	r.event.Process, r.event.Status, r.event.Line = a.process.String(), status, int(a.line)
	r.event.Call = a.call()
	r.events++
	return r.Add(&r.event)
}

// close gives the session's transaction the rest of its calls.
func (r *reader) close(s *session) error {
	if len(s.accesses) < 2 {
		return nil
	}
	r.calls = r.calls[:0]
	for i := range s.accesses {
		r.calls = append(r.calls, s.accesses[i].call())
	}
	return format.Locate(int(s.accesses[0].line), r.SetTxn(s.event, r.calls))
}

// numbers is a set of integers, 64 to a word, that is quickest when they come in order.
type numbers struct {
	words   map[int64]uint64
	current int64 // the word that is held outside the map
	word    uint64
}

// add reports whether n is new.
func (s *numbers) add(n int64) bool {
	if n/64 != s.current {
		s.words[s.current] = s.word
		s.current, s.word = n/64, s.words[n/64]
	}
	before := s.word
	s.word |= 1 << (n % 64)
	return s.word != before
}
