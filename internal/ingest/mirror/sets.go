package mirror

import (
	"sync"

	"github.com/zeebo/xxh3"

	"xmledge/watch"
)

// maxRemembered bounds a hashSet to about 4 MB.
const maxRemembered = 200_000

// A hashSet remembers only what is safe to miss: once full, it takes no more.
type hashSet struct {
	mu     sync.RWMutex
	hashes map[uint64]struct{}
}

func (s *hashSet) contains(hash uint64) bool {
	s.mu.RLock()
	defer s.mu.RUnlock()
	_, ok := s.hashes[hash]
	return ok
}

// insert reports whether the hash was added.
func (s *hashSet) insert(hash uint64) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	if _, ok := s.hashes[hash]; ok || len(s.hashes) >= maxRemembered {
		return false
	}
	if s.hashes == nil {
		s.hashes = map[uint64]struct{}{}
	}
	s.hashes[hash] = struct{}{}
	return true
}

type pathSet struct{ hashSet }

func (s *pathSet) has(path string) bool { return s.contains(xxh3.HashString(path)) }
func (s *pathSet) add(path string) bool { return s.insert(xxh3.HashString(path)) }

// A stampSet holds versions of files.
type stampSet struct{ hashSet }

func (s *stampSet) has(entry watch.Entry) bool { return s.contains(hashEntry(entry)) }
func (s *stampSet) add(entry watch.Entry)      { s.insert(hashEntry(entry)) }

func hashEntry(entry watch.Entry) uint64 {
	return xxh3.HashStringSeed(entry.Path, xxh3.Hash(stamp{Stamp: entry.Stamp}.encode()))
}
