package engine

import (
	"context"
	"fmt"
	"iter"

	"xmledge/internal/xml/tree"
	"xmledge/store"
)

// firstVersionID puts the IDs of versions' documents above those of any store's own.
const firstVersionID = 1 << 56

// keptVersions is the langs.History of one query. It reads a version when the query first asks for it.
type keptVersions struct {
	history  History
	snapshot *store.Snapshot

	past      *Engine
	snapshots []*store.Snapshot // of past, one after each reading
	restored  map[int64]restoredVersion
}

type restoredVersion struct {
	version  store.FileVersion
	snapshot *store.Snapshot
}

// nameOf gives each version a path of its own in a throw-away store.
func nameOf(v store.FileVersion) string { return fmt.Sprintf("%s (version %d)", v.File.Path, v.Number) }

// Documents implements langs.History.
func (k *keptVersions) Documents(ctx context.Context, chooses func(path string) bool) iter.Seq2[*tree.Document, error] {
	return func(yield func(*tree.Document, error) bool) {
		chosen, err := k.restore(ctx, chooses)
		if err != nil {
			yield(nil, err)
			return
		}
		for _, id := range chosen {
			if document, err := k.open(id); !yield(document, err) || err != nil {
				return
			}
		}
	}
}

// restore returns the document IDs of the chosen versions, which are then in the throw-away store.
func (k *keptVersions) restore(ctx context.Context, chooses func(path string) bool) (chosen []int64, err error) {
	var missing []store.FileVersion
	for v, err := range k.snapshot.Versions("") {
		if err != nil {
			return nil, err
		}
		if !v.Deleted && chooses(v.File.Path) {
			if chosen = append(chosen, firstVersionID+v.ID); k.restored[firstVersionID+v.ID].snapshot == nil {
				missing = append(missing, v)
			}
		}
	}
	if len(missing) == 0 {
		return chosen, nil
	}
	return chosen, k.read(ctx, missing)
}

func (k *keptVersions) read(ctx context.Context, versions []store.FileVersion) (err error) {
	if k.past == nil {
		if k.past, err = k.history.engine.throwAway(); err != nil {
			return err
		}
		k.restored = map[int64]restoredVersion{}
	}
	if err := k.history.restore(ctx, k.snapshot, k.past, eachNamed(versions...)); err != nil {
		return err
	}
	snapshot, err := k.past.Snapshot()
	if err != nil {
		return err
	}
	k.snapshots = append(k.snapshots, snapshot)
	for _, v := range versions {
		k.restored[firstVersionID+v.ID] = restoredVersion{v, snapshot}
	}
	return nil
}

// eachNamed chooses versions under their nameOf, and passes over deletions.
func eachNamed(versions ...store.FileVersion) choice {
	return func(_ *store.Snapshot, restore func(string, store.FileVersion) bool) error {
		for _, v := range versions {
			if !v.Deleted && !restore(nameOf(v), v) {
				break
			}
		}
		return nil
	}
}

// open gives a version's document its file's path, and an ID that orders it among that file's versions.
func (k *keptVersions) open(id int64) (*tree.Document, error) {
	r := k.restored[id]
	stored, err := r.snapshot.Document(nameOf(r.version))
	if err != nil {
		return nil, err
	}
	document := *stored
	document.ID, document.File = id, r.version.File.Path
	return &document, nil
}

// Version implements langs.History.
func (k *keptVersions) Version(document *tree.Document) (store.FileVersion, error) {
	if r, isPast := k.restored[document.ID]; isPast || !document.Stored() {
		return r.version, nil
	}
	last, err := k.snapshot.LastVersion(document.File)
	if last.Deleted || !last.Ended.IsZero() {
		last = store.FileVersion{}
	}
	return last, err
}

func (k *keptVersions) close() error {
	for _, snapshot := range k.snapshots {
		snapshot.Close()
	}
	if k.past == nil {
		return nil
	}
	return k.past.Close()
}
