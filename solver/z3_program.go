//go:build !z3

package solver

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/ccverify/ccverify/internal/spell"
)

// z3Backend speaks SMT-LIB to the z3 program. The build tag z3 links the library instead.
func z3Backend() (Backend, error) {
	p, err := findProgram("z3", "install it (on Debian: apt-get install z3)", "z3", "-smt2", "-in")
	spares := &z3Spares{}
	return Backend{Name: "z3", Integers: true, New: func(f *Formula) Solver { return &z3Session{program: p, f: f, spares: spares} }}, err
}

// z3Session is the work on one formula. It tells z3 only what the formula has gained.
type z3Session struct {
	program
	*z3Run
	f      *Formula
	at     cursor
	spares *z3Spares
}

// prelude picks the fastest of z3's engines that can take the formula. A formula that outgrows its
// engine starts a new run.
func prelude(f *Formula) string {
	if f.logic() == "QF_IDL" && f.ints <= 1000 { // dense difference logic, with a table of all pairs
		return "(set-option :smt.auto_config false)\n(set-option :smt.relevancy 0)\n(set-option :smt.arith.solver 3)\n(set-option :smt.phase_selection 3)\n"
	}
	// QF_FD would be faster on clauses alone, but Z3 4.8.12 gives wrong cores there.
	return "(set-logic " + f.logic() + ")\n"
}

func (s *z3Session) Close() {
	s.spares.keep(s.z3Run)
	s.z3Run = nil
}

func (s *z3Session) Solve(ctx context.Context, assume []Lit) (Answer, error) {
	if wanted := prelude(s.f); s.z3Run == nil || wanted != s.prelude {
		s.Close()
		s.z3Run, s.at = s.spares.take(wanted), cursor{}
		if err := s.begin(s.argv); err != nil {
			return Answer{}, s.failed("it did not start: "+err.Error(), s.stderr)
		}
	}
	spared := context.AfterFunc(ctx, s.stop)
	answer, err := s.check(ctx, assume)
	s.idle = spared() && ctx.Err() == nil && err == nil
	switch {
	case ctx.Err() != nil:
		return Answer{}, context.Cause(ctx)
	case err == nil || errors.Is(err, errGaveUp):
		return answer, err
	case errors.Is(err, io.EOF):
		s.end()
		err = fmt.Errorf("it ended with no answer: %v", s.cmd.ProcessState)
	}
	return Answer{}, s.failed(err.Error(), s.stderr)
}

func (s *z3Session) check(ctx context.Context, assume []Lit) (a Answer, err error) {
	words, err := s.ask(func() {
		if s.in.formula(ctx, s.f, &s.at) == nil {
			s.in.put("(check-sat-assuming (")
			s.in.lits(assume...)
			s.in.put("))\n")
		}
	})
	switch answer := strings.Join(words, " "); {
	case err != nil:
		return a, err
	case answer == "unknown":
		return a, errGaveUp
	case answer == "unsat":
		words, err = s.ask(func() { s.in.put("(get-unsat-assumptions)\n") })
		for i := 0; i < len(words) && err == nil; i++ {
			sign := Lit(1)
			if words[i] == "not" && i+1 < len(words) {
				sign, i = -1, i+1
			}
			a.Failed = append(a.Failed, sign*variableOf(words[i]))
			if !slices.Contains(assume, a.Failed[len(a.Failed)-1]) {
				err = nonsense(words)
			}
		}
		return a, err
	case answer == "sat":
		a.Model, err = s.model()
		return a, err
	}
	return a, nonsense(words)
}

func (s *z3Session) model() (Model, error) {
	words, err := s.ask(func() {
		s.in.put("(get-value (")
		for v := range Lit(s.f.vars) {
			s.in.lits(v + 1)
		}
		s.in.put("))\n")
	})
	if err != nil {
		return nil, err
	}
	model := make(Model, s.f.vars+1)
	for v := 1; v < len(model); v++ {
		if len(words) != 2*int(s.f.vars) || variableOf(words[2*v-2]) != Lit(v) {
			return nil, nonsense(words)
		}
		model[v] = words[2*v-1] == "true" || Lit(v) == True
	}
	return model, nil
}

func variableOf(symbol string) Lit {
	v, _ := strconv.ParseInt(strings.TrimPrefix(symbol, "b"), 10, 32)
	return Lit(v)
}

func nonsense(words []string) error {
	return fmt.Errorf("it printed %q, which is not the answer that SMT-LIB calls for", spell.Clip(strings.Join(words[:min(len(words), 20)], " ")))
}

// ask sends a command and returns the words of the reply, without its brackets. It reads while
// it writes, since a z3 that complains of every line would otherwise block.
func (s *z3Session) ask(write func()) ([]string, error) {
	written := make(chan struct{})
	go func() {
		defer close(written)
		write()
		_ = s.in.Flush() // if z3 is gone, reading says so
	}()
	var reply []byte
	for depth := 0; ; {
		c, err := s.out.ReadByte()
		if err != nil || len(reply) > 1<<20+32*int(s.f.vars) || strings.HasPrefix(string(reply[:min(len(reply), 6)]), " error") && c == '\n' {
			s.stop()
			<-written
			if len(reply) == 0 {
				return nil, io.EOF
			}
			return nil, nonsense(strings.Fields(string(reply)))
		}
		switch c {
		case '(':
			depth, c = depth+1, ' '
		case ')':
			depth, c = depth-1, ' '
		}
		reply = append(reply, c)
		if c == '\n' && depth <= 0 {
			break
		}
	}
	select {
	case <-written:
	case <-time.After(time.Second): // it has answered a question that it has not read
		s.stop()
		<-written
	}
	return strings.Fields(string(reply)), nil
}
