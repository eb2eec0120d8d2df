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

// Views adds, drops and reads the materialised views.
type Views struct{ engine *Engine }

func (v Views) keeper() views.Keeper {
	setup := v.engine.Setup()
	daemon, running := presence.Read(v.engine.path)
	return views.Keeper{
		Env: setup.env(), Settings: setup.Settings, InShare: v.engine.pool.Run,
		Guest: running && daemon.PID != os.Getpid(), Log: v.engine.options.Log,
	}
}

// update leaves the views of a throw-away store until one is read.
func (v Views) update(ctx context.Context, w *store.Writer) error {
	if v.engine.options.Temporary {
		return nil
	}
	return v.keeper().Update(ctx, w)
}

// Behind reports whether Documents.CatchUp would change any view.
func (v Views) Behind() (behind bool, err error) {
	err = v.engine.Read(func(env *langs.Env) error {
		behind, err = v.keeper().Behind(env.Snapshot)
		return err
	})
	return behind, err
}

// List describes the views, by name, with their rows counted and at most
// maxFailed failures each, or all if that is negative.
func (v Views) List(maxFailed int) (infos []views.Info, err error) {
	err = v.engine.Read(func(env *langs.Env) error {
		infos, err = v.keeper().Count(env.Snapshot, maxFailed)
		return err
	})
	return infos, err
}

// Add adds a view and fills it. It makes the store if that is missing.
func (v Views) Add(ctx context.Context, d store.ViewDefinition, replace bool) error {
	if err := v.keeper().Check(d); err != nil {
		return err
	}
	if _, err := v.engine.openToWrite(ctx, true); err != nil {
		return err
	}
	return v.engine.Documents.Modify(ctx, func(w *store.Writer) error { return v.keeper().Add(ctx, w, d, replace) })
}

// Drop removes a view and its table.
func (v Views) Drop(ctx context.Context, name string) error {
	return v.engine.Documents.Modify(ctx, func(w *store.Writer) error { return v.keeper().Drop(w, name) })
}

// Refresh makes all of a view's rows again.
func (v Views) Refresh(ctx context.Context, name string) error {
	return v.engine.Documents.Modify(ctx, func(w *store.Writer) error { return v.keeper().Refresh(ctx, w, name) })
}

// Read calls use with a view's table, and an Env on the same snapshot. A view
// that is behind is brought up to date first. The error may be a
// *views.NotFoundError or a *views.StaleError.
func (v Views) Read(ctx context.Context, name string, use func(*views.Table, *langs.Env) error) error {
	return v.whenCurrent(ctx, func(snapshot *store.Snapshot) error {
		table, err := v.keeper().Open(snapshot, name)
		if err != nil {
			return err
		}
		env := v.engine.Env()
		env.Snapshot = snapshot
		return use(table, env)
	})
}

// A view that only the daemon can bring up to date is looked at so many times, so far apart.
const staleTries, stalePause = 50, 100 * time.Millisecond

// whenCurrent calls read with a snapshot, and again with a better one if it meets a stale view.
func (v Views) whenCurrent(ctx context.Context, read func(*store.Snapshot) error) error {
	snapshot, err := v.engine.Snapshot()
	for tries := 0; err == nil; tries++ {
		err = guarded(func() error { return read(snapshot) })
		snapshot.Close()
		if _, stale := errors.AsType[*views.StaleError](err); !stale || tries == staleTries || tries > 0 && !v.keeper().Guest {
			return err
		}
		if tries > 0 {
			time.Sleep(stalePause)
		}
		snapshot, err = v.updatedSnapshot(ctx)
	}
	return err
}

// updatedSnapshot begins the snapshot while it still has the writer, so that no change can come between.
func (v Views) updatedSnapshot(ctx context.Context) (*store.Snapshot, error) {
	st, err := v.engine.Store()
	if err != nil {
		return nil, err
	}
	w, err := st.Write(ctx)
	if err != nil {
		return nil, err
	}
	defer w.Abort()
	if err := v.keeper().Update(ctx, w); err != nil {
		return nil, err
	}
	return st.Snapshot()
}
