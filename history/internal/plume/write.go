package plume

import (
	"bufio"
	"errors"
	"fmt"
	"io"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/history/internal/format"
	"github.com/ccverify/ccverify/internal/builtin"
)

// Write is History.WritePlume. The warning is empty if the format's checkers allow what was written.
func Write(w io.Writer, h *format.History, lossy bool) (warning string, err error) {
	if err := check(h, lossy); err != nil {
		return "", err
	}
	out := bufio.NewWriterSize(w, 1<<16)
	var keys format.Table[adt.Value]
	var sessions format.Table[string]
	written := map[[2]adt.Value]bool{}
	for i := range h.Len {
		e, txn := h.Event(i), i
		session := sessions.Number(e.Process, e.Process)
		if e.Status == format.Failed {
			txn = aborted
		}
		for _, c := range e.Calls() {
			key := keys.Number(c.Key, c.Key.String())
			if c.Op == "w" && warning == "" {
				write := [2]adt.Value{c.Key, value(c)}
				if written[write] || value(c) == adt.Int(0) {
					warning = fmt.Sprintf("event %s writes %s, which its key has had before or starts with; Plume and AWDIT need distinct values, so their verdicts on this file mean nothing", h.ID(i), value(c))
				}
				written[write] = true
			}
			if !isSilent(c, e.Status) {
				_, _ = fmt.Fprintf(out, "%s(%d,%s,%d,%d)\n", c.Op, key, value(c), session, txn) // Flush reports a failure
			}
		}
	}
	return warning, out.Flush()
}

func check(h *format.History, lossy bool) error {
	if builtin.Of(h.Type).Family != builtin.Memory || h.Init != nil {
		return format.ErrorAt(0, errors.New("the Plume format is for memory that starts at 0; for a Jepsen run whose nil is to be 0, give --init 0"))
	}
	open := map[string]bool{} // the processes with a write of unknown outcome
	for i := range h.Len {
		e := h.Event(i)
		foreign, silent, writes := e.Forever || len(e.After) > 0 || open[e.Process], false, false
		for _, c := range e.Calls() {
			n, isInt := value(c).Int()
			foreign = foreign || c.Op == "cas" || !isSilent(c, e.Status) && (!isInt || n < 0)
			silent = silent || isSilent(c, e.Status)
			writes = writes || c.Op == "w"
		}
		timed, named := e.Start != nil || e.End != nil, e.ID != "" || e.Meta != adt.Value{}
		switch {
		case foreign:
			return h.ErrorIn(i, errors.New("the Plume format is for reads and writes of integers from 0 up, by sequential processes"))
		case !lossy && (silent || e.Status == format.Unknown || timed || named || e.Final || e.HasHints() || len(h.Annotations) > 0):
			return h.ErrorIn(i, errors.New(`the Plume format cannot say times, ids, "saw", stamps, annotations, meta, hidden outputs or unknown outcomes; --lossy leaves those out`))
		case writes && e.Status == format.Unknown:
			open[e.Process] = true
		}
	}
	return nil
}

func isSilent(c format.Call, status format.Status) bool {
	return c.Op == "r" && (c.Out == nil || status != format.OK)
}

func value(c format.Call) adt.Value {
	if len(c.Args) > 0 {
		return c.Args[0]
	} else if c.Out != nil {
		return *c.Out
	}
	return adt.Value{}
}
