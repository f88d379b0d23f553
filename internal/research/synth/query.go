// Package synth finds the smallest histories that satisfy some criteria and violate others.
//
// It enumerates one size after another, so the first find is a smallest one. One enumeration serves
// any number of goals. Processes are sequential, and every output is shown. It knows criteria only
// by their definitions.
package synth

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/history"
	"github.com/ccverify/ccverify/internal/builtin"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/spell"
)

// Bounds say which histories are searched. A bound that is zero takes its default.
type Bounds struct {
	Type                               adt.Type
	MaxEvents, Processes, Keys, Values int
	// Calls is the most calls of one event.
	Calls int
	Ops   []string
	// Shape, if set, is exactly how many events each process has.
	Shape []int
	// Distinct gives no object a value twice. WriteInitial lets updates take the initial value too.
	// Forever lets a process end in queries that repeat forever.
	Distinct, WriteInitial, Forever bool
	// With Shards > 1, only part number Shard of the search, from 0, is done.
	Shard, Shards int

	// plain turns every shortcut off, for the tests to compare with.
	plain bool
}

// Goal asks for a history that satisfies all of some criteria and violates all of others.
type Goal struct{ Satisfies, Violates []criterion.Criterion }

// ParseGoal takes any names of criteria, and files.
func ParseGoal[Name ~string](satisfies, violates []Name) (g Goal, err error) {
	parse := func(names []Name) (criteria []criterion.Criterion) {
		for _, name := range names {
			c, fault := criterion.Parse(string(name))
			criteria, err = append(criteria, c), cmp.Or(err, fault)
		}
		return criteria
	}
	g = Goal{parse(satisfies), parse(violates)}
	return g, err
}

// Contradiction returns two of the goal's criteria, if it has such, of which the one to be satisfied
// implies the one to be violated.
func (g Goal) Contradiction() (strong, weak criterion.Criterion, found bool) {
	for _, strong := range g.Satisfies {
		for _, weak := range g.Violates {
			if strong.Implies(weak) {
				return strong, weak, true
			}
		}
	}
	return "", "", false
}

// Hierarchy says whether a is known to imply b.
type Hierarchy func(a, b criterion.Criterion) bool

// Query is a search but for its goals.
type Query struct {
	Bounds
	// Filter, if set, has the last word on a history. It is called concurrently.
	Filter func(*history.History) bool
	// All asks for every smallest history, up to renaming.
	All bool
	// Implies is by default the hierarchy of package criterion. The search draws verdicts from it,
	// but not from an implication that a goal contradicts: to search for that is to test it.
	Implies Hierarchy
	// Common is the size up to which each shard searches all histories, not just its part.
	Common int
	// Progress, if set, hears how far the search has got. It is called from many goroutines, one at a time.
	Progress func(Progress)
}

// Progress says how many parts of the search of one size are done, and how many goals have no find yet.
type Progress struct{ Events, Done, Parts, Open int }

// The size of the largest history that can be searched for.
const (
	maxEvents = 16
	maxCalls  = 64
)

// complete fills in the defaults, and refuses what makes no sense.
func (b *Bounds) complete() error {
	if len(b.Shape) > 0 {
		total := 0
		for _, n := range b.Shape {
			total += min(n, maxEvents+1)
		}
		if slices.Min(b.Shape) < 1 || total > cmp.Or(b.MaxEvents, total) || len(b.Shape) > cmp.Or(b.Processes, maxEvents) {
			return errors.New("--shape needs at least one event in each process, and must fit --max-events and --processes")
		}
		b.MaxEvents, b.Processes = total, len(b.Shape)
	}
	family := builtin.Of(b.Type).Family
	if b.Keys == 0 && family == builtin.Memory {
		b.Keys = 3
	}
	b.MaxEvents, b.Keys, b.Values = cmp.Or(b.MaxEvents, 8), cmp.Or(b.Keys, 1), cmp.Or(b.Values, 3)
	b.Processes, b.Calls, b.Shards = cmp.Or(b.Processes, b.MaxEvents), cmp.Or(b.Calls, 1), cmp.Or(b.Shards, 1)
	switch {
	case b.MaxEvents < 1 || b.MaxEvents > maxEvents:
		return fmt.Errorf("the number of events must be from 1 to %d", maxEvents)
	case b.Processes < 1:
		return errors.New("--processes must be at least 1")
	case b.Keys < 1 || b.Keys > maxEvents || b.Values < 1 || b.Values > maxEvents:
		return fmt.Errorf("--keys and --values must be from 1 to %d", maxEvents)
	case b.Calls < 1 || b.Calls > maxCalls/b.MaxEvents:
		return fmt.Errorf("with up to %s, --calls must be from 1 to %d", spell.Count(b.MaxEvents, "event"), maxCalls/b.MaxEvents)
	case b.Shard < 0 || b.Shard >= b.Shards:
		return errors.New("--shard I/N needs I from 1 to N")
	case b.Distinct && family == builtin.Counter:
		return errors.New("--distinct makes no sense for a counter, which always adds 1")
	}
	return nil
}

