package engine

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"path/filepath"
	"strconv"
	"time"

	"xmledge/conf"
	"xmledge/indexers"
	"xmledge/internal/ingest/history"
	"xmledge/internal/ingest/mirror"
	"xmledge/langs"
	"xmledge/store"
)

// History answers from the versions that the store has kept. Whatever needs their nodes reads
// them into a throw-away store, so the store's own indexes hold only the present.
type History struct{ engine *Engine }

// Log returns the kept versions of a file that is named as a user types it, oldest first.
func (h History) Log(name string) (log []store.FileVersion, err error) {
	path, err := filepath.Abs(name)
	if err != nil {
		return nil, err
	}
	err = h.engine.Read(func(env *langs.Env) (err error) {
		if log, err = history.Log(env.Snapshot, path); errors.Is(err, history.ErrNotKept) {
			log, err = history.Log(env.Snapshot, withoutLinks(path))
		}
		return err
	})
	return log, err
}

// LogColumns name the items of a LogRow.
func LogColumns() []string { return []string{"version", "time", "bytes", "deleted"} }

// LogRow describes a version.
func LogRow(v store.FileVersion) langs.Row {
	return langs.Row{Names: LogColumns(), Items: []langs.Item{
		langs.Atom{Type: "xs:integer", Value: strconv.Itoa(v.Number)},
		langs.Atom{Type: "xs:dateTime", Value: history.FormatTime(v.Time)},
		langs.Atom{Type: "xs:integer", Value: strconv.FormatInt(v.File.Size, 10)},
		langs.Atom{Type: "xs:boolean", Value: strconv.FormatBool(v.Deleted)},
	}}
}

// Version returns a file's version of a number, or with 0 the one that was the present at a time. It is never a deletion.
func (h History) Version(name string, number int, at time.Time) (v store.FileVersion, err error) {
	log, err := h.Log(name)
	if err == nil && number != 0 {
		v, err = history.Numbered(log, number)
	} else if err == nil {
		v, err = history.Covering(log, at)
	}
	if err == nil && v.Deleted {
		err = fmt.Errorf("%s has no content: the file was deleted at %s (%w)", v, history.FormatTime(v.Time), store.ErrNoDocument)
	}
	return v, err
}

// Write writes a version's bytes.
func (h History) Write(w io.Writer, v store.FileVersion) error {
	return h.engine.Read(func(env *langs.Env) error {
		original, err := env.Snapshot.VersionOriginal(v)
		if err == nil {
			_, err = io.Copy(w, original)
		}
		return err
	})
}

// At returns an engine on the files as they stood at a time, and tells warn of those that it leaves out. Close it when done.
func (h History) At(ctx context.Context, t time.Time, warn func(string)) (*Engine, error) {
	return h.restored(ctx, func(snapshot *store.Snapshot, restore func(string, store.FileVersion) bool) error {
		for v, err := range history.At(snapshot, t) {
			if err != nil || !restore(v.File.Path, v) {
				return err
			}
		}
		warnings, err := history.Omissions(snapshot, t)
		for _, warning := range warnings {
			warn(warning)
		}
		return err
	})
}

// Only returns an engine on one version. Close it when done.
func (h History) Only(ctx context.Context, v store.FileVersion) (*Engine, error) {
	return h.restored(ctx, func(_ *store.Snapshot, restore func(string, store.FileVersion) bool) error {
		restore(v.File.Path, v)
		return nil
	})
}

// A choice passes versions to restore, each with the path that it is to have, until that returns false.
type choice func(snapshot *store.Snapshot, restore func(path string, v store.FileVersion) bool) error

func (h History) restored(ctx context.Context, choose choice) (*Engine, error) {
	snapshot, err := h.engine.Snapshot()
	if err != nil {
		return nil, err
	}
	defer snapshot.Close()
	past, err := h.engine.throwAway()
	if err != nil {
		return nil, err
	}
	if err := h.restore(ctx, snapshot, past, choose); err != nil {
		return nil, errors.Join(err, past.Close())
	}
	return past, nil
}

// restore adds versions to a throw-away engine's store.
func (h History) restore(ctx context.Context, snapshot *store.Snapshot, past *Engine, choose choice) error {
	from, err := h.engine.Store()
	if err != nil {
		return err
	}
	into, err := past.openToWrite(ctx, true)
	if err != nil {
		return err
	}
	w, err := into.Write(ctx)
	if err != nil {
		return err
	}
	defer w.Abort()
	var choiceErr, readErr error
	options := past.indexing(func(o indexers.Outcome) {
		if o.Failure != nil {
			readErr = fmt.Errorf("the kept version %s cannot be read: %s", o.Path, o.Failure.Message)
		}
	})
	var versions iter.Seq2[string, store.FileVersion] = func(yield func(string, store.FileVersion) bool) { choiceErr = choose(snapshot, yield) }
	if err := indexers.Restore(ctx, from, snapshot, versions, w, options); err != nil {
		return err
	}
	return cmp.Or(choiceErr, readErr, w.Close())
}

// throwAway returns an engine with e's settings and plugins, on an empty store that goes when either is closed.
func (e *Engine) throwAway() (*Engine, error) {
	options := e.options
	options.Temporary, options.Upgrading = true, nil
	if !options.Serial {
		options.Memory, options.Reading = max(conf.MinMemory, e.Settings().Memory/4), mirror.Flags{}
	}
	other, err := Open(options)
	if err == nil {
		other.parent = e
		e.throwAways.Store(other, nil)
	}
	return other, err
}
