// Package chart shows an atlas: as a table, as a diagram of the order among its criteria, or as a page.
package chart

import (
	"context"
	"fmt"
	"io"
	"slices"

	"github.com/ccverify/ccverify/internal/research/atlas"
	"github.com/ccverify/ccverify/internal/spell"
	"github.com/ccverify/ccverify/internal/view/picture"
	"github.com/ccverify/ccverify/internal/view/prose"
	"github.com/ccverify/ccverify/internal/view/report"
)

// step leads from a group of criteria to a weaker one, with none between.
type step struct {
	from, to int // groups
	// strong and weak are members of the two. If proved, the hierarchy says that one implies the other.
	strong, weak int
	proved       bool
	// text is a history that satisfies the weak criterion and violates the strong, or may.
	text string
}

func steps(a *atlas.Atlas, groups [][]int) (all []step) {
	stronger := func(g, h int) bool {
		return a.Includes(groups[g][0], groups[h][0]) && !a.Includes(groups[h][0], groups[g][0])
	}
	for from, lower := range picture.Covers(len(groups), stronger) {
		for _, to := range lower {
			s := step{from: from, to: to, strong: groups[from][0], weak: groups[to][0]}
			for _, strong := range groups[from] {
				i := slices.IndexFunc(groups[to], func(weak int) bool { return a.Pairs[strong][weak].Implied })
				if i >= 0 && !s.proved {
					s.strong, s.weak, s.proved = strong, groups[to][i], true
				}
			}
			if p := a.Pairs[s.weak][s.strong]; p.Example != nil {
				s.text = p.Example.Text
			} else if p.Undecided != nil {
				s.text = p.Undecided.Text + " (undecided)"
			}
			if stronger(from, to) {
				all = append(all, s)
			}
		}
	}
	return all
}

func heading(a *atlas.Atlas) string {
	text := "Atlas of " + a.Type + ", up to " + spell.Count(a.MaxEvents, "event")
	if a.Shards > 1 {
		text += fmt.Sprintf(", in shard %d/%d alone", a.Shard+1, a.Shards)
	}
	return text
}

// notes say what was searched.
func notes(a *atlas.Atlas) []string {
	lines := []string{"Bounds: " + a.Bounds + "."}
	if a.Stopped != "" {
		lines = append(lines, fmt.Sprintf("Unfinished: %s. All pairs were searched up to %s.", a.Stopped, spell.Count(a.Cleared(), "event")))
	}
	return lines
}

func bounded(a *atlas.Atlas) string {
	return "up to " + spell.Count(a.Cleared(), "event") + " (bounded, not proved)"
}

// diagram links each edge to what link returns for its example.
func diagram(a *atlas.Atlas, link func(satisfies, violates int) string) *picture.Order {
	o, groups := &picture.Order{Title: heading(a)}, a.Groups()
	for _, group := range groups {
		own := slices.ContainsFunc(group, func(c int) bool { return !a.Criteria[c].Definition().BuiltIn() })
		o.Boxes = append(o.Boxes, picture.Box{Names: a.Names(group), Marked: own})
	}
	var undecided []string
	if doubts(a) != nil {
		undecided = []string{"Some pairs are undecided, and so kept apart; an arrow with ? has no known history."}
	}
	for _, s := range steps(a, groups) {
		o.Edges = append(o.Edges, picture.OrderEdge{
			From: s.from, To: s.to, Dashed: !s.proved, Label: mark(a, s.weak, s.strong),
			Hint: claim(a, s.weak, s.strong) + ": " + s.text, Link: link(s.weak, s.strong),
		})
	}
	o.Caption = prose.Wrap(slices.Concat([]string{heading(a) + "."}, notes(a), undecided, []string{
		"Arrows lead to weaker criteria; a number is the size of a smallest history that only the weaker allows.",
		"A solid arrow is implied. A dashed one, or =, has no counterexample " + bounded(a) + ".",
	}), prose.Within(72))
	return o
}

func claim(a *atlas.Atlas, satisfies, violates int) string {
	return a.Criteria[satisfies].String() + " and not " + a.Criteria[violates].String()
}

// Write draws the order among the criteria.
func Write(ctx context.Context, w io.Writer, a *atlas.Atlas, kind report.Kind) (err error) {
	o := diagram(a, func(_, _ int) string { return "" })
	switch kind {
	case report.Page:
		err = writePage(ctx, w, a)
	case ".dot":
		_, err = io.WriteString(w, o.DOT())
	case ".tex":
		_, err = io.WriteString(w, o.TikZ())
	default:
		_, err = io.WriteString(w, o.SVG())
	}
	return err
}
