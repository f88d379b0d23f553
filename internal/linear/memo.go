package linear

// fingerprint stands for a set of calls, so that a node's size does not grow with the history. Among
// 2^32 sets, the chance that two share one is below 2^-64.
type fingerprint [2]uint64

func (f fingerprint) with(c ID) fingerprint {
	return fingerprint{f[0] + scramble(2*uint64(c)+1), f[1] + scramble(2*uint64(c)+2)}
}

// scramble is the output function of Steele, Lea and Flood's SplitMix.
func scramble(x uint64) uint64 {
	x *= 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// memo finds the nodes that have placed the same calls, spare ones aside, and reached the same state.
//
// The first node of each set of calls is filed under that set alone. So a search that never comes
// back to a set never has a state hashed or compared.
type memo struct {
	// masks holds sets of spare calls, one after another, with a bit for each. The first is empty.
	masks []uint64
	bit   []int32
	bits  int32
}

// filed is a node's entry in the memo.
type filed struct {
	first bool
	hash  uint32
	chain int32 // the next node of its bucket
	used  int32 // where the mask of its spare calls starts
}

func (m *memo) mask(at int32) []uint64 { return m.masks[at : at+(m.bits+63)/64] }

// with returns a new mask that has one call more.
func (m *memo) with(mask int32, c ID) int32 {
	at := int32(len(m.masks))
	m.masks = append(m.masks, m.mask(mask)...)
	m.masks[at+m.bit[c]/64] |= 1 << (m.bit[c] % 64)
	return at
}

func (m *memo) within(a, b int32) bool {
	if a == b {
		return true
	}
	others := m.mask(b)
	for i, word := range m.mask(a) {
		if word&^others[i] != 0 {
			return false
		}
	}
	return true
}

func (t *tree) bucket(hash uint32) *int32 { return &t.buckets[hash&uint32(len(t.buckets)-1)] }

// covering returns a node that is as good as n. If there is none it returns 0, and says where to file n.
func (s *searcher) covering(n *node) int32 {
	n.hash = uint32(n.placed[0])
	at := *s.bucket(n.hash)
	for at != 0 && (!s.nodes[at].first || s.nodes[at].placed != n.placed) {
		at = s.nodes[at].chain
	}
	if at == 0 {
		n.first = true
		return 0
	}
	first := &s.nodes[at]
	hash := s.Machine.Hash(n.state)
	if hash == s.Machine.Hash(first.state) && s.covers(first, n) {
		return at
	}
	n.hash = uint32(scramble(n.placed[0] ^ hash))
	for at := *s.bucket(n.hash); at != 0; at = s.nodes[at].chain {
		if other := &s.nodes[at]; other.hash == n.hash && other.placed == n.placed && s.covers(other, n) {
			return at
		}
	}
	return 0
}

// covers compares two nodes of one set of calls. To have more of the spare calls left is never worse,
// so the one that has used a subset of the other's covers it. An old node that is covered is closed.
func (s *searcher) covers(old, n *node) bool {
	fewer := s.within(old.used, n.used)
	if !fewer && !s.within(n.used, old.used) || old.state != n.state && !s.Machine.Same(old.state, n.state) {
		return false
	}
	if !fewer {
		old.stage = closed
	}
	return fewer
}

// admit files the last node.
func (s *searcher) admit(n *node) {
	last := int32(len(s.nodes) - 1)
	n.first = n.first || last == 1
	from := last
	if last == 1 || int(last) >= len(s.buckets) {
		s.buckets, from = append(s.buckets[:0], make([]int32, max(4*last, 256))...), 1
	}
	for at := from; at <= last; at++ {
		bucket := s.bucket(s.nodes[at].hash)
		s.nodes[at].chain, *bucket = *bucket, at
	}
}
