package store

import (
	"context"
	"database/sql"
	"errors"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"strings"

	codes "modernc.org/sqlite/lib"

	"xmledge/store/internal/pages"
)

// Connections share the index of the write-ahead log through the -shm file, so even a
// reader usually writes. These are the ways to open a store, as parameters of its URI.
const (
	readWrite = "mode=rw"
	// privateIndex uses the -shm file only for its locks, and so needs no room on the disk.
	privateIndex = "mode=ro&readonly_shm=1"
	// The last two take no locks, and so need no -shm file. One is for a store with a log, and one without.
	unlockedLog  = "mode=ro&_pragma=locking_mode(EXCLUSIVE)"
	unlockedFile = "mode=ro&immutable=1"
)

const busyTimeout = "30000" // milliseconds

// dial opens a connection, and reads nothing yet.
func (s *Store) dial(mode string) (*connection, error) {
	vfs, err := pages.New()
	if err != nil {
		return nil, err
	}
	if mode == unlockedLog || mode == unlockedFile {
		vfs.Unchanged = unchanged(s.path)
	}
	c := &connection{path: s.path, mode: mode, pages: vfs, statements: map[string]*sql.Stmt{}}
	c.db = sql.OpenDB(connector(s.uri(mode + "&vfs=" + vfs.Name())))
	if c.conn, err = c.db.Conn(context.Background()); err != nil {
		c.db.Close()
		vfs.Close()
		return nil, c.explain(err)
	}
	return c, nil
}

func (s *Store) uri(parameters string) string {
	// Without fullfsync, a sync on macOS ends at the drive's cache. Elsewhere it changes nothing.
	parameters += "&_pragma=busy_timeout(" + busyTimeout + ")&_pragma=fullfsync(ON)"
	if s.options.Temporary {
		parameters += "&_pragma=synchronous(OFF)"
	}
	return fileURI(s.path, parameters)
}

func fileURI(path, parameters string) string {
	if path = filepath.ToSlash(path); !strings.HasPrefix(path, "/") {
		path = "/" + path
	}
	return (&url.URL{Scheme: "file", Path: path, RawQuery: parameters}).String()
}

// unchanged returns a test of whether a file is still as it is now.
func unchanged(path string) func() bool {
	before, beforeErr := os.Stat(path)
	return func() bool {
		now, err := os.Stat(path)
		return beforeErr == nil && err == nil && now.Size() == before.Size() && now.ModTime().Equal(before.ModTime())
	}
}

// dialAnd opens a connection and calls first with it. If that fails, it closes the connection.
func (s *Store) dialAnd(mode string, first func(*connection) error) (*connection, error) {
	c, err := s.dial(mode)
	if err != nil {
		return nil, err
	}
	if err := first(c); err != nil {
		c.close()
		return nil, err
	}
	return c, nil
}

// withConnection calls use with a connection of its own, to a store of any format.
func (s *Store) withConnection(mode string, use func(*connection) error) error {
	c, err := s.dialAnd(mode, use)
	if err != nil {
		return err
	}
	return c.close()
}

// dialToRead is dialAnd in the best mode that the disk and the permissions allow.
func (s *Store) dialToRead(first func(*connection) error) (*connection, error) {
	c, usual := s.dialAnd(readWrite, first)
	if !cannotWrite(usual) {
		return c, usual
	}
	c, err := s.dialAnd(privateIndex, first)
	if cannotWrite(err) {
		mode := unlockedLog
		if log, err := os.Stat(s.path + "-wal"); errors.Is(err, fs.ErrNotExist) || err == nil && log.Size() == 0 {
			mode = unlockedFile
		}
		c, err = s.dialAnd(mode, first)
	}
	if cannotWrite(err) {
		return nil, usual
	}
	return c, err
}

// readHeader has SQLite open all the files that it needs in order to read.
func readHeader(c *connection) error { return c.script("PRAGMA schema_version") }

// cannotWrite reports whether an error may come of a full or read-only disk, or of permissions.
func cannotWrite(err error) bool {
	switch sqliteCode(err) {
	case codes.SQLITE_READONLY, codes.SQLITE_CANTOPEN, codes.SQLITE_FULL, codes.SQLITE_IOERR:
		return true
	}
	return false
}
