package history

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/internal/builtin"
)

// settleNil fixes a register's initial value, and what a read of nil stands for.
func (run *jepsenRun) settleNil(t *builtin.Type) {
	if t.Family == "" || t.Family == builtin.Queue || t.Family == builtin.Stack || t.Family == builtin.Counter && run.opts.Init == nil {
		return
	}
	if t.K > 0 && run.opts.Init == nil && run.opts.Type == nil {
		if !run.startsAtZero(t) {
			run.typ, run.init = nil, &adt.Value{}
		}
		return
	}
	for i, v := range run.args {
		if t.Family == builtin.Memory && v == (adt.Value{}) { // or a cas from nil could never succeed
			run.args[i] = t.Init
		}
	}
	for i := range run.records {
		if r := &run.records[i]; r.flags&hasOut != 0 && r.arity == 0 && r.out == (adt.Value{}) && !strings.EqualFold(run.ops.values[r.op], "size") {
			r.out = t.Initial()
		}
	}
}

// startsAtZero reports whether only an initial 0 fits the reads, and warns where there is doubt.
func (run *jepsenRun) startsAtZero(t *builtin.Type) bool {
	var read, written, failed *Event // the first of each that has the value 0
	zero := adt.Int(0)
	for i := range run.records {
		e := run.Event(i)
		var cells []adt.Value
		switch {
		case len(e.Args) == 0 && e.Out != nil && t.Family == builtin.Window:
			cells, _ = e.Out.Items()
		case len(e.Args) == 0 && e.Out != nil:
			cells = []adt.Value{*e.Out}
		case len(e.Args) == 0 || e.Args[len(e.Args)-1] != zero:
		case e.Status == Failed && failed == nil:
			failed = new(e)
		case e.Status != Failed && written == nil:
			written = new(e)
		}
		if slices.Contains(cells, adt.Value{}) {
			return false
		} else if read == nil && slices.Contains(cells, zero) {
			read = new(e)
		}
	}
	const taken = "reads return 0, which nothing writes, and none returns nil: the initial value is taken to be 0"
	switch {
	case read == nil:
	case written != nil && *read.End < *written.Start:
		run.warn(fmt.Sprintf("line %d reads 0 before anything writes it; if the registers start at 0 and not nil, give --init 0", read.Line))
	case written == nil && failed != nil:
		run.warn(fmt.Sprintf("%s. If it is nil, give --init nil: the 0 may be that of the failed write on line %d", taken, failed.Line))
	case written == nil:
		run.warn(taken)
	}
	return read != nil && written == nil
}
