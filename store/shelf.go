package store

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"sync"

	"xmledge/internal/xml/tree"
)

// A shelf holds the blocks of a lazy store as they are, since compressing them and passing
// them through SQLite would cost more than reading the XML did. The first stay in memory,
// and the rest go to a file. It is safe for concurrent use.
type shelf struct {
	path string

	mu      sync.Mutex
	entries [][2]shelved // by ID, then by cachedBlock or cachedText
	held    [][]byte
	room    int64 // for more in held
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
	inFileLightly // as a light frame
)

// maxPlainFile is the size past which the disk is likely to be slower than light compression.
const maxPlainFile = 1 << 30

// put copies a part of a block, or as cachedText a piece of an original.
func (s *shelf) put(id tree.BlockID, kind cacheKind, data []byte) error {
	entry := shelved{length: uint32(len(data)), form: s.formFor(len(data))}
	switch entry.form {
	case inMemory:
		data = bytes.Clone(data)
	case inFileLightly:
		data = compressLightly(nil, data)
		entry.length = uint32(len(data))
	}
	at, err := s.enter(id, kind, entry, data)
	if err == nil && entry.form != inMemory {
		_, err = s.file.WriteAt(data, at)
	}
	if err != nil {
		return fmt.Errorf("the temporary folder cannot hold the documents: free some space, or name another in TMPDIR (%w)", err)
	}
	return nil
}

func (s *shelf) formFor(size int) shelfForm {
	s.mu.Lock()
	defer s.mu.Unlock()
	switch {
	case int64(size) <= s.room:
		s.room -= int64(size)
		return inMemory
	case s.size < maxPlainFile:
		return inFile
	}
	return inFileLightly
}

// enter gives a part its place.
func (s *shelf) enter(id tree.BlockID, kind cacheKind, entry shelved, data []byte) (at int64, err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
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
	data = make([]byte, entry.length)
	if _, err = file.ReadAt(data, entry.at); err == nil && entry.form == inFileLightly {
		data, err = decompressLightly(nil, data)
	}
	return data, false, err
}

func (s *shelf) close() error {
	if s.file == nil {
		return nil
	}
	return errors.Join(s.file.Close(), os.RemoveAll(s.path))
}
