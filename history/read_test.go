package history_test

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"os"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/ccverify/ccverify/history"
	"github.com/ccverify/ccverify/internal/builtin"
	"github.com/ccverify/ccverify/internal/fixture"
	"github.com/ccverify/ccverify/internal/model"
)

func read(t testing.TB, text string, opts history.Options) (*history.History, error) {
	t.Helper()
	return history.Read(t.Context(), "f", strings.NewReader(text), opts)
}

// brief reads a history and spells it in the notation on one line, with ? for unknown outcomes.
func brief(t *testing.T, text string, opts history.Options) string {
	t.Helper()
	h, err := read(t, text, opts)
	if err != nil {
		return "error: " + err.Error()
	}
	var b strings.Builder
	fixture.Must(t, h.WriteText(&b, true))
	return strings.ReplaceAll(strings.TrimSpace(b.String()), "\n", "; ")
}

func zipped(text string) string {
	var b bytes.Buffer
	w := gzip.NewWriter(&b)
	_, _ = w.Write([]byte(text))
	_ = w.Close()
	return b.String()
}

// samples say the same in every format.
var samples = map[string]string{
	"json": `{"events": [
  {"process": 1, "op": "w", "key": 7, "args": ["é"], "out": null},
  {"process": 2, "op": "r", "key": 7, "out": "é"}],
 "init": null, "adt": "memory"}
`,
	"jsonl": `{"adt": "Register", "init": null}
{"process": "1", "op": "WRITE", "key": 7.0, "args": ["é"], "out": null}
{"op": "read", "out": "\u00e9", "process": 2, "key": 7}
`,
	"text": "# a comment\nADT : memory\ninit: nil\n1:\tW_7 ( \"é\" ) / ⊥ # more\n2 : r_7/é\n",
	"edn": `; a comment
[#jepsen.history.Op{:type :invoke, :f :write, :value [7 :é], :process 1}
 {:process 1 :type :ok :f :write #_ :ignored :value [7N "é"] :at #inst "2020-01-01"}
 {:type :ok, :f :read,
  :value [7 é], :process 2, :trace [#object[a.B 0x1f "x"] \) #"a\d" ##Inf]}]
`,
	"jepsen json": `{"type": "invoke", "f": "write", "value": [7, "é"], "process": 1}
{"type": "ok", "f": "write", "value": [7, "é"], "process": 1}
{"index": 2, "type": "ok", "f": "read", "value": [7, "é"], "process": 2}
`,
	"history.txt": "1\t:invoke\t:write\t[7 :é]\n1\t:ok\t:write\t[7 :é]\n2   :ok  :read  [7 :é]\n",
	"log": "2020-01-01 10:00:00,000{GMT}\tINFO\t[main] jepsen.core: Running test\n" +
		"2020-01-01 10:00:01,000{GMT}\tINFO\t[jepsen worker 1] jepsen.util: 1\t:invoke\t:write\t[7 :é]\n" +
		"INFO  jepsen.util - 1\t:ok\t:write\t[7 :é]\nINFO  jepsen.util - 2\t:ok\t:read\t[7 :é]\n",
}

// savings returns the ways in which people save a text, by name.
func savings(t *testing.T) map[string]func(string) string {
	encoded := func(e encoding.Encoding) func(string) string {
		return func(text string) string {
			out, err := e.NewEncoder().String(strings.NewReplacer("⊥", "nil", "‖", "|", "→", "->", "▷", "=>").Replace(text))
			fixture.Must(t, err)
			return out
		}
	}
	breaks := func(with string) func(string) string {
		return func(text string) string { return strings.ReplaceAll(text, "\n", with) }
	}
	return map[string]func(string) string{
		"clean": breaks("\n"), "crlf": breaks("\r\n"), "cr": breaks("\r"), "blank lines": breaks(" \n\n\t\n"),
		"no last line end": strings.TrimSpace, "gzip": zipped,
		"bom": encoded(unicode.UTF8BOM), "latin-1": encoded(charmap.ISO8859_1),
		"utf-16":         encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)),
		"utf-16, no bom": encoded(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)),
		"utf-32":         encoded(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)),
	}
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	for format, text := range samples {
		for name, vary := range savings(t) {
			got := strings.Replace(brief(t, vary(text), history.Options{}), ")/⊥", ")", 1)
			if want := `adt: memory; init: ⊥; 1: w_7(é); 2: r_7/é`; got != want {
				t.Errorf("%s, %s: got %s", format, name, got)
			}
		}
	}
}

