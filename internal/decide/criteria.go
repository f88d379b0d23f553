package decide

import (
	"slices"
	"strings"

	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/model"
)

// Selection is a list of criteria as users give it. The zero value stands for the default ones.
type Selection struct {
	Named []criterion.Criterion
	// All adds every criterion that applies.
	All bool
	// Usual adds the default ones, even if some are named.
	Usual bool
}

// ParseSelection reads names, in any letter case, of which "all" may be one.
func ParseSelection[Name ~string](names []Name) (s Selection, err error) {
	for _, name := range names {
		if strings.EqualFold(strings.TrimSpace(string(name)), "all") {
			s.All = true
			continue
		}
		c, err := criterion.Parse(string(name))
		if err != nil {
			return s, err
		}
		s.Named = append(s.Named, c)
	}
	return s, nil
}

// Given reports whether the selection names any criterion.
func (s Selection) Given() bool { return s.All || len(s.Named) > 0 }

// Usual lists the criteria that are checked by default on every history.
var Usual = []criterion.Criterion{criterion.SC, criterion.CC, criterion.CCv, criterion.WCC, criterion.PC}

// For returns the selected criteria, strongest first. One that is named, or that the history
// expects, and that does not apply is an error.
func (s Selection) For(m *model.History) ([]criterion.Criterion, error) {
	var criteria []criterion.Criterion
	usual := s.Usual || !s.Given()
	for _, c := range criterion.All() {
		_, expected := m.Source.Expect[c]
		required := slices.Contains(s.Named, c) || usual && (expected || slices.Contains(Usual, c))
		welcome := s.All || usual && (c == criterion.CM || c == criterion.EC || c == criterion.Lin)
		if !required && (!welcome || c == criterion.Lin && m.Times == nil) {
			continue
		}
		if err := m.Applies(c); err == nil {
			criteria = append(criteria, c)
		} else if required {
			return nil, err
		}
	}
	return criteria, nil
}
