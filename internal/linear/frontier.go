package linear

// Frontier holds the calls that may come next in an order under construction.
//
// Those whose predecessors are placed lie in two rings, by their starts: the calls that must be placed,
// and the spare ones that need not. A call keeps its links when it is taken, and so is put back at once.
type Frontier struct {
	calls      []Call
	spare      []bool
	next, prev []ID // by call, and then the heads of the two rings
	succs      [][]ID
	waiting    []int32 // predecessors not yet placed
	left       int32   // calls that must still be placed
}

// NewFrontier returns the frontier before the first call.
func NewFrontier(p *Problem) *Frontier { return newFrontier(p, false) }

func newFrontier(p *Problem, sparesLingering bool) *Frontier {
	n := len(p.Calls)
	links := make([]ID, 2*(n+2))
	f := &Frontier{calls: p.Calls, spare: make([]bool, n), next: links[:n+2], prev: links[n+2:]}
	for head := ID(n); head < ID(n+2); head++ {
		f.next[head], f.prev[head] = head, head
	}
	if p.Preds != nil {
		f.succs, f.waiting = make([][]ID, n), make([]int32, n)
	}
	for c := range ID(n) {
		f.spare[c] = p.Calls[c].Optional || sparesLingering && p.Calls[c].Lingers
		if !f.spare[c] {
			f.left++
		}
		if p.Preds != nil {
			for _, pred := range p.Preds(c) {
				f.succs[pred], f.waiting[c] = append(f.succs[pred], c), f.waiting[c]+1
			}
		}
		if p.Preds == nil || f.waiting[c] == 0 {
			f.insert(c, f.headOf(c))
		}
	}
	return f
}

// The heads are greater than every call, so that a walk in the order of starts stops at them.
func (f *Frontier) certain() ID { return ID(len(f.calls)) }
func (f *Frontier) spares() ID  { return ID(len(f.calls)) + 1 }

func (f *Frontier) headOf(c ID) ID {
	if f.spare[c] {
		return f.spares()
	}
	return f.certain()
}

func (f *Frontier) insert(c, before ID) {
	f.prev[c], f.next[c] = f.prev[before], before
	f.relink(c)
}

func (f *Frontier) relink(c ID) { f.next[f.prev[c]], f.prev[f.next[c]] = c, c }
func (f *Frontier) unlink(c ID) { f.next[f.prev[c]], f.prev[f.next[c]] = f.next[c], f.prev[c] }

// horizon returns the first end of a call that must be placed. What starts later has to wait.
func (f *Frontier) horizon() int64 {
	horizon := int64(Never)
	for c := f.next[f.certain()]; f.begun(c, horizon); c = f.next[c] {
		horizon = min(horizon, f.calls[c].End)
	}
	return horizon
}

func (f *Frontier) begun(c ID, horizon int64) bool {
	return c < f.certain() && f.calls[c].Start <= horizon
}

// Enabled appends the calls that may come next: those that must be placed, and then the others.
func (f *Frontier) Enabled(calls []ID) []ID {
	horizon := f.horizon()
	for head := f.certain(); head <= f.spares(); head++ {
		for c := f.next[head]; f.begun(c, horizon); c = f.next[c] {
			calls = append(calls, c)
		}
	}
	return calls
}

// Due reports whether a call that must be placed, and may come next, passes a test.
func (f *Frontier) Due(test func(ID) bool) bool {
	for c, horizon := f.next[f.certain()], f.horizon(); f.begun(c, horizon); c = f.next[c] {
		if test(c) {
			return true
		}
	}
	return false
}

// Done reports whether all calls that must be placed are.
func (f *Frontier) Done() bool { return f.left == 0 }

// Advance places a call that is enabled.
func (f *Frontier) Advance(c ID) {
	f.unlink(c)
	if !f.spare[c] {
		f.left--
	}
	if f.succs == nil {
		return
	}
	for _, succ := range f.succs[c] {
		f.waiting[succ]--
		if f.waiting[succ] == 0 {
			before := f.next[f.headOf(succ)]
			for before < succ {
				before = f.next[before]
			}
			f.insert(succ, before)
		}
	}
}

// retreat undoes the last Advance.
func (f *Frontier) retreat(c ID) {
	if f.succs != nil {
		for _, succ := range f.succs[c] {
			f.waiting[succ]++
			if f.waiting[succ] == 1 {
				f.unlink(succ)
			}
		}
	}
	if !f.spare[c] {
		f.left++
	}
	f.relink(c)
}

// offers reports whether c is in its ring.
func (f *Frontier) offers(c ID) bool {
	return f.next[f.prev[c]] == c && (f.waiting == nil || f.waiting[c] == 0)
}
