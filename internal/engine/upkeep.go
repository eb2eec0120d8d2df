package engine

import (
	"context"
	"errors"
	"os"

	"xmledge/indexers"
	"xmledge/internal/engine/presence"
	"xmledge/langs"
	"xmledge/store"
	"xmledge/watch"
)

// Upkeep reports on the store as a whole, and looks after it.
type Upkeep struct{ engine *Engine }

// Check reads the whole store and passes each problem to report. A store too
// damaged to open is a problem, not an error.
func (u Upkeep) Check(ctx context.Context, report func(problem string)) error {
	err := u.engine.Read(func(env *langs.Env) error { return env.Snapshot.Check(ctx, report) })
	if errors.Is(err, store.ErrDamaged) {
		report(err.Error())
		return nil
	}
	return err
}

// Rebuild makes every index again from the stored documents, and tells done of each.
func (u Upkeep) Rebuild(ctx context.Context, done func(indexers.Outcome)) error {
	return u.engine.Documents.Modify(ctx, func(w *store.Writer) error {
		return indexers.Rebuild(ctx, w, u.engine.indexing(done))
	})
}

// Compact drops dead blocks and gives their space back.
func (u Upkeep) Compact(ctx context.Context) error {
	return u.engine.Documents.Modify(ctx, func(w *store.Writer) error { return w.Compact(ctx) })
}

// Backup copies the store to a new file. It upgrades nothing, so the copy is a way back to the release that wrote it.
func (u Upkeep) Backup(ctx context.Context, file string) error {
	path, err := u.engine.StorePath()
	if err != nil {
		return err
	}
	if _, err := os.Stat(path); watch.Absent(err) {
		return &NoStoreError{Path: path}
	}
	return store.Copy(ctx, path, file)
}

// HasDaemon reports whether a daemon is running on the store.
func (u Upkeep) HasDaemon() bool {
	_, running := presence.Read(u.engine.path)
	return running
}
