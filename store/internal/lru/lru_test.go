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

func TestBriefEntriesPushOutOnlyEachOther(t *testing.T) {
	const size = 100_000
	c := New[int, string](10 * size)
	for key := range 100 {
		if key < 5 {
			c.Put(key, "", size)
		} else if c.PutBriefly(key, "", size); key == 50 {
			c.Get(key)
		}
	}
	for key, want := range map[int]bool{0: true, 4: true, 50: true, 51: false, 98: false, 99: true} {
		if _, found := c.Get(key); found != want {
			t.Errorf("key %d: got %v, want %v", key, found, want)
		}
	}
}
