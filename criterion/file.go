package criterion

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/ccverify/ccverify/internal/spell"
)

const (
	fileEnding = ".crit"
	maxFile    = 1 << 16
)

func load(path string) (Criterion, error) {
	var text []byte
	f, err := os.Open(path)
	if err == nil {
		defer f.Close()
		text, err = io.ReadAll(io.LimitReader(transform.NewReader(f, unicode.BOMOverride(encoding.Nop.NewDecoder())), maxFile+1))
	}
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	if err != nil {
		return "", fmt.Errorf("%s: %w", path, err)
	}
	return Define(filepath.Clean(path), string(text))
}

// Define makes a criterion from the text of a .crit file. An error starts with the name and the line.
//
//	order: shared        # or each; "sessions: no" drops po
//	po <= vis
//	ar & ww <= vis
func Define(name, text string) (Criterion, error) {
	d, err := parseDefinition(name, text)
	if err != nil {
		return "", err
	}
	c := Criterion(name + "\n" + d.Text())
	if c.Source() != name || c.String() == "" || c.String() == "." {
		return "", fmt.Errorf("%q is no name for a criterion", name)
	}
	if same := Criterion(c.String()); builtIn()[same] != nil && same.Definition().Text() == d.Text() {
		return same, nil
	}
	return c, nil
}

func parseDefinition(name, text string) (*Definition, error) {
	if len(text) > maxFile {
		return nil, fmt.Errorf("%s: the file is larger than the limit of 64KiB", name)
	}
	d, given, arLine := &Definition{own: true}, map[string]bool{}, 0
	text = strings.NewReplacer("\r\n", "\n", "\r", "\n", "\ufeff", "", "⊆", "<=", "≤", "<=").Replace(text)
	for i, line := range strings.Split(text, "\n") {
		line, _, _ = strings.Cut(line, "#")
		if err := d.parseLine(strings.TrimSpace(line), given); err != nil {
			return nil, fmt.Errorf("%s:%d: %w", name, i+1, err)
		}
		if d.Uses(Ar) {
			arLine = cmp.Or(arLine, i+1)
		}
	}
	switch {
	case d.order == "":
		return nil, fmt.Errorf(`%s:1: the file does not say its order: add "order: shared" or "order: each"`, name)
	case d.order != Shared && arLine > 0:
		return nil, fmt.Errorf(`%s:%d: there is no ar unless the order is shared`, name, arLine)
	case !d.byRelations() && d.builtInAlike() == nil:
		return nil, fmt.Errorf(`%s:1: relations of your own need "order: shared" or "order: each", and all outputs; the other settings only spell cc, cm, pc, rc, uc and ec, as "ccverify criteria NAME" prints them`, name)
	}
	return d, nil
}

func (d *Definition) parseLine(line string, given map[string]bool) error {
	left, right, isInclusion := strings.Cut(line, "<=")
	setting, value, isSetting := strings.Cut(strings.ToLower(line), ":")
	setting, value = strings.TrimSpace(setting), strings.TrimSpace(value)
	switch {
	case line == "":
	case isInclusion && !strings.EqualFold(strings.TrimSpace(right), string(Vis)):
		return fmt.Errorf("only vis can stand right of <=, and here is %q", spell.Clip(strings.TrimSpace(right)))
	case isInclusion:
		r, err := parseRelation(left)
		if err != nil {
			return err
		}
		d.add(r)
	case !isSetting:
		return fmt.Errorf(`%q is not "RELATION <= vis", nor a setting such as "order: shared"`, spell.Clip(line))
	case given[setting]:
		return fmt.Errorf("%s was already given", setting)
	case setting == "order" && slices.Contains(orders, value):
		d.order, given[setting] = Order(value), true
	case setting == "order":
		return fmt.Errorf("the order is %s, not %q", spell.List(orders, "or"), spell.Clip(value))
	default:
		given[setting] = true
		return d.set(setting, value)
	}
	return nil
}

var orders = []string{string(Shared), string(Each), string(EachProcess), string(EachPast), string(EachCall), string(None)}

// setting is a line with two values, of which the first is the default.
type setting struct {
	name   string
	values [2]string
	on     *bool
}

func (d *Definition) switches() []setting {
	return []setting{
		{"sessions", [2]string{"yes", "no"}, &d.noSessions},
		{"outputs", [2]string{"all", "forever"}, &d.onlyForever},
		{"reads", [2]string{"anything", "see writes"}, &d.readsSeeWrites},
	}
}

func (d *Definition) set(name, value string) error {
	names := []string{"order"}
	for _, s := range d.switches() {
		switch names = append(names, s.name); {
		case s.name != name:
		case !slices.Contains(s.values[:], value):
			return fmt.Errorf("%s is %s or %s, not %q", name, s.values[0], s.values[1], spell.Clip(value))
		default:
			*s.on = value == s.values[1]
			return nil
		}
	}
	return fmt.Errorf("unknown setting %q: %s", spell.Clip(name), spell.Hint(name, names))
}

// add takes a union apart, so that two spellings of a definition have the same relations.
func (d *Definition) add(r Relation) {
	if r.Operator != Either && !d.Has(r.text) {
		d.contains = append(d.contains, r)
	}
	if r.Operator == Either {
		for _, part := range r.Parts {
			d.add(part)
		}
	}
}
