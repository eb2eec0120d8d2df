package engine

import (
	"context"
	"errors"
	"io"

	"xmledge/indexers"
	"xmledge/internal/ingest/mirror"
	"xmledge/store"
)

// Mirror returns what compares the disk with the store under the current
// settings. It makes the store if that is missing.
func (e *Engine) Mirror() (*mirror.Mirror, error) {
	settings := e.Settings()
	if m := e.mirror.Load(); m != nil && m.Settings() == settings {
		return m, nil
	}
	st, err := e.CreateStore()
	if err != nil {
		return nil, err
	}
	m, err := mirror.New(st, settings, e.options.Strict)
	if err == nil {
		e.mirror.Store(m)
	}
	return m, err
}

// Reconfigure is Reload for a daemon: the old settings also stay if files cannot be read by the new, or a standing query is at fault.
func (e *Engine) Reconfigure() error {
	old := e.Setup()
	if err := e.Reload(); err != nil {
		return err
	}
	err := e.CheckStanding()
	if err == nil {
		_, err = e.Mirror()
	}
	if err == nil {
		return nil
	}
	return errors.Join(err, e.Change(func(s *Setup) error {
		s.Settings, s.Rules = old.Settings, old.Rules
		return nil
	}))
}

// Index brings the files and folders that a user has named up to date.
func (e *Engine) Index(ctx context.Context, paths []string, observer mirror.Observer) (mirror.Result, error) {
	return e.update(ctx, true, func(m *mirror.Mirror) (mirror.Result, error) { return m.Index(ctx, paths, observer) })
}

// IndexStream stores what r gives as the document called name.
func (e *Engine) IndexStream(ctx context.Context, name string, r io.Reader, observer mirror.Observer) (mirror.Result, error) {
	return e.update(ctx, true, func(m *mirror.Mirror) (mirror.Result, error) { return m.Stream(ctx, name, r, observer) })
}

// Refresh brings up to date the paths that a watcher has named.
func (e *Engine) Refresh(ctx context.Context, paths []string, observer mirror.Observer) (mirror.Result, error) {
	return e.update(ctx, false, func(m *mirror.Mirror) (mirror.Result, error) { return m.Refresh(ctx, paths, observer) })
}

// Forget drops the documents and the remembered folders at or under a path.
func (e *Engine) Forget(ctx context.Context, path string) (forgotten mirror.Forgotten, err error) {
	if _, err := e.Store(); err != nil {
		return forgotten, err
	}
	_, err = e.update(ctx, false, func(m *mirror.Mirror) (_ mirror.Result, err error) {
		forgotten, err = m.Forget(ctx, path)
		return mirror.Result{Removed: forgotten.Files}, err
	})
	return forgotten, err
}

// update makes a change, and then catches up if documents changed, or regardless if always.
func (e *Engine) update(ctx context.Context, always bool, change func(*mirror.Mirror) (mirror.Result, error)) (mirror.Result, error) {
	m, err := e.Mirror()
	if err == nil {
		err = e.upgrade(ctx)
	}
	if err != nil {
		return mirror.Result{}, err
	}
	result, err := change(m)
	if err == nil && (always || result.Changed()) {
		err = e.CatchUp(ctx)
	}
	return result, err
}

// upgrade rebuilds indexes that another release wrote, since no one may be there to be asked to.
func (e *Engine) upgrade(ctx context.Context) error {
	snapshot, err := e.Snapshot()
	if err != nil {
		return err
	}
	current := snapshot.HasCurrentIndexes()
	snapshot.Close()
	if current {
		return nil
	}
	return e.Modify(ctx, func(w *store.Writer) error { return indexers.Rebuild(ctx, w, e.indexing(nil)) })
}

// Modify calls change with the store's writer. Unless that fails, it commits,
// and brings what depends on the documents up to date before any other writer has a turn.
func (e *Engine) Modify(ctx context.Context, change func(*store.Writer) error) error {
	st, err := e.Store()
	if err != nil {
		return err
	}
	w, err := st.Write(ctx)
	if err != nil {
		return err
	}
	defer w.Abort()
	if err := change(w); err != nil {
		return err
	}
	if err := w.Commit(); err != nil {
		return err
	}
	if err := e.afterChange(ctx, w); err != nil {
		return err
	}
	if !e.options.Temporary {
		if err := w.Maintain(ctx); err != nil {
			return err
		}
	}
	return w.Close()
}

// CatchUp brings what depends on the documents, the settings or the plugins up to date.
func (e *Engine) CatchUp(ctx context.Context) error {
	return e.Modify(ctx, func(*store.Writer) error { return nil })
}

// IndexSource indexes one file with a writer that the caller holds, as inside
// Modify. Mirror.Source makes a source that later updates will find current.
func (e *Engine) IndexSource(ctx context.Context, w *store.Writer, source indexers.Source) (outcome indexers.Outcome, err error) {
	sources := func(yield func(indexers.Source) bool) { yield(source) }
	err = indexers.Run(ctx, w, sources, e.indexing(func(o indexers.Outcome) { outcome = o }))
	return outcome, err
}

func (e *Engine) indexing(done func(indexers.Outcome)) indexers.Options {
	return indexers.Options{Memory: e.Budget().Indexing, Limits: e.Settings().Limits, Done: done}
}
