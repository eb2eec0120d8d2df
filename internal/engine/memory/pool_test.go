package memory

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"xmledge/internal/storetest"
	"xmledge/internal/xml/tree"
	"xmledge/langs"
	"xmledge/langs/keyword"
)

var limits = Limits{Total: 108, Most: 96, Least: 3, Patience: time.Minute}

// newPool also returns the most that has been taken at once.
func newPool() (*Pool, *int64) {
	peak := new(int64)
	return NewPool(func() Limits { return limits }, func(taken int64) { *peak = max(*peak, taken) }), peak
}

// needing returns work that takes a while, and fails in a smaller share.
func needing(bytes int64, length time.Duration) func(int64) error {
	return func(share int64) error {
		if share < bytes {
			return fmt.Errorf("it had %d: %w", share, langs.ErrMemory)
		}
		time.Sleep(length) // The bubble's clock leaps.
		return nil
	}
}

func TestSharesShrinkAsThePoolEmpties(t *testing.T) {
	pool, _ := newPool()
	var shares []int64
	for range 5 {
		share, _ := pool.Take()
		shares = append(shares, share)
	}
	if want := []int64{72, 24, 8, 3, 3}; !slices.Equal(shares, want) {
		t.Errorf("got %v, want %v", shares, want)
	}
	pool, _ = newPool()
	pool.Reserve(78)
	if share, _ := pool.Take(); share != 20 {
		t.Errorf("beside a reservation, got %d", share)
	}
}

func TestLargeWorkTakesTurnsWhileSmallWorkGoesOn(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		pool, peak := newPool()
		var all sync.WaitGroup
		for range 8 {
			all.Go(func() {
				if err := pool.Run(t.Context(), needing(90, limits.Patience/2)); err != nil {
					t.Error(err)
				}
			})
			synctest.Wait()
		}
		start := time.Now()
		if err := pool.Run(t.Context(), needing(1, 0)); err != nil || time.Since(start) > 0 {
			t.Errorf("small work got %v after %s", err, time.Since(start))
		}
		if all.Wait(); *peak > limits.Total || pool.shares != 0 {
			t.Errorf("%d were taken at once, and %d still are", *peak, pool.shares)
		}
		if err := pool.Run(t.Context(), needing(97, 0)); !errors.Is(err, langs.ErrMemory) {
			t.Errorf("beyond the largest share, got %v", err)
		}
	})
}

func TestWorkInsideWorkNeverWaitsForEver(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		pool, _ := newPool()
		_, release := pool.Take()
		defer release()
		if err := pool.Run(t.Context(), needing(30, 0)); err != nil {
			t.Errorf("with enough free, got %v", err)
		}
		if err := pool.Run(t.Context(), needing(90, 0)); !errors.Is(err, langs.ErrMemory) {
			t.Errorf("with too little free, got %v", err)
		}
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		if err := pool.Run(ctx, needing(90, 0)); err != context.DeadlineExceeded {
			t.Errorf("past its deadline, got %v", err)
		}
	})
}

// greedy gives the numbers from 1 to 4, and needs the largest share for the third.
type greedy struct{ langs.Query }

func (greedy) Run(_ context.Context, env *langs.Env, emit func(langs.Item) error) error {
	for n := 1; n <= 4; n++ {
		if n == 3 && env.Memory < limits.Most {
			return langs.ErrMemory
		}
		if err := emit(langs.Untyped(fmt.Sprint(n))); err != nil {
			return err
		}
	}
	return nil
}

func TestAQueryThatBeginsAgainRepeatsNothing(t *testing.T) {
	pool, _ := newPool()
	for limit, want := range []string{"1234", "1", "12", "123"} {
		got := ""
		err := langs.Run(t.Context(), pool.Query(greedy{}), new(langs.Env), limit, func(item langs.Item) error {
			got += item.String()
			return nil
		})
		if got != want || err != nil {
			t.Errorf("got %s, %v, want %s", got, err, want)
		}
	}
	calls := 0
	err := langs.Run(t.Context(), pool.Query(greedy{}), new(langs.Env), 0, func(langs.Item) error {
		calls++
		return langs.ErrMemory
	})
	if calls != 1 || err != langs.ErrMemory {
		t.Errorf("after its reader failed: %d calls, %v", calls, err)
	}
}

func TestASearchThatIsShortOfMemoryBeginsAgainWithMore(t *testing.T) {
	f := storetest.New(t, 400)
	f.Put("/a.xml", "<f>"+strings.Repeat("<r>pump</r>", 300)+"</f>")
	query, err := keyword.Language{}.Compile("pump", langs.Options{})
	if err != nil {
		t.Fatal(err)
	}
	pool := NewPool(func() Limits { return Limits{Total: 64 << 20, Most: 60 << 20, Least: 1 << 10, Patience: time.Hour} }, func(int64) {})
	pool.Reserve(64 << 20)
	env, hits := &langs.Env{Snapshot: f.Snapshot()}, map[tree.Key]int64{}
	err = langs.Run(t.Context(), pool.Query(query), env, 0, func(item langs.Item) error {
		if hits[item.(langs.Hit).Node.Key()] += env.Memory; len(hits) == 1 {
			pool.Reserve(-64 << 20)
		}
		return nil
	})
	if shares := slices.Compact(slices.Sorted(maps.Values(hits))); err != nil || len(hits) != 300 || !slices.Equal(shares, []int64{1 << 10, 60 << 20}) {
		t.Errorf("got %d hits in the shares %v, and %v", len(hits), shares, err)
	}
}
