package store

import (
	"bytes"
	"cmp"
	"database/sql"
	"iter"
	"time"

	"xmledge/internal/xml/tree"
)

// A row of kept_versions is a copy of the truth in a row of documents, so it names the same blocks.
// kept_blocks counts the versions that name each block. A block that no document has any more is
// retired: it leaves the indexes as any dead block does, and only its source stays.
// In resource_uses, a version goes by the negative of its ID.
const historySchema = `
CREATE TABLE kept_versions (
	id INTEGER PRIMARY KEY,
	path TEXT NOT NULL,
	number INTEGER NOT NULL,
	-- in milliseconds: when the file came (0 if before its versions were kept), when this version did, and when it ceased to be the present
	since INTEGER NOT NULL,
	time INTEGER NOT NULL,
	ended INTEGER,
	-- as in documents, and all NULL for a deletion
	size INTEGER, hash BLOB, encoding TEXT, strict INTEGER, given_encoding TEXT, recover INTEGER, xinclude INTEGER,
	container TEXT, dependencies BLOB, fragments BLOB, originals BLOB,
	UNIQUE (path, number)
);
CREATE INDEX kept_versions_ended ON kept_versions (ended) WHERE ended IS NOT NULL;
CREATE TABLE kept_blocks (id INTEGER PRIMARY KEY, uses INTEGER NOT NULL, retired INTEGER NOT NULL);
`

// versionContent lists the columns that a version copies from its document.
const versionContent = "size, hash, encoding, strict, given_encoding, recover, xinclude, container, dependencies, fragments, originals"

// KeepVersions says of which files later changes are kept as versions, and at most how many
// of each, where 0 is any number. With nil, none are. Versions that are kept already stay.
func (s *Store) KeepVersions(policy func(path string) (keep bool, most int)) {
	if policy == nil {
		s.keeps.Store(nil)
	} else {
		s.keeps.Store(&policy)
	}
}

// keepsVersions is the policy's answer, or no if there is none.
func (s *Store) keepsVersions(path string) (keep bool, most int) {
	if policy := s.keeps.Load(); policy != nil {
		return (*policy)(path)
	}
	return false, 0
}

// record brings a file's history up to date with its row of documents, or with the lack of one.
// With stored, the path had a document before now, so a first version is not the file's first state.
func (w *Writer) record(c *connection, path string, stored bool) error {
	keep, most := w.store.keepsVersions(path)
	if !keep && !w.hasVersions {
		return nil
	}
	last, err := readLastVersion(c, path)
	if err != nil || !keep && !last.isPresent() {
		return err
	}
	var document int64
	var hash, dependencies blob
	err = c.get("SELECT id, hash, dependencies FROM documents WHERE path = ? AND revision IS NOT NULL", []any{path}, &document, &hash, &dependencies)
	switch {
	case err != nil && err != sql.ErrNoRows:
		return err
	case document == 0 && !last.isPresent():
		return nil
	case last.isPresent() && bytes.Equal(hash, last.hash) && bytes.Equal(dependencies, last.dependencies):
		return w.fillVersion(c, last, document) // The same bytes may be in new blocks.
	}
	now := max(time.Now().UnixMilli(), last.time+1, last.ended)
	if last.isPresent() || last.Deleted {
		if err := c.exec("UPDATE kept_versions SET ended = ? WHERE id = ?", now, last.ID); err != nil || !keep {
			return err
		}
	}
	if last.ID == 0 && !stored {
		last.since = now
	}
	if err := w.addVersion(c, path, last, now, document); err != nil || most == 0 {
		return err
	}
	// A deletion does not count, so that a deleted file keeps some past.
	return w.dropVersions(c, `path = ?1 AND number < (SELECT number FROM kept_versions WHERE path = ?1 AND hash IS NOT NULL
		ORDER BY number DESC LIMIT 1 OFFSET ?2)`, path, int64(most-1))
}

// addVersion adds a deletion if document is 0.
func (w *Writer) addVersion(c *connection, path string, last versionRow, now, document int64) error {
	w.hasVersions = true
	var added versionRow
	err := c.get("INSERT INTO kept_versions (path, number, since, time) VALUES (?, ?, ?, ?) RETURNING id",
		[]any{path, int64(last.Number + 1), last.since, now}, &added.ID)
	if err != nil || document == 0 {
		return err
	}
	return w.fillVersion(c, added, document)
}

