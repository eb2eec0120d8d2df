package lru

import "testing"

func TestTheLeastRecentlyUsedGoesFirst(t *testing.T) {
	const size = 100_000
	c := New[int, string](20 * size)
	c.Put(0, "kept", size)
	for key := 1; key < 100; key++ {
		c.Put(key, "passing", size)
		if value, _ := c.Get(0); value != "kept" {
			t.Fatalf("the entry in use went at key %d", key)
		}
	}
	for key, want := range map[int]bool{1: false, 70: false, 90: true, 99: true} {
		if _, found := c.Get(key); found != want {
			t.Errorf("key %d: got %v, want %v", key, found, want)
		}
	}
	c.Clear()
	if _, found := c.Get(0); found {
		t.Error("an entry outlived Clear")
	}
}
