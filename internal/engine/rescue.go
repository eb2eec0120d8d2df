package engine

import (
	"cmp"
	"context"

	"xmledge/indexers"
	"xmledge/store"
)

// Rebuild mends the store's file, makes every index again from the stored documents, and tells done
// of each. If part of the truth would be lost, it logs that and returns store.ErrTruthDamaged.
func (u Upkeep) Rebuild(ctx context.Context, done func(indexers.Outcome)) error {
	return u.rebuild(ctx, false, done)
}

// RebuildTrusting is Rebuild for a store whose rows another SQLite client has changed on purpose.
func (u Upkeep) RebuildTrusting(ctx context.Context, done func(indexers.Outcome)) error {
	return u.rebuild(ctx, true, done)
}

func (u Upkeep) rebuild(ctx context.Context, trust bool, done func(indexers.Outcome)) error {
	path, err := u.storeFile()
	if err != nil {
		return err
	}
	reindex := func(w *store.Writer) error { return indexers.Rebuild(ctx, w, u.engine.indexing(done)) }
	lost := func(what string) { u.engine.options.Log("damaged: " + what) }
	reindexed, err := store.Mend(ctx, path, store.Rescue{Reindex: reindex, Lost: lost, Unverified: u.logUnverified, Trust: trust})
	if err != nil {
		return err
	}
	if reindexed {
		return u.engine.Documents.CatchUp(ctx)
	}
	return u.engine.Documents.Modify(ctx, reindex)
}

func (u Upkeep) logUnverified(what string) {
	u.engine.options.Log("kept from a damaged page, and not verified: " + what)
}

// Salvage saves what is sound in the store to a new one, and passes the rest
// to lost. It returns how many documents it has saved. The store is only read.
func (u Upkeep) Salvage(ctx context.Context, file string, lost func(what string)) (saved int, err error) {
	path, err := u.storeFile()
	if err != nil {
		return 0, err
	}
	reindex := func(w *store.Writer) error {
		var failed []indexers.Outcome
		err := indexers.Rebuild(ctx, w, u.engine.indexing(func(outcome indexers.Outcome) {
			if outcome.Failure == nil {
				saved++
			} else {
				failed = append(failed, outcome)
			}
		}))
		for i := 0; err == nil && i < len(failed); i++ {
			lost("the document " + failed[i].Path)
			err = w.Remove(failed[i].Path)
		}
		if err = cmp.Or(err, w.Commit()); err != nil {
			return err
		}
		return u.engine.Views.update(ctx, w)
	}
	err = store.Salvage(ctx, path, file, store.Rescue{Reindex: reindex, Lost: lost, Unverified: u.logUnverified})
	return saved, err
}
