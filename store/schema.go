package store

import (
	"database/sql"
	"errors"
	"fmt"
)

// The truth and the indexes are versioned apart. A change to the truth needs a
// step in migrate.go; a change to anything derived needs only a new indexFormat,
// which the engine answers with a rebuild.
const (
	indexFormat   = 2
	applicationID = 0x786d6c65 // "xmle"
	pageSize      = 4 << 10    // Larger pages are no faster, and rows of a few KB leave more of them empty.
)

// truthSchema holds what cannot be made again.
const truthSchema = `
CREATE TABLE counters (name TEXT PRIMARY KEY, value INTEGER NOT NULL) WITHOUT ROWID;
CREATE TABLE notes (key TEXT PRIMARY KEY, value BLOB NOT NULL) WITHOUT ROWID;
CREATE TABLE documents (
	id INTEGER PRIMARY KEY,
	path TEXT NOT NULL UNIQUE,
	-- the last attempt to read the file
	stamp BLOB,
	root TEXT NOT NULL,
	error TEXT,
	error_line INTEGER,
	error_column INTEGER,
	error_before TEXT,
	error_after TEXT,
	error_dependencies BLOB,
	-- the last good version; revision is NULL if there is none
	revision INTEGER,
	size INTEGER,
	modified INTEGER,
	hash BLOB,
	encoding TEXT,
	strict INTEGER,
	given_encoding TEXT,
	warnings BLOB,
	dependencies BLOB,
	labels BLOB,
	-- derived, and NULL until rebuilt
	outline BLOB,
	path_counts BLOB,
	block_hashes BLOB,
	-- the fragments, then the originals, whose bytes in order are the file
	fragments BLOB,
	originals BLOB,
	-- more of how the last good version was read
	recover INTEGER,
	xinclude INTEGER,
	-- the file on disk, for a container and its members; see containers.go
	container TEXT
);
CREATE INDEX documents_failed ON documents (path) WHERE error IS NOT NULL;
CREATE INDEX documents_warned ON documents (path) WHERE warnings IS NOT NULL;
CREATE TABLE fragments (id INTEGER PRIMARY KEY, source_length INTEGER NOT NULL, data BLOB NOT NULL);
CREATE TABLE originals (id INTEGER PRIMARY KEY, data BLOB NOT NULL);
CREATE TABLE resources (hash BLOB NOT NULL UNIQUE, data BLOB NOT NULL);
CREATE TABLE resource_uses (document INTEGER, hash BLOB, PRIMARY KEY (document, hash)) WITHOUT ROWID;
CREATE INDEX resource_users ON resource_uses (hash);
CREATE TABLE hidden_blocks (id INTEGER PRIMARY KEY, pending INTEGER NOT NULL);
` + historySchema

// derivedTables are dropped and made again by a rebuild.
var derivedTables = []string{"paths", "genealogy", "segments", "keyword_partitions", "path_index", "value_index", "refs", "profile_index"}

func derivedSchema() string {
	schema := `
CREATE TABLE paths (page INTEGER PRIMARY KEY, data BLOB NOT NULL);
CREATE TABLE genealogy (id INTEGER PRIMARY KEY, data BLOB NOT NULL, words BLOB NOT NULL);
CREATE TABLE segments (id INTEGER PRIMARY KEY, bytes INTEGER NOT NULL, blocks BLOB NOT NULL);
`
	for _, index := range indexes {
		schema += fmt.Sprintf(`
CREATE TABLE %[1]s (segment INTEGER NOT NULL, last_key BLOB NOT NULL, data BLOB NOT NULL);
CREATE UNIQUE INDEX %[1]s_keys ON %[1]s (segment, last_key);
`, index.table)
	}
	return schema
}

// ErrNeedsRebuild reports indexes that another version of the program wrote.
var ErrNeedsRebuild = errors.New("the store's indexes are in another format: run `xmledge rebuild`, which keeps every document")

// checkFormat refuses what is not a store that this program can read, and
// makes an empty file a store.
func (s *Store) checkFormat(c *connection) error {
	application, format, err := readFormat(c)
	switch {
	case err != nil:
		return err
	case application == 0 && format == 0:
		return s.create(c)
	case application != applicationID:
		return errNotAStore
	}
	return compareFormat(format)
}

var errNotAStore = errors.New("this file is not an xmledge store, and has not been changed: choose another with --db")

func readFormat(c *connection) (application, format int64, err error) {
	err = c.get("SELECT * FROM pragma_application_id, pragma_user_version", nil, &application, &format)
	return application, format, err
}

func (s *Store) create(c *connection) error {
	unlock, err := s.lockForCreation()
	if err != nil {
		return err
	}
	defer unlock()
	if application, _, err := readFormat(c); err != nil || application == applicationID {
		return err // Another process made it meanwhile.
	}
	var name string
	if err := c.get("SELECT name FROM sqlite_schema", nil, &name); !errors.Is(err, sql.ErrNoRows) {
		return errors.Join(errNotAStore, err)
	}
	script := fmt.Sprintf(`
PRAGMA page_size = %d;
PRAGMA auto_vacuum = INCREMENTAL;
PRAGMA journal_mode = WAL;
BEGIN IMMEDIATE;
%s %s
INSERT INTO counters VALUES ('index_format', %d);
PRAGMA application_id = %d;
PRAGMA user_version = %d;
COMMIT`, pageSize, truthSchema, derivedSchema(), indexFormat, applicationID, storeFormat())
	if s.options.Temporary {
		return c.script(script)
	}
	return c.pages.Rewrite(func() error { return c.script(script) })
}

// counters are the store's running numbers.
type counters struct {
	indexFormat int64
	generation  int64 // grows with each commit that changes what a snapshot may keep
	revision    int64 // grows with each document added, changed, renamed or removed
	document    int64 // the last IDs given out, never to be used again
	block       int64
	segment     int64
}

func (n *counters) byName() map[string]*int64 {
	return map[string]*int64{
		"index_format": &n.indexFormat, "generation": &n.generation, "revision": &n.revision,
		"document": &n.document, "block": &n.block, "segment": &n.segment,
	}
}

func readCounters(c *connection) (counters, error) {
	var n counters
	var name string
	var value int64
	fields := n.byName()
	err := c.each("SELECT name, value FROM counters", nil, []any{&name, &value}, func() error {
		if field := fields[name]; field != nil {
			*field = value
		}
		return nil
	})
	return n, err
}

func (n *counters) write(c *connection) error {
	for name, value := range n.byName() {
		if err := c.exec("INSERT OR REPLACE INTO counters VALUES (?, ?)", name, *value); err != nil {
			return err
		}
	}
	return nil
}
