package export

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"xmledge/internal/disk"
)

// A stage is a hidden folder, on the target's own disk, in which files are written before they take their places.
type stage struct {
	hidden string
	folder string // where they go
	names  []string
	force  bool
	isNew  bool // the folder is to be made, with all its files at once
}

func isFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir() || path != "" && os.IsPathSeparator(path[len(path)-1])
}

func newStage(target Target, names []string, force bool) (s *stage, err error) {
	s = &stage{folder: filepath.Dir(target.Path), names: names, force: force}
	parent := s.folder
	if target.isFolder {
		if s.folder, s.isNew = target.Path, !isFolder(target.Path); !s.isNew {
			parent = s.folder
		}
	}
	if err := s.checkFree(); err != nil {
		return nil, err
	}
	if s.hidden, err = os.MkdirTemp(parent, ".xmledge-export-*"); err == nil {
		err = os.Mkdir(s.path(""), 0o777) // Unlike its parent, it has the user's usual permissions.
	}
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		s.remove()
		return nil, fmt.Errorf("cannot write in %s: %w", parent, cause.Err)
	}
	return s, err
}

func (s *stage) path(name string) string { return filepath.Join(s.hidden, "files", name) }

func (s *stage) remove() { os.RemoveAll(s.hidden) }

func (s *stage) checkFree() error {
	if _, err := os.Lstat(s.folder); s.isNew && err == nil {
		return fmt.Errorf("%s is a file; name a folder, or a file with an extension such as .csv", s.folder)
	}
	for _, name := range s.names {
		path := filepath.Join(s.folder, name)
		if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
			return fmt.Errorf("%s is not an ordinary file", path)
		} else if err == nil && !s.force {
			return fmt.Errorf("%s is there already; add --force to replace it (%w)", path, fs.ErrExist)
		}
	}
	return nil
}

// publish gives the files their names, once they are all on the disk. One that replaces another takes its permissions.
func (s *stage) publish() error {
	for _, name := range s.names {
		if err := syncFile(s.path(name)); err != nil {
			return err
		}
		if old, err := os.Stat(filepath.Join(s.folder, name)); err == nil {
			_ = os.Chmod(s.path(name), old.Mode().Perm()) // Not every disk has them.
		}
	}
	if err := s.checkFree(); err != nil {
		return err
	}
	if s.isNew {
		return errors.Join(os.Rename(s.path(""), s.folder), disk.SyncFolder(filepath.Dir(s.folder)))
	}
	for _, name := range s.names {
		if err := os.Rename(s.path(name), filepath.Join(s.folder, name)); err != nil {
			return err
		}
	}
	return disk.SyncFolder(s.folder)
}

func syncFile(path string) error {
	file, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	return errors.Join(file.Sync(), file.Close())
}
