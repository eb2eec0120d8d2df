package store

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"modernc.org/sqlite"

	"xmledge/store/internal/pages"
)

// Rescue says how to make a sound store of a damaged one. Each of its functions must be set.
type Rescue struct {
	// Reindex must Rebuild the new store, whose truth has been copied.
	Reindex func(*Writer) error
	// Lost is told of each part of the truth that is left behind, and Unverified
	// of each that is kept although it lay on a damaged page.
	Lost, Unverified func(what string)
	// Trust takes each row that can be read as it is, for pages that another client has changed on purpose.
	Trust bool
}

// ErrTruthDamaged reports damage that Mend cannot undo without a loss.
var ErrTruthDamaged = errors.New("part of what cannot be made again is damaged, so nothing has been changed")

// Mend repairs the file of a store that need not be able to open. Pages that can be corrected
// are written again. For worse damage it makes a new store beside the old one, and reports that it
// has reindexed. It copies that back in one transaction, so other processes may have the store open.
func Mend(ctx context.Context, path string, r Rescue) (reindexed bool, err error) {
	s := &Store{}
	if s.path, err = locate(path, false); err == nil {
		reindexed, err = s.mend(ctx, r)
	}
	if err != nil {
		return false, fmt.Errorf("store %s: %w", path, err)
	}
	return reindexed, nil
}

func (s *Store) mend(ctx context.Context, r Rescue) (reindexed bool, err error) {
	unlock, err := s.lock(ctx)
	if err != nil {
		return false, err
	}
	defer unlock()
	_ = s.adopt() // That lets single bits be corrected, if the store can be opened at all.
	e, err := s.examine(ctx)
	if err != nil {
		return false, err
	}
	defer e.close()
	if _, err := e.format(); err == errEmptyFile {
		return false, nil
	} else if err != nil {
		return false, err
	}
	if e.isCorrectable() {
		return false, e.correct()
	}
	folder, prefix := filepath.Dir(s.path), "."+filepath.Base(s.path)+"-mending-"
	removeAllWith(folder, prefix) // A mending that was killed has left its copy.
	return true, withPartialFile(folder, prefix, func(partial string) error {
		whole, lost := true, r.Lost
		r.Lost = func(what string) {
			whole = false
			lost(what)
		}
		if err := e.copyTruth(ctx, partial, r); err != nil || !whole {
			return cmp.Or(err, ErrTruthDamaged)
		}
		if err := reindex(ctx, partial, r); err != nil {
			return err
		}
		return e.replaceWith(partial)
	})
}

func removeAllWith(folder, prefix string) {
	entries, _ := os.ReadDir(folder)
	for _, entry := range entries {
		if strings.HasPrefix(entry.Name(), prefix) {
			os.Remove(filepath.Join(folder, entry.Name()))
		}
	}
}

// Salvage saves what is sound in a store, which need not be able to open, to a new one.
// The old store is only read. The new one appears whole or not at all.
func Salvage(ctx context.Context, path, file string, r Rescue) error {
	path, err := locate(path, false)
	if err != nil {
		return err
	}
	return writeNewFile("salvage", file, func(partial string) error {
		e, err := (&Store{path: path}).examine(ctx)
		if err != nil {
			return err
		}
		defer e.close()
		if err := e.copyTruth(ctx, partial, r); err != nil {
			return err
		}
		return reindex(ctx, partial, r)
	})
}

// reindex leaves the store whole in its one file.
func reindex(ctx context.Context, path string, r Rescue) error {
	s, err := open(ctx, path, Options{})
	if err != nil {
		return err
	}
	defer s.Close()
	w, err := s.Write(ctx)
	if err != nil {
		return err
	}
	defer w.Abort()
	if err := r.Reindex(w); err != nil {
		return err
	}
	if err := w.Maintain(ctx); err != nil {
		return err
	}
	return errors.Join(w.Close(), s.Close())
}

var errEmptyFile = errors.New("the file is empty")

// format takes the format to be today's if the page that gives it is broken.
func (e *examination) format() (int64, error) {
	if e.faults[1] == pages.Broken {
		return storeFormat(), nil
	}
	var size int64
	application, format, err := readFormat(e.connection)
	switch err = cmp.Or(err, e.get("PRAGMA page_count", nil, &size)); {
	case err != nil:
		return 0, err
	case size == 0:
		return 0, errEmptyFile
	case application != applicationID:
		return 0, errNotAStore
	case compareFormat(format) == errOlderFormat:
		return format, nil
	}
	return format, compareFormat(format)
}

// isCorrectable reports whether the file is sound as it reads.
func (e *examination) isCorrectable() bool {
	if e.hasBrokenPage() {
		return false
	}
	sound := true
	// The check may also fail for want of a function that another client's index uses.
	err := e.verifyTrees(func(string) { sound = false })
	return sound && !errors.Is(err, ErrDamaged)
}

func (e *examination) correct() error {
	if len(e.faults) == 0 {
		return nil
	}
	if err := e.script("ROLLBACK; PRAGMA synchronous = FULL; BEGIN IMMEDIATE"); err != nil {
		return err
	}
	for page := range e.faults {
		if err := e.rewritePage(page); err != nil {
			return err
		}
	}
	return e.script("COMMIT")
}

// replaceWith overwrites every page with those of another store.
func (e *examination) replaceWith(path string) error {
	if err := e.script("ROLLBACK"); err != nil {
		return err
	}
	type restorer interface {
		NewRestore(uri string) (*sqlite.Backup, error)
	}
	return e.explain(e.pages.Rewrite(func() error {
		return e.conn.Raw(func(driver any) error {
			restore, err := driver.(restorer).NewRestore((&Store{path: path}).uri(unlockedFile))
			if err != nil {
				return err
			}
			_, err = restore.Step(-1)
			return cmp.Or(err, restore.Finish())
		})
	}))
}
