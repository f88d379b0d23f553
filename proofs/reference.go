package proofs

import (
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/ccverify/ccverify/criterion"
)

// reference is the search that reads like the definitions. It places one event after another, which
// gives the arbitration, and tries for each every set of updates that it might see.
type reference struct {
	*machine
	*relations[small]
	updates, shown, forever small
	endless                 small   // those that repeat forever and have no first occurrence of their own
	bearing                 []small // for each output, the updates that it may matter to see
	// saw and stamped give, as recorded, what each event saw and what has a smaller stamp.
	saw, stamped []small
	snapshots    bool
	chains       []small
	order        []id
	failed       map[string]bool
	found        *Witness
	// accept, if set, has the last word on a causal order. Then every one of them is tried.
	accept func(CausalOrder) bool
}

func (m *machine) reference(accept func(CausalOrder) bool) *Witness {
	if m.len() > 64 {
		m.err = fmt.Errorf("%w: %d events bear on the outputs, and it takes 64", ErrTooLarge, m.len())
		return nil
	}
	r := &reference{machine: m, relations: newRelations[small](m.Checker), accept: accept, snapshots: m.d.Snapshots(), bearing: make([]small, m.len())}
	var all, optional small
	for e, ev := range m.events {
		one := only(id(e))
		all, optional = all|one, optional|one.given(ev.optional)
		r.updates, r.shown, r.forever = r.updates|one.given(ev.updates), r.shown|one.given(m.counts(id(e))), r.forever|one.given(ev.forever)
	}
	r.endless = r.forever.given(!m.d.Uses(criterion.RT))
	for e := range r.shown.all() {
		for u := range r.updates.all() {
			r.bearing[e] |= only(u).given(m.d.Order() == criterion.EachPast || r.reads(e, u))
		}
	}
	for e := range r.updates.given(m.concurrent).all() { // what an update has seen decides what it cancels
		for u := range r.updates.all() {
			r.bearing[e] |= only(u).given(m.conflict(e, u))
		}
	}
	if m.d.AsRecorded() {
		optional &^= r.takeRecord()
	}
	if r.forever|optional&r.shown == 0 && accept == nil && m.d.Known() && !m.d.AsRecorded() {
		optional = 0 // there, taking effect after all else is as good as never
	}
	updates := r.updates
	for dropped := small(0); m.goOn(); dropped = (dropped - optional) & optional {
		r.alive, r.updates, r.failed, r.chains = all&^dropped, updates&^dropped, map[string]bool{}, nil
		if r.define() {
			r.found.Dropped = slices.Collect(dropped.all())
			return r.found
		}
		if dropped == optional {
			break
		}
	}
	return nil
}

func (s small) given(condition bool) small {
	if condition {
		return s
	}
	return 0
}

// reads reports whether e shows an output of an object that u updates.
func (r *reference) reads(e, u id) bool {
	return slices.ContainsFunc(r.ownCalls(e), func(c call) bool { return c.shown && r.updatesObject(u, c.object) })
}

func (r *reference) define() bool {
	if r.d.Order() != criterion.EachProcess {
		return r.place(0)
	}
	for e := range r.len() {
		r.vis[e] = r.updates.given(r.forever.has(e))
	}
	r.found = &Witness{}
	return r.writesInto(r.paths(), r.shown.given(r.d.ReadsSeeWrites()))
}

// writesInto is Def. 11: it tries every write into each of the reads. With no reads it is Def. 6.
func (r *reference) writesInto(causal []small, reads small) bool {
	if reads == 0 {
		views, ok := r.viewEach(causal)
		r.found.Views = views
		return ok
	}
	e := reads.first()
	read := &r.calls[e]
	if r.out(read) == r.typ.Initial() {
		return r.writesInto(causal, reads&^only(e)) // a write into it would only add to →
	}
	for u := range r.updates.all() {
		if r.calls[u].object != read.object || r.args(&r.calls[u])[0] != r.out(read) || causal[u].has(e) || !r.goOn() {
			continue
		}
		larger := slices.Clone(causal)
		for x := range r.alive.all() {
			larger[x] |= causal[u].with(u).given(x == e || causal[x].has(e))
		}
		if r.writesInto(larger, reads&^only(e)) {
			r.found.Causal = append(r.found.Causal, Edge{u, e})
			return true
		}
	}
	return false
}

