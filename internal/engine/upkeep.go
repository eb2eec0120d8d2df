package engine

import (
	"context"
	"errors"
	"os"
	"strings"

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
	err := u.engine.Read(func(env *langs.Env) error {
		if !env.Snapshot.HasChecksums() && !u.engine.options.Temporary && u.engine.notUpgraded == nil {
			u.engine.options.Log("Some pages could not be verified: they have had no checksum since another program wrote them. `xmledge compact` gives them one.")
		}
		return env.Snapshot.Check(ctx, report)
	})
	if errors.Is(err, store.ErrDamaged) {
		report(strings.TrimSuffix(err.Error(), ": run `xmledge check`"))
		return nil
	}
	return err
}

// Compact drops dead blocks and gives their space back.
func (u Upkeep) Compact(ctx context.Context) error {
	return u.engine.Documents.Modify(ctx, func(w *store.Writer) error { return w.Compact(ctx) })
}

// Backup copies the store to a new file. It upgrades nothing, so the copy is a way back to the release that wrote it.
func (u Upkeep) Backup(ctx context.Context, file string) error {
	path, err := u.storeFile()
	if err != nil {
		return err
	}
	return store.Copy(ctx, path, file)
}

// storeFile returns the path of a store that exists, without opening it.
func (u Upkeep) storeFile() (string, error) {
	path, err := u.engine.StorePath()
	if _, statErr := os.Stat(path); err == nil && watch.Absent(statErr) {
		err = &NoStoreError{Path: path}
	}
	return path, err
}

// HasDaemon reports whether a daemon is running on the store.
func (u Upkeep) HasDaemon() bool {
	_, running := presence.Read(u.engine.path)
	return running
}
