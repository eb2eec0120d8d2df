package soak

import (
	"io/fs"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
)

// The disk promises no more than POSIX does. A file's bytes are safe once it is synced, and a
// name once its folder is. Of the rest, any change may be lost while a later one is kept, and
// a write may be torn between any two sectors. Only a renaming is all or nothing.
const sectorBytes = 512

// A node is a file or folder, whatever its names. The site's root is 0.
type node int

// An event is one system call's effect.
type event struct {
	kind eventKind
	node node // for names, the folder that has them
	// offset is where data is written, or the size to which the file is cut.
	offset int64
	data   []byte
	names  map[string]entry // the zero entry removes one
	// safe is true of what others do to the site, which no cut undoes or interrupts.
	safe bool
}

type eventKind int

const (
	writeEvent eventKind = iota
	truncateEvent
	namesEvent
	syncEvent
)

type entry struct {
	node     node
	isFolder bool
}

// A fate decides what becomes of the events that are not yet safe.
type fate int

const (
	allKept fate = iota // as after a kill
	allDropped
	someDropped
	someTorn
	fates
)

func (f fate) String() string {
	return [...]string{"a kill: all writes kept", "a cut: unsynced writes dropped", "a cut: unsynced writes reordered", "a cut: unsynced writes reordered and torn"}[f]
}

// An image is what a disk holds.
type image struct {
	contents map[node][]byte
	folders  map[node]map[string]entry
}

// replay returns what a disk may hold if it stops after the events.
func replay(events []event, f fate, random *rand.Rand) image {
	synced := map[node]int{}
	for i, e := range events {
		if e.kind == syncEvent {
			synced[e.node] = i
		}
	}
	m := image{map[node][]byte{}, map[node]map[string]entry{}}
	for i, e := range events {
		switch {
		case e.safe || i < synced[e.node] || f == allKept:
			m.apply(e)
		case f == allDropped || random.IntN(4) == 0:
		case f == someTorn && e.kind == writeEvent && random.IntN(4) == 0:
			m.tear(e, random)
		default:
			m.apply(e)
		}
	}
	return m
}

func (m image) apply(e event) {
	switch content := m.contents[e.node]; e.kind {
	case writeEvent:
		content = extended(content, e.offset+int64(len(e.data)))
		copy(content[e.offset:], e.data)
		m.contents[e.node] = content
	case truncateEvent:
		m.contents[e.node] = extended(content, e.offset)[:e.offset]
	case namesEvent:
		if m.folders[e.node] == nil {
			m.folders[e.node] = map[string]entry{}
		}
		maps.Copy(m.folders[e.node], e.names)
		maps.DeleteFunc(m.folders[e.node], func(_ string, e entry) bool { return e == entry{} })
	}
}

func extended(content []byte, size int64) []byte {
	return append(content, make([]byte, max(size-int64(len(content)), 0))...)
}

// tear applies some of a write's sectors.
func (m image) tear(e event, random *rand.Rand) {
	for rest := e.data; len(rest) > 0; e.offset += int64(len(e.data)) {
		size := min(len(rest), int(sectorBytes-e.offset%sectorBytes))
		if e.data, rest = rest[:size], rest[size:]; random.IntN(2) == 0 {
			m.apply(e)
		}
	}
}

// install makes a real folder hold what one in the image does. Folders that stay keep their identity.
func (m image) install(folder node, path string) error {
	if err := os.MkdirAll(path, 0o755); err != nil {
		return err
	}
	present, err := os.ReadDir(path)
	present = slices.DeleteFunc(present, func(e fs.DirEntry) bool { return e.IsDir() && m.folders[folder][e.Name()].isFolder })
	for i := 0; err == nil && i < len(present); i++ {
		err = os.RemoveAll(filepath.Join(path, present[i].Name()))
	}
	for name, e := range m.folders[folder] {
		if err == nil && e.isFolder {
			err = m.install(e.node, filepath.Join(path, name))
		} else if err == nil {
			err = os.WriteFile(filepath.Join(path, name), m.contents[e.node], 0o600)
		}
	}
	return err
}
