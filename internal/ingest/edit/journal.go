package edit

import (
	"bytes"
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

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
	// The ID becomes a part of names, which must stay beside their files whoever wrote the journal.
	if _, torn := fmt.Sscanf(string(header)+"\n", headerFormat, &j.id, &j.stored); torn != nil || strings.ContainsAny(j.id, `/\`) {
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
	// On a file system without links, it is takeBack that fails.
	_ = eachAtOnce(j.replacements, func(r *replacement) error { return os.Link(r.real, r.spare()) })
	if err := j.syncFolders(); err != nil {
		return err
	}
	if err := j.write(); err != nil {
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
	err := eachAtOnce(j.replacements, func(r *replacement) error { return cmp.Or(removeIfThere(r.staged()), removeIfThere(r.spare())) })
	if err = cmp.Or(err, j.syncFolders()); err != nil {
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
	slices.Sort(folders)
	return eachAtOnce(slices.Compact(folders), func(folder string) error {
		if err := disk.SyncFolder(folder); !errors.Is(err, fs.ErrNotExist) {
			return err
		}
		return nil
	})
}

// eachAtOnce is for work that waits for the disk. It does all of it, and returns the first error.
func eachAtOnce[T any](items []T, work func(T) error) error {
	var group errgroup.Group
	group.SetLimit(maxSyncs)
	for _, item := range items {
		group.Go(func() error { return work(item) })
	}
	return group.Wait()
}
