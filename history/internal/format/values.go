package format

import (
	"strings"

	"github.com/ccverify/ccverify/adt"
)

// Digest is a quick hash for caches, under which numbers that are near each other never collide.
func Digest[T string | []byte](text T) (hash uint32) {
	for i := max(0, len(text)-16); i < len(text); i++ {
		hash = hash*10 + uint32(text[i])
	}
	return hash
}

// Table numbers distinct values from 0.
type Table[T comparable] struct {
	Values []T
	index  map[T]int32
	// likely holds a guess at each value's number, by its Digest. It spares most calls the map.
	likely []int32
}

// Number returns that of v, which is spelled as text. A new value gets the next.
func (t *Table[T]) Number(v T, text string) int32 {
	digest := int(Digest(text))
	if len(t.likely) == 0 {
		t.index, t.likely = map[T]int32{}, make([]int32, 16)
	} else if guess := t.likely[digest&(len(t.likely)-1)]; t.Values[guess] == v {
		return guess
	}
	n, known := t.index[v]
	if !known {
		n = int32(len(t.Values))
		t.index[v], t.Values = n, append(t.Values, v)
	}
	if len(t.likely) <= 2*len(t.Values) {
		t.likely = make([]int32, 2*len(t.likely))
	}
	t.likely[digest&(len(t.likely)-1)] = n
	return n
}

// Find returns the number of v, if it has one.
func (t *Table[T]) Find(v T) (int32, bool) {
	n, known := t.index[v]
	return n, known
}

// Interner shares the memory of values that recur soon, as a write's does in the reads of it.
// Being a cache, it costs no memory for each distinct value.
type Interner struct {
	slots [1 << 12]adt.Value
	// Packer, if set, keeps the values.
	Packer *Packer
}

// Parse is adt.Parse.
func (in *Interner) Parse(json []byte) (adt.Value, error) {
	slot := &in.slots[Digest(json)%uint32(len(in.slots))]
	if slot.String() == string(json) {
		return *slot, nil
	}
	v, err := adt.Parse(in.Packer.Keep(json))
	*slot = v
	return v, err
}

// Packer puts texts side by side in blocks, which spares each an allocation. One text keeps its
// block alive, so this suits those of which most are kept.
type Packer struct{ block strings.Builder }

const blockSize = 1 << 14

// Keep returns a copy of text. A nil Packer gives each its own allocation.
func (p *Packer) Keep(text []byte) string {
	if p == nil || len(text) > blockSize/16 {
		return string(text)
	}
	if p.block.Len()+len(text) > p.block.Cap() {
		p.block = strings.Builder{}
		p.block.Grow(blockSize)
	}
	from := p.block.Len()
	p.block.Write(text)
	return p.block.String()[from:]
}
