package search

import (
	"fmt"
	"slices"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/internal/finding"
	"github.com/ccverify/ccverify/internal/linear"
	"github.com/ccverify/ccverify/internal/model"
)

// versions holds what a type's declared version says of the states and the outputs of a box.
type versions struct {
	*box
	declared *adt.Version
	ofStates []maybe // by state
	ofEvents []maybe
	shown    []linear.Shown
	used     bool // some step has been ruled out
}

// quick is a type that can tell the version after a call for less than a step costs.
type quick interface {
	Passes(q adt.Value, in adt.Input, bound int64) bool
}

type maybe struct {
	version int64
	known   bool
}

func newVersions(b *box, declared *adt.Version) *versions {
	v := &versions{box: b, declared: declared, ofEvents: make([]maybe, b.m.Len())}
	for c, first := range b.events {
		for e := first; e <= b.m.Last(first) && b.machine.Err == nil; e++ {
			own := &v.ofEvents[e]
			if own.version, own.known, b.machine.Err = b.m.VersionOfOutput(declared, e); own.known {
				b.problem.Calls[c].Lingers = false
				v.shown = append(v.shown, linear.Shown{Call: linear.ID(c), Object: b.m.Events[e].Key, Version: own.version})
			}
		}
	}
	if len(b.events) > 0 {
		v.of(0, b.events[0])
	}
	return v
}

// of returns the version of a state that e has met.
func (v *versions) of(q model.State, e model.ID) int64 {
	for len(v.ofStates) <= int(q) {
		v.ofStates = append(v.ofStates, maybe{})
	}
	own := &v.ofStates[q]
	if !own.known && v.machine.Err == nil {
		own.version, v.machine.Err = v.m.VersionOfState(v.declared, v.machine.Value(q), e)
		own.known = true
	}
	return own.version
}

// hold makes an error of a step that goes against the declaration.
func (v *versions) hold(e model.ID, from, to model.State) {
	switch before, after, shown := v.of(from, e), v.of(to, e), v.ofEvents[e]; {
	case v.machine.Err != nil:
	case after < before:
		v.machine.Err = v.m.Contradicts(e, fmt.Errorf("it lowers the declared version from %d to %d", before, after))
	case shown.known && shown.version != after:
		v.machine.Err = v.m.Contradicts(e, fmt.Errorf("its output shows the version %d, but the state after it has %d", shown.version, after))
	}
}

// fallen returns two outputs whose versions go against real time, if there are such.
func (v *versions) fallen() []model.ID {
	earlier, later, found := linear.Fallen(v.problem.Calls, v.shown)
	if !found {
		return nil
	}
	v.used = true
	return slices.DeleteFunc(finding.Calls(v.m, []model.ID{v.events[later], v.events[earlier]}), func(e model.ID) bool { return !v.m.Events[e].Shown })
}

func (v *versions) foresight(*linear.Frontier) linear.Foresight {
	var objects []int32
	f := linear.NewVersions(len(v.events), v.shown, func(c linear.ID) []int32 {
		objects = objects[:0]
		for e := v.events[c]; e <= v.m.Last(v.events[c]); e++ {
			objects = append(objects, v.m.Events[e].Key)
		}
		return objects
	}, func(pool linear.State, object int32) int64 { return v.ofStates[v.stateOf(pool, object)].version })
	if t, can := v.m.Type.(quick); can {
		f.Passes = func(pool linear.State, c linear.ID, bound int64) bool {
			e := v.events[c]
			v.steps += stepsPerRun / 2
			return t.Passes(v.machine.Value(v.stateOf(pool, v.m.Events[e].Key)), v.m.Input(e), bound)
		}
	}
	f.Blame = func(c linear.ID) {
		v.used = true
		for e := v.events[c]; e <= v.m.Last(v.events[c]); e++ {
			v.blamed[e] = v.m.Events[e].Shown
		}
	}
	return f
}
