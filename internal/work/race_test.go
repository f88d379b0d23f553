package work_test

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/ccverify/ccverify/internal/work"
)

// dawdle spends so many milliseconds, in a real time that has nothing to do with them.
func dawdle(name, milliseconds int) func(context.Context) int {
	return func(ctx context.Context) int {
		for range milliseconds {
			if rand.IntN(100) == 0 {
				time.Sleep(time.Millisecond)
			}
			if work.Spend(ctx, time.Millisecond) != nil {
				return -name
			}
		}
		return name
	}
}

func TestResultsComeInTheOrderOfTheirWork(t *testing.T) {
	for range 20 {
		ctx, allowance := work.Allow(t.Context(), work.Never)
		race := work.NewRace[int](ctx)
		for name, milliseconds := range []int{1: 300, 2: 200, 3: 200, 4: 1 << 40}[1:] {
			race.Go(dawdle(name+1, milliseconds))
		}
		if _, ended := race.Next(150 * time.Millisecond); ended {
			t.Fatal("a runner ended before its work was done")
		}
		race.Go(dawdle(5, 100))
		var order []int
		for range 4 {
			name, _ := race.Next(work.Never)
			order = append(order, name)
		}
		late := race.Close()
		if allowance.Stop(); !slices.Equal(order, []int{2, 3, 5, 1}) || !slices.Equal(late, []int{-4}) || allowance.Spent() != 1100*time.Millisecond {
			t.Fatalf("got %v and then %v, after %v", order, late, allowance.Spent())
		}
	}
}

func TestAnAllowanceEndsARaceAtOnePoint(t *testing.T) {
	for most, want := range map[time.Duration]bool{399 * time.Millisecond: false, 400 * time.Millisecond: true} {
		for range 10 {
			ctx, allowance := work.Allow(t.Context(), most)
			race := work.NewRace[int](ctx)
			race.Go(dawdle(1, 200))
			race.Go(dawdle(2, 500))
			_, ended := race.Next(work.Never)
			if ended != want || errors.Is(context.Cause(ctx), work.ErrSpent) == want || allowance.Spent() != most {
				t.Fatalf("within %v: ended is %v, after %v", most, ended, allowance.Spent())
			}
			race.Close()
			allowance.Stop()
		}
	}
}