func TestBadInputNamesLineAndCause(t *testing.T) {
	const head = "{\"adt\": \"memory\"}\n"
	event := func(fields string) string { return head + `{"process": 1, "op": "r", ` + fields + "}\n" }
	for _, c := range []struct{ text, want string }{
		{"", "f:1: the file is empty"},
		{"# nothing\n", "f:1: the file holds no history"},
		{"enq(1) deq/1\n", `f:1: the history names no data type, and has more than reads and writes: add a line "adt: queue"`},
		{event(`"succeeded": true`), `f:2: event 1.1: r needs its output`},
		{"hello\n", `f:1: "hello" starts no known format`},
		{"PK\x03\x04", "f: this is a zip file"},
		{"adt: memory\np: w(\"é\") w(\"\xe9\")\n", "f:2: the file mixes UTF-8"},
		{`{"events": []}`, "f:1: the history names no data type"},
		{"{\n\"adt\": \"que\"}", `f:2: unknown type "que": did you mean "queue"?`},
		{`{"adt": "window:0"}`, "f:1: type \"window:0\": a window needs a size"},
		{`{"adt": "queue", "init": 3}`, "f:1: a queue starts empty"},
		{`{"adt": "log", "version": 4}`, "f:1: the trace has version 4"},
		{`{"adt": "log", "event": []}`, `f:1: unknown field "event": did you mean "events"?`},
		{`{"adt": "log", "expect": {"sc": true}}`, `f:1: "sc" must be "holds" or "violated"`},
		{"{\"adt\": \"log\", \"events\": []}\n{}", "f:2: more follows the end of the trace"},
		{event(`"uot": 1`), `f:2: unknown field "uot": did you mean "out"?`},
		{event(`"output": 1`), `f:2: unknown field "output": did you mean "out"?`},
		{event(`"out": 1, "out": 2`), `f:2: the field "out" stands twice`},
		{event(`"out": 1,`), "f:2: not valid JSON"},
		{event(`"args": 1`), `f:2: "args" must be a list`},
		{event(`"args": [1]`), "f:2: event 1.1: r takes 0 arguments, not 1"},
		{event(`"status": "info"`), `f:2: "status" must be "ok", "fail" or "unknown"`},
		{event(`"start": 2, "end": 1`), "f:2: event 1.1: it ends before it starts"},
		{event(`"start": 1.5`), `f:2: "start" must be a 64-bit integer or an RFC 3339 time`},
		{event(`"start": 1, "end": "2020-01-01T00:00:00Z"`), "f:2: some times are integers and some are dates"},
		{event(`"after": ["2.1"]`), `f:2: event 1.1: it comes after "2.1", and no event has that id`},
		{event(`"saw": ["2.1"]`), `f:2: event 1.1: it saw "2.1", and no event has that id`},
		{event(`"saw": "1.1"`), `f:2: "saw" must be a list of ids`},
		{event(`"stamp": "a"`), `f:2: event 1.1: its stamp must be an integer, or a list`},
		{event(`"stamp": [1, 1.5]`), `f:2: event 1.1: its stamp must be`},
		{event(`"stamp": [[1]]`), `f:2: event 1.1: its stamp must be`},
		{event(`"after": ["1.1"]`), "f:2: the program order has a cycle: 1.1 -> 1.1"},
		{event(`"out": 0`) + `{"process": 2, "op": "r", "id": "1.1"}`, "f:3: event 1.1: its id is taken by another event (line 2)"},
		{event(`"out": ` + strings.Repeat("[", 200) + strings.Repeat("]", 200)), "f:2: a value nests deeper than the limit"},
		{head + `{"op": "r"}`, `f:2: the event has no "process"`},
		{"adt: queue\np: psuh(1)\n", `f:2: event p.1: queue has no operation "psuh": did you mean "push"?`},
		{"adt: memory\np: w_c/1\n", "f:2: event p.1: w takes 1 argument, not 0"},
		{"adt: memory\np: w(1)/2\n", "f:2: event p.1: w returns nothing"},
		{"adt: counter\np: add(1.5)\n", "f:2: event p.1: a counter adds integers"},
		{"adt: queue\np: pop/1*\n", "f:2: event p.1: only a pure query can repeat forever"},
		{"adt: memory\np: r/0* r/0\n", "f:2: event p.2: it follows an event that repeats forever"},
		{"adt: memory\np: r/0*\nq: r/0\norder: p.1 -> q.1\n", "f:3: event q.1: it cannot come after p.1"},
		{"adt: memory\np: r r\norder: p.2 -> p.1\n", "f:2: the program order has a cycle: p.1 -> p.2 -> p.1"},
		{"adt: memory\np: r\n\norder: p.1 -> q.1\n", `f:4: the order names "q.1"`},
		{"adt: memory\np: r/(1 2)\n", `f:2: expected a comma or ")" at "2)"`},
		{"adt: queue\np: pop/ pop\n", `f:2: "pop" could be an output or the next operation`},
		{event(`"start": "2020-01-01T00:00:00.0000000001Z"`), `f:2: "start" must be in whole nanoseconds`},
		{"adt: memory\nexpect: sc !sc\n", "f:2: sc is expected both"},
		{"w(1,1,0,7)\nr(1,1,1,7)\n", "f:2: transaction 7 has lines in another session"},
		{"w(1,1,0,7)\nw(1,2,0,8)\nr(1,1,0,7)\n", "f:3: transaction 7 has lines in another session, or before a later"},
		{event(`"txn": [{"op": "r"}]`), `f:2: "txn" stands in place of "op"`},
		{head + `{"process": 1, "txn": [{"op": "r"}], "key": null}`, `f:2: "txn" stands in place of "key"`},
		{head + `{"process": 1, "txn": []}`, "f:2: the transaction is empty"},
		{head + `{"process": 1, "txn": [{"txn": [{"op": "r"}]}]}`, "f:2: a transaction cannot hold another"},
		{head + `{"process": 1, "txn": [{"key": 1}]}`, `f:2: a call of the transaction has no "op"`},
		{head + `{"process": 1, "txn": [{"op": "r", "uot": 1}]}`, `f:2: unknown field "uot": did you mean "out"?`},
		{head + `{"process": 1, "txn": [{"op": "r", "status": "fail"}]}`, `f:2: "status" belongs to the whole transaction`},
		{head + `{"process": 1, "txn": [{"op": "r"}, {"op": "w"}]}`, "f:2: event 1.1: call 2: w takes 1 argument"},
		{"w(1,1,0,7)\nr(1,1,0)\n", `f:2: "r(1,1,0)" is not w(key,value,session,txn)`},
		{"0 :ok :read 1\n0 :okay :read 1\n", "f:2: the operation's :type is"},
		{"0 :ok :read 1\ngarbage\n", `f:2: "garbage" is not an operation`},
		{"{:type :ok :f :read :value 1 :process 0\n{:type :ok :f :read :value 1 :process 0}\n", "f:1: this operation is still open"},
		{"0 :ok :write [1 2]\n0 :ok :cas [1 2 3]\n0 :invoke :read [1 nil]\n", "f:2: a :cas takes [old new], or [key [old new]] with a key"},
		{`{"index": 0, "type": "ok", "process": 0, "op": "read", "value": 1}`, "f:1: this is an operation of a Jepsen history, by its :type, and it has no :f"},
		{"{:type :ok :f :read :process 0}\n", "f:1: the :ok of a :read has no :value"},
	} {
		_, err := read(t, c.text, history.Options{})
		if _, located := errors.AsType[*history.Error](err); !located || !strings.HasPrefix(err.Error(), c.want) {
			t.Errorf("%.80q:\n got %v\nwant %s", c.text, err, c.want)
		}
	}
}

