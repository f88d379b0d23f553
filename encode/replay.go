package encode

import (
	"slices"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/internal/builtin"
	"github.com/ccverify/ccverify/internal/model"
)

// end is the point after every update of a replay. Any other point is named by the event there.
const end = model.None

// replay applies some of the updates in the order of a linearization, so that its outputs can be
// required to be in L(T).
type replay struct {
	*linearization
	has func(u id) lit
	// visible, if set, is the visibility from which has comes.
	visible visibility
	// gaps is set if has may accept an update and not one before it in the program order.
	gaps bool
	// cut, if set, says whether u is before output e, and spares the order a question.
	cut     func(u, e id) lit
	objects map[int32]semantics
}

// semantics encodes δ and λ for one object.
type semantics interface {
	// returns adds that, if guard is true, e gives its output in the state at the given point.
	returns(guard lit, e, point id)
}

// replay returns the replay of the updates that has accepts.
func (l *linearization) replay(has func(u id) lit) *replay {
	return &replay{linearization: l, has: has, objects: map[int32]semantics{}}
}

// tookEffect accepts every update that happened.
func (f *Formula) tookEffect(u id) lit { return f.took[u] }

// explains adds that e gives its output at the point, if it is shown and all of also are true.
func (r *replay) explains(e, point id, also ...lit) {
	key := r.m.Events[e].Key
	if r.objects[key] == nil {
		o := &object{replay: r, key: key, q0: r.start(e)}
		o.updates = slices.DeleteFunc(slices.Clone(r.ofKey[key]), func(u id) bool { return r.has(u) == no })
		r.Charge(4*len(o.updates) + 256)
		r.objects[key] = o.semantics()
	}
	r.eachOutput(e, func(taken lit) {
		r.objects[key].returns(r.And(append(also, r.selector[e], r.took[e], taken)...), e, point)
		r.Poll()
	})
}

// object is one object of the pool within a replay.
type object struct {
	*replay
	key     int32
	q0      adt.Value
	updates []id
	byLane  []id // the same, lane after lane; set on first use
}

func (o *object) semantics() semantics {
	family := o.m.Builtin.Family
	if o.m.Builtin.Concurrent && o.visible != nil {
		return merged{o}
	}
	if o.opts.General {
		family = ""
	}
	switch family {
	case builtin.Memory:
		return newRegister(o)
	case builtin.Window, builtin.Log:
		return stream{o}
	case builtin.Set, builtin.ORSet:
		return newSet(o)
	case builtin.Queue, builtin.Stack:
		return newContainer(o)
	case builtin.Counter, builtin.Account:
		if c, ok := newCounter(o); ok {
			return c
		}
	}
	return general{o}
}

// applied returns the literal for "u is applied before the point".
func (o *object) applied(u, point id) lit {
	switch {
	case point == end:
		return o.has(u)
	case o.cut != nil && o.cut(u, point) != 0:
		return o.And(o.has(u), o.cut(u, point))
	default:
		return o.And(o.has(u), o.before(u, point))
	}
}

// possibly returns those of the updates that may be applied before the point.
func (o *object) possibly(updates []id, point id) []id {
	return slices.DeleteFunc(slices.Clone(updates), func(u id) bool { return o.applied(u, point) == no })
}

// recent drops the updates that are known to precede k others which sure accepts.
func (o *object) recent(updates []id, k int, sure func(u id) bool) []id {
	o.used = true
	var later []id
	updates = slices.Clone(updates)
	slices.Reverse(updates)
	updates = slices.DeleteFunc(updates, func(u id) bool {
		count := 0
		for _, v := range later {
			if o.known.has(u, v) {
				count++
				if count == k {
					return true
				}
			}
		}
		if sure(u) {
			later = append(later, u)
		}
		return false
	})
	slices.Reverse(updates)
	return updates
}

func (o *object) argument(e id, i int) adt.Value { return o.m.Args(e)[i] }
