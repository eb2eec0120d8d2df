package engine

import (
	"cmp"
	"context"
	"iter"

	"xmledge/indexers"
	"xmledge/internal/ingest/edit"
	"xmledge/langs"
	"xmledge/store"
)

// Edit carries out a request, or previews it, and brings the store and its views up to date. Files may be
// named as a user types them. A temporary store is not updated, and keeps nothing to undo.
// An error means that nothing has changed: what fails after that is the result's Warning.
func (d Documents) Edit(ctx context.Context, request edit.Request) (result edit.Result, err error) {
	if request.Preview != nil {
		return d.apply(ctx, request, nil, nil)
	}
	if _, err := d.engine.openToWrite(ctx, false); err != nil {
		return result, err
	}
	journal, err := d.lockJournal(ctx)
	if err != nil {
		return result, err
	}
	defer journal.Unlock()
	if d.engine.options.Temporary {
		return d.apply(ctx, request, journal, nil)
	}
	made := false
	err = d.Modify(ctx, func(w *store.Writer) (err error) {
		result, err = d.apply(ctx, request, journal, w)
		made = err == nil
		return cmp.Or(err, result.Warning)
	})
	if !made {
		return edit.Result{}, err
	}
	result.Warn(err)
	return result, nil
}

func (d Documents) apply(ctx context.Context, request edit.Request, journal *edit.Journal, w *store.Writer) (result edit.Result, err error) {
	err = d.withEditor(w, func(editor edit.Editor, env *langs.Env) error {
		if request.File != "" {
			file, err := FindFile(env.Snapshot, request.File)
			if err != nil {
				return err
			}
			request.File = file.Path
		}
		queryCtx, cancel := withTimeout(ctx, d.engine.Settings().Query.Timeout.Duration, 0)
		defer cancel()
		queries, err := d.newEditQueries(queryCtx, request, env)
		if err != nil {
			return err
		}
		editor.Journal, editor.Select, editor.ValueOf = journal, queries.selectNodes, queries.valueOf
		if result, err = editor.Apply(ctx, request); err == nil {
			queries.noticeEmptyValues()
		}
		return err
	})
	return result, err
}

// withEditor calls use with an editor on a new snapshot. The writer may be nil.
func (d Documents) withEditor(w *store.Writer, use func(edit.Editor, *langs.Env) error) error {
	return d.engine.Read(func(env *langs.Env) error {
		m, err := d.Mirror()
		if err != nil {
			return err
		}
		source, err := m.Sources()
		if err != nil {
			return err
		}
		index := func(ctx context.Context, sources iter.Seq[indexers.Source], done func(indexers.Outcome)) error {
			budget, release := d.engine.takeToIndex()
			defer release()
			return indexers.Run(ctx, w, sources, indexers.Options{Memory: budget, Limits: d.engine.Settings().Limits, Done: done})
		}
		memory := max(d.engine.Budget().Query/8, smallestShare)
		return use(edit.Editor{Snapshot: env.Snapshot, Writer: w, Memory: memory, Source: source, Index: index}, env)
	})
}
