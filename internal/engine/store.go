package engine

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"xmledge/indexers"
	"xmledge/store"
	"xmledge/watch"
)

// StorePath returns the absolute path of the store, which need not exist, or a *NoStoreError if there is no place for one.
func (e *Engine) StorePath() (string, error) {
	if e.noPath != nil {
		return "", &NoStoreError{noPath: e.noPath}
	}
	return e.path, nil
}

// NoStoreError reports a store that has not been made yet.
type NoStoreError struct {
	Path   string
	noPath error
}

func (e *NoStoreError) Error() string {
	if e.noPath != nil {
		return e.cause()
	}
	return e.cause() + "\n" + firstSteps
}

func (e *NoStoreError) cause() string {
	if e.noPath != nil {
		return e.noPath.Error()
	}
	return fmt.Sprintf("there is no store at %s yet", e.Path)
}

const firstSteps = `Add some files first:
  xmledge index FOLDER    index them once
  xmledge watch FOLDER    index them and follow their changes
Or add --in PATH to a query or search, to answer from files without a store.`

// Store returns the store, to read, or a *NoStoreError. The engine closes it.
func (e *Engine) Store() (*store.Store, error) { return e.open(e.options.Context, false) }

// Snapshot begins reading the store, or returns a *NoStoreError. Close it soon.
func (e *Engine) Snapshot() (*store.Snapshot, error) {
	opened, err := e.Store()
	if err != nil {
		return nil, err
	}
	return opened.Snapshot()
}

// open returns a store in today's formats: the user's own, or if that cannot be upgraded a copy.
func (e *Engine) open(ctx context.Context, create bool) (_ *store.Store, err error) {
	e.opening.Lock()
	defer e.opening.Unlock()
	err = e.openOwn(ctx, create)
	if _, blocked := errors.AsType[*store.UpgradeError](err); blocked {
		e.store, err = e.openCopy(ctx, err)
	}
	return e.store, err
}

// openToWrite is like open, but never returns a copy.
func (e *Engine) openToWrite(ctx context.Context, create bool) (*store.Store, error) {
	e.opening.Lock()
	defer e.opening.Unlock()
	if err := cmp.Or(e.notUpgraded, e.openOwn(ctx, create)); err != nil {
		return nil, err
	}
	return e.store, nil
}

// openOwn opens the user's store, unless a store is open. The caller holds e.opening.
func (e *Engine) openOwn(ctx context.Context, create bool) (err error) {
	if _, err := e.StorePath(); err != nil || e.store != nil {
		return err
	}
	options := store.Options{Create: create}
	if e.options.Temporary {
		options = store.Options{Create: true, Temporary: true, Lazy: &store.LazyIndexes{Build: e.completeIndexes}}
	}
	e.store, err = e.openUpgraded(ctx, e.path, options)
	if watch.Absent(err) && !create && !errors.As(err, new(*store.UpgradeError)) {
		return &NoStoreError{Path: e.path}
	}
	return err
}

// IsLocked is isLocked for a path, which may be a link.
func (e *Engine) IsLocked(path string) bool {
	info, err := os.Stat(path)
	return err == nil && e.isLocked(info)
}

// completeIndexes runs inside a query, and so leaves some of the memory to that.
func (e *Engine) completeIndexes(from *store.Snapshot, into *store.Writer) error {
	options := e.indexing(nil)
	options.Memory -= e.Budget().Cache
	return indexers.Complete(e.options.Context, from, into, options)
}

// isLocked reports whether SQLite holds locks on a file, which opening and closing it would drop.
func (e *Engine) isLocked(file fs.FileInfo) bool {
	path, err := filepath.EvalSymlinks(e.path)
	if err != nil {
		return false
	}
	for _, suffix := range []string{"", "-shm"} {
		if own, err := os.Stat(path + suffix); err == nil && os.SameFile(own, file) {
			return true
		}
	}
	return false
}
