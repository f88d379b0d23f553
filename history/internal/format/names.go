package format

import (
	"fmt"
	"strings"

	"github.com/ccverify/ccverify/internal/spell"
)

// Names renames operations and leaves some out, as --rename and --ignore ask.
type Names struct {
	rules  []*rule
	byName map[string]*rule
}

type rule struct {
	from, to string // to is empty for a name that is ignored
	uses     int
}

func plainName(name string) string { return strings.TrimPrefix(strings.TrimSpace(name), ":") }

// ParseNames reads "FROM=TO,..." and "NAME,...".
func ParseNames(rename, ignore string) (*Names, error) {
	n := &Names{byName: map[string]*rule{}}
	isComma := func(r rune) bool { return r == ',' }
	for _, pair := range strings.FieldsFunc(rename, isComma) {
		from, to, _ := strings.Cut(pair, "=")
		if plainName(from) == "" || plainName(to) == "" {
			return nil, fmt.Errorf("--rename takes FROM=TO, and %q is not that", spell.Clip(pair))
		}
		n.rules = append(n.rules, &rule{from: plainName(from), to: plainName(to)})
	}
	for _, name := range strings.FieldsFunc(ignore, isComma) {
		n.rules = append(n.rules, &rule{from: plainName(name)})
	}
	for _, r := range n.rules {
		if n.byName[strings.ToLower(r.from)] != nil {
			return nil, fmt.Errorf("--rename and --ignore name %q twice", spell.Clip(r.from))
		}
		n.byName[strings.ToLower(r.from)] = r
	}
	return n, nil
}

// Has reports whether the name is renamed or ignored.
func (n *Names) Has(name string) bool {
	return len(n.rules) > 0 && n.byName[strings.ToLower(name)] != nil
}

// Apply returns what an operation is to be called, or false if it is to be left out. Call it once for each.
func (n *Names) Apply(name string) (string, bool) {
	if !n.Has(name) {
		return name, true
	}
	r := n.byName[strings.ToLower(name)]
	r.uses++
	return r.to, r.to != ""
}

// applyToAll renames the calls in place, and returns those that are kept.
func (n *Names) applyToAll(calls []Call) []Call {
	kept := calls[:0]
	for _, c := range calls {
		var keep bool
		if c.Op, keep = n.Apply(c.Op); keep {
			kept = append(kept, c)
		}
	}
	return kept
}

// LeftOut counts the operations that were ignored.
func (n *Names) LeftOut() (count int) {
	for _, r := range n.rules {
		if r.to == "" {
			count += r.uses
		}
	}
	return count
}

// Warnings tells what was left out, and which names no operation had.
func (n *Names) Warnings() (warnings []string) {
	var ignored []string
	for _, r := range n.rules {
		if r.uses == 0 {
			warnings = append(warnings, fmt.Sprintf("no operation is called %q, so there was none to rename or ignore", r.from))
		} else if r.to == "" {
			ignored = append(ignored, fmt.Sprintf("%d %s", r.uses, r.from))
		}
	}
	if ignored != nil {
		warnings = append(warnings, fmt.Sprintf("left out %s, as --ignore asks: %s", spell.Count(n.LeftOut(), "operation"), spell.List(ignored, "and")))
	}
	return warnings
}
