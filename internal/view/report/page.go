package report

import (
	"cmp"
	"context"
	"embed"
	"fmt"
	"html/template"
	"io"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/spell"
	"github.com/ccverify/ccverify/internal/view/explain"
	"github.com/ccverify/ccverify/internal/view/picture"
)

//go:embed page
var pageFiles embed.FS

// scripts are joined in this order, and share one scope.
var scripts = []string{"state.js", "zones.js", "chosen.js", "listing.js", "timeline.js", "plot.js", "overview.js", "totals.js", "search.js", "controls.js", "address.js", "main.js"}

// page fills page.html. Users' text reaches it through the template's escaping, through SVG that
// package picture has escaped, or as JSON that the script shows only as text.
type page struct {
	Title, Summary string
	Timed          bool
	Hierarchy      hierarchy
	Sections       []pageSection
	Schedule       template.HTML
	CSS            template.CSS
	Script, Data   template.JS
}

// pageSection is what the page shows of one criterion.
type pageSection struct {
	Name, FullName string
	Verdict        criterion.Verdict
	Story          pageStory
	Picture        template.HTML
}

func (d Drawing) writePage(ctx context.Context, w io.Writer) error {
	m := d.History
	p := page{Title: spell.Plain(cmp.Or(m.Source.File, "history")), Summary: spell.Plain(summary(m))}
	if m.Times == nil {
		p.Summary += "; it has no times"
	}
	if d.focus().Criterion.Definition().AsRecorded() {
		p.Summary += "; the verdicts are as recorded"
	}
	data, sights := newPageData(d), explain.SightsOf(m)
	var criteria []criterion.Criterion
	for i, r := range d.Results {
		subject, err := d.subject(ctx, sights, r)
		if err != nil {
			return err
		}
		subject.Named = true
		scene := picture.New(subject)
		if err := data.addResult(ctx, subject, scene.Events()); err != nil {
			return err
		}
		if d.Schedule != nil {
			p.Schedule = template.HTML(d.scene(subject).SVG("schedule-"))
		}
		criteria = append(criteria, r.Criterion)
		p.Sections = append(p.Sections, pageSection{
			Name: spell.Plain(r.Criterion.String()), FullName: r.Criterion.FullName(), Verdict: r.Verdict,
			Story: storyOf(subject), Picture: template.HTML(scene.SVG(fmt.Sprintf("picture%d-", i))),
		})
	}
	p.Hierarchy, p.Timed = layOut(criteria), data.Timeline != nil
	text, err := json.Marshal(data, json.Deterministic(true), jsontext.EscapeForHTML(true), jsontext.EscapeForJS(true), jsontext.AllowInvalidUTF8(true))
	if err != nil {
		return err
	}
	p.CSS, p.Script, p.Data = template.CSS(picture.Theme+embedded("page.css", "timeline.css")), template.JS(embedded(scripts...)), template.JS(text)
	return template.Must(template.New("page").Parse(embedded("page.html"))).Execute(w, p)
}

// embedded joins some of pageFiles.
func embedded(names ...string) string {
	var b strings.Builder
	for _, name := range names {
		text, err := pageFiles.ReadFile("page/" + name)
		if err != nil {
			panic(err) // a slip in a name, which any test would meet
		}
		b.Write(text)
	}
	return b.String()
}
