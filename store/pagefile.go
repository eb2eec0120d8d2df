package store

import (
	"context"
	"encoding/binary"
	"errors"
	"maps"
	"slices"
	"strings"

	"xmledge/store/internal/btree"
	"xmledge/store/internal/pages"
)

// The store as a file of pages, below its tables.

// writeFreedPages is for a file that has no write-ahead log. SQLite would leave
// a hole there for a page that it frees before writing, and a hole has no checksum.
const writeFreedPages = "PRAGMA secure_delete = ON;"

func (c *connection) page(number uint32) ([]byte, error) {
	var data blob
	err := c.get("SELECT data FROM sqlite_dbpage WHERE pgno = ?", []any{number}, &data)
	return data, err
}

// rewritePage writes a page as it reads, and so with a checksum that matches.
func (c *connection) rewritePage(number uint32) error {
	data, err := c.page(number)
	if err != nil {
		return err
	}
	return c.exec("UPDATE sqlite_dbpage SET data = ? WHERE pgno = ?", data, number)
}

// isLockPage reports whether a page holds the bytes that SQLite locks, and so no data.
func isLockPage(number uint32, size int) bool { return number == uint32(1<<30/size)+1 }

// file describes the file as of the open transaction.
func (c *connection) file() (*btree.File, error) {
	first, err := c.page(1)
	if err != nil {
		return &btree.File{}, err
	}
	file := &btree.File{Usable: len(first) - int(first[20]), HasPointerMap: binary.BigEndian.Uint32(first[52:]) != 0}
	file.Page = func(number uint32) ([]byte, bool, error) {
		data, err := c.page(number)
		return data, true, err
	}
	return file, c.get("PRAGMA page_count", nil, &file.Pages)
}

// An examination reads a store that may be damaged anywhere, in one transaction.
type examination struct {
	*connection
	faults map[uint32]pages.Condition
}

// examine reads every page, and notes those that fail their checksums. The caller closes the examination.
func (s *Store) examine(ctx context.Context) (*examination, error) {
	e := &examination{faults: map[uint32]pages.Condition{}}
	var err error
	e.connection, err = s.dialToRead(func(c *connection) error {
		c.pages.Tolerate = func(page uint32, condition pages.Condition) { e.faults[page] = condition }
		// With a writable schema, SQLite opens a file whose schema is malformed or whose end is missing.
		return c.script("PRAGMA writable_schema = ON; BEGIN; PRAGMA schema_version")
	})
	if err != nil {
		return nil, err
	}
	if err := e.readPages(ctx); err != nil {
		e.close()
		return nil, err
	}
	return e, nil
}

func (e *examination) readPages(ctx context.Context) error {
	// If the schema cannot be read, no page is exempt. Those that it has touched must be read again.
	if e.exemptForeignTables() != nil {
		e.pages.Exempt = nil
	}
	_, err := e.conn.ExecContext(ctx, "PRAGMA shrink_memory; SELECT total(length(data)) FROM sqlite_dbpage")
	if err != nil || e.pages.State() != pages.Foreign {
		return e.explain(err)
	}
	_, altered, err := e.unsealedPages()
	for _, page := range altered {
		e.faults[page] = pages.Broken
	}
	if errors.Is(err, ErrDamaged) {
		return nil // SQLite's own check will say more.
	}
	return err
}

func (e *examination) hasBrokenPage() bool {
	return slices.Contains(slices.Collect(maps.Values(e.faults)), pages.Broken)
}

// verifyTrees passes on what SQLite's own check finds.
func (c *connection) verifyTrees(report func(problem string)) error {
	var verdict string
	return c.each("PRAGMA integrity_check(20)", nil, []any{&verdict}, func() error {
		for line := range strings.Lines(strings.TrimPrefix(verdict, "*** in database main ***\n")) {
			if line != "ok" {
				report(strings.TrimSpace(line))
			}
		}
		return nil
	})
}
