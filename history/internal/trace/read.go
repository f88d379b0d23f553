// Package trace reads and writes the native format: one JSON document, or JSON Lines.
package trace

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/history/internal/format"
	"github.com/ccverify/ccverify/internal/spell"
)

// newest is the last version of the format. Each adds to the one before, and changes nothing of it.
const newest = 3

var (
	traceFields = []string{"adt", "events", "version", "init", "expect", "annotations", "meta"}
	eventFields = []string{"process", "op", "args", "key", "out", "id", "after", "start", "end", "status", "forever", "succeeded", "final", "txn", "saw", "stamp", "ask", "meta"}
	callFields  = []string{"op", "args", "key", "out", "succeeded", "ask"}
)

type reader struct {
	*format.JSON
	count    int  // objects begun at the top of the file
	listed   bool // "events" was given
	integers bool // a time was an integer

	// The event being read, and what its pointers point to.
	event      format.Event
	txn        []format.Call
	values     []adt.Value
	start, end int64
	// ownField is the first field that the event has of those for which "txn" stands.
	ownField string
}

// Read reads a trace.
func Read(rd *format.Reader) error {
	t := reader{JSON: rd.JSON()}
	return t.Objects(func() error {
		t.count++
		if t.listed {
			return errors.New("more follows the end of the trace; a file holds one history")
		} else if t.count == 1 {
			return t.first()
		}
		return t.nextEvent()
	})
}

// first reads the first object: a trace, the top-level fields of JSON Lines, or already an event.
func (t *reader) first() error {
	isTrace, isEvent := false, false
	err := t.Fields(func(field string) error {
		switch {
		case isEvent:
		case isTrace || slices.Contains(traceFields, field):
			isTrace = isTrace || field != "meta"
			return t.traceField(field)
		case !slices.Contains(eventFields, field):
			return unknownField(field, slices.Concat(traceFields, eventFields[:len(eventFields)-1]))
		default:
			isEvent, t.event, t.Meta = true, format.Event{Line: t.Line, Meta: t.Meta}, adt.Value{}
		}
		return t.eventField(field)
	})
	if err != nil || !isEvent {
		return err
	}
	return t.addEvent()
}

func unknownField(field string, known []string) error {
	return fmt.Errorf("unknown field %q: %s", spell.Clip(field), spell.Hint(field, known))
}

func wrongKind(field, kind string, v adt.Value) error {
	return fmt.Errorf("%q must be %s, not %s", field, kind, spell.Clip(v.String()))
}

func (t *reader) traceField(field string) error {
	switch field {
	case "events":
		t.listed = true
		return t.List(t.nextEvent)
	case "annotations":
		return t.List(t.annotation)
	case "expect":
		return t.Object(func() error { return t.Fields(t.expectation) })
	}
	v, err := t.Value()
	if err != nil {
		return err
	}
	switch field {
	case "adt":
		t.TypeName, err = text(field, v)
		t.TypeLine = t.Here()
	case "version":
		version, ok := v.Int()
		if !ok {
			return wrongKind(field, "an integer", v)
		} else if version < 1 || version > newest {
			return fmt.Errorf("the trace has version %d, and this release reads versions 1 to %d", version, newest)
		}
	case "init":
		t.Init = &v
	case "meta":
		t.Meta = v
	default:
		return unknownField(field, traceFields)
	}
	return err
}

func (t *reader) expectation(name string) error {
	v, err := t.Value()
	if err != nil {
		return err
	}
	text, _ := v.Text()
	verdict := criterion.Verdict(strings.ToLower(text))
	if verdict != criterion.Holds && verdict != criterion.Violated {
		return wrongKind(name, `"holds" or "violated"`, v)
	}
	return t.Expects(name, verdict)
}

func (t *reader) annotation() error {
	var a format.Annotation
	err := t.Fields(func(field string) error {
		v, err := t.Value()
		switch {
		case err != nil:
		case field == "text":
			a.Text, err = text(field, v)
		case field == "start":
			a.Start, err = t.instant(field, v, new(int64))
		case field == "end":
			a.End, err = t.instant(field, v, new(int64))
		default:
			err = unknownField(field, []string{"text", "start", "end"})
		}
		return err
	})
	if err == nil {
		t.Annotations = append(t.Annotations, a)
	}
	return err
}

func (t *reader) nextEvent() error {
	t.event = format.Event{Line: t.Line}
	t.txn, t.values, t.ownField = t.txn[:0], t.values[:0], ""
	if err := t.Fields(t.eventField); err != nil {
		return err
	}
	return t.addEvent()
}