// Admits returns nil if c can judge the histories within the bounds, and otherwise says why it cannot.
func (b *Bounds) Admits(c criterion.Criterion) error {
	d := c.Definition()
	compares := slices.ContainsFunc(b.Ops, func(name string) bool {
		op := builtin.Lookup(b.Type, name)
		return op != nil && op.Kind == adt.UpdateQuery
	})
	if d == nil {
		return fmt.Errorf("unknown criterion %q", c)
	}
	switch l, finite := d.Finite(); {
	case finite && b.Forever:
		return fmt.Errorf("%s does not go with --forever: %s", c, model.NoMeaningForever(l))
	case builtin.Of(b.Type).OpensApart():
		return errors.New("--init must give all accounts one number here")
	case adt.HasChoices(b.Type):
		return fmt.Errorf("%s judges its outputs, and so has none to build histories from", b.Type.Name())
	case d.AsRecorded():
		return fmt.Errorf("%s as recorded needs hints, which the histories searched do not have", c)
	case builtin.Of(b.Type).Concurrent && !model.SaysWhoSawWhom(c.Definition()):
		return fmt.Errorf("%s does not apply: the outputs of %s depend on who saw whom, %s", c, b.Type.Name(), model.NeedsCausalOrder)
	case d.ReadsSeeWrites() && (!builtin.Of(b.Type).IsRegister() || compares || b.Calls > 1):
		return fmt.Errorf("%s is defined for single reads and writes of memory only", c)
	case d.OnlyForever() && !b.Forever:
		return fmt.Errorf("%s needs queries that repeat forever; allow them with --forever", c)
	}
	return nil
}

// words spells the limits of completed bounds, other than the number of events and the shard.
func (b *Bounds) words(ops []string) string {
	parts := []string{b.Type.Name() + " with " + spell.List(ops, "and"), "up to " + spell.Count(b.Keys, "key")}
	if builtin.Of(b.Type).Family == builtin.Counter {
		parts = append(parts, "additions of 1")
	} else if listed, _ := builtin.Domains(b.Type); slices.ContainsFunc(ops, func(op string) bool { return listed[op] != nil }) {
		parts = append(parts, fmt.Sprintf("the script's domains, or else values 1 to %d", b.Values))
	} else {
		parts = append(parts, fmt.Sprintf("values 1 to %d", b.Values))
	}
	if init := builtin.GivenInit(b.Type); init != nil {
		parts = append(parts, "starting at "+spell.Clip(init.String()))
	}
	var shape []string
	for _, n := range b.Shape {
		shape = append(shape, strconv.Itoa(n))
	}
	for _, option := range []struct {
		set  bool
		text string
	}{
		{!b.WriteInitial && builtin.Of(b.Type).K > 0, "no write of the initial value"},
		{b.WriteInitial, "writes of the initial value"},
		{b.Distinct, "distinct values only"},
		{b.Forever, "reads that repeat forever"},
		{b.Calls > 1, fmt.Sprintf("transactions of up to %d calls", b.Calls)},
		{len(b.Shape) > 0, "processes of " + spell.List(shape, "and") + " events"},
		{len(b.Shape) == 0 && b.Processes < b.MaxEvents, "up to " + spell.Count(b.Processes, "process")},
	} {
		if option.set {
			parts = append(parts, option.text)
		}
	}
	return strings.Join(parts, "; ")
}
