package edit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"
)

// HasJournal reports whether an edit is under way at a journal's path, or has been cut off.
func HasJournal(path string) bool { return exists(path) }

// ErrBusy is the error of a journal that another edit holds.
var ErrBusy = errors.New("another edit is under way")

// LockJournal takes the journal at a path, which need not exist. Unless it may wait, it fails with ErrBusy
// while another holds it. The system frees the lock if its process dies. Call Unlock.
func LockJournal(ctx context.Context, path string, wait bool) (*Journal, error) {
	j := &Journal{path: path, lock: flock.New(path+"-lock", flock.SetPermissions(0o600))}
	for {
		if locked, err := j.tryLock(); locked {
			return j, nil
		} else if err != nil || !wait {
			j.removeFolders()
			return nil, cmp.Or(err, ErrBusy)
		}
		select {
		case <-ctx.Done():
			return nil, fmt.Errorf("waiting for another edit to finish: %w", context.Cause(ctx))
		case <-time.After(5 * time.Millisecond):
		}
	}
}

func (j *Journal) tryLock() (bool, error) {
	for folder := filepath.Dir(j.path); !exists(folder) && folder != filepath.Dir(folder); folder = filepath.Dir(folder) {
		j.made = append(j.made, folder)
	}
	if err := os.MkdirAll(filepath.Dir(j.path), 0o700); err != nil {
		return false, err
	}
	if locked, err := j.lock.TryLock(); !locked {
		if errors.Is(err, fs.ErrNotExist) && !exists(filepath.Dir(j.path)) {
			err = nil // The holder before has removed the folder that it had made.
		}
		return false, err
	}
	// The holder before may have removed the file that has just been locked.
	held, err := j.lock.Stat()
	if now, _ := os.Stat(j.lock.Path()); err != nil || now == nil || !os.SameFile(held, now) {
		return false, errors.Join(err, j.lock.Unlock())
	}
	return true, nil
}

// Unlock leaves nothing behind but the journal of an edit that is unfinished.
func (j *Journal) Unlock() {
	err := os.Remove(j.lock.Path())
	if j.lock.Close(); err != nil {
		os.Remove(j.lock.Path()) // Windows removes no file that is open.
	}
	j.removeFolders()
}

func (j *Journal) removeFolders() {
	for _, folder := range j.made {
		os.Remove(folder) // It stays if anything is in it.
	}
}
