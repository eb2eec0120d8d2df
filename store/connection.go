package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"

	"xmledge/store/internal/pages"
)

// connection is one SQLite connection with its prepared statements. Its calls
// take no context: a cancellable one costs a goroutine each, and all are short.
type connection struct {
	path, mode string
	pages      *pages.VFS
	db         *sql.DB // has only this connection, since each has a VFS of its own
	conn       *sql.Conn
	statements map[string]*sql.Stmt
	fewPages   bool  // see keepFewPages
	exemptAsOf int64 // the data_version for which pages.Exempt was worked out
}

func (c *connection) prepare(query string) (*sql.Stmt, error) {
	statement := c.statements[query]
	if statement == nil {
		var err error
		if statement, err = c.conn.PrepareContext(context.Background(), query); err != nil {
			return nil, c.explain(err)
		}
		c.statements[query] = statement
	}
	return statement, nil
}

// script runs several statements, without keeping them prepared.
func (c *connection) script(statements string) error {
	_, err := c.conn.ExecContext(context.Background(), statements)
	return c.explain(err)
}

func (c *connection) exec(query string, args ...any) error {
	statement, err := c.prepare(query)
	if err != nil {
		return err
	}
	_, err = statement.Exec(args...)
	return c.explain(err)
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
		return c.explain(err)
	}
	defer rows.Close()
	for rows.Next() {
		if err := rows.Scan(columns...); err != nil {
			return c.explain(err)
		}
		if err := visit(); err == errEnough {
			return nil
		} else if err != nil {
			return err
		}
	}
	return c.explain(rows.Err())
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
	defer c.pages.Close()
	return errors.Join(c.conn.Close(), c.db.Close())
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
