package limit

import (
	"math"
	"testing"
)

func TestDefaultMemoryKeepsUnderTheLowestCap(t *testing.T) {
	for want, caps := range map[int64][]uint64{
		4 << 30:  {0, 24 << 30, math.MaxUint64},
		2 << 30:  {3 << 30, 24 << 30, 0},
		1 << 30:  {3 << 30, 24 << 30, 3 << 29},
		64 << 20: {0, 0, 1},
	} {
		if got := within(caps...); got != want {
			t.Errorf("under %v the limit is %s, want %s", caps, Size(got), Size(want))
		}
	}
}
