package history_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/ccverify/ccverify/history"
	"github.com/ccverify/ccverify/internal/fixture"
	"github.com/ccverify/ccverify/internal/model"
)

// fuzzReader requires any text to give an error with its place, or else a history that compiles
// and comes back the same from each format that takes it.
func fuzzReader(f *testing.F, format string, seeds ...string) {
	for _, seed := range seeds {
		f.Add(seed, false)
		f.Add(seed[:len(seed)-5], true)
	}
	f.Fuzz(func(t *testing.T, text string, allowCut bool) {
		h, err := read(t, text, history.Options{Format: format, AllowCut: allowCut})
		if err != nil {
			if located, ok := errors.AsType[*history.Error](err); !ok || located.File != "f" {
				t.Fatalf("the error has no place: %v", err)
			}
			return
		}
		m := model.Compile(h)
		final, err := h.WithFinalReads()
		if fixture.Must(t, err); final.Len() < h.Len() {
			t.Fatal("final reads lost events")
		}
		for _, write := range []func(*history.History, *strings.Builder) error{
			func(h *history.History, b *strings.Builder) error { return h.WriteJSON(b) },
			func(h *history.History, b *strings.Builder) error { return h.WriteText(b, true) },
		} {
			var first strings.Builder
			fixture.Must(t, write(h, &first))
			again, err := read(t, first.String(), history.Options{})
			if err != nil {
				t.Fatalf("%v, in\n%s", err, &first)
			}
			if before, after := labels(m), labels(model.Compile(again)); !slices.Equal(before, after) {
				t.Fatalf("%q came back as %q from\n%s", before, after, &first)
			}
		}
	})
}

func labels(m *model.History) (sorted []string) {
	for _, e := range m.Where(func(e *model.Event) bool { return e.Update || e.Shown }) {
		ev := m.Events[e]
		sorted = append(sorted, fmt.Sprint(m.Type.Name(), m.Type.Initial(), m.Input(e), m.Keys[ev.Key], ev.Shown, ev.Out, ev.Forever))
	}
	slices.Sort(sorted)
	return sorted
}

func FuzzJSON(f *testing.F) {
	fuzzReader(f, "json", samples["json"], samples["jsonl"], fullTrace)
}

func FuzzNotation(f *testing.F) {
	fuzzReader(f, "text", samples["text"], strings.ReplaceAll(everyValue, "; ", "\n"),
		"adt: set\nexpect: sc !pc\np: add(1) r/{1,2}*\nq: size/0, contains(2)/true\norder: p.1 -> q.1\n")
}

func FuzzJepsenEDN(f *testing.F) {
	fuzzReader(f, "edn", samples["edn"], `{:process :nemesis :type :info :f :start :value {"n1" #{1/3}}}
{:process 0 :type :invoke :f :txn :value [[:append 1 2]]}
{:process 0 :type :info :f :txn :value [[:append 1 2]] :error [:timeout \a]}
{:process 1 :type :ok :f :txn :value [[:r 1 [2]]]}`)
}

func FuzzJepsenJSON(f *testing.F) {
	fuzzReader(f, "jepsen", samples["jepsen json"], `[{"process": 0, "type": "invoke", "f": "enqueue", "value": 1},
{"process": 1, "type": "ok", "f": "drain", "value": [1]}, {"process": 0, "type": "fail", "f": "enqueue"}]`)
}

func FuzzJepsenLog(f *testing.F) {
	fuzzReader(f, "jepsen", samples["history.txt"], samples["log"], "0 :invoke :cas [1 2]\n0 :info :cas :timed-out\n:nemesis :info :stop nil\n",
		"0 :ok :add 1\n1 :ok :read #{1}\n")
}

func FuzzPlume(f *testing.F) {
	fuzzReader(f, "plume", "w(1,1,0,0)\nr(1, 1, 1, 64)\nw(2,3,0,-1)\n")
}

// FuzzDetection goes through gzip, the text encodings and the choice of a format.
func FuzzDetection(f *testing.F) {
	fuzzReader(f, "", zipped(samples["text"]), "\xff\xfea\x00d\x00t\x00:\x00l\x00o\x00g\x00", "adt: log\r\np: append(\xe9)\r\n", samples["jsonl"], samples["edn"], samples["log"])
}
