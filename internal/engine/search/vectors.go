package search

// vectors names long vectors of integers by short numbers, exactly: equal vectors get the same
// number, and others never do. A hash could collide, and so turn into a wrong "violated".
//
// A vector is a tree whose equal subtrees are shared, so changing one entry costs its depth.
type vectors struct {
	depth int
	nodes []node
	index map[node]vector
}

// vector is the number of a vector, or of a subtree. Vector 0 is all zeros.
type vector = int32

const fanBits = 3

type node [1 << fanBits]int32

func newVectors(length int) *vectors {
	v := &vectors{nodes: []node{{}}, index: map[node]vector{{}: 0}}
	for 1<<(fanBits*(v.depth+1)) < length {
		v.depth++
	}
	return v
}

// with returns the vector that differs from root in having value at index i.
func (v *vectors) with(root vector, i int, value int32) vector { return v.set(root, v.depth, i, value) }

func (v *vectors) set(tree vector, depth, i int, value int32) vector {
	n, slot := v.nodes[tree], i>>(fanBits*depth)%(1<<fanBits)
	if depth > 0 {
		value = v.set(n[slot], depth-1, i, value)
	}
	n[slot] = value
	id, known := v.index[n]
	if !known {
		id = vector(len(v.nodes))
		v.index[n], v.nodes = id, append(v.nodes, n)
	}
	return id
}

// at returns entry i.
func (v *vectors) at(tree vector, i int) int32 {
	for depth := v.depth; depth >= 0; depth-- {
		tree = v.nodes[tree][i>>(fanBits*depth)%(1<<fanBits)]
	}
	return tree
}
