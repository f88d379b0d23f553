package model

import (
	"errors"
	"fmt"
	"slices"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/history"
	"github.com/ccverify/ccverify/internal/builtin"
	"github.com/ccverify/ccverify/internal/spell"
)

// Applies returns nil if c can judge m, and otherwise says why it cannot.
func (m *History) Applies(c criterion.Criterion) error {
	var why error
	line := 0
	d := c.Definition()
	switch l, finite := d.Finite(); {
	case finite && m.HasForever():
		e := m.Where(func(e *Event) bool { return e.Forever })[0]
		why, line = fmt.Errorf("%s repeats forever, and %s", m.Name(e), NoMeaningForever(l)), m.Line(e)
	case m.Builtin.Concurrent && !SaysWhoSawWhom(d):
		why = fmt.Errorf("the outputs of %s depend on who saw whom, %s", m.Type.Name(), NeedsCausalOrder)
	case m.Choices && (!d.Total() || d.OnlyForever()):
		why = fmt.Errorf("%s judges outputs and does not say what a call would have returned elsewhere, which only lin, sc and ser do without", m.Type.Name())
	case d.AsRecorded():
		_, err := m.Recorded()
		return err
	case d.ReadsSeeWrites():
		if m.HasTransactions() {
			why = errors.New("it is defined for single reads and writes, and here are transactions")
		} else if m.Builtin.Family != builtin.Memory {
			why = fmt.Errorf("it is defined for memory only, and the type here is %s", m.Type.Name())
		} else if cas := m.Where(func(e *Event) bool { return m.ops[e.op].Kind == adt.UpdateQuery }); len(cas) > 0 {
			why, line = fmt.Errorf("it is defined for reads and writes only, and %s is a cas", m.Name(cas[0])), m.Line(cas[0])
		}
	case d.OnlyForever():
		if !m.HasForever() {
			why = errors.New("no query repeats forever; mark one, or give --final-reads")
		}
	case d.Uses(criterion.RT):
		for e := range m.Len() {
			if src := m.Source.View(int(m.Events[e].Source)); src.Status() == history.OK && !src.Forever() && (src.Start() == nil || src.End() == nil) {
				why, line = fmt.Errorf("it needs the start and end of every event, and %s lacks one", m.Name(e)), m.Line(e)
				break
			}
		}
	}
	if why == nil {
		return nil
	}
	return &history.Error{File: m.Source.File, Line: line, Cause: fmt.Errorf("%s does not apply: %w", c, why)}
}

// SaysWhoSawWhom reports whether a definition gives one causal order, which is what a concurrent type's outputs depend on.
func SaysWhoSawWhom(d *criterion.Definition) bool {
	ordered := d.Order() == criterion.Shared || d.Order() == criterion.Each
	return ordered && d.Sessions() && !d.OnlyForever() && d.Entails("po | vis ; vis")
}

// NeedsCausalOrder ends the message that a criterion does not.
const NeedsCausalOrder = "which takes a vis that is transitive and contains po, as that of ccv or wcc"

// NoMeaningForever says why a line that Definition.Finite returns has none.
func NoMeaningForever(l criterion.Line) string {
	return fmt.Sprintf("line %d of the file, %q, forbids pairs or looks backwards, so one event cannot stand for all the repetitions", l.Number, spell.Clip(l.Text))
}

// Line returns where e stands in its file.
func (m *History) Line(e ID) int { return m.Source.Event(int(m.Events[e].Source)).Line }

// Counted returns the outputs that c looks at: ec and uc hide all that do not repeat forever.
func (m *History) Counted(c criterion.Criterion) []ID {
	all := !c.Definition().OnlyForever()
	return m.Where(func(e *Event) bool { return e.Shown && (all || e.Forever) })
}

// Caveat warns if a criterion is likely to ask something else than the user means.
func (m *History) Caveat(criteria []criterion.Criterion) string {
	asRecorded := slices.ContainsFunc(criteria, func(c criterion.Criterion) bool { return c.Definition().AsRecorded() })
	if asRecorded && m.Lanes > 1 && !slices.ContainsFunc(m.Events, func(e Event) bool { return len(m.Source.Saw(int(e.Source))) > 0 }) {
		return "no event says what it saw, so as recorded no process has heard from another"
	}
	i := slices.IndexFunc(criteria, func(c criterion.Criterion) bool { return c.Definition().Uses(criterion.WW) })
	if i < 0 || m.Builtin.IsBuiltIn() || slices.ContainsFunc(m.ops, func(op adt.Operation) bool { return op.Kind == adt.PureQuery }) {
		return ""
	}
	return fmt.Sprintf("the type declares no operation read_only, so for %s each counts as an update", criteria[i])
}

// HasFormula reports whether one formula can decide a criterion for m.
func (m *History) HasFormula() bool { return !m.Choices && !m.Builtin.Unopened() }