// viewEach gives each process a linearization of the order that explains its outputs.
func (r *reference) viewEach(order []small) (views []View, ok bool) {
	for _, p := range r.processes() {
		word, ok := r.linearize(order, r.updates|p, p)
		if !ok {
			return nil, false
		}
		views = append(views, viewOf(word, p, false))
	}
	return views, true
}

func viewOf(word []id, outputs small, onlyLast bool) View {
	return View{slices.DeleteFunc(slices.Clone(word), func(e id) bool { return !outputs.has(e) }), path(word), onlyLast}
}

func (r *reference) place(placed small) bool {
	if placed == r.alive {
		return r.finish()
	}
	here := r.fingerprint(placed)
	if r.failed[here] {
		return false
	}
	next := r.alive &^ placed &^ r.endless
	if r.d.AsRecorded() { // a record may have one of them see another
		next = r.alive &^ placed
	} else if next == 0 { // those see everything, so they lose nothing by coming last and in any order
		next = only((r.alive &^ placed).first())
	}
	for e := range next.all() {
		if r.po[e]&^placed != 0 {
			continue
		}
		// Seeing any other event only adds to what the outputs must respect.
		open := placed & r.bearing[e]
		if r.accept != nil || r.d.Others() != nil { // but a line may ask for such an edge, or forbid one that closing would add
			open = placed
		}
		seen := r.updates.given(r.endless.has(e))
		if r.d.AsRecorded() {
			if r.stamped[e]&r.alive&^placed != 0 {
				continue
			}
			seen, open = seen|r.saw[e], 0
		}
		r.ar[e] = placed
		if r.choose(placed, e, seen, open.given(r.d.Order() != criterion.EachCall), 0) {
			return true
		}
		r.ar[e], r.vis[e] = 0, 0
	}
	r.failed[here] = here != ""
	return false
}

// choose has e see some events, all that follows from that, and each subset of the open ones, but none that is barred.
func (r *reference) choose(placed small, e id, seen, open, barred small) bool {
	r.vis[e] = seen
	r.close(e)
	seen = r.vis[e]
	if seen&^placed != 0 || seen&barred != 0 || !r.goOn() {
		return false
	}
	r.order = append(r.order, e)
	if r.explains(e, nil) && !r.doomed(placed.with(e)) && r.place(placed.with(e)) {
		return true
	}
	r.order = r.order[:len(r.order)-1]
	for u := range (open &^ seen).all() {
		if r.choose(placed, e, seen.with(u), open&^barred, barred) {
			return true
		}
		barred = barred.with(u)
	}
	return false
}

// doomed reports whether a line is false whatever the events that are yet to be placed come to see.
func (r *reference) doomed(placed small) bool {
	if r.d.Others() == nil || placed == r.alive {
		return false
	}
	least, most := *r.relations, *r.relations
	least.ar, least.opposite = slices.Clone(r.ar), &most
	most.vis, most.ar, most.opposite = slices.Clone(r.vis), slices.Clone(r.ar), &least
	for e := range (r.alive &^ placed).all() {
		least.ar[e], most.vis[e], most.ar[e] = placed, r.alive&^only(e), r.alive&^only(e)
	}
	return slices.ContainsFunc(r.d.Others(), func(l criterion.Line) bool {
		_, broken := least.broken(&l)
		return broken
	})
}

