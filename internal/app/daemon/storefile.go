package daemon

import (
	"fmt"
	"io/fs"
	"os"

	"xmledge/watch"
)

// A storeFile is the file that the daemon opened as its store.
type storeFile struct {
	path   string
	opened fs.FileInfo
}

func noteStoreFile(path string) (storeFile, error) {
	info, err := os.Stat(path)
	return storeFile{path, info}, err
}

// check fails once the path leads to another file, or none. SQLite would go on
// writing to the old one, where no command sees it and nothing outlives the process.
func (s storeFile) check() error {
	if now, err := os.Stat(s.path); watch.Absent(err) || err == nil && !os.SameFile(now, s.opened) {
		return fmt.Errorf("the store %s has been removed or replaced while the daemon had it open; start the daemon again", s.path)
	}
	return nil
}
