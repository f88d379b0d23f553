package porcupine

import (
	"cmp"
	"context"
	"io"
	"strconv"
	"strings"
	"time"

	"github.com/ccverify/ccverify/history"
	"github.com/ccverify/ccverify/internal/decide"
	imodel "github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/view/report"
	"github.com/ccverify/ccverify/internal/whole"
)

// timeToShrink is the most that a picture waits for a minimal core.
const timeToShrink = 5 * time.Second

// Visualize writes ccverify's page for what a verbose check has found: the calls in real time, with
// the linearization and its states, or with the violation explained. The page needs no network.
func Visualize(model Model, info LinearizationInfo, output io.Writer) error {
	if err := model.validate(); err != nil {
		return err
	}
	t := info.told
	if t == nil {
		ctx, stop := context.WithTimeout(context.Background(), timeToShrink)
		defer stop()
		var err error
		if t, err = tellLin(ctx, &model, &info); err != nil {
			return err
		}
	}
	annotated, m := *t.m.Source, *t.m
	m.Source = &annotated
	for _, a := range info.annotations {
		text := cmp.Or(a.Tag, "c"+strconv.Itoa(a.ClientId)) + ": " + strings.TrimSuffix(a.Description+" ("+a.Details+")", " ()")
		annotated.Annotations = append(annotated.Annotations, history.Annotation{Text: text, Start: &a.Start, End: new(max(a.Start, a.End))})
	}
	return report.Drawing{History: &m, Results: []*decide.Result{t.result}, Event: imodel.None}.Write(context.Background(), output, report.Page)
}

// VisualizePath is [Visualize] into a file.
func VisualizePath(model Model, info LinearizationInfo, path string) error {
	return whole.Write(path, func(w io.Writer) error { return Visualize(model, info, w) })
}
