package engine

import (
	"context"
	"errors"

	"xmledge/indexers"
	"xmledge/langs"
	"xmledge/store"
)

// Check reads the whole store and passes each problem to report. A store too
// damaged to open is a problem, not an error.
func (e *Engine) Check(ctx context.Context, report func(problem string)) error {
	err := e.Read(func(env *langs.Env) error { return env.Snapshot.Check(ctx, report) })
	if errors.Is(err, store.ErrDamaged) {
		report(err.Error())
		return nil
	}
	return err
}

// Rebuild makes every index again from the stored documents, and tells done of each.
func (e *Engine) Rebuild(ctx context.Context, done func(indexers.Outcome)) error {
	return e.Modify(ctx, func(w *store.Writer) error {
		return indexers.Rebuild(ctx, w, e.indexing(done))
	})
}

// Compact drops dead blocks and gives their space back.
func (e *Engine) Compact(ctx context.Context) error {
	return e.Modify(ctx, func(w *store.Writer) error { return w.Compact(ctx) })
}
