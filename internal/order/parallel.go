package order

import (
	"context"
	"runtime"
	"sync"
	"sync/atomic"
)

// InParallel runs jobs 0 to n-1 on all cores, if the work is large enough to repay that. Each
// worker gets its function, and so its scratch space, from newWorker. The error is that of the
// first job to fail, whichever worker was faster.
func InParallel(ctx context.Context, n, work int, newWorker func() func(job int) error) error {
	workers := min(runtime.GOMAXPROCS(0), n, 1+work/10_000)
	var (
		next   atomic.Int64
		mu     sync.Mutex
		failed = n
		first  error
		group  sync.WaitGroup
	)
	loop := func() {
		do := newWorker()
		for job := int(next.Add(1) - 1); job < n; job = int(next.Add(1) - 1) {
			err := context.Cause(ctx)
			if err == nil {
				err = do(job)
			}
			if err != nil {
				next.Store(int64(n))
				mu.Lock()
				if job < failed {
					failed, first = job, err
				}
				mu.Unlock()
			}
		}
	}
	for range workers - 1 {
		group.Go(loop)
	}
	loop()
	group.Wait()
	return first
}
