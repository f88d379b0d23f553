package model

import (
	"errors"
	"fmt"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/history"
	"github.com/ccverify/ccverify/internal/builtin"
)

// Applies returns nil if c can judge m, and otherwise says why it cannot.
func (m *History) Applies(c criterion.Criterion) error {
	var why error
	line := 0
	switch c {
	case criterion.CM:
		if m.Builtin.Family != builtin.Memory {
			why = fmt.Errorf("it is defined for memory only, and this is a %s", m.Type.Name())
		} else if cas := m.Where(func(e *Event) bool { return m.ops[e.op].Kind == adt.UpdateQuery }); len(cas) > 0 {
			why, line = fmt.Errorf("it is defined for reads and writes only, and %s is a cas", m.Name(cas[0])), m.Line(cas[0])
		}
	case criterion.EC, criterion.UC:
		if !m.HasForever() {
			why = errors.New("no query repeats forever; mark one, or give --final-reads")
		}
	case criterion.Lin:
		for e := range m.Len() {
			if src := m.Source.Event(int(m.Events[e].Source)); src.Status == history.OK && !src.Forever && (src.Start == nil || src.End == nil) {
				why, line = fmt.Errorf("it needs the start and end of every event, and %s lacks one", m.Name(e)), src.Line
				break
			}
		}
	default:
	}
	if why == nil {
		return nil
	}
	return &history.Error{File: m.Source.File, Line: line, Cause: fmt.Errorf("%s does not apply: %w", c, why)}
}

// Line returns where e stands in its file.
func (m *History) Line(e ID) int { return m.Source.Event(int(m.Events[e].Source)).Line }

// Counted returns the outputs that c looks at: ec and uc hide all that do not repeat forever.
func (m *History) Counted(c criterion.Criterion) []ID {
	return m.Where(func(e *Event) bool { return e.Shown && (e.Forever || c != criterion.EC && c != criterion.UC) })
}
