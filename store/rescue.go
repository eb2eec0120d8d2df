package store

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	codes "modernc.org/sqlite/lib"

	"xmledge/store/internal/btree"
	"xmledge/store/internal/pages"
)

// A copier takes the truth, and all that other clients have made, from the pages of a damaged
// store to a new one. A row on a broken page is in doubt: it is left behind unless something else
// can vouch for it, as a document's hash does for its bytes.
type copier struct {
	Rescue
	from   *btree.File
	to     *connection
	schema []object

	doubtfulDocuments           map[int64]string // their paths, by ID
	documentsLost, countersLost bool             // some rows of the table were not sound
}

// copyTruth fills an empty file with a store that needs a rebuild.
func (e *examination) copyTruth(ctx context.Context, path string, r Rescue) error {
	format, err := e.format()
	if err != nil {
		return err
	}
	k := &copier{Rescue: r, doubtfulDocuments: map[int64]string{}}
	if k.from, err = e.file(); err != nil {
		return err
	}
	k.from.Page = func(number uint32) ([]byte, bool, error) {
		data, err := e.page(number)
		return data, r.Trust || e.faults[number] != pages.Broken, cmp.Or(err, context.Cause(ctx))
	}
	if err := k.readSchema(format); err != nil {
		return err
	}
	begin := fmt.Sprintf("PRAGMA page_size = %d; PRAGMA auto_vacuum = INCREMENTAL; PRAGMA journal_mode = OFF; BEGIN", pageSize)
	end := fmt.Sprintf("PRAGMA application_id = %d; PRAGMA user_version = %d; COMMIT", applicationID, format)
	return (&Store{path: path}).withConnection(readWrite, func(to *connection) error {
		k.to, to.pages.TempPrefix = to, path+"-temp-"
		return to.pages.Rewrite(func() error {
			if err := to.script(writeFreedPages + begin); err != nil {
				return err
			}
			for _, step := range []func() error{k.tables, k.confirmDocuments, k.confirmVersions, k.dropStrays, k.resetCounters, k.resetFollowers, k.otherObjects} {
				if err := step(); err != nil {
					return err
				}
			}
			return to.script(end)
		})
	})
}

// column returns a row's value, or zero if it has none of that type.
func column[T any](row btree.Row, i int) (value T) {
	if i < len(row.Values) {
		value, _ = row.Values[i].(T)
	}
	return value
}

func (o object) isVirtualTable() bool { return strings.HasPrefix(o.sql, "CREATE VIRTUAL ") }

// isMadeAgain reports whether a table's rows follow from the truth.
func (k *copier) isMadeAgain(table string) bool {
	return table == "hidden_blocks" || table == "kept_blocks" || isViewTable(table, k.schema) || strings.HasPrefix(table, "views_") && isOwnTable(table, k.schema)
}

func (k *copier) tables() error {
	for _, o := range k.schema {
		if o.kind != "table" || o.isVirtualTable() || strings.HasPrefix(o.name, "sqlite_") || slices.Contains(derivedTables, o.name) {
			continue
		}
		made, err := k.create(o)
		if made && !k.isMadeAgain(o.name) {
			err = k.rows(o)
		}
		if err != nil {
			return err
		}
	}
	if err := k.to.script(derivedSchema()); err != nil {
		return err
	}
	// The rows so far have moved each AUTOINCREMENT on, but not past the IDs of deleted rows.
	_, err := k.eachRowOf("sqlite_sequence", true, func(row btree.Row) error {
		if !row.Sound {
			return nil
		}
		return unlessRefused(k.to.exec("UPDATE sqlite_sequence SET seq = max(seq, ?) WHERE name = ?", column[int64](row, 1), column[string](row, 0)))
	})
	return err
}

func (k *copier) eachRowOf(name string, hasRowIDs bool, visit func(btree.Row) error) (whole bool, err error) {
	if i := slices.IndexFunc(k.schema, named(name)); i >= 0 {
		return k.from.Rows(uint32(k.schema[i].root), hasRowIDs, visit)
	}
	return false, nil
}

// unlessRefused returns an error that is not SQLite's refusal of a statement or a row.
func unlessRefused(err error) error {
	if slices.Contains([]int{codes.SQLITE_ERROR, codes.SQLITE_CONSTRAINT, codes.SQLITE_MISMATCH}, sqliteCode(err)) {
		return nil
	}
	return err
}

// create runs no more than one statement, whatever a damaged or foreign file has in its schema.
func (k *copier) create(o object) (made bool, err error) {
	if strings.HasPrefix(o.sql, "CREATE ") && countStatements(tokenize(o.sql)) == 1 {
		if err = k.to.script(o.sql); err == nil {
			return true, nil
		}
	}
	if err = unlessRefused(err); err == nil {
		k.Lost(fmt.Sprintf("the %s %q, which could not be made again", o.kind, o.name))
	}
	return false, err
}

// otherObjects comes last, so that no trigger fires. As VACUUM does, it enters
// what has no pages straight into the schema, and so needs no other client's extensions.
func (k *copier) otherObjects() error {
	if err := k.to.script("PRAGMA writable_schema = ON"); err != nil {
		return err
	}
	for _, o := range k.schema {
		var err error
		switch {
		case o.kind == "index" && o.sql != "" && !strings.Contains(derivedSchema(), " INDEX "+o.name+" "):
			_, err = k.create(o)
		case o.kind == "view", o.kind == "trigger", o.isVirtualTable():
			err = k.to.exec("INSERT INTO sqlite_schema VALUES (?, ?, ?, 0, ?)", o.kind, o.name, o.table, o.sql)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
