package store

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"xmledge/internal/disk"
	"xmledge/store/internal/pages"
)

// Backup writes a consistent copy of the store to a new file, while writers go
// on. The file appears whole or not at all, and is on the disk when Backup returns.
func (s *Store) Backup(ctx context.Context, file string) error {
	return writeNewFile("backup", file, func(partial string) error {
		c, err := s.dialToRead(readHeader)
		if err != nil {
			return err
		}
		defer c.close()
		return copyInto(ctx, c, partial)
	})
}

// Copy is Backup for a store that need not be open, and may be of any format.
func Copy(ctx context.Context, path, file string) error {
	path, err := locate(path, false)
	if err != nil {
		return err
	}
	return (&Store{path: path}).Backup(ctx, file)
}

// writeNewFile has fill write to an empty file, which then gets its name.
func writeNewFile(operation, file string, fill func(partial string) error) error {
	if _, err := os.Lstat(file); !errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("%s: %s is already there: name a new file", operation, file)
	}
	// SQLite would apply the log to the new file.
	if log, err := os.Lstat(file + "-wal"); err == nil && log.Size() > 0 {
		return fmt.Errorf("%s: %s-wal is left from another store: remove it, or name another file", operation, file)
	}
	folder, err := filepath.Abs(filepath.Dir(file))
	if err == nil {
		err = withPartialFile(folder, ".xmledge-partial-", func(partial string) error {
			if err := cmp.Or(fill(partial), syncFile(partial)); err != nil {
				return err
			}
			return os.Rename(partial, file)
		})
	}
	if err == nil {
		err = disk.SyncFolder(folder)
	}
	if err != nil {
		return fmt.Errorf("%s to %s: %w", operation, file, err)
	}
	return nil
}

// withPartialFile calls use with an empty file for a store, and then removes whatever is left of that.
func withPartialFile(folder, prefix string, use func(partial string) error) error {
	partial, err := os.CreateTemp(folder, prefix+"*")
	if err != nil {
		return err
	}
	for _, suffix := range []string{"", "-wal", "-shm", "-journal", "-lock"} {
		defer os.Remove(partial.Name() + suffix)
	}
	if err := partial.Close(); err != nil {
		return err
	}
	return use(partial.Name())
}

func syncFile(path string) error {
	file, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	return errors.Join(file.Sync(), file.Close())
}

func copyInto(ctx context.Context, c *connection, file string) error {
	if application, _, err := readFormat(c); err != nil || application != applicationID {
		return cmp.Or(err, errNotAStore)
	}
	vacuum := func() error {
		_, err := c.conn.ExecContext(ctx, writeFreedPages+"VACUUM INTO ?", file)
		return c.explain(err)
	}
	if c.pages.State() == pages.Plain {
		return vacuum()
	}
	if err := c.exemptForeignTables(); err != nil {
		return err
	}
	if err := c.refuseAlteredPages(); err != nil {
		return err
	}
	return c.pages.Rewrite(vacuum)
}

// refuseAlteredPages keeps a copy's checksums from vouching for damage in a Foreign file.
func (c *connection) refuseAlteredPages() error {
	if c.pages.State() != pages.Foreign {
		return nil
	}
	if err := c.script("BEGIN"); err != nil {
		return err
	}
	_, altered, err := c.unsealedPages()
	if len(altered) > 0 {
		err = damaged("page %d of the store's file", altered[0])
	}
	return cmp.Or(err, c.script("ROLLBACK"))
}
