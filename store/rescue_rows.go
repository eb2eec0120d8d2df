package store

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"xmledge/internal/xml/label"
	"xmledge/store/internal/btree"
)

// vouchedTables have rows that are verified later: documents by confirmDocuments, and the rest by the rebuild.
var vouchedTables = []string{"documents", "fragments", "originals", "resources"}

// rows copies a table's rows.
func (k *copier) rows(table object) error {
	if table.root == 0 { // It was never made, or mendSchema has reported its loss.
		k.countersLost = k.countersLost || table.name == "counters"
		return nil
	}
	layout, err := readLayout(k.to, table.name)
	if err != nil {
		return err
	}
	vouched := slices.Contains(vouchedTables, table.name)
	// The rebuild makes these again, or finds no use for them.
	spare := table.name == "counters" || table.name == "resource_uses"
	whole, err := k.from.Rows(uint32(table.root), layout.hasRowIDs, func(row btree.Row) error {
		switch {
		case row.Sound:
			return layout.insert(k.to, "REPLACE", row)
		case table.name == "documents":
			k.doubtfulDocuments[row.ID] = column[string](row, 1)
		case !vouched && !spare:
			k.Lost(describeRow(table.name, row))
		}
		if !vouched {
			return nil
		}
		return unlessRefused(layout.insert(k.to, "IGNORE", row))
	})
	switch {
	case whole || err != nil:
	case table.name == "counters":
		k.countersLost = true
	case table.name == "documents":
		k.documentsLost = true
	case !vouched && !spare:
		k.Lost("whatever else was on the damaged pages of the table " + table.name)
	}
	return err
}

// describeRow names a row by its key, as far as that can be believed.
func describeRow(table string, row btree.Row) string {
	key := column[string](row, 0)
	switch table {
	case "kept_versions":
		return fmt.Sprintf("version %d of %s", column[int64](row, 2), column[string](row, 1))
	case "views":
		return fmt.Sprintf("the view %q", column[string](row, 1))
	case "standing_results":
		return fmt.Sprintf("result %d of the standing query %q", column[int64](row, 1), key)
	case "notes":
		if folder, ok := strings.CutPrefix(key, "folder:"); ok {
			return fmt.Sprintf("how the folder %q is watched: name it again, with --archive if it had that", folder)
		}
		return fmt.Sprintf("the note %q", key)
	}
	return fmt.Sprintf("a row for %q in the table %s", key, table)
}

// A layout is the order of a table's columns in its records.
type layout struct {
	table     string
	hasRowIDs bool
	columns   []string // empty for one that is computed
}

func readLayout(c *connection, table string) (l layout, err error) {
	l.table = table
	if err := c.get("SELECT NOT wr FROM pragma_table_list(?) WHERE schema = 'main'", []any{table}, &l.hasRowIDs); err != nil {
		return l, err
	}
	// A hidden of 2 is a computed column that is not stored, and 3 one that is.
	query := "SELECT iif(hidden, '', name) FROM pragma_table_xinfo(?1) WHERE hidden != 2 ORDER BY cid"
	if !l.hasRowIDs {
		query = "SELECT iif(hidden, '', name) FROM pragma_index_xinfo(?1) JOIN pragma_table_xinfo(?1) USING (name) ORDER BY seqno"
	}
	var name string
	err = c.each(query, []any{table}, []any{&name}, func() error {
		l.columns = append(l.columns, name)
		return nil
	})
	return l, err
}

// insert leaves to their defaults the columns that were added after the row was written.
func (l layout) insert(c *connection, onConflict string, row btree.Row) error {
	var names []string
	var values []any
	for i, name := range l.columns[:min(len(l.columns), len(row.Values))] {
		if name != "" {
			names, values = append(names, quote(name)), append(values, row.Values[i])
		}
	}
	if l.hasRowIDs {
		names, values = append(names, "_rowid_"), append(values, row.ID)
	}
	return c.exec(fmt.Sprintf("INSERT OR %s INTO %s (%s) VALUES (?%s)",
		onConflict, quote(l.table), strings.Join(names, ", "), strings.Repeat(", ?", len(names)-1)), values...)
}