func TestCutFiles(t *testing.T) {
	for _, c := range []struct{ text, want string }{
		{"{\"adt\": \"log\", \"events\": [{\"process\": 1, \"op\": \"r\"},\n{\"process\": 1, \"o", "adt: log; 1: r"},
		{"{\"adt\": \"log\"}\n{\"process\": 1, \"op\": \"r\"", "adt: log"},
		{"adt: log\np: r/() r/(1,", "adt: log"},
		{"w(1,1,0,0)\nr(1,1,0,1", "adt: memory; 0: w_1(1)"},
		{"[{:type :invoke :f :write :value 1 :process 0}\n {:type :ok :f :wri", "adt: memory; init: ⊥; 0.1?: w(1)"},
		{"0 :ok :write 1\n0 :ok :cas [1", "adt: memory; init: ⊥; 0: w(1)"},
		{"0 :ok :write 1\n0 :ok :read ni", "adt: memory; init: ⊥; 0: w(1)"},
		{"0 :ok :write 1\n0 :o", "adt: memory; init: ⊥; 0: w(1)"},
	} {
		if _, err := read(t, c.text, history.Options{}); !errors.Is(err, history.ErrCut) || !strings.HasPrefix(err.Error(), "f:2:") {
			t.Errorf("%q: %v, want it cut off on line 2", c.text, err)
		}
		if got := brief(t, c.text, history.Options{AllowCut: true}); got != c.want {
			t.Errorf("%q: got %s, want %s", c.text, got, c.want)
		}
	}
	if h, err := read(t, `{"adt": "log", "annotations": [{"text": "a", "sta`, history.Options{AllowCut: true}); err != nil || len(h.Annotations) > 0 {
		t.Errorf("a cut annotation is not left out: %v", err)
	}
	whole := zipped(samples["history.txt"])
	if _, err := read(t, whole[:len(whole)-4], history.Options{}); !errors.Is(err, history.ErrCut) {
		t.Errorf("a cut gzip stream: %v", err)
	}
}

