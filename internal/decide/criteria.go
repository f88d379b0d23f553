package decide

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/history"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/proofs"
)

// Selection is a list of criteria as users give it. The zero value stands for the default ones.
type Selection struct {
	Named []criterion.Criterion
	// All adds every criterion that applies.
	All bool
	// Usual adds the default ones, even if some are named.
	Usual bool
	// AsRecorded takes the hints as facts. Then there are only wcc, cc and ccv.
	AsRecorded bool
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

// Usual lists the criteria that are checked by default on single calls.
var Usual = []criterion.Criterion{criterion.SC, criterion.CC, criterion.CCv, criterion.WCC, criterion.PC}

// defaults returns the criteria that are always checked by default, and those that are if they apply.
func defaults(m *model.History) (always, ifTheyApply []criterion.Criterion) {
	if m.Builtin.Concurrent {
		return nil, []criterion.Criterion{criterion.Lin, criterion.SC, criterion.CCv, criterion.WCC}
	}
	if m.Choices && !m.HasTransactions() {
		return nil, []criterion.Criterion{criterion.Lin, criterion.SC}
	}
	if m.Choices {
		return nil, []criterion.Criterion{criterion.Lin, criterion.SC, criterion.Ser}
	}
	if !m.HasTransactions() {
		return Usual, []criterion.Criterion{criterion.CM, criterion.EC, criterion.Lin}
	}
	return []criterion.Criterion{criterion.SC, criterion.Ser, criterion.SessionSI, criterion.SI, criterion.PSI, criterion.Prefix, criterion.CCv, criterion.RA, criterion.RC},
		[]criterion.Criterion{criterion.Lin, criterion.StrongSI}
}

// For returns the selected criteria in the order of Compare. One that is named, or that the history
// expects, and that does not apply is an error.
func (s Selection) For(m *model.History) ([]criterion.Criterion, error) {
	required, welcome := slices.Clone(s.Named), []criterion.Criterion(nil)
	if s.Usual || !s.Given() {
		var always []criterion.Criterion
		always, welcome = defaults(m)
		required = slices.AppendSeq(append(required, always...), maps.Keys(m.Source.Expect))
	}
	if s.All {
		welcome = criterion.All()
	}
	if s.AsRecorded {
		var err error
		required, welcome, err = s.asRecorded(m)
		if err != nil {
			return nil, err
		}
	}
	var (
		criteria []criterion.Criterion
		misfit   error
	)
	for _, c := range slices.Compact(slices.SortedFunc(slices.Values(slices.Concat(required, welcome)), criterion.Compare)) {
		if err := NameClash(c, criteria); err != nil {
			return nil, err
		}
		err := m.Applies(c)
		misfit = cmp.Or(misfit, err)
		switch {
		case slices.Contains(required, c) && err != nil:
			return nil, err
		case slices.Contains(required, c) || err == nil && (m.Times != nil || !c.Definition().Uses(criterion.RT)):
			criteria = append(criteria, c)
		}
	}
	if len(criteria) == 0 {
		return nil, cmp.Or(misfit, error(&history.Error{File: m.Source.File, Cause: errors.New("no criterion applies")}))
	}
	return criteria, nil
}

func (s Selection) asRecorded(m *model.History) (required, welcome []criterion.Criterion, err error) {
	if _, err := m.Recorded(); err != nil {
		return nil, nil, err
	}
	for _, c := range s.Named {
		recorded, err := c.AsRecorded()
		if err != nil {
			return nil, nil, err
		}
		required = append(required, recorded)
	}
	for _, c := range criterion.All() {
		if recorded, err := c.AsRecorded(); err == nil && (s.All || s.Usual || !s.Given()) {
			welcome = append(welcome, recorded)
		}
	}
	return required, welcome, nil
}

// NameClash returns an error if c is a user's, and has the name of a built-in criterion or of one of the others.
func NameClash(c criterion.Criterion, others []criterion.Criterion) error {
	namesake := func(other criterion.Criterion) bool { return other != c && other.String() == c.String() }
	if c.Definition().BuiltIn() || !slices.ContainsFunc(append(criterion.All(), others...), namesake) {
		return nil
	}
	return fmt.Errorf("%s: its results would go under the name %q, which another criterion has; rename the file", c.Source(), c.String())
}

// meaning returns the built-in criterion that c comes to, if the checker agrees, and else c.
func meaning(c criterion.Criterion) criterion.Criterion {
	if same := c.Meaning(); proofs.Implies(c, same) && proofs.Implies(same, c) {
		return same
	}
	return c
}
