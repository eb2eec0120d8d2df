// Package lru is a cache bounded by the total size of its values.
//
// Values come in with their sizes, and the least recently used go out. Start with Cache.
package lru

import (
	"sync"
	"sync/atomic"
)

// Cache is safe for concurrent use.
type Cache[K comparable, V any] struct {
	mu       sync.Mutex
	entries  map[K]*entry[K, V]
	ring     entry[K, V] // next is the newest, previous the oldest
	size     int64
	capacity atomic.Int64
	// most is the capacity that it was made with. The heap and its owner may each ask for less.
	most, forHeap, forOwner int64
}

type entry[K comparable, V any] struct {
	key            K
	value          V
	size           int64
	next, previous *entry[K, V]
}

// overhead is about what an entry costs beside its value.
const overhead = 128

// New returns a cache of at most capacity bytes.
func New[K comparable, V any](capacity int64) *Cache[K, V] {
	c := &Cache[K, V]{most: capacity, forHeap: capacity, forOwner: capacity}
	c.capacity.Store(capacity)
	c.Clear()
	return c
}

// Clear empties the cache.
func (c *Cache[K, V]) Clear() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.entries, c.size = map[K]*entry[K, V]{}, 0
	c.ring.next, c.ring.previous = &c.ring, &c.ring
}

// Get returns the value of a key, and marks it as recently used.
func (c *Cache[K, V]) Get(key K) (value V, found bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	e := c.entries[key]
	if e == nil {
		return value, false
	}
	e.unlink()
	e.linkAfter(&c.ring)
	return e.value, true
}

// Put adds a value, dropping the least recently used to make room. A value too
// large for the cache is not kept, nor is one whose key is already there.
func (c *Cache[K, V]) Put(key K, value V, size int) { c.put(key, value, size, false) }

// PutBriefly is Put for a value that is the first to be dropped, unless it is used before then.
func (c *Cache[K, V]) PutBriefly(key K, value V, size int) { c.put(key, value, size, true) }

// Capacity returns how many bytes the cache holds.
func (c *Cache[K, V]) Capacity() int64 { return c.capacity.Load() }

func (c *Cache[K, V]) put(key K, value V, size int, briefly bool) {
	e := &entry[K, V]{key: key, value: value, size: int64(size) + overhead}
	c.mu.Lock()
	defer c.mu.Unlock()
	if e.size > c.Capacity() || c.entries[key] != nil {
		return
	}
	c.size += e.size
	c.trim()
	if c.entries[key] = e; briefly {
		e.linkAfter(c.ring.previous)
	} else {
		e.linkAfter(&c.ring)
	}
}

// trim needs mu.
func (c *Cache[K, V]) trim() {
	for c.size > c.Capacity() {
		oldest := c.ring.previous
		oldest.unlink()
		delete(c.entries, oldest.key)
		c.size -= oldest.size
	}
}

func (e *entry[K, V]) linkAfter(newer *entry[K, V]) {
	e.next, e.previous = newer.next, newer
	e.next.previous, newer.next = e, e
}

func (e *entry[K, V]) unlink() { e.previous.next, e.next.previous = e.next, e.previous }
