package store

import (
	"maps"

	"xmledge/internal/xml/tree"
)

// Go calls work on a new goroutine, with a snapshot of its own that sees what s sees. If a writer has
// committed since s began, there can be no such snapshot, and work is not called: it suits work that
// the caller would otherwise do itself. Call wait before closing s; it adds the fork's Usage to that of s.
func (s *Snapshot) Go(work func(fork *Snapshot)) (wait func()) {
	store, state, readBytes, passing, maxValue := s.store, s.state, s.readBytes, s.passing, s.reader.MaxValue
	done := make(chan *Snapshot, 1)
	go func() {
		defer close(done)
		fork, err := store.Snapshot()
		if err != nil {
			return
		}
		defer fork.Close()
		if fork.state.counters == state.counters {
			fork.state, fork.readBytes, fork.passing, fork.reader.MaxValue = state, readBytes, passing, maxValue
			work(fork)
			done <- fork
		}
	}()
	return func() {
		if fork := <-done; fork != nil {
			for id, parts := range fork.read {
				s.read[id] |= parts
			}
			maps.Copy(s.used, fork.used)
		}
		<-done
	}
}

// Reopen returns a document that a snapshot of the same state has opened, as one that reads through s.
func (s *Snapshot) Reopen(d *tree.Document) *tree.Document { return s.openDocument(d) }

// PassOver says whether the blocks read from now on are unlikely to be read again, and returns what held
// before. Such a block enters the cache only when it is read a second time, by any snapshot. Filling
// the cache costs more than decoding does, and a process that answers one query would gain nothing.
func (s *Snapshot) PassOver(on bool) (before bool) {
	before, s.passing = s.passing, on
	return before
}

// keep offers the cache a part of a block that has just been decoded.
func (s *Snapshot) keep(key cacheKey, part any) {
	cache := s.store.cache
	if s.passing {
		trace := cacheKey{kind: passedOver, generation: int64(key.kind), id: key.id}
		if _, again := cache.Get(trace); !again {
			cache.Put(trace, nil, 0)
			return
		}
	}
	// If a sweep through more than the cache holds pushed out its own first parts, the next would find none.
	if s.readBytes.Load() > cache.Capacity()/4*3 && !s.hasRead(key) {
		cache.PutBriefly(key, part, sizeOf(part))
	} else {
		cache.Put(key, part, sizeOf(part))
	}
}
