package engine

import (
	"context"
	"errors"
	"os"
	"time"

	"xmledge/internal/engine/presence"
	"xmledge/internal/live/views"
	"xmledge/langs"
	"xmledge/store"
)

func (e *Engine) keeper() views.Keeper {
	setup := e.Setup()
	daemon, running := presence.Read(e.path)
	return views.Keeper{Env: setup.env(), Settings: setup.Settings, Guest: running && daemon.PID != os.Getpid(), Log: e.options.Log}
}

// updateViews leaves the views of a throw-away store until one is read.
func (e *Engine) updateViews(ctx context.Context, w *store.Writer) error {
	if e.options.Temporary {
		return nil
	}
	return e.keeper().Update(ctx, w)
}

// ViewsBehind reports whether CatchUp would change any view.
func (e *Engine) ViewsBehind() (behind bool, err error) {
	err = e.Read(func(env *langs.Env) error {
		behind, err = e.keeper().Behind(env.Snapshot)
		return err
	})
	return behind, err
}

// Views describes the views, by name, with their rows counted and at most
// maxFailed failures each, or all if that is negative.
func (e *Engine) Views(maxFailed int) (infos []views.Info, err error) {
	err = e.Read(func(env *langs.Env) error {
		infos, err = e.keeper().Count(env.Snapshot, maxFailed)
		return err
	})
	return infos, err
}

// AddView adds a view and fills it. It makes the store if that is missing.
func (e *Engine) AddView(ctx context.Context, d store.ViewDefinition, replace bool) error {
	if err := e.keeper().Check(d); err != nil {
		return err
	}
	if _, err := e.CreateStore(); err != nil {
		return err
	}
	if err := e.upgrade(ctx); err != nil {
		return err
	}
	return e.Modify(ctx, func(w *store.Writer) error { return e.keeper().Add(ctx, w, d, replace) })
}

// DropView removes a view and its table.
func (e *Engine) DropView(ctx context.Context, name string) error {
	return e.Modify(ctx, func(w *store.Writer) error { return e.keeper().Drop(w, name) })
}

// RefreshView makes all of a view's rows again.
func (e *Engine) RefreshView(ctx context.Context, name string) error {
	return e.Modify(ctx, func(w *store.Writer) error { return e.keeper().Refresh(ctx, w, name) })
}

// ReadView calls use with a view's table, and an Env on the same snapshot. A view
// that is behind is brought up to date first. The error may be a
// *views.NotFoundError or a *views.StaleError.
func (e *Engine) ReadView(ctx context.Context, name string, use func(*views.Table, *langs.Env) error) error {
	return e.withCurrentViews(ctx, func(snapshot *store.Snapshot) error {
		table, err := e.keeper().Open(snapshot, name)
		if err != nil {
			return err
		}
		env := e.Env()
		env.Snapshot = snapshot
		return use(table, env)
	})
}

// SQL runs one statement that only reads, within the query timeout. The views
// that it reads are brought up to date first.
func (e *Engine) SQL(ctx context.Context, text string, use func(views.Rows) error) error {
	ctx, cancel := withTimeout(ctx, e.Settings().Query.Timeout.Duration, 0)
	defer cancel()
	err := e.withCurrentViews(ctx, func(snapshot *store.Snapshot) error { return e.keeper().SQL(ctx, snapshot, text, use) })
	if err != nil && ctx.Err() != nil {
		return context.Cause(ctx)
	}
	return err
}

// A view that only the daemon can bring up to date is looked at so many times, so far apart.
const staleTries, stalePause = 50, 100 * time.Millisecond

// withCurrentViews calls read with a snapshot, and again with a better one if it meets a stale view.
func (e *Engine) withCurrentViews(ctx context.Context, read func(*store.Snapshot) error) error {
	snapshot, err := e.Snapshot()
	for tries := 0; err == nil; tries++ {
		err = guarded(func() error { return read(snapshot) })
		snapshot.Close()
		if _, stale := errors.AsType[*views.StaleError](err); !stale || tries == staleTries || tries > 0 && !e.keeper().Guest {
			return err
		}
		if tries > 0 {
			time.Sleep(stalePause)
		}
		snapshot, err = e.updatedSnapshot(ctx)
	}
	return err
}

// updatedSnapshot begins the snapshot while it still has the writer, so that no change can come between.
func (e *Engine) updatedSnapshot(ctx context.Context) (*store.Snapshot, error) {
	st, err := e.Store()
	if err != nil {
		return nil, err
	}
	w, err := st.Write(ctx)
	if err != nil {
		return nil, err
	}
	defer w.Abort()
	if err := e.keeper().Update(ctx, w); err != nil {
		return nil, err
	}
	return st.Snapshot()
}
