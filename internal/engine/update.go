package engine

import (
	"context"
	"io"

	"xmledge/internal/ingest/mirror"
	"xmledge/store"
)

// Documents changes what the store holds. After each change it brings what depends on the documents up to date.
type Documents struct{ engine *Engine }

// Mirror returns what compares the disk with the store under the current
// settings. It makes the store if that is missing.
func (d Documents) Mirror() (*mirror.Mirror, error) {
	settings := d.engine.Settings()
	if m := d.engine.mirror.Load(); m != nil && m.Settings() == settings {
		return m, nil
	}
	st, err := d.engine.open(d.engine.options.Context, true)
	if err != nil {
		return nil, err
	}
	m, err := mirror.New(st, settings, d.engine.options.Strict, d.engine.options.Reading)
	if err == nil {
		m.TakeMemory = d.engine.takeToIndex
		d.engine.mirror.Store(m)
	}
	return m, err
}

// Index brings the files and folders that a user has named up to date.
func (d Documents) Index(ctx context.Context, paths []string, observer mirror.Observer) (mirror.Result, error) {
	return d.update(ctx, true, func(m *mirror.Mirror) (mirror.Result, error) { return m.Index(ctx, paths, observer) })
}

// IndexStream stores what r gives as the document called name.
func (d Documents) IndexStream(ctx context.Context, name string, r io.Reader, observer mirror.Observer) (mirror.Result, error) {
	return d.update(ctx, true, func(m *mirror.Mirror) (mirror.Result, error) { return m.Stream(ctx, name, r, observer) })
}

// Refresh brings up to date the paths that a watcher has named.
func (d Documents) Refresh(ctx context.Context, paths []string, observer mirror.Observer) (mirror.Result, error) {
	return d.update(ctx, false, func(m *mirror.Mirror) (mirror.Result, error) { return m.Refresh(ctx, paths, observer) })
}

// Remember has the store keep folders for a daemon to watch. It makes the store if that is missing.
func (d Documents) Remember(ctx context.Context, folders []string, watching mirror.Watching) error {
	_, err := d.update(ctx, false, func(m *mirror.Mirror) (mirror.Result, error) {
		return mirror.Result{}, m.Remember(ctx, folders, watching)
	})
	return err
}

// Forget drops the documents and the remembered folders at or under a path.
func (d Documents) Forget(ctx context.Context, path string) (forgotten mirror.Forgotten, err error) {
	if _, err := d.engine.Store(); err != nil {
		return forgotten, err
	}
	_, err = d.update(ctx, false, func(m *mirror.Mirror) (_ mirror.Result, err error) {
		forgotten, err = m.Forget(ctx, path)
		return mirror.Result{Removed: forgotten.Files}, err
	})
	return forgotten, err
}

// update makes a change, and then catches up if documents changed, or regardless if always.
func (d Documents) update(ctx context.Context, always bool, change func(*mirror.Mirror) (mirror.Result, error)) (mirror.Result, error) {
	if _, err := d.engine.openToWrite(ctx, true); err != nil {
		return mirror.Result{}, err
	}
	m, err := d.Mirror()
	if err != nil {
		return mirror.Result{}, err
	}
	// An edit may have been cut off before this update, or while it waited for the writer.
	d.RecoverEdit(ctx)
	defer d.RecoverEdit(ctx)
	result, err := change(m)
	if err == nil && (always || result.Changed()) {
		err = d.CatchUp(ctx)
	}
	return result, err
}

// Modify calls change with the store's writer. Unless that fails, it commits,
// and brings what depends on the documents up to date before any other writer has a turn.
func (d Documents) Modify(ctx context.Context, change func(*store.Writer) error) error {
	st, err := d.engine.openToWrite(ctx, false)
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
	if err := d.afterChange(ctx, w); err != nil {
		return err
	}
	if !d.engine.options.Temporary {
		if err := w.Maintain(ctx); err != nil {
			return err
		}
	}
	return w.Close()
}

// CatchUp brings what depends on the documents, the settings or the plugins up to date.
func (d Documents) CatchUp(ctx context.Context) error {
	return d.Modify(ctx, func(*store.Writer) error { return nil })
}
