// Package criterion defines the consistency criteria as values, with their hierarchy and the verdicts on them.
//
// The built-in ones are the entries of catalog.go. [Define] and [Parse] make others from text.
package criterion

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/ccverify/ccverify/internal/spell"
)

// Criterion is a consistency criterion. A built-in one is its short name. A user's own carries the
// text of its definition behind its name, so that it too is a plain value: get one from [Define].
type Criterion string

// The criteria of "Causal Consistency: Beyond Memory", with the numbers of their definitions, and their kin.
const (
	Lin Criterion = "lin" // linearizability
	SC  Criterion = "sc"  // sequential consistency, Def. 5
	CC  Criterion = "cc"  // causal consistency, Def. 9
	CCv Criterion = "ccv" // causal convergence, Def. 12
	CM  Criterion = "cm"  // causal memory, Def. 11
	WCC Criterion = "wcc" // weak causal consistency, Def. 8
	PC  Criterion = "pc"  // pipelined consistency, Def. 6
	SUC Criterion = "suc" // strong update consistency
	UC  Criterion = "uc"  // update consistency
	EC  Criterion = "ec"  // eventual consistency
)

// The isolation levels and the session guarantees.
const (
	StrongSI  Criterion = "strong-si"
	Ser       Criterion = "ser"
	SessionSI Criterion = "session-si"
	SI        Criterion = "si"
	Prefix    Criterion = "prefix"
	PSI       Criterion = "psi"
	RA        Criterion = "ra"
	RC        Criterion = "rc"
	RYW       Criterion = "ryw"
	MR        Criterion = "mr"
	MW        Criterion = "mw"
	WFR       Criterion = "wfr"
)

// All lists the built-in criteria, each before those that it implies.
func All() []Criterion {
	all := make([]Criterion, len(catalog))
	for i, d := range catalog {
		all[i] = d.name
	}
	return all
}

// recordedMark follows the name of a criterion that takes hints as facts.
const recordedMark = "\nas recorded"

// AsRecorded returns wcc, cc or ccv with the causal order and the stamps that a history records as
// facts. It has the same short name, and implies only others of its kind.
func (c Criterion) AsRecorded() (Criterion, error) {
	if d := c.Definition(); d == nil || d.own || !d.IsCausal() {
		return "", fmt.Errorf("only wcc, cc and ccv can be judged as recorded, and not %s", c)
	}
	return Criterion(c.Source() + recordedMark), nil
}

// Compare orders criteria as All does, and users' own after those by their names.
func Compare(a, b Criterion) int {
	place := func(c Criterion) uint {
		return uint(slices.IndexFunc(catalog, func(d *Definition) bool { return string(d.name) == strings.TrimSuffix(string(c), recordedMark) })) // -1 goes last
	}
	return cmp.Or(cmp.Compare(place(a), place(b)), strings.Compare(a.String(), b.String()), strings.Compare(string(a), string(b)))
}

// Parse reads any name of a built-in criterion, in any letter case, or loads a file that ends in .crit.
func Parse(name string) (Criterion, error) {
	if Criterion(name).Definition() != nil {
		return Criterion(name), nil
	}
	name = strings.TrimSpace(name)
	if strings.EqualFold(filepath.Ext(name), fileEnding) {
		return load(name)
	}
	var names, others []string
	for _, d := range catalog {
		inWords := strings.ToLower(strings.ReplaceAll(d.fullName, " ", "-"))
		if slices.Contains(append([]string{string(d.name), inWords}, d.otherNames...), strings.ToLower(strings.ReplaceAll(name, " ", "-"))) {
			return d.name, nil
		}
		names, others = append(names, string(d.name)), append(append(others, d.otherNames...), inWords)
	}
	if hint := spell.Hint(name, others); len(name) > 6 && strings.HasSuffix(hint, "?") {
		return "", fmt.Errorf("unknown criterion %q: %s", spell.Clip(name), hint)
	}
	return "", fmt.Errorf("unknown criterion %q: expected %s", spell.Clip(name), spell.List(append(names, "FILE"+fileEnding), "or"))
}

// String returns the short name, under which results go. That of a file lacks its folder and its ending.
func (c Criterion) String() string {
	source, _, own := strings.Cut(string(c), "\n")
	if own && strings.EqualFold(filepath.Ext(source), fileEnding) {
		return filepath.Base(source[:len(source)-len(fileEnding)])
	}
	return source
}

// Source returns the name or the path from which Parse or Define made c.
func (c Criterion) Source() string {
	source, _, _ := strings.Cut(string(c), "\n")
	return source
}

// FullName returns the name in words, such as "causal convergence".
func (c Criterion) FullName() string {
	if d := c.Definition(); d != nil {
		return d.fullName
	}
	return ""
}

// OtherNames returns the further names that Parse takes for c.
func (c Criterion) OtherNames() []string {
	if d := c.Definition(); d != nil {
		return slices.Clone(d.otherNames)
	}
	return nil
}

// Verdict is the answer for one criterion on one history.
type Verdict string

// The verdicts.
const (
	Holds    Verdict = "holds"    // a witness was found and checked
	Violated Verdict = "violated" // a complete argument shows that there is no witness
	Unknown  Verdict = "unknown"  // neither was reached
)
