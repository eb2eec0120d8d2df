package store

import (
	"sync"

	"xmledge/internal/xml/tree"
)

// Decoding a block into memory that the process has never touched costs more in page faults than in decoding.
// So a scan that keeps nothing of its blocks decodes them all into the same memory.

// An arena is memory for a few decoded blocks.
type arena struct {
	records []tree.Record
	text    []byte
}

var arenas = sync.Pool{New: func() any { return &arena{make([]tree.Record, 0, 64<<10), make([]byte, 0, 1<<20)} }}

// Borrow calls read. The blocks that read loads and that do not enter the cache (see PassOver) are overwritten
// afterwards, so it must keep no record and no text of theirs, not even as a string. Nodes stay valid.
func (s *Snapshot) Borrow(read func()) {
	s.borrowing = true
	defer func() {
		if s.borrowing = false; s.arena != nil {
			s.reader.Release()
			s.arena.records, s.arena.text = s.arena.records[:0], s.arena.text[:0]
			arenas.Put(s.arena)
			s.arena = nil
		}
	}()
	read()
}

// room returns the arena to decode a part into that will not be cached, or nil.
func (s *Snapshot) room() *arena {
	if s.borrowing && s.arena == nil {
		s.arena = arenas.Get().(*arena)
	}
	return s.arena
}

func (a *arena) newRecords(count int) []tree.Record {
	if a == nil || count > cap(a.records)-len(a.records) {
		return make([]tree.Record, count)
	}
	records := carve(&a.records, count)
	clear(records)
	return records
}

// newText returns an empty slice with that capacity.
func (a *arena) newText(capacity int) []byte {
	if a == nil || capacity > cap(a.text)-len(a.text) {
		return make([]byte, 0, capacity)
	}
	return carve(&a.text, capacity)[:0]
}

func carve[T any](slab *[]T, count int) []T {
	start := len(*slab)
	*slab = (*slab)[:start+count]
	return (*slab)[start : start+count : start+count]
}

// keepFewPages makes SQLite's own cache small, or gives it its usual size again. A pass reads
// each page once, and is quicker if it reads them all into the same memory.
func (c *connection) keepFewPages(on bool) {
	if c.fewPages == on {
		return
	}
	size := "-2000"
	if c.fewPages = on; on {
		size = "48"
	}
	_ = c.script("PRAGMA cache_size = " + size) // A failure costs only speed.
}
