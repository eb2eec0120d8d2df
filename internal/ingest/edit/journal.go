package edit

import (
	"bytes"
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/gofrs/flock"
	"golang.org/x/sync/errgroup"

	"xmledge/internal/disk"
)

// A Journal is a file that lists what an edit is replacing, for as long as it does, and
// a lock that one process holds at a time. The file is text:
//
//	xmledge edit ID STORED          STORED is true if a store is to follow the files
//	BEFORE AFTER "PATH" "REAL"      for each file: two hashes in hex, and two quoted paths
//
// Each AFTER is zero at first, and is filled in before the first file is renamed. The journal
// says no more than that: how far the edit has come is read from the files themselves.
type Journal struct {
	path string
	lock *flock.Flock
	made []string // the folders that were made for it, innermost first

	id           string
	stored       bool
	replacements []*replacement
	renamed      int
}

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

// begin comes before any hidden file is made, so that none is left for good.
func (j *Journal) begin(replacements []*replacement, stored bool) error {
	j.id, j.stored, j.replacements = strings.ToLower(rand.Text()[:8]), stored, replacements
	for _, r := range replacements {
		r.nameHidden(j.id)
	}
	if err := j.write(); err != nil {
		return err
	}
	folders := []string{filepath.Dir(j.path)}
	for _, folder := range j.made {
		folders = append(folders, filepath.Dir(folder))
	}
	return syncFolders(folders)
}

const (
	headerFormat = "xmledge edit %s %t\n"
	entryFormat  = "%x %x %q %q\n"
)

// write puts the same bytes in the same places each time, but for the hashes. So a torn write loses no path.
func (j *Journal) write() error {
	text := fmt.Appendf(nil, headerFormat, j.id, j.stored)
	for _, r := range j.replacements {
		text = fmt.Appendf(text, entryFormat, r.before, r.after, r.path, r.real)
	}
	file, err := os.OpenFile(j.path, os.O_WRONLY|os.O_CREATE, 0o600)
	if err == nil {
		_, err = file.WriteAt(text, 0)
		err = errors.Join(err, file.Sync(), file.Close())
	}
	if err != nil {
		return fmt.Errorf("the edit's journal cannot be written, and the disk may be full: %w", err)
	}
	return nil
}

// read passes over the lines that a power cut has torn, since no file had been made by then.
func (j *Journal) read() error {
	text, err := os.ReadFile(j.path)
	header, entries, _ := bytes.Cut(text, []byte("\n"))
	if _, torn := fmt.Sscanf(string(header)+"\n", headerFormat, &j.id, &j.stored); torn != nil {
		return err
	}
	for line := range bytes.Lines(entries) {
		var before, after []byte
		r := new(replacement)
		if _, torn := fmt.Sscanf(string(line), entryFormat, &before, &after, &r.path, &r.real); torn == nil {
			copy(r.before[:], before)
			copy(r.after[:], after)
			r.nameHidden(j.id)
			j.replacements = append(j.replacements, r)
		}
	}
	return err
}

// install gives each new file, which is on the disk, the old one's name.
func (j *Journal) install() error {
	for _, r := range j.replacements {
		_ = os.Link(r.real, r.spare()) // On a file system without links, it is takeBack that fails.
	}
	if err := cmp.Or(j.syncFolders(), j.write()); err != nil {
		return err
	}
	for _, r := range j.replacements {
		if err := r.install(); err != nil {
			return err
		}
		j.renamed++
	}
	return j.syncFolders()
}

// end removes the hidden files, and then the journal, for good.
func (j *Journal) end() error {
	for _, r := range j.replacements {
		if err := cmp.Or(removeIfThere(r.staged()), removeIfThere(r.spare())); err != nil {
			return err
		}
	}
	if err := j.syncFolders(); err != nil {
		return err
	}
	j.replacements, j.renamed = nil, 0
	return cmp.Or(removeIfThere(j.path), disk.SyncFolder(filepath.Dir(j.path)))
}

// removeIfThere looks first, because a read-only disk refuses even to remove what is not there.
func removeIfThere(path string) error {
	if !exists(path) {
		return nil
	}
	return os.Remove(path)
}

func (j *Journal) syncFolders() error {
	var folders []string
	for _, r := range j.replacements {
		folders = append(folders, filepath.Dir(r.real))
	}
	return syncFolders(folders)
}

func syncFolders(folders []string) error {
	var syncs errgroup.Group
	syncs.SetLimit(maxSyncs)
	slices.Sort(folders)
	for _, folder := range slices.Compact(folders) {
		syncs.Go(func() error {
			if err := disk.SyncFolder(folder); !errors.Is(err, fs.ErrNotExist) {
				return err
			}
			return nil
		})
	}
	return syncs.Wait()
}
