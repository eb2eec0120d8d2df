package mirror

import (
	"errors"
	"iter"
	"slices"
	"time"

	"xmledge/indexers"
	"xmledge/store"
)

const (
	// turn is how long an update keeps the writer before it starts no further file.
	turn = 5 * time.Second
	// pause lets a writer that is waiting in another process have the next turn.
	pause = 15 * time.Millisecond
)

// write calls change with the store's writer, and commits unless it fails.
func (u *update) write(change func(*store.Writer) error) error {
	err := u.withWriter(u.ctx, func(w *store.Writer, notes map[string]note) error {
		if err := u.prepare(w, notes); err != nil {
			return err
		}
		return change(w)
	})
	if err == nil {
		for path := range u.unsaved {
			delete(u.fresh, path)
		}
		clear(u.unsaved)
	}
	return err
}

// prepare saves the folders' anchors, given the notes as they are now that no one else can change them.
func (u *update) prepare(w *store.Writer, notes map[string]note) error {
	for path, f := range u.online {
		if _, ok := notes[path]; !ok && f.noted && !u.fresh[path] {
			return errForgotten
		}
		if f.Archive {
			if err := w.Durable(); err != nil {
				return err
			}
		}
	}
	for path, anchor := range u.unsaved {
		n := notes[path]
		n.Anchor = anchor
		if err := n.write(w, path); err != nil {
			return err
		}
	}
	return nil
}

// admitAll renames or reads the arrivals, in as many turns as that takes.
func (u *update) admitAll(arrivals []arrival) error {
	arrivals, err := u.withoutRenamed(arrivals)
	arrivals = slices.DeleteFunc(arrivals, func(a arrival) bool { return a.held })
	for err == nil && len(arrivals) > 0 {
		err = u.write(func(w *store.Writer) error {
			began := time.Now()
			return u.index(w, func(yield func(indexers.Source) bool) {
				for more := true; more && len(arrivals) > 0; more = more && time.Since(began) < turn {
					more = yield(u.source(arrivals[0]))
					arrivals = arrivals[1:]
				}
			})
		})
		if len(arrivals) > 0 {
			time.Sleep(pause)
		}
	}
	return err
}

func (u *update) index(w *store.Writer, sources iter.Seq[indexers.Source]) error {
	err := indexers.Run(u.ctx, w, sources, indexers.Options{
		Memory: int64(u.settings.Memory), Limits: u.settings.Limits, Done: u.done,
	})
	for _, a := range u.refused {
		if err == nil {
			err = w.Restamp(a.Path, a.folder.home, u.stampOf(a).with(unreadable).encode())
		}
	}
	u.refused = nil
	return errors.Join(err, u.ctx.Err())
}

func (u *update) done(outcome indexers.Outcome) {
	switch {
	case outcome.Failure != nil:
		u.remark(Remark{Path: outcome.Path, Remark: *outcome.Failure})
	case outcome.Unchanged:
		u.count(&u.result.Unchanged)
	case !outcome.Skipped:
		u.count(&u.result.Indexed)
		for _, warning := range outcome.Warnings {
			u.warn(outcome.Path, warning)
		}
	}
	u.advance(1, 0)
}
