package format

import (
	"errors"
	"testing"
)

func TestRelayTakesAllInOrderUntilOneFails(t *testing.T) {
	refused := errors.New("refused")
	sizes := []int{0, 1, batchSize, batchSize + 1, 2 * batchSize, 2*batchSize + 1, 3 * batches * batchSize, 3*batches*batchSize + 7}
	for _, count := range sizes {
		for _, failing := range sizes {
			taken := 0
			take := func(n *int) error {
				if *n != taken {
					t.Errorf("item %d came in place of %d", *n, taken)
				}
				taken++
				if *n == failing {
					return refused
				}
				return nil
			}
			parse := func(put func(*int) error) (err error) {
				for n := 0; n < count && err == nil; n++ {
					err = put(&n)
				}
				return err
			}
			if err := Relay(parse, take); errors.Is(err, refused) != (failing < count) || taken != min(count, failing+1) {
				t.Errorf("of %d items, with %d failing, %d were taken: %v", count, failing, taken, err)
			}
		}
	}
}
