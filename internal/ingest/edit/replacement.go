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

	"xmledge/internal/disk"
)

// replacement is a hidden file that will take the place of another, whole or not at all.
type replacement struct {
	path              string // the old file's, without symbolic links
	old, next         *os.File
	oldInfo, nextInfo fs.FileInfo
	written           int64
	flushed           int64 // how much of that the system has been asked to write out
	installed         bool
}

func beginReplacement(path string) (r *replacement, err error) {
	r = &replacement{}
	if r.path, err = filepath.EvalSymlinks(path); err != nil {
		return nil, err
	}
	// Renaming needs no right to write the file, but its owner may have withheld that on purpose.
	if r.old, err = disk.OpenWritable(r.path); err != nil {
		return nil, explainDenial(r.path, err)
	}
	folder, prefix := filepath.Dir(r.path), fmt.Sprintf(".xmledge-%x-", xxh3.HashString(filepath.Base(r.path)))
	removeLeftovers(folder, prefix)
	if r.oldInfo, err = r.old.Stat(); err == nil {
		r.next, err = os.CreateTemp(folder, prefix+"*.tmp")
	}
	if err != nil {
		r.old.Close()
		return nil, explainDenial(folder, err)
	}
	// This comes before the first byte, so that no one whom the old file shuts out can read the new one.
	if err := copyAccess(r.next, r.old); err != nil {
		r.close()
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

// finish gives the new file the old one's mode, and puts it on the disk.
func (r *replacement) finish() (err error) {
	modeErr := r.next.Chmod(r.oldInfo.Mode())
	if r.nextInfo, err = r.next.Stat(); err == nil && r.nextInfo.Mode().Perm() != r.oldInfo.Mode().Perm() {
		err = modeErr // Some file systems refuse to set what cannot differ.
	}
	return errors.Join(err, r.next.Sync(), r.next.Close())
}

// holds reports whether no one has written or replaced the file at r.path since info was taken.
func (r *replacement) holds(info fs.FileInfo) bool {
	now, err := os.Stat(r.path)
	return err == nil && os.SameFile(now, info) && now.Size() == info.Size() && now.ModTime().Equal(info.ModTime())
}

// spare is a second name for the old file, through which revert needs no room on the disk.
func (r *replacement) spare() string { return r.next.Name() + ".old" }

func (r *replacement) install() error {
	if runtime.GOOS == "windows" {
		r.old.Close() // An open file cannot be replaced there.
	}
	_ = os.Link(r.path, r.spare()) // On a file system without links, it is revert that fails.
	if err := os.Rename(r.next.Name(), r.path); err != nil {
		return err
	}
	r.installed = true
	return disk.SyncFolder(filepath.Dir(r.path))
}

// revert puts the old file back and reports whether it could. It leaves another program's change alone.
func (r *replacement) revert() bool {
	if !r.holds(r.nextInfo) || os.Rename(r.spare(), r.path) != nil {
		return false
	}
	_ = disk.SyncFolder(filepath.Dir(r.path)) // The old file is back, and no more can be done.
	return true
}

// close removes the hidden files that are left.
func (r *replacement) close() {
	r.old.Close()
	r.next.Close()
	os.Remove(r.next.Name())
	os.Remove(r.spare())
}
