package trace

import (
	"bufio"
	"io"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/history/internal/format"
	"github.com/ccverify/ccverify/internal/builtin"
)

type writer struct{ *format.History }

// Write writes a trace, one event a line, in the oldest version that can say it.
func Write(w io.Writer, history *format.History) error {
	h, out := writer{history}, bufio.NewWriterSize(w, 1<<16)
	o := object("{").raw("version", strconv.Itoa(h.version())).text("adt", h.TypeName).given("init", h.Init)
	var expect []string
	for name, verdict := range h.Expectations {
		expect = append(expect, adt.Text(name).String()+`:"`+string(verdict)+`"`)
	}
	if expect != nil {
		o = o.raw("expect", "{"+strings.Join(expect, ",")+"}")
	}
	o = o.value("meta", h.Meta)
	list := func(field string, n int, item func(object, int) object) {
		o = o.raw(field, "[")
		for i := range n {
			if i > 0 {
				o = append(o, ',')
			}
			_, _ = out.Write(o) // Flush reports a write that failed
			o = append(item(append(o[:0], "\n{"...), i), '}')
		}
		o = append(o, ']')
	}
	if len(h.Annotations) > 0 {
		list("annotations", len(h.Annotations), func(o object, i int) object {
			a := h.Annotations[i]
			return o.text("text", a.Text).instant("start", a.Start, h.Dates).instant("end", a.End, h.Dates)
		})
	}
	list("events", h.Len, h.appendEvent)
	_, _ = out.Write(append(o, "}\n"...))
	return out.Flush()
}

func (h writer) version() int {
	version := builtin.Of(h.Type).Since()
	for c := range h.Expect {
		if d := c.Definition(); d != nil {
			version = max(version, d.Version())
		}
	}
	for i := 0; i < h.Len && version < 3; i++ {
		if e := h.Event(i); e.HasBlank() || slices.ContainsFunc(e.Txn, format.Call.HasBlank) {
			version = 3
		} else if e.Succeeded || e.Final || e.Txn != nil || e.HasHints() {
			version = 2
		}
	}
	return version
}

func (h writer) appendEvent(o object, i int) object {
	e := h.Event(i)
	if e.ID != "" {
		o = o.text("id", e.ID)
	}
	if isCanonical(e.Process) {
		o = o.raw("process", e.Process)
	} else {
		o = o.text("process", e.Process)
	}
	if e.Txn != nil {
		o = o.calls("txn", e.Txn)
	} else {
		o = o.call(&e.Call)
	}
	o = o.ids("after", e.After).ids("saw", e.Saw).value("stamp", e.Stamp)
	o = o.instant("start", e.Start, h.Dates).instant("end", e.End, h.Dates)
	if e.Status != format.OK {
		o = o.text("status", format.Statuses[e.Status])
	}
	return o.flag("forever", e.Forever).flag("final", e.Final).value("meta", e.Meta)
}

func isCanonical(integer string) bool {
	n, err := strconv.ParseInt(integer, 10, 64)
	return err == nil && strconv.FormatInt(n, 10) == integer
}

// object is JSON text that ends within an object. Its methods add fields, and but for raw and text they leave out an empty one.
type object []byte

func (o object) raw(field, json string) object {
	if o[len(o)-1] != '{' {
		o = append(o, ',')
	}
	o = append(append(o, '"'), field...)
	return append(append(o, '"', ':'), json...)
}

func (o object) text(field, s string) object { return o.raw(field, adt.Text(s).String()) }

func (o object) flag(field string, set bool) object {
	if !set {
		return o
	}
	return o.raw(field, "true")
}

func (o object) value(field string, v adt.Value) object {
	if v == (adt.Value{}) {
		return o
	}
	return o.raw(field, v.String())
}

// given writes null too.
func (o object) given(field string, v *adt.Value) object {
	if v == nil {
		return o
	}
	return o.raw(field, v.String())
}

func (o object) instant(field string, t *int64, isDate bool) object {
	switch {
	case t == nil:
		return o
	case isDate:
		return o.text(field, time.Unix(0, *t).UTC().Format(time.RFC3339Nano))
	}
	return strconv.AppendInt(o.raw(field, ""), *t, 10)
}

func (o object) call(c *format.Call) object {
	o = o.text("op", c.Op).value("key", c.Key)
	if len(c.Args) > 0 {
		o = o.raw("args", adt.List(c.Args...).String())
	}
	o = o.given("out", c.Out).flag("succeeded", c.Succeeded)
	if c.Blank != nil && *c.Blank != "" {
		return o.text("ask", *c.Blank)
	}
	return o.flag("ask", c.Blank != nil)
}

func (o object) calls(field string, calls []format.Call) object {
	o = o.raw(field, "[")
	for k := range calls {
		o = append(append(o, '{').call(&calls[k]), "},"...)
	}
	return append(o[:len(o)-1], ']')
}

func (o object) ids(field string, ids []string) object {
	if len(ids) == 0 {
		return o
	}
	texts := make([]adt.Value, len(ids))
	for i, id := range ids {
		texts[i] = adt.Text(id)
	}
	return o.raw(field, adt.List(texts...).String())
}
