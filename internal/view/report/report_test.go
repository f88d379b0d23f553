package report_test

import (
	"bytes"
	"context"
	"encoding/xml"
	"errors"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/history"
	"github.com/ccverify/ccverify/internal/builtin"
	"github.com/ccverify/ccverify/internal/decide"
	"github.com/ccverify/ccverify/internal/fixture"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/view/report"
)

func drawing(t testing.TB, m *model.History, criteria ...criterion.Criterion) report.Drawing {
	t.Helper()
	criteria, err := decide.Selection{Named: criteria}.For(m)
	fixture.Must(t, err)
	results, err := decide.Check(t.Context(), m, criteria, decide.Options{})
	fixture.Must(t, err)
	return report.Drawing{History: m, Results: results, Event: model.None}
}

func save(t testing.TB, d report.Drawing, kind report.Kind) string {
	t.Helper()
	var b bytes.Buffer
	fixture.Must(t, d.Write(t.Context(), &b, kind))
	path := filepath.Join(t.TempDir(), "picture"+string(kind))
	fixture.Must(t, os.WriteFile(path, b.Bytes(), 0o600))
	return path
}

func TestAPageIsDrawnAfterTheLimit(t *testing.T) {
	d := drawing(t, fixture.Parse(t, "adt: memory\np: [r_x/0 w_y(1)]\nq: [r_y/0 w_x(1)]"), criterion.Ser, criterion.SI)
	ended, end := context.WithCancel(t.Context())
	end()
	var page strings.Builder
	fixture.Must(t, d.Write(ended, &page, report.Page))
	if !strings.Contains(page.String(), "picture1-") {
		t.Error("the second criterion has no picture")
	}
}

// markup means something in each of the formats, and to a terminal.
var markup = []string{`<b id=x>&lt;`, `</script><i>`, `\input{x}$%#_^~`, `"];x[\N`, "\x1b[2J\n\u202e界é", `]]>--`}

func markedUp(t *testing.T) *model.History {
	t.Helper()
	var events []history.Event
	for i, text := range markup {
		v, start, end := adt.Text(text), new(int64(2*i)), new(int64(2*i+1))
		events = append(events,
			history.Event{Process: text, Op: "w", Key: v, Args: []adt.Value{v}, Meta: v, Start: start, End: start},
			history.Event{Process: text, ID: text, Op: "r", Key: v, Out: new(map[bool]adt.Value{true: adt.Int(0), false: v}[i == 0]), Start: end, End: end})
	}
	h, err := history.New(builtin.Must("memory"), events...)
	fixture.Must(t, err)
	h.File, h.Annotations = strings.Join(markup, ""), []history.Annotation{{Text: strings.Join(markup, ""), Start: new(int64(0)), End: new(int64(9))}}
	return model.Compile(h)
}

// texts returns the character data of an SVG file, which must be well formed.
func texts(t *testing.T, svg []byte) (all string) {
	t.Helper()
	for d := xml.NewDecoder(bytes.NewReader(svg)); ; {
		token, err := d.Token()
		if errors.Is(err, io.EOF) {
			return all
		}
		fixture.Must(t, err)
		if text, ok := token.(xml.CharData); ok {
			all += string(text)
		}
	}
}

func TestTextStaysText(t *testing.T) {
	d := drawing(t, markedUp(t))
	d.Event = 3
	requireAll := func(t *testing.T, text string, wanted ...string) {
		t.Helper()
		for _, want := range wanted {
			if !strings.Contains(text, want) {
				t.Errorf("%s is not in\n%s", want, text)
			}
		}
	}
	t.Run("terminal", func(t *testing.T) {
		var b strings.Builder
		terminal := report.Terminal{Out: &b}
		terminal.Heading(d.History)
		terminal.Result(d.History, d.Results[0])
		terminal.Conclude(t.Context(), d.History, d.Results)
		requireAll(t, b.String(), markup[0], `\x1b[2J\n\u202e界é`)
		if strings.ContainsAny(b.String(), "\x1b\u202e") {
			t.Errorf("control characters got through: %q", b.String())
		}
	})
	t.Run("svg", func(t *testing.T) {
		for _, part := range []report.Part{report.Timeline, report.Orders} {
			one := d
			one.Only = part
			svg, err := os.ReadFile(save(t, one, ".svg"))
			fixture.Must(t, err)
			requireAll(t, texts(t, svg), markup[:4]...)
		}
	})
	t.Run("dot", func(t *testing.T) {
		svg, err := exec.Command(fixture.Program(t, "dot"), "-Tsvg", save(t, d, ".dot")).Output()
		fixture.Must(t, err)
		requireAll(t, texts(t, svg), markup[:4]...)
	})
	t.Run("tikz", func(t *testing.T) {
		requireAll(t, strings.ReplaceAll(compile(t, save(t, d, ".tex")), " ", ""), `<bid=x>&lt;`, `\input{x}$%#`)
	})
}

// compile runs pdflatex, and returns the text of the page.
func compile(t *testing.T, path string) string {
	t.Helper()
	latex := exec.Command(fixture.Program(t, "pdflatex"), "-interaction=nonstopmode", "-halt-on-error", filepath.Base(path))
	latex.Dir = filepath.Dir(path)
	if log, err := latex.Output(); err != nil {
		t.Fatalf("%v:\n%s", err, log)
	}
	text, err := exec.Command(fixture.Program(t, "pdftotext"), "-raw", strings.TrimSuffix(path, "tex")+"pdf", "-").Output()
	fixture.Must(t, err)
	return string(text)
}

func TestFigure3Compiles(t *testing.T) {
	for letter, label := range map[string]string{"b": "r/(0,2)", "f": "pop/⊥", "h": "rc/3"} {
		t.Run(letter, func(t *testing.T) {
			t.Parallel()
			text := compile(t, save(t, drawing(t, fixture.Load(t, fixture.Root("testdata", "fig3"+letter+".txt"))), ".tex"))
			if !strings.Contains(strings.Join(strings.Fields(text), ""), label) {
				t.Errorf("%s is not in\n%s", label, text)
			}
		})
	}
}
