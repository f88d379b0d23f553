package jepsen

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/history/internal/format"
	"github.com/ccverify/ccverify/internal/limit"
	"github.com/ccverify/ccverify/internal/spell"
)

// call is an invocation paired with its completion.
type call struct {
	process    string
	f          *function
	asked, got value
	key, fault adt.Value
	start, end int64
	// invoked and completed are lines of the file, or 0 if there is no such line.
	invoked, completed int32
	status             format.Status
	final              bool
	// continues is set for each micro-operation of a transaction but the first.
	continues bool
	// hidden is set for a read that completes with no value at all, as in [:r k].
	hidden bool
}

// line returns the line by which the call is known.
func (c *call) line() int {
	if c.status == format.Unknown && c.invoked > 0 {
		return int(c.invoked)
	}
	return int(c.completed)
}

// firstLine returns that of its invocation, if it has one.
func (c *call) firstLine() int { return int(cmp.Or(c.invoked, c.completed)) }

// function is a distinct :f of the run.
type function struct {
	name  string
	first int // its first line
	// op is the operation that it stands for in the type being tried, or nil. A drain stands for pop.
	op *adt.Operation
}

// run pairs the lines of a Jepsen history. Real time is the count of lines so far.
type run struct {
	*format.Reader
	calls     []call
	functions []*function // in order of appearance
	byName    map[string]*function
	clients   map[string]*client
	faults    map[string]int // the annotation that each nemesis has open
	clock     int64
	timed     int64 // how many lines had a time
	warned    map[string]bool
	weighed   map[string]evidence // by the name of the type
	// transactional is set if the run has transactions, and hasLongTxn if one has several calls.
	transactional, hasLongTxn bool
	reached                   progress
	// anonymous is set if the first operation has no :process.
	anonymous   bool
	invocations int // of those
	// keyLike is the first field that is not read and might hold a key, and keyLikeLine its line.
	keyLike     string
	keyLikeLine int
}

// client is what is known of one process.
type client struct {
	last    int  // its latest call, or -1
	open    bool // that call has no completion yet
	ignored bool // it is within a call that is left out
	// gaveUp lists the functions of its earlier calls that ended in :info.
	gaveUp []*function
	// follows is the latest completion before its last invocation.
	follows furthest
}

func newRun(rd *format.Reader) *run {
	rd.GaveUp = map[int64]int64{}
	return &run{
		Reader: rd, byName: map[string]*function{}, clients: map[string]*client{}, faults: map[string]int{},
		warned: map[string]bool{}, weighed: map[string]evidence{},
	}
}

// warnOnce gives only the first warning of each kind.
func (r *run) warnOnce(kind string, line int, warning string) {
	if !r.warned[kind] {
		r.warned[kind] = true
		r.Warn(fmt.Sprintf("line %d: %s", line, warning))
	}
}

func (r *run) function(name string, line int) *function {
	f := r.byName[name]
	if f == nil {
		f = &function{name: name, first: line}
		r.byName[name], r.functions = f, append(r.functions, f)
	}
	return f
}

func statusOf(kind string) (status format.Status, completes bool) {
	switch kind {
	case "fail":
		return format.Failed, true
	case "info":
		return format.Unknown, true
	}
	return format.OK, kind == "ok"
}

