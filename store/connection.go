package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"

	"modernc.org/sqlite"
	codes "modernc.org/sqlite/lib"

	"xmledge/store/internal/wire"
)

// connection is one SQLite connection with its prepared statements. Its calls
// take no context: a cancellable one costs a goroutine each, and all are short.
type connection struct {
	conn       *sql.Conn
	statements map[string]*sql.Stmt
}

func newConnection(db *sql.DB) (*connection, error) {
	conn, err := db.Conn(context.Background())
	if err != nil {
		return nil, explain(err)
	}
	return &connection{conn, map[string]*sql.Stmt{}}, nil
}

func (c *connection) prepare(query string) (*sql.Stmt, error) {
	statement := c.statements[query]
	if statement == nil {
		var err error
		if statement, err = c.conn.PrepareContext(context.Background(), query); err != nil {
			return nil, explain(err)
		}
		c.statements[query] = statement
	}
	return statement, nil
}

// script runs several statements, without keeping them prepared.
func (c *connection) script(statements string) error {
	_, err := c.conn.ExecContext(context.Background(), statements)
	return explain(err)
}

func (c *connection) exec(query string, args ...any) error {
	statement, err := c.prepare(query)
	if err != nil {
		return err
	}
	_, err = statement.Exec(args...)
	return explain(err)
}

// each scans every row into columns and calls visit, which may run other
// statements but not this one.
func (c *connection) each(query string, args, columns []any, visit func() error) error {
	statement, err := c.prepare(query)
	if err != nil {
		return err
	}
	rows, err := statement.Query(args...)
	if err != nil {
		return explain(err)
	}
	defer rows.Close()
	for rows.Next() {
		if err := rows.Scan(columns...); err != nil {
			return explain(err)
		}
		if err := visit(); err == errEnough {
			return nil
		} else if err != nil {
			return err
		}
	}
	return explain(rows.Err())
}

// errEnough ends each early, without an error.
var errEnough = errors.New("enough rows")

// get scans the first row, or returns sql.ErrNoRows.
func (c *connection) get(query string, args []any, columns ...any) error {
	missing := sql.ErrNoRows
	err := c.each(query, args, columns, func() error {
		missing = nil
		return errEnough
	})
	if err != nil {
		return err
	}
	return missing
}

func (c *connection) close() error {
	for _, statement := range c.statements {
		statement.Close()
	}
	return c.conn.Close()
}

// blob is a column's bytes as the driver made them, without a second copy.
type blob []byte

// Scan implements sql.Scanner.
func (b *blob) Scan(value any) error {
	switch value := value.(type) {
	case []byte:
		*b = value
	case string:
		*b = blob(value)
	case nil:
		*b = nil
	default:
		return fmt.Errorf("%w: got a %T, want bytes", ErrDamaged, value)
	}
	return nil
}

// ErrDamaged is wrapped by errors about stored bytes that fail their checks.
var ErrDamaged = wire.ErrDamaged

const runCheck = ": run `xmledge check`"

func damaged(format string, args ...any) error {
	return fmt.Errorf("%w in %s"+runCheck, ErrDamaged, fmt.Sprintf(format, args...))
}

// sqliteCode returns the primary code of an error from SQLite, and 0 for any other.
func sqliteCode(err error) int {
	if cause, ok := errors.AsType[*sqlite.Error](err); ok {
		return cause.Code() & 0xff
	}
	return 0
}

// explain adds to SQLite's errors what the user can do about them.
func explain(err error) error {
	switch sqliteCode(err) {
	case codes.SQLITE_FULL:
		return fmt.Errorf("the store's disk is full; what was saved before is safe: free some space and try again (%w)", err)
	case codes.SQLITE_READONLY:
		return fmt.Errorf("the store is read-only: check the permissions of its file and folder (%w)", err)
	case codes.SQLITE_IOERR:
		return fmt.Errorf("the store's disk failed or is full; what was saved before is safe (%w)", err)
	case codes.SQLITE_CANTOPEN:
		return fmt.Errorf("the store cannot be opened: check the permissions of its file and folder (%w)", err)
	case codes.SQLITE_NOTADB:
		return errNotAStore
	case codes.SQLITE_CORRUPT:
		return fmt.Errorf("%w in the store's file: restore a backup, or delete it and index again (%w)", ErrDamaged, err)
	}
	return err
}
