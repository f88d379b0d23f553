package chart

import (
	"context"
	_ "embed"
	"fmt"
	"html/template"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/research/atlas"
	"github.com/ccverify/ccverify/internal/view/explain"
	"github.com/ccverify/ccverify/internal/view/picture"
	"github.com/ccverify/ccverify/internal/view/timeline"
)

//go:embed page.html
var pageTemplate string

// page fills page.html.
type page struct {
	Title, Legend        string
	Notes, Names, Doubts []string
	Theme                template.CSS
	Diagram              template.HTML
	Rows                 [][]cell
	Examples             []*shown
}

type cell struct{ Mark, Link, Hint, Command string }

// shown is an example with the witness of one criterion. It serves each pair that starts from that.
type shown struct {
	Pairs           []cell
	Picture         template.HTML
	Holds, Violated []string

	example *atlas.Example
	focus   criterion.Criterion
}

func anchor(satisfies, violates int) string { return fmt.Sprintf("pair-%d-%d", satisfies, violates) }

func writePage(ctx context.Context, w io.Writer, a *atlas.Atlas) error {
	svg := diagram(a, func(satisfies, violates int) string { return "#" + anchor(satisfies, violates) }).SVG()
	p := page{Title: heading(a), Legend: legend(a), Notes: notes(a), Doubts: doubts(a), Theme: template.CSS(picture.Theme), Diagram: template.HTML(svg)} //nolint:gosec // package picture escapes all text
	for from, c := range a.Criteria {
		row := make([]cell, len(a.Criteria))
		for to, pair := range a.Pairs[from] {
			row[to].Mark = mark(a, from, to)
			if pair.Example == nil {
				continue
			}
			row[to].Link, row[to].Hint, row[to].Command = anchor(from, to), claim(a, from, to), command(a, from, to)
			i := slices.IndexFunc(p.Examples, func(s *shown) bool { return s.example == pair.Example && s.focus == c })
			if i < 0 {
				s, err := show(ctx, a, pair.Example, c, len(p.Examples))
				if err != nil {
					return err
				}
				i, p.Examples = len(p.Examples), append(p.Examples, s)
			}
			p.Examples[i].Pairs = append(p.Examples[i].Pairs, row[to])
		}
		p.Names, p.Rows = append(p.Names, c.String()), append(p.Rows, row)
	}
	t, err := template.New("").Parse(pageTemplate)
	if err != nil {
		return err
	}
	return t.Execute(w, p)
}

func show(ctx context.Context, a *atlas.Atlas, e *atlas.Example, focus criterion.Criterion, number int) (*shown, error) {
	s := &shown{example: e, focus: focus}
	for _, c := range a.Criteria {
		switch r := e.Results[c]; {
		case r == nil:
		case r.Verdict == criterion.Holds:
			s.Holds = append(s.Holds, c.String())
		case r.Verdict == criterion.Violated:
			s.Violated = append(s.Violated, c.String())
		}
	}
	subject, err := picture.SubjectOf(ctx, explain.SightsOf(e.History), e.Results[focus])
	if err != nil {
		return nil, err
	}
	if times := timeline.Of(e.Source); times != nil {
		s.Picture = template.HTML(picture.TimelineSVG(subject, times, nil)) //nolint:gosec // package picture escapes all text
	}
	s.Picture += template.HTML(picture.New(subject).SVG(fmt.Sprintf("example%d-", number))) //nolint:gosec // as above
	return s, nil
}

var plainWord = regexp.MustCompile(`^[\w.,:/-]+$`)

// command returns the line that checks an example.
func command(a *atlas.Atlas, satisfies, violates int) string {
	var names []string
	for _, c := range []criterion.Criterion{a.Criteria[satisfies], a.Criteria[violates]} {
		if names = append(names, c.Source()); !c.Definition().BuiltIn() && c.Source() == c.String() { // a saved atlas keeps only the name
			names[len(names)-1] += ".crit"
		}
	}
	words := []string{"ccverify", "--adt", a.Type}
	if a.Init != nil {
		words = append(words, "--init", a.Init.String())
	}
	words = append(words, "-c", strings.Join(names, ","), "-e", a.Pairs[satisfies][violates].Example.Text)
	for i, word := range words {
		if !plainWord.MatchString(word) {
			words[i] = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
		}
	}
	return strings.Join(words, " ")
}
