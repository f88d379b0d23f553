package history_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/ccverify/ccverify/history"
	"github.com/ccverify/ccverify/internal/fixture"
	"github.com/ccverify/ccverify/internal/limit"
)

// endless repeats a text for ever, so a reader that does not refuse it never returns.
type endless struct {
	text []byte
	at   int
}

func (e *endless) Read(p []byte) (int, error) {
	n := copy(p, e.text[e.at:])
	e.at = (e.at + n) % len(e.text)
	return n, nil
}

func TestEndlessInputIsRefused(t *testing.T) {
	const event, operation = `{"adt": "log"}` + "\n" + `{"process": 1, "op": "append", "args": [`, "{:process 0 :type :ok :f :write :value "
	for name, c := range map[string]struct{ head, repeated, want string }{
		"json string":    {event + `"`, "a", "f:2: one event, line or value is larger than the limit of 32MiB"},
		"json list":      {event + `[`, "1,", "f:2: one event, line or value is larger"},
		"json arguments": {event, "1,", "f:2: more arguments than the limit of 255"},
		"json nesting":   {event, "[", "f:2: a value nests deeper than the limit of 100"},
		"edn nesting":    {operation, "[", "f:1: a value nests deeper"},
		"edn discards":   {operation, "#_", "f:1: a value nests deeper"},
		"edn string":     {operation + `"`, "a", "f:1: one event, line or value is larger"},
		"notation line":  {"adt: log\np:", " r", "f:2: one event, line or value is larger"},
		"plume number":   {"w(1,1,0,0)\nw(", "1", "f:2: one event, line or value is larger"},
		"blank lines":    {"adt: log\n", "\n", "one event, line or value is larger"},
	} {
		t.Run(name, func(t *testing.T) {
			if fixture.Sampled() && (name == "json string" || name == "json list") {
				t.Skip("it takes minutes under the race detector, which checks the decoder's whole buffer at each read")
			}
			t.Parallel()
			in := io.MultiReader(strings.NewReader(c.head), &endless{text: bytes.Repeat([]byte(c.repeated), 1<<12)})
			_, err := history.Read(t.Context(), "f", in, history.Options{})
			if _, located := errors.AsType[*history.Error](err); !located || !strings.Contains(err.Error(), c.want) {
				t.Errorf("got %v, want %s", err, c.want)
			}
		})
	}
}

// Each limit takes a value at it, and refuses one just past it.
func TestLimitsAreExact(t *testing.T) {
	nested := func(n int) string { return strings.Repeat("[", n) + strings.Repeat("]", n) }
	for name, c := range map[string]struct {
		most int
		text func(n int) string
	}{
		"json nesting":     {limit.Nesting, func(n int) string { return `{"adt": "log", "meta": ` + nested(n) + "}" }},
		"edn nesting":      {limit.Nesting, func(n int) string { return "0 :ok :write " + nested(n) + "\n" }},
		"notation nesting": {limit.Nesting, func(n int) string { return "adt: memory\np: w(" + nested(n) + ")" }},
		"digits":           {limit.Digits, func(n int) string { return "w(1," + strings.Repeat("9", n) + ",0,0)" }},
		"exponent":         {limit.Digits, func(n int) string { return fmt.Sprintf("adt: memory\np: w(1e%d)", n-1) }},
		"window":           {limit.Window, func(n int) string { return fmt.Sprintf("adt: window:%d\np: w(1)", n) }},
	} {
		if _, err := read(t, c.text(c.most), history.Options{}); err != nil {
			t.Errorf("%s at the limit: %v", name, err)
		}
		if _, err := read(t, c.text(c.most+1), history.Options{}); err == nil || !strings.Contains(err.Error(), fmt.Sprint("limit of ", c.most)) {
			t.Errorf("%s past the limit: %v", name, err)
		}
	}
}
