package history

import (
	"bufio"
	"errors"
	"fmt"
	"io"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/internal/builtin"
)

// WritePlume writes h in the format of Plume and AWDIT, one operation a transaction, with its keys
// and processes numbered from 0. It takes reads and writes of integers on memory that starts at 0,
// by sequential processes.
//
// The format has no times, ids, annotations, meta, hidden outputs or unknown outcomes, and
// WritePlume refuses a history that has any unless lossy is set. Then they are left out, except
// that a write of unknown outcome which is last in its process is written as one that happened.
func (h *History) WritePlume(w io.Writer, lossy bool) error {
	if b := builtin.Of(h.typ); b.Family != builtin.Memory || b.Init != adt.Int(0) {
		return h.errorAt(0, errors.New("the Plume format is for memory that starts at 0"))
	}
	for i, r := range h.records {
		e := h.Event(i)
		n, isInt := plumeValue(e).Int()
		silent := e.Op == "r" && (e.Out == nil || e.Status != OK)
		switch {
		case e.Op == "cas" || e.Forever || len(e.After) > 0 || !silent && (!isInt || n < 0) || e.Op == "w" && e.Status == Unknown && r.nth < h.counts[r.process]:
			return h.errorIn(i, errors.New("the Plume format is for reads and writes of integers from 0 up, by sequential processes"))
		case !lossy && (silent || e.Status == Unknown || r.extra != 0 || r.flags&(hasStart|hasEnd) != 0 || len(h.Annotations) > 0):
			return h.errorIn(i, errors.New("the Plume format cannot say times, ids, annotations, meta, hidden outputs or unknown outcomes; --lossy leaves those out"))
		}
	}
	out := bufio.NewWriterSize(w, 1<<16)
	for i, r := range h.records {
		e, txn := h.Event(i), i
		if e.Status == Failed {
			txn = -1
		}
		if e.Op == "w" || e.Out != nil && e.Status == OK {
			_, _ = fmt.Fprintf(out, "%s(%d,%s,%d,%d)\n", e.Op, r.key, plumeValue(e), r.process, txn) // Flush reports a failure
		}
	}
	return out.Flush()
}

func plumeValue(e Event) adt.Value {
	if len(e.Args) > 0 {
		return e.Args[0]
	} else if e.Out != nil {
		return *e.Out
	}
	return adt.Value{}
}