// fillVersion gives a version the content of a document, in place of what it had.
func (w *Writer) fillVersion(c *connection, v versionRow, document int64) error {
	var fragments, originals blob
	err := c.get("UPDATE kept_versions SET ("+versionContent+") = (SELECT "+versionContent+" FROM documents WHERE id = ?) WHERE id = ? RETURNING fragments, originals",
		[]any{document, v.ID}, &fragments, &originals)
	if err != nil || bytes.Equal(fragments, v.fragments) && bytes.Equal(originals, v.originals) {
		return err
	}
	if err := keepBlocks(c, piecesOf(fragments, originals)); err != nil {
		return err
	}
	if err := releaseBlocks(c, piecesOf(v.fragments, v.originals)); err != nil {
		return err
	}
	return c.exec("INSERT OR IGNORE INTO resource_uses SELECT ?, hash FROM resource_uses WHERE document = ?", -v.ID, document)
}

// piecesOf returns the rows that hold a file's bytes: its originals if it has any, and else its fragments.
func piecesOf(fragments, originals []byte) []tree.BlockID {
	if len(originals) > 0 {
		return decodeIDs(originals)
	}
	return decodeIDs(fragments)
}

func keepBlocks(c *connection, ids []tree.BlockID) error {
	return forEachID(c, "INSERT INTO kept_blocks VALUES (?, 1, 0) ON CONFLICT DO UPDATE SET uses = uses + 1", ids)
}

func releaseBlocks(c *connection, ids []tree.BlockID) error {
	for _, id := range ids {
		var uses int64
		var retired bool
		err := c.get("UPDATE kept_blocks SET uses = uses - 1 WHERE id = ? RETURNING uses, retired", []any{int64(id)}, &uses, &retired)
		if err == nil && uses == 0 {
			err = c.exec("DELETE FROM kept_blocks WHERE id = ?", int64(id))
			if err == nil && retired {
				err = cmp.Or(c.exec("DELETE FROM fragments WHERE id = ?", int64(id)), c.exec("DELETE FROM originals WHERE id = ?", int64(id)))
			}
		}
		if err != nil && err != sql.ErrNoRows {
			return err
		}
	}
	return nil
}

// RecordVersions brings up to date the history of each file whose path begins with prefix. It gives
// their first version to the documents that were stored before their history was kept.
func (w *Writer) RecordVersions(prefix string) error {
	return w.do(func(c *connection) error { return w.recordAll(c, prefix, true) })
}

func (w *Writer) recordAll(c *connection, prefix string, stored bool) error {
	if w.store.keeps.Load() == nil && !w.hasVersions {
		return nil
	}
	for _, query := range []string{
		`SELECT path FROM documents d WHERE path >= ? AND path < ? AND revision IS NOT NULL AND NOT EXISTS
			(SELECT 1 FROM kept_versions WHERE id = (SELECT id FROM kept_versions WHERE path = d.path ORDER BY number DESC LIMIT 1)
			AND ended IS NULL AND hash = d.hash) ORDER BY path`,
		`SELECT path FROM kept_versions v WHERE path >= ? AND path < ? AND ended IS NULL AND hash IS NOT NULL AND NOT EXISTS
			(SELECT 1 FROM documents WHERE path = v.path AND revision IS NOT NULL) ORDER BY path`,
	} {
		for path, err := range pathsOf(c, query, prefix) {
			if err == nil {
				err = w.record(c, path, stored)
			}
			if err != nil {
				return err
			}
		}
	}
	return nil
}

// pathsOf yields what a query gives for the paths between two bounds, a page at a time.
func pathsOf(c *connection, query, prefix string) iter.Seq2[string, error] {
	return paged(prefix, prefix, func(path string) string { return path }, func(from string, add func(string) error) error {
		var path string
		return c.each(query, []any{from, pastPrefix(prefix)}, []any{&path}, func() error { return add(path) })
	})
}
