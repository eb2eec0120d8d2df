package mirror

import (
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"xmledge/watch"
)

// ownFiles recognises the store's files, which may lie in a watched folder.
// They must never be opened: closing one drops the process's locks on it.
type ownFiles struct {
	folder, name string
	locked       []watch.Entry // those on which SQLite holds locks
}

func ownFilesOf(store string) ownFiles {
	own := ownFiles{folder: filepath.Dir(store), name: filepath.Base(store)}
	for _, path := range []string{store, store + "-shm"} {
		if entry, err := watch.Stat(path); err == nil {
			own.locked = append(own.locked, entry)
		}
	}
	return own
}

// has knows the files by name, by whatever link their folder is reached.
func (o ownFiles) has(path string) bool {
	suffix, alike := strings.CutPrefix(filepath.Base(path), o.name)
	if !alike {
		return false
	}
	switch suffix {
	case "", "-wal", "-shm", "-journal", "-lock", "-daemon", "-status", "-blocks", "-edit", "-edit-lock":
		info, err := os.Stat(filepath.Dir(path))
		return err == nil && isAt(o.folder, info)
	}
	return false
}

// isLinked knows the locked files under other names.
func (o ownFiles) isLinked(entry watch.Entry) bool {
	return entry.Stamp.Inode != 0 && slices.ContainsFunc(o.locked, func(own watch.Entry) bool {
		return own.Stamp.Inode == entry.Stamp.Inode && own.Device == entry.Device
	})
}

// isLocked is isLinked for a file that a document names as its DTD.
func (o ownFiles) isLocked(info fs.FileInfo) bool {
	return slices.ContainsFunc(o.locked, func(own watch.Entry) bool { return isAt(own.Path, info) })
}

func isAt(path string, info fs.FileInfo) bool {
	there, err := os.Stat(path)
	return err == nil && os.SameFile(there, info)
}
