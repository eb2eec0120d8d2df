package store

import (
	"maps"
	"sync/atomic"

	"xmledge/internal/xml/tree"
)

// Go calls work on a new goroutine, with a snapshot of its own that sees what s sees. If a writer has
// committed since s began, there can be no such snapshot. Then, or if s is frugal, work is not called: it
// suits work that the caller would otherwise do itself. Call wait before closing s; it adds the fork's Usage to that of s.
func (s *Snapshot) Go(work func(fork *Snapshot)) (wait func()) {
	if s.reader.Frugal {
		return func() {}
	}
	store, state, readBytes, pass, maxValue := s.store, s.state, s.readBytes, s.pass, s.reader.MaxValue
	done := make(chan *Snapshot, 1)
	go func() {
		defer close(done)
		fork, err := store.Snapshot()
		if err != nil {
			return
		}
		defer fork.Close()
		if fork.state.counters == state.counters {
			fork.state, fork.readBytes, fork.pass, fork.reader.MaxValue = state, readBytes, pass, maxValue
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

// PassOver says that the blocks read until end is called are unlikely to be read again. Such a block enters the cache
// only once a later pass reads it too, or this one keeps coming back to it. Filling the cache costs more
// than decoding does, and a process that answers one query would gain nothing by it.
func (s *Snapshot) PassOver() (end func()) {
	before := s.pass
	s.pass = new(pass)
	return func() { s.pass = before }
}

// A pass identifies one call of PassOver. It has a field so that each has its own address.
type pass struct{ _ byte }

// A trace is what the cache keeps of a part that was passed over.
type trace struct {
	pass  *pass
	reads atomic.Int32
}

// passesOver reports whether a part is to stay out of the cache, and leaves a trace there if so.
func (s *Snapshot) passesOver(key cacheKey) bool {
	const oftenEnough = 3
	if s.pass == nil {
		return false
	}
	name := cacheKey{kind: passedOver, generation: int64(key.kind), id: key.id}
	if earlier, ok := s.store.cache.Get(name); ok {
		return earlier.(*trace).pass == s.pass && earlier.(*trace).reads.Add(1) < oftenEnough
	}
	s.store.cache.Put(name, &trace{pass: s.pass}, 0)
	return true
}

// ReadAhead says that a block is about to be needed, so that its nodes are decoded on another core meanwhile.
func (s *Snapshot) ReadAhead(id tree.BlockID) {
	key, cache := cacheKey{kind: cachedBlock, id: int64(id)}, s.store.cache
	if _, cached := cache.Get(key); cached {
		return
	}
	// Whatever fails here fails again, and is reported, when the block is read.
	if packed, err := s.fetch(key); err == nil {
		go func() {
			if block, err := packed.unpack(nil); err == nil {
				cache.Put(key, block, sizeOf(block))
			}
		}()
	}
}
