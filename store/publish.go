package store

import (
	"bytes"
	"cmp"
	"database/sql"
	"slices"

	"xmledge/internal/xml/tree"
	"xmledge/store/internal/genealogy"
)

// Structure is what indexing has learnt of a whole document.
type Structure struct {
	Outline    *tree.Outline
	PathCounts []PathCount
	// Fingerprints are kept for the indexer of the document's next version, and may be empty.
	Fingerprints []byte
	// Prints stands in for Fingerprints if that is empty.
	//
	// Deprecated: Use Fingerprints.
	Prints []byte
}

// Publish makes the draft the file's document, in place of its present version.
// Of the file it takes all but Path, Failure, Excerpt, ID and Revision; its
// dependencies need their Content. It reports whether any node or byte differs from before.
func (d *Draft) Publish(file File, structure Structure) (changed bool, err error) {
	d.orderEqualBlocks(structure.Outline)
	next := d.version(file, structure)
	err = d.w.do(func(c *connection) (err error) {
		w := d.w
		delete(w.drafts, d.path)
		if next.labels, err = d.takeLabels(c, file.Hash); err != nil {
			return err
		}
		changed = !bytes.Equal(next.hash, d.before.hash) || !bytes.Equal(next.outline, d.before.outline) || !bytes.Equal(next.labels, d.before.labels)
		if next.originals = d.originals; changed {
			w.counters.revision++
			next.revision = w.counters.revision
		}
		if err := w.retire(d.before, d.hashes); err != nil {
			return err
		}
		w.totals.add(structure.PathCounts, 1)
		if err := forEachID(c, "DELETE FROM hidden_blocks WHERE id = ?", d.added[:d.hidden]); err != nil {
			return err
		}
		if err := w.resources.use(c, d.document, file.Dependencies); err != nil {
			return err
		}
		if err := d.writeRow(c, file, next); err != nil {
			return err
		}
		return w.record(c, d.path, d.before.revision != 0)
	})
	return changed, err
}

// orderEqualBlocks gives blocks of equal content their IDs in ascending order. Workers
// take them in any order, and the same document must have the same outline.
func (d *Draft) orderEqualBlocks(outline *tree.Outline) {
	if len(outline.Blocks) < 2 {
		return
	}
	equal := map[blockHash][]tree.BlockID{}
	for _, entry := range outline.Blocks {
		hash := d.hashes[entry.ID]
		equal[hash] = append(equal[hash], entry.ID)
	}
	for _, ids := range equal {
		slices.Sort(ids)
	}
	for i := range outline.Blocks {
		hash := d.hashes[outline.Blocks[i].ID]
		outline.Blocks[i].ID, equal[hash] = equal[hash][0], equal[hash][1:]
	}
}

func (d *Draft) version(file File, structure Structure) version {
	v := version{
		revision:   d.before.revision,
		hash:       file.Hash[:],
		outline:    genealogy.EncodeOutline(structure.Outline),
		pathCounts: encodePathCounts(structure.PathCounts),
	}
	for _, entry := range structure.Outline.Blocks {
		hash := d.hashes[entry.ID]
		v.blocks, v.hashes = append(v.blocks, entry.ID), append(v.hashes, hash[:]...)
	}
	if v.hashes = append(v.hashes, structure.Fingerprints...); len(structure.Fingerprints) == 0 {
		v.hashes = append(v.hashes, structure.Prints...)
	}
	return v
}

func (d *Draft) writeRow(c *connection, file File, v version) error {
	derived := []any{d.document, v.revision, []byte(v.outline), []byte(v.pathCounts), []byte(v.hashes), encodeIDs(v.blocks), orNull(encodeIDs(v.originals))}
	if d.w.rebuilding {
		return c.exec(`UPDATE documents SET (revision, outline, path_counts, block_hashes, fragments, originals)
			= (?2, ?3, ?4, ?5, ?6, ?7) WHERE id = ?1`, derived...)
	}
	return c.exec(`INSERT OR REPLACE INTO documents (id, revision, outline, path_counts, block_hashes, fragments, originals,
		path, stamp, root, size, modified, hash, encoding, strict, given_encoding, warnings, dependencies, labels, recover, xinclude, container)
		VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, nullif(?, ''))`,
		append(derived, d.path, orNull(file.Stamp), file.Root, file.Size, encodeTime(file.Modified), []byte(v.hash), file.Encoding, bit(file.Strict),
			file.GivenEncoding, orNull(encodeRemarks(file.Warnings)), orNull(encodeDependencies(file.Dependencies)), orNull(v.labels),
			bit(file.Recover), bit(file.XInclude), file.Container)...)
}

