package search

import (
	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/internal/model"
)

// demand is the foresight for memory: no value may be overwritten while an event still needs it
// and none is left to write it again. With distinct values that leaves little to search.
type demand struct {
	values        map[held]*stock
	needs, writes []*stock // by event
	blamed        []bool
	m             *model.History
}

type held struct {
	key   int32
	value model.State
}

// stock counts the events not yet taken that need a value, and that may write it.
type stock struct {
	needs, writes int
	readers       []model.ID
	initial       bool
}

func newDemand(m *model.History, machine *model.Machine, blamed []bool) *demand {
	d := &demand{values: map[held]*stock{}, needs: make([]*stock, m.Len()), writes: make([]*stock, m.Len()), blamed: blamed, m: m}
	of := func(key int32, v adt.Value) *stock {
		h := held{key, machine.Intern(v)}
		if d.values[h] == nil {
			d.values[h] = &stock{initial: h.value == 0}
		}
		return d.values[h]
	}
	for e, ev := range m.Events {
		switch {
		case ev.Shown && !ev.Update:
			d.needs[e] = of(ev.Key, ev.Out())
		case ev.Shown && ev.Out() == adt.Bool(true):
			d.needs[e] = of(ev.Key, m.Args(model.ID(e))[0])
		}
		if d.needs[e] != nil {
			d.needs[e].readers = append(d.needs[e].readers, model.ID(e))
		}
		if ev.Update {
			d.writes[e] = of(ev.Key, m.Args(model.ID(e))[len(m.Args(model.ID(e)))-1])
		}
		d.count(model.ID(e), 1)
	}
	return d
}

func (d *demand) count(e model.ID, change int) {
	if s := d.needs[e]; s != nil {
		s.needs += change
	}
	if s := d.writes[e]; s != nil {
		s.writes += change
	}
}

// doomed looks for an event that needs a value which nothing writes.
func (d *demand) doomed() []model.ID {
	for e, s := range d.needs {
		if s != nil && s.writes == 0 && !s.initial {
			return []model.ID{model.ID(e)}
		}
	}
	return nil
}

func (d *demand) rulesOut(e model.ID, value model.State) bool {
	s := d.values[held{d.m.Events[e].Key, value}]
	if s == nil || s.writes > 0 || s.needs == 0 || s.needs == 1 && d.needs[e] == s {
		return false
	}
	for _, reader := range s.readers {
		d.blamed[reader] = true
	}
	s.readers = nil
	return true
}
