package history

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/spell"
)

// version is the trace format that this release writes, and the newest that it reads.
const version = 1

var (
	traceFields = []string{"adt", "events", "version", "init", "expect", "annotations", "meta"}
	eventFields = []string{"process", "op", "args", "key", "out", "id", "after", "start", "end", "status", "forever", "meta"}
)

// traceReader reads the native format: one JSON document, or JSON Lines.
type traceReader struct {
	*jsonStream
	count    int  // objects begun at the top of the file
	listed   bool // "events" was given
	integers bool // a time was an integer

	// The event being read, and what its pointers point to.
	event      Event
	out        adt.Value
	start, end int64
}

func (rd *reader) readJSON() error {
	var t traceReader
	return rd.objects(func(s *jsonStream) error {
		t.jsonStream = s
		if t.count++; t.listed {
			return errors.New("more follows the end of the trace; a file holds one history")
		} else if t.count == 1 {
			return t.first()
		}
		return t.nextEvent(s)
	})
}

// first reads the first object: a trace, the top-level fields of JSON Lines, or already an event.
func (t *traceReader) first() error {
	isTrace := false
	for {
		field, more, err := t.field()
		switch {
		case !more:
			return err
		case !isTrace && !slices.Contains(traceFields, field) && slices.Contains(eventFields, field):
			t.event, t.Meta = Event{Line: t.line, Meta: t.Meta}, adt.Value{}
			if err := t.eventField(field); err != nil {
				return err
			}
			return t.restOfEvent()
		case !isTrace && !slices.Contains(traceFields, field):
			return unknownField(field, slices.Concat(traceFields, eventFields[:len(eventFields)-1]))
		}
		isTrace = isTrace || field != "meta"
		if err := t.traceField(field); err != nil {
			return err
		}
	}
}

func unknownField(field string, known []string) error {
	return fmt.Errorf("unknown field %q: %s", spell.Clip(field), spell.Hint(field, known))
}

func wrongKind(field, kind string, v adt.Value) error {
	return fmt.Errorf("%q must be %s, not %s", field, kind, spell.Clip(v.String()))
}

func (t *traceReader) traceField(field string) error {
	switch field {
	case "events":
		t.listed = true
		return t.list(t.nextEvent)
	case "annotations":
		return t.list(t.annotation)
	case "expect":
		return t.object(t.expectations)
	}
	v, err := t.value()
	if err != nil {
		return err
	}
	switch field {
	case "adt":
		var ok bool
		if t.adtName, ok = v.Text(); !ok {
			return wrongKind(field, "a string", v)
		}
		t.adtLine = t.here()
	case "version":
		if _, ok := v.Int(); !ok {
			return wrongKind(field, "an integer", v)
		} else if v != adt.Int(version) {
			return fmt.Errorf("the trace has version %s, and this release reads version %d", spell.Clip(v.String()), version)
		}
	case "init":
		t.init = &v
	case "meta":
		t.Meta = v
	default:
		return unknownField(field, traceFields)
	}
	return nil
}

func (t *traceReader) expectations(*jsonStream) error {
	for {
		field, more, err := t.field()
		if !more {
			return err
		}
		v, err := t.value()
		if err != nil {
			return err
		}
		text, _ := v.Text()
		verdict := criterion.Verdict(strings.ToLower(text))
		if verdict != criterion.Holds && verdict != criterion.Violated {
			return wrongKind(field, `"holds" or "violated"`, v)
		}
		if err := t.expect(field, verdict); err != nil {
			return err
		}
	}
}

func (rd *reader) expect(name string, verdict criterion.Verdict) error {
	c, err := criterion.Parse(name)
	if err != nil {
		return err
	}
	if rd.Expect == nil {
		rd.Expect = map[criterion.Criterion]criterion.Verdict{}
	}
	if earlier, ok := rd.Expect[c]; ok && earlier != verdict {
		return fmt.Errorf("%s is expected both to hold and to be violated", c)
	}
	rd.Expect[c] = verdict
	return nil
}

