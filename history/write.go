package history

import (
	"errors"
	"io"
	"path/filepath"
	"strings"

	"github.com/ccverify/ccverify/history/internal/format"
	"github.com/ccverify/ccverify/history/internal/plume"
	"github.com/ccverify/ccverify/history/internal/text"
	"github.com/ccverify/ccverify/history/internal/trace"
	"github.com/ccverify/ccverify/internal/builtin"
	"github.com/ccverify/ccverify/internal/script"
)

// WriteJSON writes h as a trace, one event a line. Nothing is lost. The trace has version 1 unless
// it uses something that version 1 lacks.
//
// A trace names its script relative to its own folder. That is taken to be the working directory,
// unless w has a Name, as an *os.File does.
func (h *History) WriteJSON(w io.Writer) error { return h.written(trace.Write(w, h.forWriting(w))) }

// WriteText writes h in the paper's notation, one process a line.
//
// The notation cannot say ids, failures, unknown outcomes, Saw, Stamp, annotations or meta, and WriteText
// refuses a history that has any unless lossy is set. Then they are left out, and so are times. An
// event of unknown outcome becomes a process of its own, after the events that it followed.
func (h *History) WriteText(w io.Writer, lossy bool) error {
	return h.written(text.Write(w, h.forWriting(w), lossy))
}

// WritePlume writes h in the format of Plume and AWDIT, with its keys and processes numbered from 0.
// It takes reads and writes of integers on memory that starts at 0, by sequential processes. The
// format gives all failed transactions one number, so each of their writes reads back as an event.
//
// The format has no times, ids, Saw, Stamp, annotations, meta, hidden outputs or unknown outcomes, and
// WritePlume refuses a history that has any unless lossy is set. Then they are left out, except
// that the writes of an event of unknown outcome which is last in its process are written as having happened.
//
// Those checkers allow no key a value twice, nor its initial value. A history that has such a write
// is written all the same, and gets one more of its Warnings.
func (h *History) WritePlume(w io.Writer, lossy bool) error {
	warning, err := plume.Write(w, h.forWriting(w), lossy)
	if warning != "" {
		h.warn(warning)
	}
	return h.written(err)
}

func (h *History) written(err error) error {
	if _, ofHistory := errors.AsType[*format.Error](err); ofHistory {
		return h.located(err)
	}
	return err
}

func (h *History) forWriting(w io.Writer) *format.History {
	view := &format.History{
		Header: format.Header{Expect: h.Expect, Meta: h.Meta, Timing: h.timing},
		Type:   h.typ, TypeName: h.typ.Name(), Init: builtin.GivenInit(h.typ),
		Len: h.Len(), Event: h.event, ID: h.ID, ProgramOrder: h.ProgramOrder(),
	}
	view.Folder = "."
	if file, ok := w.(interface{ Name() string }); ok {
		view.Folder = folderOf(file.Name())
	}
	if s, ok := h.typ.(*script.Type); ok {
		view.TypeName = s.PathFrom(view.Folder)
	}
	for _, a := range h.Annotations {
		view.Annotations = append(view.Annotations, format.Annotation(a))
	}
	return view
}

// folderOf follows links, since /dev/stdout is one to the file that the shell has opened.
func folderOf(name string) string {
	if target, err := filepath.EvalSymlinks(name); err == nil && filepath.Dir(name) == "/dev" {
		name = target
	}
	if folder := filepath.Dir(name); !strings.HasPrefix(folder, "/dev") {
		return folder
	}
	return "."
}