// fingerprint tells apart the partial choices that may have different completions. Of the built-in
// criteria, only snapshots depend on where the arbitration has a query. Another may, so no two of its choices are
// alike, and they get no fingerprint.
func (r *reference) fingerprint(placed small) string {
	d := r.d
	if d.Order() == criterion.Shared && (!d.Known() || d.Others() != nil) {
		return ""
	}
	key := binary.AppendUvarint(make([]byte, 0, 64), uint64(placed))
	for e := range placed.all() {
		key = binary.AppendUvarint(key, uint64(r.vis[e]))
	}
	for _, e := range r.order {
		if d.Order() != criterion.Each && d.Order() != criterion.EachPast && (r.updates.has(e) || r.accept != nil || r.snapshots) {
			key = append(key, byte(e))
		}
	}
	return string(key)
}

// finish closes the whole visibility, since a relation may lead through events that were placed
// later, and explains every output again.
func (r *reference) finish() bool {
	chosen, order := slices.Clone(r.vis), r.order
	defer func() { r.vis, r.order = chosen, order }()
	if err := r.closeAll(r.ctx, r.order); err != nil {
		r.err = err
		return false
	}
	for i := range r.d.Others() {
		if _, broken := r.broken(&r.d.Others()[i]); broken {
			return false
		}
	}
	paths, w := r.paths(), &Witness{}
	shared := r.d.Order() == criterion.Shared || r.d.Order() == criterion.EachCall
	if !shared {
		r.order = slices.SortedStableFunc(slices.Values(order), func(a, b id) int { return paths[a].size() - paths[b].size() })
	}
	for _, e := range r.order {
		if paths[e].has(e) || shared && r.vis[e]&^r.ar[e] != 0 || !r.explains(e, w) || !r.explainsLater(e, paths, w) {
			return false
		}
		for u := range r.vis[e].given(!r.d.Total() && !r.d.AsRecorded()).all() {
			w.Causal = append(w.Causal, Edge{u, e})
		}
	}
	if r.d.Order() != criterion.EachPast {
		w.Order = slices.Clone(r.order)
	}
	r.found = w
	return r.accept == nil || r.accept(CausalOrder{r, paths})
}

// explains reports whether e gives its output from what it sees. If w is set, it notes there how.
func (r *reference) explains(e id, w *Witness) bool {
	if !r.shown.has(e) {
		return true
	}
	if w == nil {
		w = &Witness{}
	}
	switch order := r.d.Order(); {
	case r.concurrent && !r.d.Total():
		return r.explainsByMerging(e)
	case order == criterion.Shared || order == criterion.EachCall && r.endless.has(e):
		return r.wouldFit(e, r.inOrder(r.vis[e], new([64]id))...)
	case order == criterion.EachCall:
		return r.eachCall(e, w)
	case order == criterion.Each:
		word, ok := r.linearize(r.paths(), r.vis[e]&r.bearing[e]|only(e), only(e))
		w.Last = append(w.Last, Last{Query: e, Updates: word[:max(len(word)-1, 0)]})
		return ok
	}
	past := r.vis[e].with(e) // Def. 9
	for _, p := range r.processes() {
		if p.has(e) {
			word, ok := r.linearize(r.vis, past&(r.updates|p), past&p)
			if !ok {
				return false
			}
			w.Views = append(w.Views, viewOf(word, p, true))
		}
	}
	return true
}

func (r *reference) explainsByMerging(e id) bool {
	for c, end := r.callsOf(e); c < end; c++ {
		var updates []int32
		for u := range r.vis[e].all() {
			updates = r.appendUpdates(updates, u, r.calls[c].object)
		}
		if r.calls[c].shown && r.unexplained(r.merged(updates, func(e, u id) bool { return r.vis[e].has(u) }), c) != nil {
			return false
		}
	}
	return true
}

// explainsLater is explains for the occurrences of e after its first, if that is one of its own.
func (r *reference) explainsLater(e id, paths []small, w *Witness) bool {
	if !(r.forever & r.shown &^ r.endless).has(e) {
		return true
	}
	if r.d.Order() == criterion.Shared {
		return r.wouldFit(e, r.inOrder(r.updates, new([64]id))...)
	}
	paths = slices.Clone(paths)
	for u := range paths {
		paths[u] &^= only(e)
	}
	paths[e] = r.updates
	word, ok := r.linearize(paths, r.updates&r.bearing[e]|only(e), only(e))
	w.Last = append(w.Last, Last{Query: e, Updates: word[:max(len(word)-1, 0)], Later: true})
	return ok
}