func TestProgramOrderBypassesWhatDidNotComplete(t *testing.T) {
	h, err := read(t, `{"adt": "log"}
{"process": "b", "op": "r", "after": ["a.2"]}
{"process": "a", "op": "r"}
{"process": "a", "op": "append", "args": [1], "status": "unknown", "after": ["x"]}
{"process": "a", "op": "r", "status": "fail"}
{"process": "a", "op": "r"}
{"process": "c", "op": "r", "id": "x"}`, history.Options{})
	fixture.Must(t, err)
	var got []string
	for i, direct := range h.ProgramOrder() {
		got = append(got, h.ID(i))
		for _, j := range direct {
			got[len(got)-1] += "<" + h.ID(int(j))
		}
	}
	if want := "[a.1 x a.2<a.1<x b.1<a.1<x a.4<a.1<x]"; fmt.Sprint(got) != want {
		t.Errorf("got %v, want %s", got, want)
	}
}

func TestFinalReads(t *testing.T) {
	h, err := read(t, `{"adt": "memory"}
{"process": 1, "op": "r", "key": "c", "out": 0}
{"process": 1, "op": "w", "key": "a", "args": [1]}
{"process": 1, "op": "r", "key": "a", "out": 1}
{"process": 1, "op": "r", "key": "b", "out": 0}
{"process": 1, "op": "r", "key": "a", "out": 2}
{"process": 1, "op": "w", "key": "a", "args": [3], "status": "fail"}
{"process": 2, "op": "r", "key": "a", "out": 1}
{"process": 2, "op": "r", "key": "b", "status": "unknown"}`, history.Options{})
	fixture.Must(t, err)
	h, err = h.WithFinalReads()
	fixture.Must(t, err)
	var b strings.Builder
	fixture.Must(t, h.WriteText(&b, true))
	if want := "1: r_c/0 w_a(1) r_a/1 r_b/0 r_a/2 r_b/0* r_a/2*\n2: r_a/1\n"; !strings.Contains(b.String(), want) {
		t.Errorf("got\n%swant\n%s", b.String(), want)
	}
}

