package container

import "math/bits"

// sums is a function of time that changes in steps, as a tree over the steps.
type sums struct {
	nodes []node // the root is 1, and the leaves are the second half
	times int32
}

// node has the sum of some steps, and the least sum of one or more from their beginning.
type node struct{ sum, least int64 }

func newSums(steps []int64) *sums {
	leaves := 1 << bits.Len(uint(len(steps)))
	s := &sums{make([]node, 2*leaves), int32(len(steps))}
	for t, change := range steps {
		s.nodes[leaves+t] = node{change, change}
	}
	for i := leaves - 1; i > 0; i-- {
		s.join(i)
	}
	return s
}

func (s *sums) join(i int) {
	left, right := s.nodes[2*i], s.nodes[2*i+1]
	s.nodes[i] = node{left.sum + right.sum, min(left.least, left.sum+right.least)}
}

// add changes the function from a time on.
func (s *sums) add(from int32, change int64) {
	i := len(s.nodes)/2 + int(from)
	s.nodes[i].sum += change
	s.nodes[i].least += change
	for i /= 2; i > 0; i /= 2 {
		s.join(i)
	}
}

// firstIdle returns the first time from the given one at which the function is not positive, or else the time after the last.
func (s *sums) firstIdle(from int32) int32 {
	leaves, before := len(s.nodes)/2, int64(0)
	i := leaves + int(from)
	for up := i; up > 1; up /= 2 {
		if up%2 == 1 {
			before += s.nodes[up-1].sum
		}
	}
	for before+s.nodes[i].least > 0 {
		before += s.nodes[i].sum
		i++
		if i&(i-1) == 0 {
			return s.times
		}
		i >>= bits.TrailingZeros(uint(i))
	}
	for i < leaves {
		if i *= 2; before+s.nodes[i].least > 0 {
			before += s.nodes[i].sum
			i++
		}
	}
	return int32(i - leaves)
}
