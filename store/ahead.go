package store

import (
	"runtime"

	"xmledge/internal/xml/tree"
)

// A snapshot's own goroutine fetches the rows, which is quick. Unpacking them
// is not, and may be done ahead of need on other cores.

const (
	// maxAhead bounds the parts that were read ahead and not yet asked for.
	maxAhead = 64
	// textMemory is for how many blocks the need for a text is expected to recur.
	textMemory = 3
)

// ahead is a part of a block on its way to the cache.
type ahead struct {
	done chan struct{}
	part any // nil if it failed; reading it again then says why
}

// ReadAhead says that a block is about to be needed. Its text is read as well
// if that of one of the last few blocks was.
func (s *Snapshot) ReadAhead(id tree.BlockID) {
	s.readAhead(cacheKey{kind: cachedBlock, id: int64(id)})
	if s.textLately > 0 {
		s.readAhead(cacheKey{kind: cachedText, id: int64(id)})
	}
}

func (s *Snapshot) readAhead(key cacheKey) {
	if _, cached := s.store.cache.Get(key); cached || s.ahead[key] != nil || runtime.NumCPU() == 1 {
		return
	}
	packed, err := s.fetch(key)
	if err != nil {
		return
	}
	if s.ahead == nil || len(s.ahead) >= maxAhead {
		s.ahead = map[cacheKey]*ahead{}
	}
	job := &ahead{done: make(chan struct{})}
	s.ahead[key] = job
	briefly := s.sweeps(key)
	go func() {
		defer close(job.done)
		if part, err := packed.unpack(); err == nil {
			job.part = part
			s.store.keep(key, part, briefly)
		}
	}()
}

// atHand returns a part that is in the cache or on its way there, or nil.
func (s *Snapshot) atHand(key cacheKey) any {
	if job := s.ahead[key]; job != nil {
		delete(s.ahead, key)
		<-job.done
		return job.part
	}
	part, _ := s.store.cache.Get(key)
	return part
}
