package edit

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"golang.org/x/sync/errgroup"

	"xmledge/internal/disk"
	"xmledge/internal/xml/label"
	"xmledge/store"
)

// rewrites is false for a file whose selected nodes are all as asked. An edit by label always leaves a step to undo.
func (j *job) rewrites(c *change) bool { return c.last > c.first || j.request.Select == "" }

// listReplacements gives each change that writes a file its replacement, and refuses what can be seen to fail.
// Names that are links to one file share one.
func (j *job) listReplacements() (list []*replacement, err error) {
	byFile := map[string]*replacement{}
	for _, c := range j.changes {
		if !j.rewrites(c) {
			if err := unlessChanged(c.path, c.before, nil); err != nil {
				return nil, err
			}
			continue
		}
		real, err := filepath.EvalSymlinks(c.path)
		if err == nil {
			err = j.checkWritable(real)
		}
		if err != nil {
			return nil, cannotEdit(c.path, err)
		}
		if byFile[real] == nil {
			byFile[real] = &replacement{path: c.path, real: real, before: c.before}
			list = append(list, byFile[real])
		}
		c.replacement = byFile[real]
	}
	return list, nil
}

// checkWritable is needed because renaming takes no right to write the file, which its owner may have withheld on purpose.
func (j *job) checkWritable(path string) error {
	info, err := os.Stat(path)
	if err == nil && j.request.Select != "" && info.Mode().Perm()&0o222 == 0 {
		return refusef("it is read-only")
	}
	file, err := disk.OpenWritable(path)
	if err != nil {
		return explainDenial(path, err)
	}
	return file.Close()
}

func cannotEdit(path string, err error) error {
	if errors.Is(err, fs.ErrNotExist) {
		return refusef("only a document whose file is there can be edited: %v", err)
	}
	return fmt.Errorf("%s cannot be edited: %w", path, err)
}

// stage writes a change's new file, which syncs puts on the disk, and what the store must know of it beforehand.
func (j *job) stage(c *change, syncs *errgroup.Group) error {
	r := c.replacement
	if r == nil {
		return nil
	}
	old, err := disk.Open(r.real)
	if err != nil {
		return cannotEdit(c.path, err)
	}
	defer old.Close()
	if r.path != c.path {
		after, err := j.copyAndRecord(c, io.Discard, old)
		if err == nil && after != r.after {
			err = refusef("%s and %s are one file, which the edit would change in two ways", r.path, c.path)
		}
		return err
	}
	if r.oldInfo, err = old.Stat(); err != nil {
		return cannotEdit(c.path, err)
	}
	next, err := r.create(old)
	if err != nil {
		return cannotEdit(c.path, err)
	}
	defer syncs.Go(func() error { return seal(next, r.oldInfo.Mode()) })
	r.after, err = j.copyAndRecord(c, next, old)
	return err
}

// copyAndRecord is copy, with the undo step and the labels if there is a store to keep them.
func (j *job) copyAndRecord(c *change, to io.Writer, old io.Reader) (after [16]byte, err error) {
	file, err := j.Snapshot.File(c.path)
	if err != nil {
		return after, err
	}
	if j.Writer == nil {
		return j.copy(c, file, to, old, forget)
	}
	h, err := readHistory(j.Snapshot, file)
	if err != nil {
		return after, err
	}
	var deferred []store.Note
	if j.request.Action == Undo {
		after, err = j.copy(c, file, to, old, forget)
		deferred = h.pop(after)
	} else {
		after, deferred, err = j.copyWithStep(c, h, to, old)
	}
	if err != nil {
		return after, err
	}
	j.deferred = append(j.deferred, deferred...)
	labels, err := label.DecodeMap(j.rows.At(c.last))
	return after, cmp.Or(err, j.Writer.ExpectLabels(file.ID, after, labels))
}

func (j *job) copyWithStep(c *change, h *history, to io.Writer, old io.Reader) (after [16]byte, deferred []store.Note, err error) {
	undo, err := h.begin(j.Writer, step{Before: c.before, Node: j.request.Node, Labels: slices.Clone(j.rows.At(c.last + 1)), Command: j.command})
	if err == nil {
		after, err = j.copy(c, h.file, to, old, undo.add)
	}
	if err == nil {
		deferred, err = undo.finish(after)
	}
	return after, deferred, err
}
