package lru

import (
	"runtime"
	"runtime/debug"
	"testing"
)

func TestTheCacheGivesWayAndComesBack(t *testing.T) {
	const mb = 1 << 20
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(64 * mb))
	c := New[int, []byte](32 * mb)
	c.YieldToHeap()
	for key := range 30 {
		c.Put(key, make([]byte, mb), mb)
	}
	collectUntil := func(capacity int64) {
		t.Helper()
		for round := 0; c.Capacity() != capacity; round++ {
			if runtime.GC(); round == 10_000 {
				t.Fatalf("the capacity is %d, want %d", c.Capacity(), capacity)
			}
		}
	}
	other := make([]byte, 50*mb)
	collectUntil(4 * mb)
	runtime.KeepAlive(other)
	_, oldest := c.Get(0)
	if _, newest := c.Get(29); oldest || !newest {
		t.Errorf("the oldest is kept: %v; the newest: %v", oldest, newest)
	}
	collectUntil(32 * mb)
}
