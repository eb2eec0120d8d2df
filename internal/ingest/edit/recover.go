package edit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strings"

	"xmledge/indexers"
	"xmledge/internal/xml/xmlfiles"
	"xmledge/store"
)

// A survey sorts a journal's files by what has become of them.
type survey struct {
	waiting []*replacement // the file is the old one, and the new one is ready
	done    []*replacement // the file is the new one
	// blocked are those that can no longer get the edit: they have been put back, or changed by another program.
	blocked []*replacement
	// altered are those that another program has changed after they got it.
	altered []*replacement
}

func (j *Journal) survey() (s survey, err error) {
	for _, r := range j.replacements {
		hash, err := xmlfiles.Hash(r.real)
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return s, err
		}
		switch staged := exists(r.staged()); {
		case r.after == [16]byte{}:
			s.blocked = append(s.blocked, r)
		case staged && hash == r.before:
			s.waiting = append(s.waiting, r)
		case !staged && hash == r.after:
			s.done = append(s.done, r)
		case staged || hash == r.before:
			s.blocked = append(s.blocked, r)
		default:
			s.altered = append(s.altered, r)
		}
	}
	return s, nil
}

func (s survey) canGoBack() bool {
	return !slices.ContainsFunc(s.done, func(r *replacement) bool { return !exists(r.spare()) })
}

// takeBack puts the old files back, if it can do so for all. It leaves another program's change alone.
func (j *Journal) takeBack() error {
	s, err := j.survey()
	if err != nil {
		return err
	} else if !s.canGoBack() {
		return errors.New("the old files are gone")
	}
	return j.renameAll(s.done, (*replacement).spare)
}

func (j *Journal) renameAll(replacements []*replacement, from func(*replacement) string) error {
	for _, r := range replacements {
		if err := os.Rename(from(r), r.real); err != nil {
			return err
		}
	}
	return j.syncFolders()
}

// A Recovery is what became of an edit that was cut off.
type Recovery struct {
	Finished     bool // or else it was rolled back
	replacements []*replacement
	left         []*replacement // those that are otherwise, because of another program
}

func (r Recovery) String() string {
	text := "an interrupted edit has been rolled back: its files are as they were before it"
	if r.Finished {
		text = fmt.Sprintf("an interrupted edit has been finished: it changed %s", counted(len(r.replacements)-len(r.left), "file"))
	}
	if len(r.left) == 0 {
		return text
	}
	var paths []string
	for _, left := range r.left {
		paths = append(paths, left.path)
	}
	return text + "; but another program has since changed " + strings.Join(paths, ", ") + ", and that is left as it is"
}

// Recover finishes the journal's edit if a file has been renamed and all the others can be, and otherwise rolls
// it back. If the edit had a store, follow must then bring that up to date, through Editor.Follow.
func (j *Journal) Recover(follow func(Recovery) error) (r Recovery, err error) {
	if err := j.read(); err != nil {
		return r, err
	}
	s, err := j.survey()
	if err != nil {
		return r, err
	}
	r.replacements = j.replacements
	if r.Finished = len(s.done)+len(s.altered) > 0 && (len(s.blocked) == 0 || !s.canGoBack()); r.Finished {
		r.left, err = s.blocked, j.renameAll(s.waiting, (*replacement).staged)
	} else {
		r.left, err = s.altered, j.renameAll(s.done, (*replacement).spare)
	}
	if err == nil && j.stored && (r.Finished || len(s.done) > 0) {
		err = follow(r)
	}
	if err != nil {
		return r, err
	}
	return r, j.end()
}

// Follow brings the store up to date with the files of a recovered edit, durably.
func (e Editor) Follow(ctx context.Context, r Recovery) error {
	value, _, err := e.Snapshot.Note(deferredKey)
	if err = cmp.Or(err, e.Writer.Durable()); err != nil {
		return err
	}
	deferred, _ := decodeNote[[]store.Note](value)
	if !r.Finished {
		deferred = nil
	}
	sources := func(yield func(indexers.Source) bool) {
		for _, replaced := range r.replacements {
			// A file that has left the store or the disk is for the next update.
			if file, err := e.Snapshot.File(replaced.path); err == nil {
				if source, err := e.Source(file); err == nil && !yield(source) {
					return
				}
			}
		}
	}
	return e.Writer.Atomically(func() error {
		return cmp.Or(e.Index(ctx, sources, nil), writeDeferred(e.Writer, deferred))
	})
}
