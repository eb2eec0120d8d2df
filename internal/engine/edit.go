package engine

import (
	"cmp"
	"context"

	"xmledge/indexers"
	"xmledge/internal/ingest/edit"
	"xmledge/store"
)

// Edit changes one node of a file, or undoes the last such change, and brings
// the store and its views up to date. The file may be named as a user types it.
// An error means that nothing has changed: what fails after that is the result's Warning.
func (d Documents) Edit(ctx context.Context, request edit.Request) (result edit.Result, err error) {
	made := false
	err = d.Modify(ctx, func(w *store.Writer) error {
		m, err := d.Mirror()
		if err != nil {
			return err
		}
		snapshot, err := d.engine.Snapshot()
		if err != nil {
			return err
		}
		defer snapshot.Close()
		file, err := FindFile(snapshot, request.File)
		if err != nil {
			return err
		}
		index := func(ctx context.Context, source indexers.Source) (indexers.Outcome, error) {
			return d.IndexSource(ctx, w, source)
		}
		result, err = edit.Editor{Writer: w, Snapshot: snapshot, Source: m.Source, Index: index}.Apply(ctx, file, request)
		made = err == nil
		return cmp.Or(err, result.Warning)
	})
	if !made {
		return edit.Result{}, err
	}
	result.Warn(err)
	return result, nil
}
