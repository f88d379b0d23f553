package walk

import (
	"slices"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/internal/model"
)

// atom numbers a value that stands in a call or in an output, alone or as an item of a list.
type atom int32

// values tells how two outputs differ, and which updates may have to do with that.
type values struct {
	atoms   map[adt.Value]atom
	lists   map[adt.Value][]atom
	bytes   int
	named   [][]atom          // by update: its arguments and its output
	naming  map[[2]int32][]id // by key and atom: the updates that name it, in order of time
	updates [][]id            // by key, likewise

	surplus []int32 // by atom
	follows []atom
	diff    []atom
}

func newValues(m *model.History, byTime []id) *values {
	v := &values{
		atoms: map[adt.Value]atom{}, lists: map[adt.Value][]atom{}, named: make([][]atom, m.Len()),
		naming: map[[2]int32][]id{}, updates: make([][]id, len(m.Keys)),
	}
	for _, u := range byTime {
		ev := &m.Events[u]
		if !ev.Update {
			continue
		}
		for _, arg := range m.Args(u) {
			v.named[u] = append(v.named[u], v.atom(arg))
		}
		if ev.Shown {
			v.named[u] = append(v.named[u], v.atom(ev.Out()))
		}
		for _, a := range v.named[u] {
			at := [2]int32{ev.Key, int32(a)}
			v.naming[at] = append(v.naming[at], u)
		}
		v.updates[ev.Key] = append(v.updates[ev.Key], u)
	}
	return v
}

func (v *values) atom(value adt.Value) atom {
	a, known := v.atoms[value]
	if !known {
		a = atom(len(v.atoms))
		v.atoms[value], v.surplus, v.follows = a, append(v.surplus, 0), append(v.follows, 0)
	}
	return a
}

// listBytes bounds the outputs that are kept split into their items.
const listBytes = 8 << 20

func (v *values) split(out adt.Value) []atom {
	atoms, known := v.lists[out]
	if known {
		return atoms
	}
	items, isList := out.Items()
	if !isList {
		items = []adt.Value{out}
	}
	for _, item := range items {
		atoms = append(atoms, v.atom(item))
	}
	v.bytes += 64 + 3*len(out.String())
	if v.bytes > listBytes {
		clear(v.lists)
		v.bytes = 0
	}
	v.lists[out] = atoms
	return atoms
}

// difference lists the items that only one output has, and of the others those that follow another
// item in each. It is empty only for equal outputs, and good until the next call.
func (v *values) difference(got, due adt.Value) []atom {
	if got == due {
		return nil
	}
	a, b := v.split(got), v.split(due)
	for _, x := range a {
		v.surplus[x]++
	}
	for _, x := range b {
		v.surplus[x]--
	}
	const first = -1
	v.diff = v.diff[:0]
	previous := atom(first)
	for _, x := range a {
		if v.surplus[x] == 0 {
			v.follows[x], previous = previous, x
		}
	}
	previous = first
	for _, x := range b {
		if v.surplus[x] == 0 {
			if v.follows[x] != previous {
				v.diff = append(v.diff, x)
			}
			previous = x
		}
	}
	for _, items := range [2][]atom{a, b} {
		for _, x := range items {
			for range max(v.surplus[x], -v.surplus[x]) {
				v.diff = append(v.diff, x)
			}
			v.surplus[x] = 0
		}
	}
	if len(v.diff) == 0 {
		v.diff = append(v.diff, v.atom(due))
	}
	return slices.Clip(v.diff)
}
