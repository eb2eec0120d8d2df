package store

import (
	"cmp"

	"xmledge/store/internal/pages"
)

// Rebuild drops all that is derived, and calls reindex, which must publish each
// document again from a snapshot's Original. It all happens in one transaction:
// until it ends, snapshots see the store as it was. A draft that is published
// meanwhile leaves the file's record and its labels as they are.
func (w *Writer) Rebuild(reindex func() error) error {
	if err := w.Commit(); err != nil {
		return err
	}
	err := w.do(func(c *connection) error {
		w.rebuilding, w.changed = true, true
		w.totals, w.counters.indexFormat = nil, indexFormat
		script := "UPDATE documents SET outline = NULL, path_counts = NULL, block_hashes = NULL;"
		for _, table := range derivedTables {
			script += "DROP TABLE IF EXISTS " + table + ";"
		}
		if err := c.script(script + derivedSchema()); err != nil {
			return err
		}
		return restartViews(c)
	})
	if err == nil {
		err = w.discardAbandoned()
	}
	if err == nil {
		err = reindex()
	}
	if err == nil {
		err = w.do(unstampContainers)
	}
	err = w.do(func(*connection) error {
		w.rebuilding = false
		w.counters.revision++
		return err // A failure here fails the writer, so that nothing is committed.
	})
	if err != nil {
		return err
	}
	if err := w.Commit(); err != nil || w.store.options.Temporary || w.c.pages.State() != pages.Plain {
		return err
	}
	// The first release left no room for checksums. If the disk has none either, the store does without.
	if err := w.vacuum(); !cannotWrite(err) {
		return cmp.Or(err, w.emptyLog())
	}
	return nil
}
