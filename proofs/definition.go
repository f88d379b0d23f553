package proofs

import (
	"slices"
	"strings"
	"sync"

	"github.com/ccverify/ccverify/criterion"
)

// definition is a criterion's, as the checker reads it. The engines go by what package criterion says
// to follow from its relations. The checker believes that only where it derives the same, in chase.go.
type definition struct {
	*criterion.Definition
	name    criterion.Criterion
	meaning criterion.Criterion // the built-in criterion that it is, if any
	answers sync.Map
}

var definitions sync.Map

// definitionOf returns nil if c is no criterion.
func definitionOf(c criterion.Criterion) *definition {
	if d, known := definitions.Load(c); known {
		return d.(*definition)
	}
	if c.Definition() == nil {
		return nil
	}
	d := &definition{Definition: c.Definition(), name: c}
	if same := c.Meaning().Definition(); same.BuiltIn() && (d.BuiltIn() || d.sameAs(same)) {
		d.meaning = c.Meaning()
	}
	definitions.Store(c, d)
	return d
}

func (d *definition) sameAs(other *criterion.Definition) bool {
	return d.Order() == other.Order() && d.Sessions() == other.Sessions() && d.OnlyForever() == other.OnlyForever() && d.ReadsSeeWrites() == other.ReadsSeeWrites() &&
		d.Uses(criterion.RT) == other.Uses(criterion.RT) && follow(d.Contains(), other.Contains()) && follow(other.Contains(), d.Contains()) &&
		definitionOf(d.name.Meaning()).ensures(d.Others())
}

func (d *definition) answer(question string, find func() bool) bool {
	answer, known := d.answers.Load(question)
	if !known {
		answer, _ = d.answers.LoadOrStore(question, find())
	}
	return answer.(bool)
}

// asked parses some lines of this package's own.
func asked(lines string) *criterion.Definition {
	c, _ := criterion.Define("question", "order: shared\n"+lines)
	return c.Definition()
}

func spelled(relations ...string) []criterion.Relation {
	var lines string
	for _, r := range relations {
		lines += r + " <= vis\n"
	}
	return asked(lines).Contains()
}

// growing returns the criterion without the lines that may forbid an edge.
func (d *definition) growing() criterion.Criterion {
	return d.name.Keeping(func(l criterion.Line) bool {
		return !slices.ContainsFunc(d.Others(), func(other criterion.Line) bool { return other.Number == l.Number })
	})
}

// timed returns a criterion with the relations of c, and an arbitration that keeps to real time.
func timed(c criterion.Criterion) criterion.Criterion {
	text := "order: shared\nrt <= ar\n"
	for _, r := range c.Definition().Contains() {
		text += r.String() + " <= vis\n"
	}
	c, _ = criterion.Define("timed", text)
	return c
}

// ensures reports whether some lines are true wherever d is met.
func (d *definition) ensures(lines []criterion.Line) bool {
	return !slices.ContainsFunc(lines, func(l criterion.Line) bool {
		return !d.answer("line "+l.Breaks.String(), func() bool { return ensured(d.Contains(), d.Others(), l) })
	})
}

func (d *definition) Entails(relation string) bool {
	return d.answer(relation, func() bool {
		return d.Definition.Entails(relation) && followWith(d.Contains(), d.Others(), spelled(relation))
	})
}

func (d *definition) AsksOnly(given ...string) bool {
	return d.answer("only "+strings.Join(given, ", "), func() bool {
		entailed := slices.DeleteFunc(slices.Clone(given), func(r string) bool { return !d.Entails(r) })
		fewer := &definition{Definition: asked(strings.Join(append(entailed, ""), " <= vis\n"))}
		return d.Definition.AsksOnly(given...) && follow(fewer.Contains(), d.Contains()) && fewer.ensures(d.Others())
	})
}

func (d *definition) Known() bool { return d.meaning != "" }

func (d *definition) Local() bool {
	return d.answer("local", func() bool {
		return d.Known() && d.Definition.Local() && (follow(d.Contains(), spelled("ar")) || !follow(d.Contains(), spelled("ar ; vis")))
	})
}

func (d *definition) Total() bool {
	return d.Definition.Total() && d.Entails("ar") && d.AsksOnly("ar", "rt")
}

func (d *definition) Snapshots() bool {
	return d.Definition.Snapshots() && d.Entails("ar ; vis") && d.AsksOnly("ar ; vis", "po", "rt", "ar & ww")
}

func (d *definition) IsCausal() bool {
	return d.Definition.IsCausal() && d.Entails("po | vis ; vis") && d.AsksOnly("po", "vis ; vis")
}

// Implies is [criterion.Criterion.Implies], where the checker agrees. Among the built-in criteria that is
// the catalog's hierarchy. For any other, the checker derives it from the relations.
func Implies(c, d criterion.Criterion) bool {
	pair := [2]criterion.Criterion{c, d}
	answer, known := implications.Load(pair)
	if !known {
		answer, _ = implications.LoadOrStore(pair, implies(c, d))
	}
	return answer.(bool)
}

// implications has the answers so far, which a scheduler asks for again at every step.
var implications sync.Map

func implies(c, d criterion.Criterion) bool {
	from, to := definitionOf(c), definitionOf(d)
	switch {
	case !c.Implies(d):
		return false
	case c == d:
		return true
	case from.Known() && to.Known():
		return from.meaning.Implies(to.meaning)
	}
	return from.answer("implies "+string(d), func() bool {
		return from.meets(to) || to.Known() && slices.ContainsFunc(criterion.All(), func(via criterion.Criterion) bool {
			return via.Implies(to.meaning) && from.meets(definitionOf(via))
		})
	})
}

// meets reports whether the very vis and ar that meet d meet the other too.
func (d *definition) meets(other *definition) bool {
	plain := func(d *definition) bool {
		return (d.Order() == criterion.Shared || d.Order() == criterion.Each) && !d.OnlyForever() && !d.ReadsSeeWrites() && !d.AsRecorded()
	}
	return plain(d) && plain(other) && (d.Order() == criterion.Shared || other.Order() == criterion.Each) &&
		(d.Sessions() == other.Sessions() || d.Sessions() && other.Plain()) && follow(d.Contains(), other.Contains()) && d.ensures(other.Others())
}
