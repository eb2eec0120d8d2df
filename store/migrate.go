package store

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	codes "modernc.org/sqlite/lib"
)

// A migration takes the truth from one format to the next. It runs inside a transaction that
// it must not end, on a store whose indexes may be of any format. It spells out its own
// SQL, so that it stays as it was released while the schema moves on.
type migration func(ctx context.Context, c *connection) error

// migrations are in order: the first takes format 1 to format 2. A step leaves a store as
// truthSchema would have made it in that format.
var migrations = []migration{addContainers, addHistory}

// addContainers lets a file hold documents, and a document record more of how it was read.
// It also lets the documents with warnings be listed without a scan.
func addContainers(_ context.Context, c *connection) error {
	return c.script(`
ALTER TABLE documents ADD COLUMN recover INTEGER;
ALTER TABLE documents ADD COLUMN xinclude INTEGER;
ALTER TABLE documents ADD COLUMN container TEXT;
CREATE INDEX documents_warned ON documents (path) WHERE warnings IS NOT NULL`)
}

// addHistory lets a store keep the versions of files.
func addHistory(_ context.Context, c *connection) error {
	return c.script(`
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
`)
}

// storeFormat returns the format of the truth that this program reads and writes.
func storeFormat() int64 { return int64(1 + len(migrations)) }

var errOlderFormat = errors.New("the store is in an older format")

func compareFormat(format int64) error {
	switch {
	case format > storeFormat():
		return fmt.Errorf("it was written by a newer xmledge (store format %d; this program reads up to %d) and has not been changed: upgrade xmledge, or choose another store with --db", format, storeFormat())
	case format < 1:
		return damaged("the number of the store's format")
	case format < storeFormat():
		return errOlderFormat
	}
	return nil
}

// UpgradeError reports a store of an earlier release that may not be changed now, because it is
// read-only or another program is using it. The store is as it was.
type UpgradeError struct{ Cause error }

func (e *UpgradeError) Error() string {
	return "it was written by another release, and cannot be upgraded: " + e.Cause.Error()
}

// Unwrap returns the Cause.
func (e *UpgradeError) Unwrap() error { return e.Cause }

var errInUse = errors.New("another program has it open: stop that one, or restart it if it is the daemon")

// migrate brings the truth to today's format in one transaction, so that a failure or a kill leaves
// the old one. The store must have no open connection.
func (s *Store) migrate(ctx context.Context) error {
	unlock, err := s.lock(ctx)
	if err != nil {
		return cmp.Or(context.Cause(ctx), error(&UpgradeError{err}))
	}
	defer unlock()
	// Another process may have done it while this one waited, and may now be using the store.
	if err := s.connect(); err == nil {
		return s.closeIdle()
	} else if err != errOlderFormat {
		return err
	}
	err = s.withConnection(readWrite, func(c *connection) error { return migrateAlone(ctx, c) })
	switch {
	case sqliteCode(err) == codes.SQLITE_BUSY:
		return &UpgradeError{errInUse}
	case cannotWrite(err):
		return &UpgradeError{err}
	}
	return err
}

// migrateAlone takes SQLite's exclusive lock, which it gets only if no other connection is open. A
// program of an earlier release looks at the format only when it opens the store, and would go
// on to write rows of the old format. Closing the connection frees the lock, and rolls back.
func migrateAlone(ctx context.Context, c *connection) error {
	err := c.script(writeFreedPages + "PRAGMA busy_timeout = 1000; PRAGMA locking_mode = EXCLUSIVE; PRAGMA synchronous = FULL; BEGIN EXCLUSIVE")
	if err != nil {
		return err
	}
	_, format, err := readFormat(c)
	if err = cmp.Or(err, c.exemptForeignTables()); err != nil {
		return err
	}
	for ; format < storeFormat(); format++ {
		if err := cmp.Or(migrations[format-1](ctx, c), context.Cause(ctx)); err != nil {
			return fmt.Errorf("upgrade from store format %d (nothing has been changed): %w", format, err)
		}
	}
	return c.script(fmt.Sprintf("PRAGMA user_version = %d; COMMIT", format))
}