func (t *traceReader) annotation(*jsonStream) error {
	var a Annotation
	for {
		field, more, err := t.field()
		if !more {
			t.Annotations = append(t.Annotations, a)
			return err
		}
		v, err := t.value()
		if err != nil {
			return err
		}
		switch field {
		case "text":
			var ok bool
			if a.Text, ok = v.Text(); !ok {
				err = wrongKind(field, "a string", v)
			}
		case "start":
			a.Start, err = t.instant(field, v, new(int64))
		case "end":
			a.End, err = t.instant(field, v, new(int64))
		default:
			err = unknownField(field, []string{"text", "start", "end"})
		}
		if err != nil {
			return err
		}
	}
}

func (t *traceReader) nextEvent(*jsonStream) error {
	t.event = Event{Line: t.line, Args: t.event.Args[:0]}
	return t.restOfEvent()
}

func (t *traceReader) restOfEvent() error {
	for {
		field, more, err := t.field()
		switch {
		case err != nil:
			return err
		case more:
			if err := t.eventField(field); err != nil {
				return err
			}
		case t.event.Process == "":
			return t.errorAt(t.line, errors.New(`the event has no "process"`))
		case t.event.Op == "":
			return t.errorAt(t.line, errors.New(`the event has no "op"`))
		default:
			return t.add(&t.event)
		}
	}
}

func (t *traceReader) eventField(field string) (err error) {
	e := &t.event
	if field == "args" {
		e.Args, err = t.arguments(e.Args)
		return err
	}
	v, err := t.value()
	if err != nil {
		return err
	}
	ok, kind := true, "a string or an integer"
	switch field {
	case "process":
		e.Process, ok = name(v)
	case "id":
		e.ID, ok = name(v)
	case "op":
		e.Op, ok = v.Text()
		kind = "a string"
	case "key":
		e.Key = v
	case "out":
		t.out, e.Out = v, &t.out
	case "meta":
		e.Meta = v
	case "after":
		e.After, ok = names(v)
		kind = "a list of ids"
	case "start":
		e.Start, err = t.instant(field, v, &t.start)
	case "end":
		e.End, err = t.instant(field, v, &t.end)
	case "status":
		text, _ := v.Text()
		i := slices.Index([]string{"ok", "fail", "unknown"}, strings.ToLower(text))
		e.Status, ok, kind = Status(i), i >= 0, `"ok", "fail" or "unknown"`
	case "forever":
		e.Forever = v == adt.Bool(true)
		ok, kind = e.Forever || v == adt.Bool(false), "true or false"
	default:
		return unknownField(field, eventFields)
	}
	if !ok {
		return wrongKind(field, kind, v)
	}
	return err
}

func names(list adt.Value) (ids []string, ok bool) {
	items, ok := list.Items()
	for _, item := range items {
		id, named := name(item)
		ids, ok = append(ids, id), ok && named
	}
	return ids, ok || list == adt.Value{}
}

var finerThanNanoseconds = regexp.MustCompile(`[.,]\d{9}0*[1-9]`)

// instant stores a time in *into and returns into. Null is no time.
func (t *traceReader) instant(field string, v adt.Value, into *int64) (*int64, error) {
	if v == (adt.Value{}) {
		return nil, nil
	}
	if n, ok := v.Int(); ok {
		*into, t.integers = n, true
	} else {
		text, _ := v.Text()
		date, err := time.Parse(time.RFC3339Nano, strings.ToUpper(strings.Replace(text, " ", "T", 1)))
		if err != nil {
			return nil, wrongKind(field, "a 64-bit integer or an RFC 3339 time with its zone", v)
		}
		if finerThanNanoseconds.MatchString(text) {
			return nil, wrongKind(field, "in whole nanoseconds", v)
		}
		if *into, t.rfc3339 = date.UnixNano(), true; !time.Unix(0, *into).Equal(date) {
			return nil, wrongKind(field, "within the years 1678 to 2261", v)
		}
	}
	if t.integers && t.rfc3339 {
		return nil, errors.New("some times are integers and some are dates, so they cannot be compared")
	}
	return into, nil
}
