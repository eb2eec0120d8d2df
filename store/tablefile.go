package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"path/filepath"
)

// TableFile is a new SQLite file of plain tables, for other programs. It is no store, and is of no use until it is closed.
type TableFile struct {
	db   *sql.DB
	conn *sql.Conn
}

// CreateTableFile begins a file, which must not exist.
func CreateTableFile(path string) (*TableFile, error) {
	path, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	db := sql.OpenDB(connector(fileURI(path, "_pragma=journal_mode(OFF)&_pragma=synchronous(OFF)")))
	conn, err := db.Conn(context.Background())
	if err == nil {
		_, err = conn.ExecContext(context.Background(), "BEGIN")
	}
	if err != nil {
		return nil, errors.Join(err, db.Close())
	}
	return &TableFile{db, conn}, nil
}

// Add writes a table with all its columns, and an index on the one that refers to its parent.
func (f *TableFile) Add(ctx context.Context, table SQLTable) error {
	if err := table.create(ctx, f.conn, true); err != nil {
		return err
	}
	all, hasParent := make([]int, len(table.Columns)), false
	for i, column := range table.Columns {
		all[i], hasParent = i, hasParent || column.Name == "_parent" && table.Parent != ""
	}
	err := table.fill(ctx, f.conn, true, all)
	if err == nil && hasParent {
		// No element's name has a space.
		_, err = f.conn.ExecContext(ctx, fmt.Sprintf("CREATE INDEX %s ON %s (_parent)", quote(table.Name+" by parent"), quote(table.Name)))
	}
	return err
}

// Close finishes the file, if it is complete.
func (f *TableFile) Close(complete bool) (err error) {
	if complete {
		_, err = f.conn.ExecContext(context.Background(), "COMMIT")
	}
	return errors.Join(err, f.conn.Close(), f.db.Close())
}