// confirmDocuments compares the documents with the index of their paths, which lies on other pages.
// That names the ones that are gone, and vouches for the paths of those in doubt.
func (k *copier) confirmDocuments() error {
	if !k.documentsLost {
		return nil
	}
	// A damaged path could keep a sound one from its document.
	for id := range k.doubtfulDocuments {
		if err := k.to.exec("UPDATE documents SET path = id WHERE id = ?", id); err != nil {
			return err
		}
	}
	whole, err := k.eachRowOf("sqlite_autoindex_documents_1", false, func(entry btree.Row) error {
		path, id := column[string](entry, 0), column[int64](entry, 1)
		var copied bool
		err := k.to.get("SELECT count(*) FROM documents WHERE id = ?", []any{id}, &copied)
		if _, doubtful := k.doubtfulDocuments[id]; err == nil && copied && doubtful {
			if copied, err = k.confirmDocument(id, path, entry.Sound); copied {
				delete(k.doubtfulDocuments, id)
			}
		}
		if err == nil && !copied {
			k.Lost("the document " + path)
		}
		return err
	})
	if !whole {
		k.Lost("perhaps other documents, whose names are not known")
	}
	for id := range k.doubtfulDocuments {
		notes := DocumentNotes(id)
		err = cmp.Or(err, k.to.exec("DELETE FROM documents WHERE id = ?", id), k.to.exec("DELETE FROM notes WHERE key BETWEEN ? AND ?", notes, notes+"\xff"))
	}
	return err
}

// confirmDocument reports whether a record in doubt is still of use. Without its
// stamp the file is read again, which renews the rest of the record.
func (k *copier) confirmDocument(id int64, path string, soundPath bool) (bool, error) {
	if !soundPath && path != k.doubtfulDocuments[id] {
		return false, nil
	}
	if err := k.to.exec("UPDATE documents SET path = ?, stamp = NULL, revision = iif(revision IS NULL, NULL, 1) WHERE id = ?", path, id); err != nil {
		return false, unlessRefused(err)
	}
	var record fileRow
	v, versionErr := readVersion(k.to, path)
	recordErr := k.to.get(fileQuery+"id = ?", []any{id}, record.columns()...)
	_, decodeErr := record.decode()
	_, labelsErr := label.DecodeMap(v.labels)
	if errors.Join(versionErr, recordErr, decodeErr, labelsErr) != nil || v.revision != 0 && !k.readsBack(path) {
		return false, nil
	}
	if len(v.labels) > 0 {
		k.Unverified("the edited labels of " + path)
	}
	return true, nil
}

func (k *copier) readsBack(path string) bool {
	return (&Snapshot{store: new(Store), c: k.to}).WriteOriginal(io.Discard, path) == nil
}

// dropStrays removes the blocks of unfinished drafts and of documents that are gone. It must know every list of blocks in the truth.
func (k *copier) dropStrays() error {
	if err := k.to.script("CREATE TEMP TABLE listed (id INTEGER PRIMARY KEY)"); err != nil {
		return err
	}
	var fragments, originals blob
	err := k.to.each("SELECT fragments, originals FROM documents", nil, []any{&fragments, &originals}, func() error {
		return forEachID(k.to, "INSERT OR IGNORE INTO listed VALUES (?)", append(decodeIDs(fragments), decodeIDs(originals)...))
	})
	if err == nil && k.has("kept_blocks") {
		err = k.to.script("UPDATE kept_blocks SET retired = id NOT IN listed; INSERT OR IGNORE INTO listed SELECT id FROM kept_blocks")
	}
	return cmp.Or(err, k.to.script(`DELETE FROM fragments WHERE id NOT IN listed; DELETE FROM originals WHERE id NOT IN listed;
		DELETE FROM resource_uses WHERE document > 0 AND document NOT IN (SELECT id FROM documents)`))
}

// resetCounters asks for a rebuild. Numbers that are lost start again far above any in use,
// since a process that has the store open may remember some that are no longer stored.
func (k *copier) resetCounters() error {
	n, err := readCounters(k.to)
	if err != nil {
		return err
	}
	var highest int64
	err = k.to.get(`SELECT max(0, ifnull(max(id), 0), ifnull(max(revision), 0), (SELECT ifnull(max(id), 0) FROM listed)) FROM documents`, nil, &highest)
	for _, counter := range n.byName() {
		if k.countersLost {
			*counter = max(*counter, 2*highest+1<<20)
		}
	}
	n.indexFormat = 0
	return cmp.Or(err, n.write(k.to))
}

// resetFollowers has each container read again, since it may have lost members, and each view filled
// again. It lets a standing query whose record is lost number on from its last result.
func (k *copier) resetFollowers() error {
	err := k.to.script("UPDATE documents SET stamp = NULL WHERE revision IS NULL")
	if err == nil && k.has("views") {
		err = k.to.script("UPDATE views SET revision = -1")
	}
	if err == nil && k.has("standing_queries") {
		err = k.to.script(`INSERT OR IGNORE INTO standing_queries (name, language, text, sources, revision, last_row, exported_row, error)
			SELECT name, '', '', '', 0, max(id), max(id), '' FROM standing_results GROUP BY name`)
	}
	return err
}
