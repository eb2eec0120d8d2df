package store

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

// Backup writes a consistent copy of the store to a new file, while writers go
// on. The file appears whole or not at all.
func (s *Store) Backup(ctx context.Context, file string) error {
	if _, err := os.Lstat(file); !errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("backup: %s is already there: name a new file", file)
	}
	if err := s.backup(ctx, file); err != nil {
		return fmt.Errorf("backup to %s: %w", file, err)
	}
	return nil
}

// Copy is Backup for a store that need not be open, and may be of any format.
func Copy(ctx context.Context, path, file string) error {
	path, err := locate(path, false)
	if err != nil {
		return err
	}
	return (&Store{path: path}).Backup(ctx, file)
}

func (s *Store) backup(ctx context.Context, file string) error {
	folder, err := filepath.Abs(filepath.Dir(file))
	if err != nil {
		return err
	}
	partial, err := os.CreateTemp(folder, ".xmledge-backup-*")
	if err != nil {
		return err
	}
	defer os.Remove(partial.Name())
	defer partial.Close()
	err = s.inAnyMode(func(mode string) error {
		return s.withConnection(mode, func(c *connection) error { return copyInto(ctx, c, partial.Name()) })
	})
	if err != nil {
		return err
	}
	if err := errors.Join(partial.Sync(), partial.Close()); err != nil {
		return err
	}
	return os.Rename(partial.Name(), file)
}

func copyInto(ctx context.Context, c *connection, file string) error {
	if application, _, err := readFormat(c); err != nil || application != applicationID {
		return cmp.Or(err, errNotAStore)
	}
	_, err := c.conn.ExecContext(ctx, "VACUUM INTO ?", file)
	return explain(err)
}
