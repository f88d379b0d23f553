package linear

import (
	"cmp"
	"slices"
)

// Shown says that just after a call, one of the objects had this version. Such a call must be neither
// optional nor lingering, as it holds the others back until it is placed.
type Shown struct {
	Call    ID
	Object  int32
	Version int64
}

// Versions is the foresight for a number that no call lowers: no state may pass the version of an
// output that is still to be placed. That bounds how many calls of unknown outcome take effect, and
// nearly fixes the order of the rest.
type Versions struct {
	shown   []Shown // by object, the lowest first
	of      [][]int32
	lowest  []int32 // by object, the first entry of shown that is not placed
	placed  []bool
	left    int // entries that are not placed
	objects func(ID) []int32
	version func(q State, object int32) int64
	// Blame, if set, hears of each call whose output rules out a step.
	Blame func(ID)
	// Passes, if set, is a cheap way to learn that a call would take the version of its one object past a bound.
	Passes func(q State, call ID, bound int64) bool
}

// NewVersions returns the foresight at the start of a search of so many calls. It is told the objects
// that a call may change, and their versions in a state.
func NewVersions(calls int, shown []Shown, objects func(ID) []int32, version func(q State, object int32) int64) *Versions {
	v := &Versions{shown: slices.Clone(shown), of: make([][]int32, calls), placed: make([]bool, calls), left: len(shown), objects: objects, version: version}
	slices.SortStableFunc(v.shown, func(a, b Shown) int {
		return cmp.Or(cmp.Compare(a.Object, b.Object), cmp.Compare(a.Version, b.Version))
	})
	for i, s := range v.shown {
		for len(v.lowest) <= int(s.Object) {
			v.lowest = append(v.lowest, int32(i))
		}
		v.of[s.Call] = append(v.of[s.Call], int32(i))
	}
	return v
}

// Count implements Foresight.
func (v *Versions) Count(call ID, change int) {
	v.placed[call], v.left = change < 0, v.left+change*len(v.of[call])
	for _, i := range v.of[call] {
		object := v.shown[i].Object
		v.lowest[object] = v.firstLeft(min(v.lowest[object], i), object, None)
	}
}

// firstLeft returns the first entry from i on that is not placed, nor of the given call, or else the end of the object's.
func (v *Versions) firstLeft(i, object int32, but ID) int32 {
	for int(i) < len(v.shown) && v.shown[i].Object == object && (v.placed[v.shown[i].Call] || v.shown[i].Call == but) {
		i++
	}
	return i
}

// bound returns the lowest version of an object that an output has yet to show, that of one call aside.
func (v *Versions) bound(object int32, but ID) (lowest Shown, found bool) {
	if int(object) >= len(v.lowest) {
		return lowest, false
	}
	i := v.firstLeft(v.lowest[object], object, but)
	if int(i) == len(v.shown) || v.shown[i].Object != object {
		return lowest, false
	}
	return v.shown[i], true
}

// RulesOut implements Foresight.
func (v *Versions) RulesOut(call ID, _, after State) bool {
	return slices.ContainsFunc(v.objects(call), func(object int32) bool {
		lowest, found := v.bound(object, call)
		return found && v.version(after, object) > lowest.Version && v.blame(lowest)
	})
}

// foresees is RulesOut before the step: the call shows a version past the bound, or leaves a state that is
// at its bound. Most steps of a long search are such.
func (v *Versions) foresees(call ID, before State) bool {
	objects := v.objects(call)
	lowest, found := v.bound(objects[0], call)
	switch {
	case !found || len(objects) > 1:
		return false
	case len(v.of[call]) > 0:
		return v.shown[v.of[call][0]].Version > lowest.Version && v.blame(lowest) && v.blame(Shown{Call: call})
	}
	return v.Passes != nil && v.version(before, objects[0]) == lowest.Version && v.Passes(before, call, lowest.Version) && v.blame(lowest)
}

func (v *Versions) blame(s Shown) bool {
	if v.Blame != nil {
		v.Blame(s.Call)
	}
	return true
}

// Fallen returns two calls of which the first ends before the second starts, and yet shows a greater
// version of one object. The second is the first such to start. The calls of shown must be in order.
func Fallen(calls []Call, shown []Shown) (earlier, later ID, found bool) {
	if len(shown) == 0 {
		return None, None, false
	}
	ended := slices.SortedStableFunc(slices.Values(shown), func(a, b Shown) int { return cmp.Compare(calls[a.Call].End, calls[b.Call].End) })
	greatest := map[int32]Shown{}
	for _, s := range shown {
		for ; len(ended) > 0 && calls[ended[0].Call].End < calls[s.Call].Start; ended = ended[1:] {
			if other, known := greatest[ended[0].Object]; !known || ended[0].Version >= other.Version {
				greatest[ended[0].Object] = ended[0]
			}
		}
		if other, known := greatest[s.Object]; known && other.Version > s.Version {
			return other.Call, s.Call, true
		}
	}
	return None, None, false
}