func TestFinalReadsOfJepsenRuns(t *testing.T) {
	for lines, want := range map[string]string{
		"0 :ok :read 1; 0 :fail :read nil; 1 :ok :read 2":                                      "1: r/2*",
		"0 :ok :read 1; 0 :fail :read nil; 0 :ok :read 2; 0 :fail :write 1":                    "0: r/2*",
		"0 :ok :read 1; 1 :ok :final-read 2; 1 :ok :write 3; 2 :ok :read 3":                    "1: r/2*",
		"0 :ok :read 1; 1 :invoke :final-read nil; 1 :fail :final-read nil":                    "",
		"0 :ok :read [1 1]; 0 :fail :read [1 nil]; 0 :invoke :read [2 nil]; 0 :ok :read [2 2]": "0: r_2/2*",
	} {
		h, err := read(t, strings.ReplaceAll(lines, "; ", "\n")+"\n", history.Options{})
		fixture.Must(t, err)
		var saved strings.Builder // the marks are to outlast a conversion
		fixture.Must(t, h.WriteJSON(&saved))
		h, err = fixture.Parse(t, saved.String()).Source.WithFinalReads()
		fixture.Must(t, err)
		m, got := model.Compile(h), ""
		for _, e := range m.Where(func(e *model.Event) bool { return e.Forever }) {
			got += h.Event(int(m.Events[e].Source)).Process + ": " + m.Label(e).String()
		}
		if got != want {
			t.Errorf("%s: got %q, want %q", lines, got, want)
		}
	}
}

func TestConvertingKeepsTheHistory(t *testing.T) {
	for _, name := range fixture.Types {
		fixture.Shape{Type: builtin.Must(name), Events: 8}.Each(t, 100, func(m *model.History) {
			var first, second, text strings.Builder
			fixture.Must(t, m.Source.WriteJSON(&first))
			fixture.Must(t, fixture.Parse(t, first.String()).Source.WriteJSON(&second))
			if first.String() != second.String() {
				t.Errorf("JSON changed from\n%s to\n%s", &first, &second)
			}
			if m.Source.WriteText(&text, false) != nil {
				return
			}
			again := fixture.Parse(t, text.String())
			for _, c := range fixture.Applicable(m) {
				if fixture.Holds(t, m, c) != fixture.Holds(t, again, c) {
					t.Errorf("%s differs between\n%s and\n%s", c, &first, &text)
				}
			}
		})
	}
}

func TestTheNotationQuotesWhatCouldBeMisread(t *testing.T) {
	const want = "adt: memory\np: w_x₁(é) r_\"xω\"/\"aω\" r/\"true\"\n"
	var b strings.Builder
	fixture.Must(t, fixture.Parse(t, want).Source.WriteText(&b, false))
	if b.String() != want {
		t.Errorf("got\n%s", &b)
	}
}

const fullTrace = `{"version":1,"adt":"window:2","init":"x","expect":{"sc":"holds"},"meta":{"a":1},"annotations":[
{"text":"split","start":"2020-01-01T00:00:00Z"}],"events":[
{"id":"first","process":7,"op":"w","key":[1],"args":[123456789012345678901234567890],"out":"ok","start":"2020-01-01T00:00:00.000000001Z","status":"unknown","meta":"m"},
{"process":"07","op":"r","out":null,"after":["first"],"forever":true}]}
`

func TestJSONLosesNothing(t *testing.T) {
	var b strings.Builder
	fixture.Must(t, fixture.Parse(t, fullTrace).Source.WriteJSON(&b))
	if b.String() != fullTrace {
		t.Errorf("got\n%s", &b)
	}
	if err := fixture.Parse(t, fullTrace).Source.WriteText(&b, false); err == nil || !strings.Contains(err.Error(), "cannot say dates, unknown outcomes, ids, meta or annotations") {
		t.Errorf("as text: %v", err)
	}
}

func TestJSONEscapesThePathOfACriterion(t *testing.T) {
	definition, err := os.ReadFile(fixture.Root("examples", "criteria", "redblue.crit"))
	fixture.Must(t, err)
	t.Chdir(t.TempDir())
	if os.WriteFile(`a"b.crit`, definition, 0o600) != nil {
		return // Windows has no such names
	}
	const expect = `"expect":{"a\"b.crit":"holds"}`
	h, err := read(t, `{"adt":"memory",`+expect+"}", history.Options{})
	fixture.Must(t, err)
	var b strings.Builder
	if err := h.WriteJSON(&b); err != nil || !strings.Contains(b.String(), expect) {
		t.Errorf("got %s, %v", &b, err)
	}
}

const everyValue = `adt: memory; "adt": w_"a b"(nil1) w_-1.5("nil") w_1.5((1,(),{:})) r_(1,2)/{"a":[1]} r_"1"/"#"; "p:q": r_true/⊥*`