func (r *reference) inOrder(events small, room *[64]id) []id {
	return slices.DeleteFunc(append(room[:0], r.order...), func(u id) bool { return !(events & r.updates).has(u) })
}

// eachCall reports whether each call of e fits some prefix of the arbitration.
func (r *reference) eachCall(e id, w *Witness) bool {
	earlier := r.inOrder(r.ar[e], new([64]id))
	for c, end := r.callsOf(e); c < end; c++ {
		var state int32
		fits := func() bool {
			own := state
			for _, u := range r.appendEarlier(nil, c) {
				own = r.transit(own, u).next
			}
			return r.transit(own, c).fits
		}
		n, least := 0, 0
		if r.afterOwnUpdate(c) {
			least = len(earlier)
		}
		for ; r.calls[c].shown && (n < least || !fits()); n++ {
			if n == len(earlier) {
				return false
			}
			for _, u := range r.appendUpdates(nil, earlier[n], r.calls[c].object) {
				state = r.transit(state, u).next
			}
		}
		if n > 0 {
			w.Causal = append(w.Causal, Edge{earlier[n-1], e})
		}
	}
	return true
}

// linearize returns a word of lin(H^order.π(events, counted)) ∩ L(T), if there is one.
func (r *reference) linearize(order []small, events, counted small) (word []id, found bool) {
	failed := map[string]bool{}
	var extend func(placed small) bool
	extend = func(placed small) bool {
		if placed == events {
			return true
		}
		here := binary.AppendUvarint(make([]byte, 0, 64), uint64(placed))
		for _, state := range r.pool {
			here = binary.AppendUvarint(here, uint64(state))
		}
		if failed[string(here)] || !r.goOn() {
			return false
		}
		for e := range (events &^ placed).all() {
			if order[e]&events&^placed != 0 {
				continue
			}
			changes := len(r.changes)
			word = append(word, e)
			if (r.run(e) || !counted.has(e)) && extend(placed.with(e)) {
				return true
			}
			word = word[:len(word)-1]
			r.undo(changes)
		}
		failed[string(here)] = true
		return false
	}
	defer r.undo(len(r.changes))
	found = extend(0)
	return word, found
}

// processes returns the maximal chains of the program order, each cut down to its outputs.
func (r *reference) processes() []small {
	if r.chains != nil {
		return r.chains
	}
	r.chains = []small{}
	seen := map[[2]small]bool{}
	var extend func(outputs, later small)
	extend = func(outputs, later small) {
		if seen[[2]small{outputs, later}] || !r.goOn() {
			return
		}
		seen[[2]small{outputs, later}] = true
		if later == 0 && outputs != 0 {
			r.chains = append(r.chains, outputs)
		}
		for e := range later.all() {
			if r.po[e]&later != 0 {
				continue
			}
			var after small
			for x := range later.all() {
				after |= only(x).given(r.po[x].has(e))
			}
			extend(outputs|only(e)&r.shown, after)
		}
	}
	extend(0, r.alive)
	return r.chains
}

// CausalOrder is one that SearchWhere has found to explain the outputs.
type CausalOrder struct {
	r      *reference
	causal []small
}

// Related reports whether a = b, a → b or b → a.
func (o CausalOrder) Related(a, b Event) bool {
	a, b = o.r.find(a), o.r.find(b)
	return a == b || a != None && b != None && (o.causal[a].has(b) || o.causal[b].has(a))
}

// ExplainsEachProcess reports whether each process has one linearization of the whole order.
func (o CausalOrder) ExplainsEachProcess() bool {
	_, ok := o.r.viewEach(o.causal)
	return ok
}
