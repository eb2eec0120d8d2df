package engine

import (
	"context"
	"errors"
	"fmt"

	"xmledge/internal/ingest/edit"
	"xmledge/langs"
	"xmledge/store"
)

// journalPaths returns where an edit may keep its journal: beside the user's store, even if it uses none.
// One with a temporary store falls back on the working folder.
func (e *Engine) journalPaths() (paths []string) {
	if !e.options.Temporary {
		if e.noPath != nil {
			return nil
		}
		return []string{e.path + "-edit"}
	}
	if path, err := e.Settings().StorePath(e.options.DB); err == nil {
		paths = append(paths, path+"-edit")
	}
	return append(paths, ".xmledge-edit")
}

// lockJournal waits for the first journal that can be written, and recovers an edit that has left it behind.
func (d Documents) lockJournal(ctx context.Context) (journal *edit.Journal, err error) {
	for _, path := range d.engine.journalPaths() {
		if journal, err = edit.LockJournal(ctx, path, true); err != nil {
			continue
		}
		if err := d.recover(ctx, journal, path); err != nil {
			journal.Unlock()
			return nil, err
		}
		return journal, nil
	}
	return nil, fmt.Errorf("an edit needs a journal, and its folder may be read-only: %w", err)
}

// RecoverEdit finishes or rolls back an edit that a kill or a power cut has left, and logs which.
// It costs next to nothing if there is none, and leaves one that is under way alone.
func (d Documents) RecoverEdit(ctx context.Context) {
	for _, path := range d.engine.journalPaths() {
		if !edit.HasJournal(path) {
			continue
		}
		journal, err := edit.LockJournal(ctx, path, false)
		if err == nil {
			err = d.recover(ctx, journal, path)
			journal.Unlock()
		} else if !errors.Is(err, edit.ErrBusy) {
			err = notRecovered(path, err)
		}
		if err != nil && !errors.Is(err, edit.ErrBusy) {
			d.engine.options.Log("warning: " + err.Error())
		}
	}
}

func (d Documents) recover(ctx context.Context, journal *edit.Journal, path string) error {
	if !edit.HasJournal(path) {
		return nil
	}
	recovery, err := journal.Recover(func(recovery edit.Recovery) error { return d.follow(ctx, recovery) })
	if err != nil {
		return notRecovered(path, err)
	}
	d.engine.options.Log("warning: " + recovery.String())
	return nil
}

func notRecovered(journal string, err error) error {
	return fmt.Errorf("an interrupted edit may have changed only some of the files that %s lists, and cannot be recovered yet: %w", journal, err)
}

// follow brings the user's own store, if it is still there, up to date with a recovered edit.
func (d Documents) follow(ctx context.Context, recovery edit.Recovery) error {
	if options := d.engine.options; options.Temporary {
		options.Temporary = false
		own, err := Open(options)
		if err != nil {
			return err
		}
		return errors.Join(own.Documents.follow(ctx, recovery), own.Close())
	}
	err := d.Modify(ctx, func(w *store.Writer) error {
		return d.withEditor(w, func(editor edit.Editor, _ *langs.Env) error { return editor.Follow(ctx, recovery) })
	})
	if errors.As(err, new(*NoStoreError)) {
		return nil
	}
	return err
}