func TestNotationSpellsEveryValue(t *testing.T) {
	if got := brief(t, strings.ReplaceAll(everyValue, "; ", "\n"), history.Options{}); got != everyValue {
		t.Errorf("got %s", got)
	}
}

func TestNotationAsPeopleTypeIt(t *testing.T) {
	for text, want := range map[string]string{
		"memory; p: w_{x}(1) r_x/1 w_{10}(1) r_{1,2}/0":        "adt: memory; p: w_x(1) r_x/1 w_10(1) r_(1,2)/0",
		"window:2; p: w(1).r/(0, 1).w(2) → r/⟨1,2⟩∗":           "adt: window:2; p: w(1) r/(0,1) w(2) r/(1,2)*",
		"memory; p: w_a(1.5).r_a/1.5.r_a/2.r_a.w(1)":           "adt: memory; p: w_a(1.5) r_a/1.5 r_a/2 r_a w(1)",
		`queue; p: pop/None push("None")`:                      `adt: queue; p: pop/⊥ push("None")`,
		"set; p: r/∅":                                          "adt: set; p: r/{}",
		"memory; p: r/_":                                       "to hide an output, leave it out",
		`queue; p: pop/\bot`:                                   "not its LaTeX",
		"memory; w(1) ‖ r/1 | p1: r || q: r/0":                 "adt: memory; p2: w(1); p3: r/1; p1: r; q: r/0",
		"memory; P2: | R(x)a | R(x)NIL |":                      "a row of a table",
		"memory; | R(x)a | R(x)NIL |":                          "a row of a table",
		"memory; P2: R(x)a | R(x)NIL":                          "leave the bar out if P2 goes on",
		"memory; W(x)0 R(x)NIL":                                "adt: memory; init: ⊥; p1: w_x(0) r_x/⊥",
		"memory; init: 0; W(x)0 R(x)NIL":                       "adt: memory; p1: w_x(0) r_x/0",
		"memory; W(0)1 R(0)NIL":                                "adt: memory; p1: w_0(1) r_0/0",
		"memory; r.write(7) r.read():7":                        "adt: memory; p1: w_r(7) r_r/7",
		"memory; x.write(7):void x.read(7) y.read(nil)":        "adt: memory; p1: w_x(7) r_x/7 r_y/0",
		"memory; r.write(7) r.read()/7":                        "adt: memory; p1: r w(7) r r/7",
		"memory; W(x)a.R(x)1 r.w_x(2) r.W(x)3":                 "adt: memory; p1: w_x(a) r_x/1 r w_x(2) r w_x(3)",
		"queue; q.enq(x) q.deq(x) p.deq():y":                   "adt: queue; p1: push_q(x) pop_q/x pop_p/y",
		"queue; enq(x):void enq(y):OK deq():x":                 "adt: queue; p1: push(x) push(y) pop/x",
		"set; s.add(1) s.contains(1):true":                     "adt: set; p1: add_s(1) contains_s(1)/true",
		"kv; s.append(a) get():a":                              "adt: kv; p1: append_s(a) get/a",
		"queue; Deq(y)":                                        "write Deq/y for an output, or Deq_y for a key",
		"memory; write(7):void":                                "adt: memory; p1: w(7)",
		"memory; write(7):ok":                                  "could be what write(7) writes or what it returns",
		"memory; w1(x)1":                                       "the number in w1 could be",
		"memory; W₁(x)a":                                       "the number in W₁ could be",
		"memory; W[x]=1 R[x]1 rd(x)▷2 W(x=3) R(x = a) w(y:=4)": "adt: memory; p1: w_x(1) r_x/1 r_x/2 w_x(3) r_x/a w_y(4)",
		"memory; w(x,1) r(x):1; r(x):a r(y) = 2":               "adt: memory; p1: w_x(1) r_x/1; p2: r_x/a r_y/2",
		"memory; p(1): w(1)r/1 w(2)r w(x)read_y":               "adt: memory; \"p(1)\": w(1) r/1 w(2) r w(x) r_y",
		"memory; r(1): w(1) -> r/1 → w(2)":                     "adt: memory; \"r(1)\": w(1) r/1 w(2)",
		"memory; p: W(x)r R(x)r W(x)w R(x) a r(x)->b* ":        "adt: memory; p: w(x) r r_x/r w_x(w) r_x/a r_x/b*",
		"memory; p: cas(x,nil,1)/true r(x)/1 r/nil":            "adt: memory; p: cas_x(0,1)/true r_x/1 r/⊥",
		`memory; w({"a":1}) | r/{"a":1}`:                       `adt: memory; p1: w({"a":1}); p2: r/{"a":1}`,
		"queue; enq(1) deq()=1 deq():⊥ deq->2":                 "adt: queue; p1: push(1) pop/1 pop/⊥ pop/2",
		"counter; p: dec dec(2) dec(-3) inc(4)":                "adt: counter; p: add(-1) add(-2) add(3) add(4)",
		"memory; p: r(1)":                                      "could name a key or an output",
		"memory; p: w(1)@1.5-2":                                "a start and an end in whole numbers",
		"memory; p: w(1)@3-2":                                  "it ends before it starts",
		"memory; r/1; p: w(1)":                                 "the line names no process, and others do",
		"memory; p: [r/0 w(1)] [r/1] [R(x)a, R(y)b]*":          "adt: memory; p: [r/0 w(1)] r/1 [r_x/a r_y/b]*",
		"memory; [W(x)a][r(x):a x.write(1)] | [R(x)] a":        "could name a key or an output",
		"memory; [W(x)a][r(x):a x.write(1)]@1-2 | r":           "adt: memory; p1: w_x(a) [r_x/a w_x(1)]; p2: r",
		"memory; p: [r r] r; q: [r w(1)]; order: q.1 -> p.2":   "adt: memory; p: [r r] r; q: [r w(1)]; order: q.1 -> p.2",
		"counter; p: [inc dec(2) r/-1]":                        "adt: counter; p: [add(1) add(-2) r/-1]",
		"memory; p: []":                                        "the transaction is empty",
		"memory; p: [r [r r]]":                                 "a transaction cannot hold another",
		"memory; p: [r | w(1)]":                                `the "]" that ends the transaction`,
		"memory; p: [r@1-2 r]":                                 "belong to the whole transaction",
		"memory; p: [r/0 w(1)]*":                               "call 2: only a pure query can repeat forever",
	} {
		got := brief(t, "adt: "+strings.ReplaceAll(text, "; ", "\n")+"\n", history.Options{})
		if got != want && (!strings.HasPrefix(got, "error: f:2: ") || !strings.Contains(got, want)) {
			t.Errorf("%s:\n got %s\nwant %s", text, got, want)
		}
	}
}

