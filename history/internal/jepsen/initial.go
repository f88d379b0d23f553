package jepsen

import (
	"fmt"
	"slices"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/history/internal/format"
	"github.com/ccverify/ccverify/internal/builtin"
	"github.com/ccverify/ccverify/internal/spell"
)

// settleInitialValue fixes a register's initial value, and what a read of nil stands for.
func (tr *translator) settleInitialValue() {
	given := tr.Options.Init != nil || tr.Options.Type != nil
	switch t := tr.t; {
	case !t.IsBuiltIn() || t.IsContainer() || t.Family == builtin.Counter && tr.Options.Init == nil:
	case t.K == 0 || given || tr.has("read-init"): // the causal workload starts at 0
		tr.nilMeans = t.Initial()
	case tr.startsAtZero():
		tr.doubtFirstCAS(adt.Int(0))
	default:
		tr.StartAt(adt.Value{})
		tr.doubtFirstCAS(adt.Value{})
	}
}

// written returns the value that a write or a cas of a register leaves in it.
func (c *call) written() (adt.Value, bool) {
	v := c.argument()
	if c.f.op.Arity == 2 {
		_, v, _ = v.pair()
	}
	return v.Value, c.f.op.Arity > 0
}

// isRefusedCAS reports whether a cas completed, and said that it changed nothing.
func (c *call) isRefusedCAS() bool {
	return c.f.op.Name == "cas" && c.status == format.OK && c.got.Value == adt.Bool(false)
}

// startsAtZero reports whether only an initial 0 fits the reads, and warns where there is doubt.
func (tr *translator) startsAtZero() bool {
	var read, written, failed *call // the first of each that has the value 0
	zero := adt.Int(0)
	for i := range tr.calls {
		c := &tr.calls[i]
		v, writes := c.written()
		var cells []adt.Value
		switch {
		case !writes && c.status == format.OK && tr.t.Family == builtin.Window:
			cells, _ = c.got.Items()
		case !writes && c.status == format.OK:
			cells = []adt.Value{c.got.Value}
		case !writes || v != zero || c.isRefusedCAS():
		case c.status == format.Failed && failed == nil:
			failed = c
		case c.status != format.Failed && written == nil:
			written = c
		}
		if slices.Contains(cells, adt.Value{}) {
			return false
		} else if read == nil && slices.Contains(cells, zero) {
			read = c
		}
	}
	const taken = "reads return 0, which nothing writes, and none returns nil: the initial value is taken to be 0"
	switch {
	case read == nil:
	case written == nil && tr.hasLongTxn:
		tr.Warn(fmt.Sprintf("line %d reads 0, which no transaction that may have happened writes; if the registers start at 0 and not nil, give --init 0", read.line()))
		return false
	case written != nil && read.end < written.start:
		tr.Warn(fmt.Sprintf("line %d reads 0 before anything writes it; if the registers start at 0 and not nil, give --init 0", read.line()))
	case written == nil && failed != nil:
		tr.Warn(fmt.Sprintf("%s. If it is nil, give --init nil: the 0 may be that of the failed write on line %d", taken, failed.line()))
	case written == nil:
		tr.Warn(taken)
	}
	return read != nil && written == nil
}

// doubtFirstCAS warns if the first cas to succeed on some register expects a value that it cannot have had.
func (tr *translator) doubtFirstCAS(init adt.Value) {
	first := map[adt.Value]*call{}
	for i := range tr.calls {
		c := &tr.calls[i]
		if c.f.op.Name == "cas" && c.status == format.OK && !c.isRefusedCAS() && first[c.key] == nil {
			first[c.key] = c
		}
	}
	expected := func(c *call) adt.Value {
		v, _, _ := c.argument().pair()
		return v
	}
	for i := 0; i < len(tr.calls) && len(first) > 0; i++ {
		c := &tr.calls[i]
		v, writes := c.written()
		if cas := first[c.key]; cas != nil && cas != c && writes && c.status != format.Failed && !c.isRefusedCAS() && c.start < cas.end && v == expected(cas) {
			delete(first, c.key)
		}
	}
	for i := 0; i < len(tr.calls) && len(first) > 0; i++ {
		if c := &tr.calls[i]; first[c.key] == c && expected(c) != init {
			tr.warnOnce("cas", c.line(), fmt.Sprintf("the register's first successful :cas expects %s, which nothing had written; if it starts so, give --init %[1]s", spell.Clip(expected(c).String())))
			return
		}
	}
}
