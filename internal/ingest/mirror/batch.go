package mirror

import (
	"cmp"
	"errors"
	"sync/atomic"

	"xmledge/indexers"
	"xmledge/store"
)

// A batch is one run of the indexers.
type batch struct {
	*update
	w     *store.Writer
	yield func(indexers.Source) bool
	err   error // the store's

	containers  []store.File // the records of those that have been unpacked
	findsCopies atomic.Bool
}

// index runs the indexers on what feed adds to the batch. Feed stops at its first error, which is errAborted.
func (u *update) index(w *store.Writer, feed func(*batch) error) error {
	b := &batch{update: u, w: w}
	hadContainers, err := w.HasHadContainers()
	if err != nil {
		return err
	}
	b.findsCopies.Store(hadContainers)
	sources := func(yield func(indexers.Source) bool) {
		b.yield = yield
		_ = feed(b) // The cause is the run's error, or the batch's.
	}
	budget, release := u.TakeMemory()
	defer release()
	err = indexers.Run(u.ctx, w, sources, indexers.Options{Memory: budget, Limits: u.settings.Limits, Done: b.done})
	err = cmp.Or(err, b.err)
	for _, record := range b.containers {
		if err == nil && u.ctx.Err() == nil {
			err = w.PutContainer(record)
		}
	}
	for _, a := range u.refused {
		if err == nil {
			err = w.Restamp(a.Path, a.folder.home, u.stampOf(a).with(unreadable).encode())
		}
	}
	u.refused = nil
	return errors.Join(err, u.ctx.Err())
}

// add gives the indexers a file, or the members of a container.
func (b *batch) add(a arrival) error {
	if a.isContainer {
		return b.unpackFile(a)
	}
	if a.wasContainer {
		if err := b.abort(b.w.Remove(a.Path)); err != nil {
			return err
		}
	}
	if !b.yield(b.source(a)) {
		return errAborted
	}
	return nil
}

// abort keeps an error of the store, if there is one, and returns errAborted in its place.
func (b *batch) abort(err error) error {
	if err == nil {
		return nil
	}
	b.err = err
	return errAborted
}

// done is called for one outcome at a time.
func (b *batch) done(outcome indexers.Outcome) {
	switch {
	case outcome.Failure != nil:
		b.remark(Remark{Path: outcome.Path, Remark: *outcome.Failure})
	case outcome.Unchanged:
		b.count(&b.result.Unchanged)
	case !outcome.Skipped:
		b.count(&b.result.Indexed)
		b.warn(outcome.Path, outcome.Warnings...)
		b.noteCopy(outcome.Path)
	}
	b.advance(1, 0)
}

func (b *batch) noteCopy(path string) {
	if !b.findsCopies.Load() {
		return
	}
	// A store that cannot be read fails the run, which says so.
	if earlier, err := b.w.EarlierCopy(path); err == nil && earlier != "" {
		b.notices.copies.add(path, earlier)
	}
}