func (t *reader) addEvent() error {
	e := &t.event
	switch {
	case e.Process == "":
		return format.ErrorAt(e.Line, errors.New(`the event has no "process"`))
	case e.Txn != nil && t.ownField != "":
		return format.ErrorAt(e.Line, fmt.Errorf(`"txn" stands in place of %q, and the event has both`, t.ownField))
	case e.Txn == nil && e.Op == "":
		return format.ErrorAt(e.Line, errors.New(`the event has no "op", and no "txn"`))
	}
	return t.AddRenamed(e)
}

func (t *reader) eventField(field string) error {
	e := &t.event
	if field == "txn" {
		err := t.List(t.nextCall)
		if e.Txn = t.txn; err == nil && len(e.Txn) == 0 {
			return format.ErrEmptyTxn
		}
		return err
	}
	if slices.Contains(callFields, field) {
		t.ownField = cmp.Or(t.ownField, field)
		return t.callField(field, &e.Call)
	}
	v, err := t.Value()
	if err != nil {
		return err
	}
	ok, kind := true, "a string or an integer"
	switch field {
	case "process":
		e.Process, ok = format.Name(v)
	case "id":
		e.ID, ok = format.Name(v)
	case "meta":
		e.Meta = v
	case "after":
		e.After, ok = names(v)
		kind = "a list of ids"
	case "saw":
		e.Saw, ok = names(v)
		kind = "a list of ids"
	case "stamp":
		e.Stamp = v
	case "start":
		e.Start, err = t.instant(field, v, &t.start)
	case "end":
		e.End, err = t.instant(field, v, &t.end)
	case "status":
		text, _ := v.Text()
		i := slices.Index(format.Statuses, strings.ToLower(text))
		e.Status, ok, kind = format.Status(i), i >= 0, `"ok", "fail" or "unknown"`
	case "forever":
		e.Forever, err = truth(field, v)
	case "final":
		e.Final, err = truth(field, v)
	default:
		return unknownField(field, eventFields)
	}
	if !ok {
		return wrongKind(field, kind, v)
	}
	return err
}

func text(field string, v adt.Value) (string, error) {
	s, isText := v.Text()
	if !isText {
		return "", wrongKind(field, "a string", v)
	}
	return s, nil
}

func truth(field string, v adt.Value) (bool, error) {
	if v != adt.Bool(true) && v != adt.Bool(false) {
		return false, wrongKind(field, "true or false", v)
	}
	return v == adt.Bool(true), nil
}

func names(list adt.Value) (ids []string, ok bool) {
	items, ok := list.Items()
	ids = make([]string, 0, len(items))
	for _, item := range items {
		id, named := format.Name(item)
		ids, ok = append(ids, id), ok && named
	}
	return ids, ok || list == adt.Value{}
}

var finerThanNanoseconds = regexp.MustCompile(`[.,]\d{9}0*[1-9]`)

// instant stores a time in *into and returns into. Null is no time.
func (t *reader) instant(field string, v adt.Value, into *int64) (*int64, error) {
	if v == (adt.Value{}) {
		return nil, nil
	}
	if n, ok := v.Int(); ok {
		*into, t.integers = n, true
	} else {
		text, _ := v.Text()
		date, err := parseDate(text)
		if err != nil {
			return nil, wrongKind(field, "a 64-bit integer or an RFC 3339 time with its zone", v)
		}
		if finerThanNanoseconds.MatchString(text) {
			return nil, wrongKind(field, "in whole nanoseconds", v)
		}
		*into, t.Dates = date.UnixNano(), true
		if !time.Unix(0, *into).Equal(date) {
			return nil, wrongKind(field, "within the years 1678 to 2261", v)
		}
	}
	if t.integers && t.Dates {
		return nil, errors.New("some times are integers and some are dates, so they cannot be compared")
	}
	return into, nil
}

var leapSecond = regexp.MustCompile(`(T\d\d:\d\d):60([.,]\d+)?`)

// parseDate reads an RFC 3339 time. Nanoseconds since 1970 have no room for a leap second, so all of
// one becomes the last instant before the next minute. That may lose an ordering, and invents none.
func parseDate(text string) (time.Time, error) {
	text = strings.ToUpper(strings.Replace(text, " ", "T", 1))
	if strings.Contains(text, ":60") {
		text = leapSecond.ReplaceAllString(text, "${1}:59.999999999")
	}
	return time.Parse(time.RFC3339Nano, text)
}
