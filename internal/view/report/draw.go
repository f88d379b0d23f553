package report

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/decide"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/research/explore"
	"github.com/ccverify/ccverify/internal/view/explain"
	"github.com/ccverify/ccverify/internal/view/picture"
	"github.com/ccverify/ccverify/internal/view/timeline"
)

// Drawing is a history with its results, and what to show of them.
type Drawing struct {
	History *model.History
	Results []*decide.Result
	// Focus is the criterion to draw, or the one that a page opens on. By default it is the most telling.
	Focus criterion.Criterion
	// Event, unless it is None, is the one whose time zones are shown.
	Event model.ID
	// Only keeps an SVG to one part. By default, a history with times gets both.
	Only Part
	// Schedule, if set, made the history. Its replicas and messages are then drawn in place of the orders or, on a page, beside them.
	Schedule *explore.Violation
}

// Part is one of the two pictures of a history.
type Part string

// The calls in real time, and the orders among them in the manner of the paper's Fig. 3.
const (
	Timeline Part = "timeline"
	Orders   Part = "orders"
)

// Kind is a format of pictures, by the ending of its files.
type Kind string

// Page is the kind that shows every criterion.
const Page Kind = ".html"

// KindOf returns the kind that the ending of a file's name asks for.
func KindOf(path string) (Kind, error) {
	kind := Kind(strings.ToLower(filepath.Ext(path)))
	if !slices.Contains([]Kind{Page, ".svg", ".dot", ".tex"}, kind) {
		return "", fmt.Errorf("the name %q does not say what to draw: end it in .html, .svg, .dot or .tex", path)
	}
	return kind, nil
}

// focus picks, for a small history, the strongest criterion that holds, as the paper's figures do.
// For a long one it picks the weakest that is violated, since that is what broke.
func (d Drawing) focus() *decide.Result {
	var holding, violated *decide.Result
	for _, r := range d.Results {
		switch {
		case r.Criterion == d.Focus:
			return r
		case r.Verdict == criterion.Violated:
			violated = r
		case r.Verdict == criterion.Holds && holding == nil && !r.Criterion.Definition().OnlyForever():
			holding = r
		}
	}
	if d.History.Source.Len() > picture.MostDrawn {
		return cmp.Or(violated, holding, d.Results[0])
	}
	return cmp.Or(holding, violated, d.Results[0])
}

func (d Drawing) subject(ctx context.Context, sights explain.Sights, r *decide.Result) (picture.Subject, error) {
	subject, err := picture.SubjectOf(ctx, sights, r)
	for _, other := range d.Results {
		if other.Verdict == criterion.Violated {
			subject.Violated = append(subject.Violated, other.Criterion.String())
		}
	}
	return subject, err
}

// Write draws the picture. Once ctx has ended, it goes without further explanations and replays.
func (d Drawing) Write(ctx context.Context, w io.Writer, kind Kind) error {
	if kind == Page {
		return d.writePage(ctx, w)
	}
	subject, err := d.subject(ctx, explain.SightsOf(d.History), d.focus())
	if err != nil {
		return err
	}
	subject.Event = d.Event
	var text string
	switch kind {
	case ".dot":
		text = d.scene(subject).DOT()
	case ".tex":
		text = d.scene(subject).TikZ()
	default:
		text = d.svg(subject)
	}
	_, err = io.WriteString(w, text)
	return err
}

func (d Drawing) scene(of picture.Subject) *picture.Scene {
	if d.Schedule != nil {
		return picture.Exchange(d.Schedule, of)
	}
	return picture.New(of)
}

func (d Drawing) svg(of picture.Subject) string {
	times := timeline.Of(d.History.Source)
	switch {
	case times == nil || d.Only == Orders || d.Schedule != nil:
		return d.scene(of).SVG("")
	case d.Only == Timeline:
		return picture.TimelineSVG(of, times, nil)
	}
	return picture.TimelineSVG(of, times, picture.New(of))
}
