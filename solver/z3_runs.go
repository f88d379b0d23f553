//go:build !z3

package solver

import (
	"bufio"
	"cmp"
	"context"
	"os/exec"
	"slices"
	"sync"
	"time"
)

// z3Run is a process of z3. It serves one formula after another, as a reset takes a fifteenth of the time that a start does.
type z3Run struct {
	prelude string // its options may outlast a reset
	idle    bool   // it has answered all that it was asked
	cmd     *exec.Cmd
	stop    context.CancelFunc
	stderr  *tail
	in      smtWriter
	out     *bufio.Reader
}

// begin makes the run ready for a new formula.
func (r *z3Run) begin(argv []string) (err error) {
	if r.cmd == nil {
		var ctx context.Context
		ctx, r.stop = context.WithCancel(context.Background())
		r.cmd, r.stderr = command(ctx, argv)
		in, noIn := r.cmd.StdinPipe()
		out, noOut := r.cmd.StdoutPipe()
		r.in, r.out, err = smtWriter{bufio.NewWriterSize(in, 1<<16)}, bufio.NewReader(out), cmp.Or(noIn, noOut, r.cmd.Start())
	} else {
		r.in.put("(reset)\n")
	}
	r.in.put("(set-option :produce-unsat-assumptions true)\n", r.prelude)
	return err
}

func (r *z3Run) end() {
	if r.cmd.ProcessState == nil {
		r.stop()
		_ = r.cmd.Wait() // it was killed
	}
}

// z3Spares holds idle runs for a moment. If the program ends first, each ends with its input.
type z3Spares struct {
	mu   sync.Mutex
	runs []*z3Run
}

// take returns a spare run with that prelude, or else a new one.
func (s *z3Spares) take(prelude string) *z3Run {
	return cmp.Or(s.remove(func(r *z3Run) bool { return r.prelude == prelude }), &z3Run{prelude: prelude})
}

func (s *z3Spares) remove(wanted func(*z3Run) bool) *z3Run {
	s.mu.Lock()
	defer s.mu.Unlock()
	for i, r := range slices.Backward(s.runs) {
		if wanted(r) {
			s.runs = slices.Delete(s.runs, i, i+1)
			return r
		}
	}
	return nil
}

// keep takes a run, if there is one, from a session that is done with it.
func (s *z3Spares) keep(run *z3Run) {
	switch {
	case run == nil:
	case !run.idle:
		run.end()
	default:
		s.mu.Lock()
		defer s.mu.Unlock()
		spare := *run // a copy, so that the timer does not know it again after another use
		s.runs = append(s.runs, &spare)
		time.AfterFunc(time.Second, func() {
			if s.remove(func(r *z3Run) bool { return r == &spare }) != nil {
				spare.end()
			}
		})
	}
}
