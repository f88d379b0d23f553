package limit

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"runtime/metrics"
	"sync/atomic"
	"time"
)

// MemoryError says that some work would pass the memory limit.
type MemoryError struct {
	What  string
	Limit int64
}

func (e *MemoryError) Error() string {
	return fmt.Sprintf("%s would pass the memory limit of %s", e.What, Size(e.Limit))
}

// Size spells a number of bytes as --max-memory takes it.
func Size(n int64) string {
	units := []string{"B", "KiB", "MiB", "GiB", "TiB"}
	x, u := float64(n), 0
	for x >= 1024 && u < len(units)-1 {
		x, u = x/1024, u+1
	}
	return fmt.Sprintf("%.4g%s", x, units[u])
}

// Budget is the memory that the engines working on one history share.
// A nil Budget has no limit.
type Budget struct {
	limit int64
	used  *atomic.Int64
	most  int64 // for any one account
}

// NewBudget returns a budget of the given number of bytes.
func NewBudget(bytes int64) *Budget {
	return &Budget{limit: bytes, used: new(atomic.Int64), most: bytes}
}

// ErrShare says that a structure outgrew the share that it was given, though not the limit.
var ErrShare = errors.New("it outgrew its share of the memory")

// Share returns the same budget, of which one account may draw only so many bytes.
func (b *Budget) Share(bytes int64) *Budget {
	if b == nil {
		b = NewBudget(math.MaxInt64)
	}
	return &Budget{limit: b.limit, used: b.used, most: min(bytes, b.most)}
}

// Account is what one structure has drawn from a Budget. It is not safe for concurrent use.
type Account struct {
	budget *Budget
	what   string
	drawn  int64
}

// Open starts an account for the structure that what names.
func (b *Budget) Open(what string) *Account { return &Account{budget: b, what: what} }

// Reserve opens an account that has drawn so many bytes, or half the limit if that is less.
func (b *Budget) Reserve(bytes int64) *Account {
	a := b.Open("")
	if b != nil {
		a.drawn = min(bytes, b.limit/2)
		b.used.Add(a.drawn)
	}
	return a
}

// Draw reserves bytes before they are allocated.
func (a *Account) Draw(bytes int64) error {
	b := a.budget
	if b == nil {
		return nil
	}
	if a.drawn+bytes > b.most && b.most < b.limit {
		return ErrShare
	}
	// The largest structure should be the one to fail, so a small one may overdraw.
	if b.used.Add(bytes) > b.limit && a.drawn+bytes > b.limit/16 {
		b.used.Add(-bytes)
		return &MemoryError{What: a.what, Limit: b.limit}
	}
	a.drawn += bytes
	return nil
}

// Close gives back all that was drawn.
func (a *Account) Close() {
	if a.budget != nil {
		a.budget.used.Add(-a.drawn)
	}
	a.drawn = 0
}

// Watch returns a context that ends once the live heap has grown by more than bytes.
// It is the backstop for what no Account covers, such as the clauses a solver learns.
func Watch(ctx context.Context, bytes int64) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithCancelCause(ctx)
	base := Heap()
	go func() {
		tick := time.NewTicker(50 * time.Millisecond)
		defer tick.Stop()
		for {
			select {
			case <-ctx.Done():
				return
			case <-tick.C:
			}
			if Heap()-base <= bytes {
				continue
			}
			runtime.GC()
			if Heap()-base > bytes {
				cancel(&MemoryError{What: "the work", Limit: bytes})
			}
		}
	}()
	return ctx, func() { cancel(nil) }
}

// Heap returns the bytes in use on the heap, garbage included.
func Heap() int64 {
	sample := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}}
	metrics.Read(sample)
	return int64(sample[0].Value.Uint64())
}