func (r *run) take(l *line) error {
	r.tick(cmp.Or(l.time, l.logged))
	process, named := format.Name(l.process)
	kind, _ := l.kind.Text()
	f, hasF := l.f.Text()
	kind, f = strings.ToLower(strings.TrimPrefix(kind, ":")), strings.TrimPrefix(f, ":")
	if !hasF && holdsSteps(l.value) { // Elle does without
		f, hasF = "txn", true
	}
	status, completes := statusOf(kind)
	if missing := l.process == (adt.Value{}); missing && len(r.clients) == 0 && !r.anonymous && (completes || kind == "invoke") {
		r.anonymous = true
		r.Warn("the operations have no :process, so each completion is a process of its own, with no times")
	} else if named && r.anonymous && !strings.Contains(process, "nemesis") {
		return errors.New("the operation has a :process, and the first one has none")
	}
	if r.anonymous && !named {
		if process, named = strconv.Itoa(len(r.clients)), true; kind == "invoke" {
			r.invocations++
			return nil
		}
	}
	p := r.clients[process]
	switch {
	case !named:
		return errors.New("the operation has no :process")
	case strings.Contains(process, "nemesis") || p == nil && kind == "info" && r.looksLikeFault(l.process, f):
		r.annotate(process, l)
		return nil
	case kind != "invoke" && !completes:
		return fmt.Errorf("the operation's :type is %s: expected :invoke, :ok, :fail or :info", spell.Clip(l.kind.String()))
	case !hasF:
		return errors.New("this is an operation of a Jepsen history, by its :type, and it has no :f that names its function")
	case len(r.calls) == limit.Events:
		return limit.ErrEvents
	case p == nil:
		p = &client{last: -1}
		r.clients[process] = p
	}
	r.checkOrder(p, l, completes)
	if r.keyLike == "" {
		r.keyLike, r.keyLikeLine = l.keyLike, l.number
	}
	if completes && p.ignored && r.Names.Has(f) {
		p.ignored = false
		return nil
	}
	f, kept := r.Names.Apply(f)
	if p.ignored = !kept && !completes; !kept {
		return nil
	}
	if l.unreadable != nil && (status == format.OK || !p.open) { // else the invocation says what was called
		return l.unreadable
	}
	final := l.final == adt.Bool(true)
	if strings.EqualFold(f, "final-read") {
		f, final = "read", true
	}
	next := call{process: process, f: r.function(f, l.number), key: l.key, start: r.clock, status: format.Unknown, final: final}
	if !completes {
		next.asked, next.invoked = l.value, int32(l.number)
		r.begin(p, next)
		return nil
	}
	if err := r.resume(p, next, l.number); err != nil {
		return err
	}
	c := &r.calls[p.last]
	if c.f != next.f {
		return fmt.Errorf("process %s completes :%s, but on line %d it invoked :%s", spell.Clip(process), spell.Clip(f), c.invoked, spell.Clip(c.f.name))
	}
	if c.key != l.key && c.key != (adt.Value{}) && l.key != (adt.Value{}) {
		return otherKey(c, c.key, l.key)
	}
	c.key, c.final, p.open = cmp.Or(c.key, l.key), c.final || final, false
	c.got, c.fault, c.end, c.status, c.completed = l.value, l.fault, r.clock, status, int32(l.number)
	if status == format.Unknown {
		r.GaveUp[c.start] = c.end
	}
	return nil
}

// looksLikeFault reports whether neither the process nor the function is one that a client would have.
func (r *run) looksLikeFault(process adt.Value, f string) bool {
	_, numbered := process.Int()
	return !numbered && !r.Names.Has(f) && !slices.ContainsFunc(workloads, func(w workload) bool { return w.usage(f) != nil })
}

func otherKey(c *call, asked, got adt.Value) error {
	return fmt.Errorf("process %s completes a :%s for the key %s, but on line %d it invoked one for the key %s",
		spell.Clip(c.process), spell.Clip(c.f.name), spell.Clip(got.String()), c.invoked, spell.Clip(asked.String()))
}

func (r *run) begin(p *client, c call) {
	if p.last >= 0 && r.calls[p.last].mayStillComplete() && !slices.Contains(p.gaveUp, r.calls[p.last].f) {
		p.gaveUp = append(p.gaveUp, r.calls[p.last].f)
	}
	if len(r.calls) == cap(r.calls) {
		r.calls = format.WithRoom(r.calls, r.RoomAfter(len(r.calls)))
	}
	p.last, p.open, r.calls = len(r.calls), true, append(r.calls, c)
}

func (c *call) mayStillComplete() bool { return c.invoked > 0 && c.status == format.Unknown }

// resume makes p's last call the one that a completion belongs to. After an :info that may be the
// same call, completing late. A completion that belongs to none is an instant call.
func (r *run) resume(p *client, instant call, line int) error {
	switch {
	case p.open || p.last >= 0 && r.calls[p.last].mayStillComplete() && r.calls[p.last].f == instant.f:
		return nil
	case slices.Contains(p.gaveUp, instant.f):
		return fmt.Errorf("process %s has no :%s open, and has gone on since it gave one up; this late completion cannot be placed in its order", spell.Clip(instant.process), spell.Clip(instant.f.name))
	case p.last >= 0 && r.calls[p.last].invoked > 0:
		r.warnOnce("instant", line, "a completion has no invocation, and is taken as an instant operation")
	}
	r.begin(p, instant)
	return nil
}

// annotate turns a nemesis line into an annotation. Its two lines for one fault are both :info.
func (r *run) annotate(process string, l *line) {
	f, _ := format.Name(l.f)
	detail := ""
	for _, v := range []adt.Value{l.value.Value, l.fault} {
		if text, _ := format.Name(v); v != (adt.Value{}) {
			detail += " " + text
		}
	}
	key := process + " " + f
	if i, open := r.faults[key]; open {
		a := &r.Annotations[i]
		a.End = new(r.clock)
		if !strings.HasSuffix(a.Text, detail) {
			a.Text += ":" + detail
		}
		delete(r.faults, key)
		return
	}
	r.faults[key] = len(r.Annotations)
	r.Annotations = append(r.Annotations, format.Annotation{Text: key + detail, Start: new(r.clock)})
}
