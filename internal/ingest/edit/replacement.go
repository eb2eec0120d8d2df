package edit

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/zeebo/xxh3"

	"xmledge/internal/disk"
	"xmledge/internal/xml/xmlfiles"
)

// A replacement is a file, and the hidden one beside it that is to take its place.
type replacement struct {
	path          string // as the store knows it
	real          string // without symbolic links
	hidden        string // how the names of its hidden files begin
	before, after [16]byte
	oldInfo       fs.FileInfo // nil in a journal that has been read
}

// staged is the name of the new file until it is installed.
func (r *replacement) staged() string { return r.hidden + ".tmp" }

// spare is a second name for the old file, through which it comes back without room on the disk.
func (r *replacement) spare() string { return r.hidden + ".old" }

func (r *replacement) nameHidden(id string) {
	r.hidden = filepath.Join(filepath.Dir(r.real), fmt.Sprintf(".xmledge-%x-%s", xxh3.HashString(filepath.Base(r.real)), id))
}

// install refuses a file that someone has written or replaced since it was opened.
func (r *replacement) install() error {
	now, err := os.Stat(r.real)
	if old := r.oldInfo; err != nil || !os.SameFile(now, old) || now.Size() != old.Size() || !now.ModTime().Equal(old.ModTime()) {
		return changedOnDisk(r.path)
	}
	return os.Rename(r.staged(), r.real)
}

func (r *replacement) create(old *os.File) (*os.File, error) {
	file, err := os.OpenFile(r.staged(), os.O_RDWR|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return nil, explainDenial(filepath.Dir(r.real), err)
	}
	// This comes before the first byte, so that no one whom the old file shuts out can read the new one.
	if err := copyAccess(file, old); err != nil {
		file.Close()
		return nil, err
	}
	return file, nil
}

// seal gives a new file a mode, puts it on the disk, and closes it.
func seal(file *os.File, mode fs.FileMode) error {
	modeErr := file.Chmod(mode)
	info, err := file.Stat()
	if err == nil && info.Mode().Perm() != mode.Perm() {
		err = modeErr // Some file systems refuse to set what cannot differ.
	}
	return errors.Join(err, file.Sync(), file.Close())
}

// isOnDisk is false for the name that a document from a pipe has.
func isOnDisk(path string) bool {
	info, err := os.Stat(path)
	return err == nil && filepath.IsAbs(path) && disk.IsRegular(info)
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

// unlessChanged returns err, unless the file no longer has the hash, which is then the real cause.
func unlessChanged(path string, hash [16]byte, err error) error {
	if now, readErr := xmlfiles.Hash(path); readErr == nil && now != hash {
		return changedOnDisk(path)
	}
	return err
}
