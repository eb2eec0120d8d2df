package edit

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/zeebo/xxh3"
)

// replacement is a hidden file that will take the place of another, whole or not at all.
type replacement struct {
	path      string // the old file's, without symbolic links
	old, next *os.File
	oldInfo   fs.FileInfo
	written   int64
	flushed   int64 // how much of that the system has been asked to write out
	installed bool
}

func beginReplacement(path string) (r *replacement, err error) {
	r = &replacement{}
	if r.path, err = filepath.EvalSymlinks(path); err != nil {
		return nil, err
	}
	// Renaming needs no right to write the file, but its owner may have withheld that on purpose.
	if r.old, err = os.OpenFile(r.path, os.O_RDWR, 0); err != nil {
		return nil, err
	}
	folder, prefix := filepath.Dir(r.path), fmt.Sprintf(".xmledge-%x-", xxh3.HashString(filepath.Base(r.path)))
	removeLeftovers(folder, prefix)
	if r.oldInfo, err = r.old.Stat(); err == nil {
		r.next, err = os.CreateTemp(folder, prefix+"*.tmp")
	}
	if err != nil {
		r.old.Close()
		return nil, err
	}
	return r, nil
}

// removeLeftovers removes what killed edits of the same file have left, as far as it can.
func removeLeftovers(folder, prefix string) {
	entries, _ := os.ReadDir(folder)
	for _, entry := range entries {
		if strings.HasPrefix(entry.Name(), prefix) {
			os.Remove(filepath.Join(folder, entry.Name()))
		}
	}
}

// flushBytes is how much is written between asking the disk to start on it, so that finish waits less.
const flushBytes = 4 << 20

func (r *replacement) Write(p []byte) (int, error) {
	n, err := r.next.Write(p)
	if r.written += int64(n); r.written-r.flushed >= flushBytes {
		startFlush(r.next, r.flushed, r.written-r.flushed)
		r.flushed = r.written
	}
	return n, err
}

// finish gives the new file the old one's owner and permissions, and puts it on the disk.
func (r *replacement) finish() error {
	if err := copyOwner(r.next, r.oldInfo); err != nil {
		return fmt.Errorf("the new file cannot be given the old one's owner, so nothing was edited: %w", err)
	}
	err := r.next.Chmod(r.oldInfo.Mode())
	if info, statErr := r.next.Stat(); statErr == nil && info.Mode() == r.oldInfo.Mode() {
		err = nil // Some file systems refuse to set what cannot differ.
	}
	copyAttributes(r.next, r.old)
	return errors.Join(err, r.next.Sync(), r.next.Close())
}

// isOldInPlace reports whether no one has written or replaced the old file since it was opened.
func (r *replacement) isOldInPlace() bool {
	now, err := os.Stat(r.path)
	return err == nil && os.SameFile(now, r.oldInfo) && now.Size() == r.oldInfo.Size() && now.ModTime().Equal(r.oldInfo.ModTime())
}

func (r *replacement) install() error {
	if runtime.GOOS == "windows" {
		r.old.Close() // An open file cannot be replaced there.
	}
	if err := os.Rename(r.next.Name(), r.path); err != nil {
		return err
	}
	r.installed = true
	if folder, err := os.Open(filepath.Dir(r.path)); err == nil {
		_ = folder.Sync() // Not every system can; the file is whole either way.
		folder.Close()
	}
	return nil
}

func (r *replacement) discard() {
	r.old.Close()
	if !r.installed {
		r.next.Close()
		os.Remove(r.next.Name())
	}
}