func TestDoubtsAboutTheInitialValueAreWarnings(t *testing.T) {
	for text, want := range map[string]string{
		"adt: window:2; init: (0,0); p: r/(0,0)":              "init is the value of one cell",
		"0 :ok :read 0; 0 :ok :write 0":                       "line 1 reads 0 before anything writes it",
		"0 :invoke :write 0; 0 :fail :write 0; 0 :ok :read 0": "the failed write on line 2",
		"w(1) r/(0,1)":                     "--adt window:2",
		"w(1) r/nil":                       "--init nil",
		"w(nil) r/nil R(x)nil":             "",
		"0 :ok :cas [3 1]; 0 :ok :write 3": "--init 3",
		"0 :ok :write [1 3]; 0 :ok :cas [2 [3 1]]; 0 :invoke :read [1 nil]": "--init 3",
		"1 :invoke :write 3; 0 :ok :cas [3 1]":                              "",
		"0 :invoke :write 0; 1 :ok :read 0; 0 :ok :write 0":                 "",
		"0 :ok :read 0; 0 :ok :write 0; 0 :ok :read nil":                    "",
	} {
		h, err := read(t, strings.ReplaceAll(text, "; ", "\n")+"\n", history.Options{})
		fixture.Must(t, err)
		if got := strings.Join(h.Warnings, "; "); !strings.Contains(got, want) || want == "" && got != "" {
			t.Errorf("%s: got the warnings %q, want %q", text, got, want)
		}
	}
}

