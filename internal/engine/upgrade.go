package engine

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"

	"xmledge/indexers"
	"xmledge/internal/engine/presence"
	"xmledge/internal/ingest/mirror"
	"xmledge/store"
)

// openUpgraded opens a store, and brings its truth and its indexes to today's formats.
// If it may not, the error is a *store.UpgradeError and the store is as it was.
func (e *Engine) openUpgraded(ctx context.Context, path string, options store.Options) (*store.Store, error) {
	options.CacheBytes = e.Budget().Cache
	st, err := store.OpenContext(ctx, path, options)
	if err != nil {
		return nil, err
	}
	e.cached.Store(st)
	if err := e.upgradeIndexes(ctx, st); err != nil {
		return nil, errors.Join(fmt.Errorf("store %s: %w", path, err), st.Close())
	}
	return st, nil
}

// upgradeIndexes rebuilds indexes that another release wrote. Views follow by revision when they are next read.
func (e *Engine) upgradeIndexes(ctx context.Context, st *store.Store) error {
	if size, err := outdatedSize(st); size == nil {
		return err
	}
	w, err := st.Write(ctx)
	if err != nil {
		return cmp.Or(context.Cause(ctx), error(&store.UpgradeError{Cause: err}))
	}
	defer w.Abort()
	size, err := outdatedSize(st) // Whoever had the writer before may have done it.
	if size == nil {
		return err
	}
	// A daemon of this release would have upgraded the store, so this one needs the old indexes.
	if daemon, running := presence.Read(st.Path()); running && daemon.PID != os.Getpid() {
		return &store.UpgradeError{Cause: fmt.Errorf("the daemon of another release (process %d) is using it: restart that", daemon.PID)}
	}
	if err := e.rebuildShowingProgress(ctx, w, *size); err != nil {
		if ctx.Err() == nil && !errors.Is(err, store.ErrDamaged) {
			err = &store.UpgradeError{Cause: err} // The disk may be full or read-only.
		}
		return err
	}
	return w.Close()
}

// outdatedSize returns how much there is to index again, or nil if the indexes are current.
func outdatedSize(st *store.Store) (*mirror.Progress, error) {
	snapshot, err := st.Snapshot()
	if err != nil {
		return nil, err
	}
	defer snapshot.Close()
	if snapshot.HasCurrentIndexes() {
		return nil, nil
	}
	var size mirror.Progress
	for file, err := range snapshot.Files("") {
		if err != nil {
			return nil, err
		}
		if file.Revision != 0 {
			size.TotalFiles, size.TotalBytes = size.TotalFiles+1, size.TotalBytes+file.Size
		}
	}
	return &size, nil
}

func (e *Engine) rebuildShowingProgress(ctx context.Context, w *store.Writer, progress mirror.Progress) error {
	options := e.indexing(func(outcome indexers.Outcome) {
		if progress.Files++; outcome.Failure != nil {
			e.options.Log(fmt.Sprintf("%s: its stored copy cannot be read, so index it again: %s", outcome.Path, outcome.Failure.Message))
		}
	})
	if show := e.options.Upgrading; show != nil {
		defer show(mirror.Progress{})
		options.Progress = func(bytes int64) {
			progress.Bytes += bytes
			show(progress)
		}
	}
	return indexers.Rebuild(ctx, w, options)
}

// openCopy lets a store that cannot be upgraded answer all the same, at the cost of reading all of it.
// The caller holds e.opening.
func (e *Engine) openCopy(ctx context.Context, notUpgraded error) (st *store.Store, err error) {
	e.options.Log(fmt.Sprintf("%v; meanwhile answers come from a temporary copy, which is slow to make", notUpgraded))
	path, err := e.scratchFile()
	if err == nil {
		err = store.Copy(ctx, e.path, path)
	}
	if err == nil {
		st, err = e.openUpgraded(ctx, path, store.Options{Temporary: true})
	}
	if err != nil {
		return nil, errors.Join(err, e.Discard())
	}
	e.notUpgraded = notUpgraded
	return st, nil
}
