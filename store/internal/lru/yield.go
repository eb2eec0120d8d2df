package lru

import (
	"runtime"
	"runtime/metrics"
	"weak"
)

// YieldToHeap makes the cache give way to the rest of the program: after each garbage
// collection it fits itself into what Go's memory limit leaves, down to an eighth of its size.
func (c *Cache[K, V]) YieldToHeap() { fitAfterCollections(weak.Make(c)) }

// fitAfterCollections ends when the cache is no longer in use.
func fitAfterCollections[K comparable, V any](cache weak.Pointer[Cache[K, V]]) {
	garbage := new(*byte) // An object without pointers may share its place with one that lives on.
	runtime.AddCleanup(garbage, func(cache weak.Pointer[Cache[K, V]]) {
		if c := cache.Value(); c != nil {
			samples := []metrics.Sample{{Name: "/gc/gomemlimit:bytes"}, {Name: "/gc/heap/live:bytes"}}
			metrics.Read(samples)
			c.fit(int64(samples[0].Value.Uint64()), int64(samples[1].Value.Uint64()))
			fitAfterCollections(cache)
		}
	}, cache)
}

// fit leaves a quarter of the limit free, for the collector to work in.
func (c *Cache[K, V]) fit(limit, live int64) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.forHeap = limit/4*3 - max(live-c.size, 0)
	c.resize()
}

// Limit makes the cache hold no more than some bytes until the next call, or an eighth of its size if that is more.
func (c *Cache[K, V]) Limit(bytes int64) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.forOwner = bytes
	c.resize()
}

func (c *Cache[K, V]) resize() {
	c.capacity.Store(max(min(c.most, c.forHeap, c.forOwner), c.most/8))
	c.trim()
}
