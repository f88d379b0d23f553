package format

import "cmp"

// A batch is large enough to repay waking the other core, and all of them together fit its cache.
const (
	batchSize = 1024
	batches   = 8
)

// Relay calls take for each item that parse puts, in order and on a second core, so that parsing and storing overlap.
// The two must share no memory, and parse must stop once put fails. An error of take is the earlier in the file, and wins.
func Relay[T any](parse func(put func(*T) error) error, take func(*T) error) error {
	// Batches go out on full and come back on spare, which closes once take has failed or all is taken.
	full, spare := make(chan []T, batches), make(chan []T, batches)
	for range batches - 1 {
		spare <- nil
	}
	var failed error
	go func() {
		failed = takeAll(full, spare, take)
		close(spare)
	}()
	var batch []T
	direct := batchSize // a short file never needs the second core
	err := parse(func(item *T) error {
		if direct > 0 {
			direct--
			return take(item)
		}
		if batch == nil {
			batch = make([]T, 0, batchSize)
		}
		if batch = append(batch, *item); len(batch) < batchSize {
			return nil
		}
		full <- batch
		var open bool
		if batch, open = <-spare; !open {
			return failed
		}
		return nil
	})
	full <- batch
	close(full)
	for range spare {
		continue
	}
	return cmp.Or(failed, err)
}

func takeAll[T any](full <-chan []T, spare chan<- []T, take func(*T) error) error {
	for batch := range full {
		for i := range batch {
			if err := take(&batch[i]); err != nil {
				return err
			}
		}
		spare <- batch[:0]
	}
	return nil
}
