package store

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"

	"modernc.org/sqlite"
	codes "modernc.org/sqlite/lib"

	"xmledge/store/internal/pages"
	"xmledge/store/internal/wire"
)

// ErrDamaged is wrapped by errors about stored bytes that fail their checks.
var ErrDamaged = wire.ErrDamaged

const runCheck = ": run `xmledge check`"

func damaged(format string, args ...any) error {
	return fmt.Errorf("%w in %s"+runCheck, ErrDamaged, fmt.Sprintf(format, args...))
}

// sqliteCode returns the primary result code of an error from SQLite, or 0.
func sqliteCode(err error) int { return extendedCode(err) & 0xff }

func extendedCode(err error) int {
	if cause, ok := errors.AsType[*sqlite.Error](err); ok {
		return cause.Code()
	}
	return 0
}

var errChangedUnderReader = errors.New("another user wrote to the store while it was being read: try again. A reader who may not write in the store's folder cannot hold writers off")

// explain adds to SQLite's errors what the user can do about them.
func (c *connection) explain(err error) error {
	switch extendedCode(err) {
	case pages.CodeDamaged:
		return damaged("a page of the store's file")
	case pages.CodeChanged:
		return errChangedUnderReader
	}
	switch sqliteCode(err) {
	case codes.SQLITE_FULL:
		return fmt.Errorf("the store's disk is full; what was saved before is safe: free some space and try again (%w)", err)
	case codes.SQLITE_READONLY:
		return fmt.Errorf("the store is read-only: %s (%w)", obstacle(c.path), err)
	case codes.SQLITE_IOERR:
		return fmt.Errorf("the store's disk failed or is full; what was saved before is safe (%w)", err)
	case codes.SQLITE_CANTOPEN:
		return fmt.Errorf("the store cannot be opened: %s (%w)", obstacle(c.path), err)
	case codes.SQLITE_NOTADB:
		return errNotAStore
	case codes.SQLITE_CORRUPT:
		return fmt.Errorf("%w in the store's file (%w)"+runCheck, ErrDamaged, err)
	}
	return err
}

// obstacle names the first of a store's files that this user may not write, with the remedy.
func obstacle(store string) string {
	for _, path := range []string{store, store + "-wal", store + "-shm", filepath.Dir(store)} {
		if reason := whyUnwritable(path); reason != "" {
			return reason
		}
	}
	return "check the permissions of its file and folder, and that its disk is not full"
}

// whyUnwritable does not open the file, since closing it would drop SQLite's locks.
func whyUnwritable(path string) string {
	info, err := os.Stat(path)
	if err == nil {
		err = mayWrite(path, info)
	}
	switch {
	case errors.Is(err, syscall.EROFS):
		return path + " is on a read-only disk"
	case info == nil || !errors.Is(err, fs.ErrPermission):
		return ""
	}
	if owner := otherOwner(info); owner != "" {
		return fmt.Sprintf("%s belongs to %s: run as that user, or give it to this one with chown", path, owner)
	}
	return fmt.Sprintf("%s has the mode %v: make it writable with chmod", path, info.Mode().Perm())
}
