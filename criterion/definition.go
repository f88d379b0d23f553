package criterion

import (
	"slices"
	"strings"
	"sync"
)

// Order says in what order an output takes the events that it sees.
type Order string

// The kinds of order. The last four make sense only in the built-in criteria that have them.
const (
	// Shared is one total order, the arbitration ar, that contains po and vis.
	Shared Order = "shared"
	// Each is an order for each output, which agrees with every path of po and vis.
	Each Order = "each"
	// EachProcess is an order of all events for each process, which contains po and vis, and
	// explains the outputs of that process.
	EachProcess Order = "each process"
	// EachPast is an order of what each event sees, which contains vis, and explains the outputs
	// of its process so far.
	EachPast Order = "each past"
	// EachCall is one arbitration, of which each call sees a prefix of its own, and then the earlier calls of its event.
	// A call that follows an update of its object there sees the whole arbitration up to its event.
	EachCall Order = "each call"
	// None is no order at all: any one state of the type may explain the outputs.
	None Order = "none"
)

// Definition says when a criterion holds: when there is a visibility vis, acyclic together with the
// program order po, that makes some lines true and explains each output in some kind of order.
type Definition struct {
	name       Criterion
	fullName   string
	otherNames []string
	implies    []Criterion // directly

	order                                   Order
	contains                                []Relation
	lines, others                           []Line
	noSessions, onlyForever, readsSeeWrites bool
	asRecorded                              bool
	inFirstVersion, own                     bool
	// meaning is the built-in criterion that a user's own comes to.
	meaning  Criterion
	text     string
	entailed *sync.Map // the answers of Entails and AsksOnly
}

var (
	builtIn = sync.OnceValue(func() map[Criterion]*Definition {
		byName := map[Criterion]*Definition{}
		for _, d := range catalog {
			byName[d.name], d.entailed = d, new(sync.Map)
			if d.IsCausal() {
				recorded := *d
				recorded.name, recorded.asRecorded, recorded.inFirstVersion = d.name+recordedMark, true, false
				byName[recorded.name] = &recorded
			}
		}
		return byName
	})
	parsed sync.Map // spares reading the text of a user's criterion again
)

// Definition returns nil if c is no criterion.
func (c Criterion) Definition() *Definition {
	if d := builtIn()[c]; d != nil {
		return d
	}
	if d, ok := parsed.Load(c); ok {
		return d.(*Definition)
	}
	source, text, own := strings.Cut(string(c), "\n")
	if !own {
		return nil
	}
	d, err := parseDefinition(source, text)
	if err != nil {
		return nil
	}
	d.name, d.fullName, d.text, d.entailed = c, "own criterion", d.Text(), new(sync.Map)
	if same := d.builtInAlike(); same != nil {
		d.meaning = same.name
	}
	parsed.Store(c, d)
	return d
}

func (d *Definition) builtInAlike() *Definition {
	if i := slices.IndexFunc(catalog, d.means); i >= 0 {
		return catalog[i]
	}
	return nil
}

// byRelations reports whether the definition has the form in which any relations may stand.
func (d *Definition) byRelations() bool {
	return (d.order == Shared || d.order == Each) && !d.onlyForever && !d.readsSeeWrites && !d.asRecorded
}

// Order returns the kind of order that explains the outputs.
func (d *Definition) Order() Order { return d.order }

// Contains returns the relations that vis contains. They must not be written to.
func (d *Definition) Contains() []Relation { return d.contains }

// Sessions reports whether the program order counts. If not, po is empty.
func (d *Definition) Sessions() bool { return !d.noSessions }

// OnlyForever reports whether only the outputs that repeat forever count.
func (d *Definition) OnlyForever() bool { return d.onlyForever }

// ReadsSeeWrites reports whether each read of memory must see a write of its value, unless that is the initial one.
func (d *Definition) ReadsSeeWrites() bool { return d.readsSeeWrites }

// IsCausal reports whether the definition is one of the paper's three that ask for a causal order, and no more of it.
func (d *Definition) IsCausal() bool {
	return d.order != EachProcess && d.Sessions() && d.Entails("po | vis ; vis") && d.AsksOnly("po", "vis ; vis")
}

// AsRecorded reports whether vis must be just what po and each event's saw generate, and ar must keep to the stamps.
func (d *Definition) AsRecorded() bool { return d.asRecorded }

// Version returns the first version of traces and certificates that can name the criterion.
func (d *Definition) Version() int {
	switch {
	case d.inFirstVersion:
		return 1
	case d.own && (!d.byRelations() || !d.Plain()):
		return 3
	}
	return 2
}

// BuiltIn reports whether the criterion is one of All, or one of those as recorded.
func (d *Definition) BuiltIn() bool { return !d.own }

// Known reports whether the criterion is a built-in one, or means the same as one.
func (d *Definition) Known() bool { return !d.own || d.meaning != "" }

// Has reports whether one of the relations that vis contains is spelled so, as in "vis ; vis". To ask what follows, use Entails.
func (d *Definition) Has(relation string) bool {
	return slices.ContainsFunc(d.contains, func(r Relation) bool { return r.text == relation })
}

// HasOnly reports whether each of the relations that vis contains is among those spelled. To ask what follows, use AsksOnly.
func (d *Definition) HasOnly(relations ...string) bool {
	return d.others == nil && !slices.ContainsFunc(d.contains, func(r Relation) bool { return !slices.Contains(relations, r.text) })
}

// Uses reports whether a base relation, such as RT, occurs in the definition.
func (d *Definition) Uses(base Operator) bool {
	return slices.ContainsFunc(d.contains, func(r Relation) bool { return r.uses(base) }) ||
		slices.ContainsFunc(d.others, func(l Line) bool { return l.Breaks.uses(base) })
}

// Total reports whether each event sees just those before it in one order, which is then a linearization.
func (d *Definition) Total() bool {
	return d.order == Shared && d.Entails("ar") && d.AsksOnly("ar", "rt")
}

// Snapshots reports whether each event sees a prefix of the arbitration, and no more is asked than
// that the prefix reach past po, rt or the earlier updates of what the event updates.
func (d *Definition) Snapshots() bool {
	return d.order == Shared && d.Entails("ar ; vis") && !d.Entails("ar") && d.AsksOnly("ar ; vis", "po", "rt", "ar & ww")
}

// Local reports whether some outputs are known to depend only on the updates of their own objects,
// so that all other events can be put anywhere that the program order allows.
func (d *Definition) Local() bool {
	return d.Known() && !d.asRecorded && !d.Uses(WW) && !d.Snapshots() && d.others == nil
}

// Text returns the definition as a .crit file, or "" if it takes hints as facts.
func (d *Definition) Text() string {
	if d.text != "" || d.asRecorded {
		return d.text
	}
	text := "order: " + string(d.order) + "\n"
	for _, s := range d.switches() {
		if *s.on {
			text += s.name + ": " + s.values[1] + "\n"
		}
	}
	for _, r := range d.contains {
		text += r.text + " <= vis\n"
	}
	for _, l := range d.others {
		text += l.canonical() + "\n"
	}
	return text
}
