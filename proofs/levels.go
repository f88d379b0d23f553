package proofs

import "math/bits"

// levels has a number for each time, at first 0. It is a tree whose root is 1 and whose leaves are
// the times. A node has by how much the number rises over its times, and its least rise up to one of them.
type levels []struct{ rise, least int64 }

func newLevels(last int64) levels { return make(levels, 2<<bits.Len64(uint64(last))) }

// raise adds to the numbers from a time on.
func (l levels) raise(from, by int64) {
	i := len(l)/2 + int(from)
	l[i].rise, l[i].least = l[i].rise+by, l[i].rise+by
	for i /= 2; i > 0; i /= 2 {
		left, right := l[2*i], l[2*i+1]
		l[i].rise, l[i].least = left.rise+right.rise, min(left.least, left.rise+right.least)
	}
}

// firstLow returns the first time from the given one whose number is not positive, or one after the last.
func (l levels) firstLow(from int64) int64 { return l.search(from, 1, 0, int64(len(l)/2), 0) }

// search is firstLow within a node, which has the times from first until end and starts from a level.
func (l levels) search(from int64, node int, first, end, level int64) int64 {
	switch middle := (first + end) / 2; {
	case end <= from || level+l[node].least > 0:
		return end
	case middle == first:
		return first
	default:
		if t := l.search(from, 2*node, first, middle, level); t < middle {
			return t
		}
		return l.search(from, 2*node+1, middle, end, level+l[2*node].rise)
	}
}
