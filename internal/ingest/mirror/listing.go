package mirror

import (
	"errors"
	"iter"
	"path/filepath"
	"strings"

	"xmledge/store"
)

const (
	separator = string(filepath.Separator)
	pageRows  = 2048
)

// A listing goes through the stored files at and under a path, in order. Each
// page has its own snapshot: a long one would make the write-ahead log grow.
// The next page is read while this one is used, so it must be closed.
type listing struct {
	store *store.Store
	path  string
	which selection
	page
	ahead chan page // nil if this page is the last
}

// A selection is Snapshot.FilesAfter or Snapshot.FilesOnDisk.
type selection func(s *store.Snapshot, prefix, after string) iter.Seq2[store.File, error]

type page struct {
	files []store.File
	err   error
}

func newListing(st *store.Store, path string, which selection) *listing {
	l := &listing{store: st, path: path, which: which}
	l.turnTo(l.read("", nil, pageRows))
	return l
}

// current returns nil at the end, or after an error.
func (l *listing) current() *store.File {
	if len(l.files) == 0 && l.ahead != nil {
		l.turnTo(<-l.ahead)
	}
	if len(l.files) == 0 {
		return nil
	}
	return &l.files[0]
}

func (l *listing) advance() { l.files = l.files[1:] }

func (l *listing) close() {
	if l.ahead != nil {
		<-l.ahead
	}
}

func (l *listing) turnTo(p page) {
	if l.page, l.ahead = p, nil; len(p.files) < pageRows {
		return
	}
	ahead, after := make(chan page, 1), p.files[pageRows-1].Path
	go func() { ahead <- l.read(after, make([]store.File, 0, pageRows), pageRows) }()
	l.ahead = ahead
}

// read appends a page of some rows that follows a path, or the first page if that is "".
func (l *listing) read(after string, files []store.File, rows int) page {
	snapshot, err := l.store.Snapshot()
	if err != nil {
		return page{err: err}
	}
	defer snapshot.Close()
	prefix := strings.TrimSuffix(l.path, separator) + separator
	if after == "" && prefix != l.path {
		if file, err := snapshot.File(l.path); err == nil {
			files = append(files, file)
		} else if !errors.Is(err, store.ErrNoDocument) {
			return page{err: err}
		}
	}
	for file, err := range l.which(snapshot, prefix, after) {
		if err != nil {
			return page{err: err}
		}
		if files = append(files, file); len(files) >= rows {
			break
		}
	}
	return page{files: files}
}

// eachFile visits a listing's files.
func eachFile(st *store.Store, path string, which selection, visit func(*store.File) error) error {
	files := newListing(st, path, which)
	defer files.close()
	for ; files.current() != nil; files.advance() {
		if err := visit(files.current()); err != nil {
			return err
		}
	}
	return files.err
}

// holdsAny reports whether the store has a file at or under a path.
func holdsAny(st *store.Store, path string) bool {
	return len((&listing{store: st, path: path, which: (*store.Snapshot).FilesOnDisk}).read("", nil, 1).files) > 0
}
