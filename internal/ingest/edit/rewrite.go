package edit

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"os"

	"golang.org/x/sync/errgroup"

	"xmledge/indexers"
	"xmledge/internal/disk"
	"xmledge/internal/xml/tree"
	"xmledge/store"
)

// maxSyncs is how many files or folders are put on the disk at once, which lets the system share the work.
const maxSyncs = 32

// rewrite makes the changes in the files and in the store:
//
//  1. The journal lists the files.
//  2. Each new file is written beside the old, and the undo steps and new labels are committed.
//  3. The new files are indexed, which proves them sound, in a transaction that stays open.
//  4. They are on the disk, and the journal has their hashes. Each takes the old one's name.
//  5. The transaction is committed, and the journal removed.
//
// After an error the files are as they were.
func (j *job) rewrite() error {
	replacements, err := j.listReplacements()
	if err != nil {
		return err
	}
	if err = j.Journal.begin(replacements, j.Writer != nil); err == nil {
		err = j.replaceAll()
	}
	if err == nil {
		j.result.Warn(j.Journal.end())
		return nil
	}
	if j.Journal.renamed > 0 && j.Journal.takeBack() != nil {
		j.result.Warning = fmt.Errorf("the edit stopped after %d of %s and could not be taken back, so %w: %w",
			j.Journal.renamed, counted(len(replacements), "file"), ErrUnfinished, err)
		return nil
	}
	_ = j.Journal.end() // The next command removes what is left.
	return cmp.Or(j.ctx.Err(), err)
}

func (j *job) replaceAll() (err error) {
	var syncs errgroup.Group
	syncs.SetLimit(maxSyncs)
	defer func() { _ = syncs.Wait() }() // Its error has been seen, unless another came first.
	defer tree.Recover(&err)
	install := func() error {
		if err := cmp.Or(syncs.Wait(), j.ctx.Err()); err != nil {
			return err
		}
		return j.Journal.install()
	}
	if j.Writer != nil {
		err = j.Writer.Durable()
	}
	for i := 0; err == nil && i < len(j.changes); i++ {
		err = j.stage(j.changes[i], &syncs)
	}
	if err != nil {
		return err
	} else if j.Writer == nil {
		return install()
	}
	if err := cmp.Or(j.Writer.PutNote(deferredKey, encodeNote(j.deferred)), j.Writer.Commit()); err != nil {
		return err
	}
	return j.Writer.Atomically(func() error {
		if err := j.indexStaged(); err != nil {
			return err
		}
		if err := writeDeferred(j.Writer, j.deferred); err != nil {
			return err
		}
		if err := install(); err != nil {
			return err
		}
		return j.restamp()
	})
}

// stagedSource returns how to index a change's new file as the document of the old.
func (j *job) stagedSource(c *change) (indexers.Source, error) {
	file, err := j.Snapshot.File(c.path)
	if err != nil {
		return indexers.Source{}, err
	}
	source, err := j.editedSource(file)
	if err != nil {
		return source, err
	}
	info, err := os.Stat(c.replacement.staged())
	if err != nil {
		return source, err
	}
	source.Modified = info.ModTime()
	source.Open = func() (io.ReadCloser, error) { return disk.Open(c.replacement.staged()) }
	return source, nil
}

// editedSource is sourceOf for the file's new content.
func (j *job) editedSource(file store.File) (indexers.Source, error) {
	source, err := j.sourceOf(file)
	if j.request.Action != Undo {
		// Around a doubtful flaw, the nodes that the plan counts on may be read otherwise afterwards.
		source.Scan.EditedFrom, source.Scan.Growth = math.MaxInt64, nil
	}
	return source, err
}

func (j *job) indexStaged() error {
	var sourceErr, flaw error
	sources := func(yield func(indexers.Source) bool) {
		for _, c := range j.changes {
			if c.replacement == nil {
				continue
			}
			var source indexers.Source
			if source, sourceErr = j.stagedSource(c); sourceErr != nil || !yield(source) {
				return
			}
		}
	}
	err := j.Index(j.ctx, sources, func(outcome indexers.Outcome) {
		if f := outcome.Failure; f != nil {
			flaw = cmp.Or(flaw, unreadable(outcome.Path, f.Line, f.Column, f.Message))
		} else if outcome.Skipped {
			flaw = cmp.Or(flaw, store.ErrBusy)
		}
	})
	return cmp.Or(err, sourceErr, flaw)
}

func unreadable(path string, line, column int, cause string) error {
	return refusef("the edit would leave the file unreadable: %s:%d:%d: %s", path, line, column, cause)
}

// restamp tells the store what the files look like under their own names. One without a stamp is only read once more.
func (j *job) restamp() error {
	for _, c := range j.changes {
		if c.replacement == nil {
			continue
		}
		file, err := j.Snapshot.File(c.path)
		if err != nil {
			return err
		}
		now, _ := j.Source(file)
		if err := j.Writer.Restamp(c.path, file.Root, now.Stamp); err != nil {
			return err
		}
	}
	return nil
}
