package lru

import (
	"runtime"
	"runtime/metrics"
	"weak"
)

// YieldToHeap makes the cache give way to the rest of the program: after each garbage
// collection it fits itself into what Go's memory limit leaves, down to an eighth of its size.
func (c *Cache[K, V]) YieldToHeap() { fitAfterCollections(weak.Make(c), c.Capacity()) }

// fitAfterCollections ends when the cache is no longer in use.
func fitAfterCollections[K comparable, V any](cache weak.Pointer[Cache[K, V]], most int64) {
	garbage := new(*byte) // An object without pointers may share its place with one that lives on.
	runtime.AddCleanup(garbage, func(most int64) {
		if c := cache.Value(); c != nil {
			samples := []metrics.Sample{{Name: "/gc/gomemlimit:bytes"}, {Name: "/gc/heap/live:bytes"}}
			metrics.Read(samples)
			c.fit(most, int64(samples[0].Value.Uint64()), int64(samples[1].Value.Uint64()))
			fitAfterCollections(cache, most)
		}
	}, most)
}

// fit leaves a quarter of the limit free, for the collector to work in.
func (c *Cache[K, V]) fit(most, limit, live int64) {
	c.mu.Lock()
	defer c.mu.Unlock()
	others := max(live-c.size, 0)
	c.capacity.Store(min(max(limit/4*3-others, most/8), most))
	c.trim()
}
