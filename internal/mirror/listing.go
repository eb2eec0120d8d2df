package mirror

import (
	"errors"
	"path/filepath"
	"strings"

	"xmledge/store"
)

const (
	separator = string(filepath.Separator)
	pageRows  = 2000
)

// A listing goes through the stored files at and under a path, in order. Each
// page has its own snapshot: a long one would make the write-ahead log grow.
type listing struct {
	store  *store.Store
	path   string
	page   []store.File
	after  string // the last path read; "" before the first page
	isLast bool
	err    error
}

func newListing(st *store.Store, path string) *listing { return &listing{store: st, path: path} }

// current returns nil at the end, or after an error.
func (l *listing) current() *store.File {
	if len(l.page) == 0 && !l.isLast && l.err == nil {
		l.err = l.readPage()
	}
	if len(l.page) == 0 || l.err != nil {
		return nil
	}
	return &l.page[0]
}

func (l *listing) advance() { l.page = l.page[1:] }

func (l *listing) readPage() error {
	snapshot, err := l.store.Snapshot()
	if err != nil {
		return err
	}
	defer snapshot.Close()
	prefix := strings.TrimSuffix(l.path, separator) + separator
	if l.after == "" && prefix != l.path {
		if file, err := snapshot.File(l.path); err == nil {
			l.page = append(l.page, file)
		} else if !errors.Is(err, store.ErrNoDocument) {
			return err
		}
	}
	for file, err := range snapshot.FilesAfter(prefix, l.after) {
		if err != nil {
			return err
		}
		if l.page, l.after = append(l.page, file), file.Path; len(l.page) >= pageRows {
			return nil
		}
	}
	l.isLast = true
	return nil
}
