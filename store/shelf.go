package store

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"sync"
	"sync/atomic"

	"xmledge/internal/xml/tree"
)

// A shelf holds the blocks of a lazy store, since compressing them well and passing them
// through SQLite would cost more than reading the XML did. The first stay in memory as they
// are, and the rest go to a file as light frames. It is safe for concurrent use.
type shelf struct {
	path string
	room atomic.Int64 // for more in held

	mu      sync.Mutex
	entries [][2]shelved // by ID, then by cachedBlock or cachedText
	held    [][]byte
	slab    []byte // its room is for more of them
	file    *os.File
	size    int64 // of the file
}

// shelved is where a part of a block lies.
type shelved struct {
	at     int64 // in held, or in the file
	length uint32
	form   shelfForm
}

type shelfForm uint8

const (
	notShelved shelfForm = iota
	inMemory
	inFile
)

// put copies a part of a block, or as cachedText a piece of an original.
func (s *shelf) put(id tree.BlockID, kind cacheKind, data []byte) error {
	if s.room.Add(-int64(len(data))) >= 0 {
		_, err := s.enter(id, kind, inMemory, append(s.reserve(len(data)), data...))
		return err
	}
	scratch := scratches.Get().(*[]byte)
	defer scratches.Put(scratch)
	*scratch = compressLightly(*scratch, data)
	at, err := s.enter(id, kind, inFile, *scratch)
	if err == nil {
		_, err = s.file.WriteAt(*scratch, at)
	}
	if err != nil {
		return fmt.Errorf("the temporary folder cannot hold the documents: free some space, or name another in TMPDIR (%w)", err)
	}
	return nil
}

// reserve returns an empty slice with room for so many bytes.
func (s *shelf) reserve(size int) []byte {
	const slabBytes = 1 << 20
	if size > slabBytes/8 {
		return make([]byte, 0, size)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if size > cap(s.slab) {
		s.slab = newSlab(slabBytes)
	}
	room := s.slab[:0:size]
	s.slab = s.slab[size:size]
	return room
}

// enter gives a part its place.
func (s *shelf) enter(id tree.BlockID, kind cacheKind, form shelfForm, data []byte) (at int64, err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	entry := shelved{length: uint32(len(data)), form: form}
	if entry.form == inMemory {
		entry.at, s.held = int64(len(s.held)), append(s.held, data)
	} else if entry.at, s.size = s.size, s.size+int64(len(data)); s.file == nil {
		s.file, err = os.OpenFile(s.path, os.O_CREATE|os.O_TRUNC|os.O_RDWR, 0o600)
	}
	for len(s.entries) <= int(id) {
		s.entries = append(s.entries, [2]shelved{})
	}
	s.entries[id][kind] = entry
	return entry.at, err
}

// get returns bytes that never change, and whether they are the shelf's own.
func (s *shelf) get(id tree.BlockID, kind cacheKind) (data []byte, held bool, err error) {
	var entry shelved
	s.mu.Lock()
	if uint64(id) < uint64(len(s.entries)) {
		entry = s.entries[id][kind]
	}
	all, file := s.held, s.file
	s.mu.Unlock()
	switch entry.form {
	case notShelved:
		return nil, false, cacheKey{kind: kind, id: int64(id)}.damaged()
	case inMemory:
		return all[entry.at], true, nil
	}
	scratch := scratches.Get().(*[]byte)
	defer scratches.Put(scratch)
	*scratch = slices.Grow((*scratch)[:0], int(entry.length))[:entry.length]
	if _, err = file.ReadAt(*scratch, entry.at); err == nil {
		data, err = decompressLightly(nil, *scratch)
	}
	return data, false, err
}

func (s *shelf) close() error {
	if s.file == nil {
		return nil
	}
	return errors.Join(s.file.Close(), os.RemoveAll(s.path))
}