// Fail ends the draft and records why the file could not be read. Its last good
// version, if it has one, goes on answering. Of the file it takes Container, Root, Stamp,
// Failure, Excerpt and Dependencies.
func (d *Draft) Fail(file File) error {
	return d.w.do(func(c *connection) error {
		if err := d.discard(c); err != nil {
			return err
		}
		d.w.changed = true
		return c.exec(`INSERT INTO documents (id, path, stamp, root, error, error_line, error_column, error_dependencies, error_before, error_after, container)
			VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8, ?9, ?10, nullif(?11, '')) ON CONFLICT (id) DO UPDATE
			SET (stamp, root, error, error_line, error_column, error_dependencies, error_before, error_after) = (?3, ?4, ?5, ?6, ?7, ?8, ?9, ?10)`,
			d.document, d.path, orNull(file.Stamp), file.Root, file.Failure.Message, int64(file.Failure.Line), int64(file.Failure.Column),
			orNull(encodeDependencies(file.Dependencies)), file.Excerpt.Before, file.Excerpt.After, file.Container)
	})
}

// retire takes a version out of the totals, and deletes its blocks but for those kept.
func (w *Writer) retire(v version, kept map[tree.BlockID]blockHash) error {
	totals, err := w.pathTotals()
	if err != nil {
		return err
	}
	counts, err := decodePathCounts(v.pathCounts, totals.has)
	if err != nil {
		return damaged("the path counts of document %d", v.document)
	}
	totals.add(counts, -1)
	w.changed = true
	if v.hasDependencies {
		if err := w.resources.release(w.c, v.document); err != nil {
			return err
		}
	}
	dead := slices.DeleteFunc(slices.Concat(v.blocks, v.originals), func(id tree.BlockID) bool {
		_, ok := kept[id]
		return ok
	})
	return deleteBlocks(w.c, dead)
}

// Remove takes a file out of the store, if it is there, and a container's members with it.
func (w *Writer) Remove(path string) error {
	return w.changeFiles(func(c *connection) error { return w.remove(c, path) }, path)
}

func (w *Writer) remove(c *connection, path string) error {
	if err := w.vacate(c, path); err != nil {
		return err
	}
	return w.record(c, path, true)
}

// vacate is remove for a path that another document is about to take, so its history shows no deletion.
func (w *Writer) vacate(c *connection, path string) error {
	v, err := readVersion(c, path)
	if err == sql.ErrNoRows {
		return nil
	} else if err != nil {
		return err
	}
	if v.isContainer {
		if err := w.removeMembers(c, path); err != nil {
			return err
		}
	}
	if err := w.retire(v, nil); err != nil {
		return err
	}
	if v.revision != 0 {
		w.counters.revision++
	}
	notes := DocumentNotes(v.document)
	if err := c.exec("DELETE FROM notes WHERE key BETWEEN ? AND ?", notes, notes+"\xff"); err != nil {
		return err
	}
	return c.exec("DELETE FROM documents WHERE id = ?", v.document)
}

// Rename moves a file's record to another path, replacing any that is there.
// A container's members move with it. Nothing is indexed again.
func (w *Writer) Rename(from, to, root string, stamp []byte) error {
	return w.changeFiles(func(c *connection) error {
		var id int64
		var isContainer bool
		if err := c.get("SELECT id, container IS path FROM documents WHERE path = ?", []any{from}, &id, &isContainer); err == sql.ErrNoRows {
			return nil
		} else if err != nil {
			return err
		}
		if from != to {
			if err := w.vacate(c, to); err != nil {
				return err
			}
		}
		w.counters.revision++
		w.changed = true
		if isContainer {
			if err := w.moveMembers(c, from, to, root); err != nil {
				return err
			}
		}
		err := c.exec("UPDATE documents SET path = ?, root = ?, stamp = ?, revision = iif(revision IS NULL, NULL, ?) WHERE id = ?",
			to, root, orNull(stamp), w.counters.revision, id)
		if err != nil {
			return err
		}
		return cmp.Or(w.record(c, from, true), w.record(c, to, false))
	}, from, to)
}

// Restamp changes only a file's Root and Stamp.
func (w *Writer) Restamp(path, root string, stamp []byte) error {
	return w.changeFiles(func(c *connection) error {
		return c.exec("UPDATE documents SET root = ?, stamp = ? WHERE path = ?", root, orNull(stamp), path)
	}, path)
}

// changeFiles runs work, or returns ErrBusy if one of the paths has a draft.
func (w *Writer) changeFiles(work func(*connection) error, paths ...string) error {
	var busy error
	err := w.do(func(c *connection) error {
		if slices.ContainsFunc(paths, func(path string) bool { return w.drafts[path] != nil }) {
			busy = ErrBusy
			return nil
		}
		return work(c)
	})
	if err != nil {
		return err
	}
	return busy
}
