package replica

import (
	"slices"
	"sort"

	"github.com/ccverify/ccverify/adt"
)

// Update is the message of the general replicas. CC leaves Stamp zero.
type Update struct {
	Key   adt.Value
	Input adt.Input
	Stamp Timestamp
}

// pool is a replica's copy of every object. An object applies its updates only when it is next
// asked for an output, so Receive cannot fail.
type pool struct {
	t       adt.Type
	net     Broadcaster[Update]
	objects map[adt.Value]*object
}

type object struct {
	log    []Update
	states []adt.Value // states[i] is the state before log[i]; it may be shorter than the log
}

func (p *pool) object(key adt.Value) *object {
	if p.objects[key] == nil {
		p.objects[key] = &object{states: []adt.Value{p.t.Initial()}}
	}
	return p.objects[key]
}

// invoke computes the output on the local state, and broadcasts the call unless it is a pure query.
// The first settled(log) updates of the object can no longer move, and are forgotten.
func (p *pool) invoke(u Update, settled func([]Update) int) (adt.Value, error) {
	o := p.object(u.Key)
	for _, pending := range o.log[len(o.states)-1:] {
		q, _, err := p.t.Step(o.states[len(o.states)-1], pending.Input)
		if err != nil {
			return adt.Value{}, err
		}
		o.states = append(o.states, q)
	}
	n := settled(o.log)
	o.log, o.states = o.log[n:], o.states[n:]
	_, out, err := p.t.Step(o.states[len(o.log)], u.Input)
	if err == nil && !slices.ContainsFunc(p.t.Operations(), func(op adt.Operation) bool { return op.Name == u.Input.Op && op.Kind == adt.PureQuery }) {
		p.net.Broadcast(u)
	}
	return out, err
}

// CC is one replica of a causally consistent pool of objects of any type: Fig. 4.
type CC struct{ pool pool }

// NewCC returns a replica of a pool of type t.
func NewCC(t adt.Type, net Broadcaster[Update]) *CC {
	return &CC{pool{t, net, map[adt.Value]*object{}}}
}

// Invoke calls an operation on the object with the given key, and waits for no other replica.
func (r *CC) Invoke(key adt.Value, in adt.Input) (adt.Value, error) {
	return r.pool.invoke(Update{Key: key, Input: in}, func(log []Update) int { return len(log) })
}

// Receive takes an update, in the order of arrival.
func (r *CC) Receive(u Update) {
	o := r.pool.object(u.Key)
	o.log = append(o.log, u)
}

// CCv is one replica of a causally convergent pool of objects of any type: Fig. 5. It keeps each
// update until every process has sent a later one, so its memory grows while any process is silent.
type CCv struct {
	pool  pool
	clock Timestamp
	heard []uint64 // the latest time from each process
}

// NewCCv returns the replica of one process, numbered from 0, out of that many.
func NewCCv(process, processes int, t adt.Type, net Broadcaster[Update]) *CCv {
	return &CCv{pool{t, net, map[adt.Value]*object{}}, Timestamp{Process: process}, make([]uint64, processes)}
}

// Invoke calls an operation on the object with the given key, and waits for no other replica.
func (r *CCv) Invoke(key adt.Value, in adt.Input) (adt.Value, error) {
	return r.pool.invoke(Update{key, in, Timestamp{r.clock.Time + 1, r.clock.Process}}, func(log []Update) int {
		stable := slices.Min(r.heard)
		return sort.Search(len(log), func(i int) bool { return log[i].Stamp.Time > stable })
	})
}

// Receive takes an update, at its place in the order of timestamps.
func (r *CCv) Receive(u Update) {
	r.clock.Time, r.heard[u.Stamp.Process] = max(r.clock.Time, u.Stamp.Time), u.Stamp.Time
	o := r.pool.object(u.Key)
	i := sort.Search(len(o.log), func(i int) bool { return u.Stamp.before(o.log[i].Stamp) })
	o.log, o.states = slices.Insert(o.log, i, u), o.states[:min(len(o.states), i+1)]
}