func TestWhatIsGuessedOrPassedOverIsAWarning(t *testing.T) {
	write := func(process int, kind, fields string) string {
		return fmt.Sprintf("{:process %d :type :%s :f :write :value 1 %s}; ", process, kind, fields)
	}
	const reads = "{:process 9 :type :invoke :f :read}; {:process 9 :type :ok :f :read :value 1}"
	for _, c := range []struct{ adt, lines, want string }{
		{"", "R(x)0 R(y)NIL", "line 1 reads 0, which nothing writes"},
		{"", "r.write(7) r.read():7", `"r." is taken to name an object`},
		{"", "r.write(7) r.read()/7", `"r." is taken as an event`},
		{"", "x.write(7) x.read():7", ""},
		{"", "W[x]=1 R[x]=1", ""},
		{"queue", "enq(1) deq()=empty", `pop returns "empty", which nothing put in; if that means an empty queue`},
		{"queue", "enq(empty) deq()=empty", ""},
		{"", "0 :ok :enqueue 1; 0 :ok :dequeue :empty", "if that means an empty queue"},
		{"", "0 :ok :enqueue 1; 0 :ok :dequeue [1]", "if that is a batch"},
		{"", "0 :ok :write 1; 0 :ok :read :not-found", "give it with --init"},
		{"", "1 :ok :read 0; 0 :invoke :inc nil; 0 :ok :inc 1", "line 3: a :inc completes with a number that it was not invoked with"},
		{"", "1 :ok :read 0; 0 :invoke :add 1; 0 :ok :add 2", "line 3: a :add completes with a number"},
		{"", "1 :ok :read 0; 0 :invoke :add nil; 0 :ok :add 1", "line 3: a :add has a number only as it completes"},
		{"", "1 :ok :read 0; 0 :invoke :add 1; 0 :ok :add 1; 0 :invoke :inc nil; 0 :ok :inc nil", ""},
		{"mutex", "0 :invoke :acquire :a; 0 :ok :acquire :a", "line 1: a :acquire is invoked with a value, which is passed over"},
		{"mutex", "0 :ok :acquire :a", "line 1: a :acquire is invoked with a value"},
		{"", "0 :invoke :dequeue :q; 0 :ok :dequeue nil; 1 :ok :enqueue 1", "line 1: a :dequeue is invoked with a value"},
		{"memory", "1 :ok :write 1; 0 :invoke :cas [2 3]; 0 :ok :cas false; 0 :invoke :cas [1 3]; 0 :ok :cas true", ""},
		{"", write(0, "ok", ":k 1") + reads, "line 1: the field :k is passed over"},
		{"", `{"process": 0, "type": "ok", "f": "read", "value": null, "register": "a"}`, "line 1: the field :register is passed over"},
		{"", write(0, "ok", ":index 1") + write(1, "ok", ":index 0") + reads, "line 2: its :index is less than that of line 1"},
		{"", write(0, "invoke", ":time 0") + write(0, "ok", ":time 9") + write(1, "invoke", ":time 5") + reads, "line 3: its :time is less than that of line 2"},
		{"", write(0, "invoke", ":time 0 :index 0") + write(0, "ok", ":time 900 :index 1") + write(1, "invoke", ":time 400 :index 2") + write(1, "ok", ":time 901 :index 3") + reads, ""},
		{"", write(0, "invoke", ":time 0 :index 0") + write(0, "ok", ":time 900 :index 1") + write(1, "invoke", ":time 400 :index 2") + write(1, "ok", ":time 500 :index 3") + reads, "line 4: its :time is less than that of line 2"},
		{"", write(0, "invoke", ":time 3") + write(1, "invoke", ":time 2") + write(1, "ok", ":time #<Clock 1>") + reads, ""},
		{"", `{"process": 0, "type": "ok", "f": "read", "value": null, "time": 7}; {"process": 1, "type": "invoke", "f": "read", "time": 6}`, "line 2: its :time is less"},
	} {
		h, err := read(t, strings.ReplaceAll(c.lines, "; ", "\n")+"\n", history.Options{ADT: c.adt})
		fixture.Must(t, err)
		if got := strings.Join(h.Warnings, "; "); !strings.Contains(got, c.want) || c.want == "" && got != "" {
			t.Errorf("%s: got the warnings %q, want %q", c.lines, got, c.want)
		}
	}
}
