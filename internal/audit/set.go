package audit

import (
	"math/bits"
	"strings"
)

// set is a set of slots, as a value. Those past the first 64 are bits of a string with no zeros at its end.
type set struct {
	low  uint64
	high string
}

func (s set) has(slot int32) bool {
	if slot < 64 {
		return s.low>>slot&1 != 0
	}
	return s.highByte(int(slot/8-8))>>(slot%8)&1 != 0
}

func (s set) highByte(i int) byte {
	if i < len(s.high) {
		return s.high[i]
	}
	return 0
}

func (s set) with(slot int32) set {
	if slot < 64 {
		return set{s.low | 1<<slot, s.high}
	}
	return s.flipUnless(slot, true)
}

func (s set) without(slot int32) set {
	if slot < 64 {
		return set{s.low &^ (1 << slot), s.high}
	}
	return s.flipUnless(slot, false)
}

func (s set) flipUnless(slot int32, has bool) set {
	if s.has(slot) == has {
		return s
	}
	high := make([]byte, max(len(s.high), int(slot/8-7)))
	copy(high, s.high)
	high[slot/8-8] ^= 1 << (slot % 8)
	return set{s.low, strings.TrimRight(string(high), "\x00")}
}

func (s set) within(t set) bool {
	within := s.low&^t.low == 0
	for i := 0; i < len(s.high) && within; i++ {
		within = s.high[i]&^t.highByte(i) == 0
	}
	return within
}

func (s set) common(t set) int {
	n := bits.OnesCount64(s.low & t.low)
	for i := range len(s.high) {
		n += bits.OnesCount8(s.high[i] & t.highByte(i))
	}
	return n
}

func (s set) hashWithout(t set) uint64 {
	hash := s.low &^ t.low
	for i := range len(s.high) {
		if rest := s.high[i] &^ t.highByte(i); rest != 0 {
			hash = hash*odd + uint64(i)<<8 + uint64(rest)
		}
	}
	return hash
}
