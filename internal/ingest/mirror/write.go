package mirror

import (
	"slices"
	"time"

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
		if f.Archive || u.keepsHistory {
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
			return u.index(w, func(b *batch) (err error) {
				for ; err == nil && len(arrivals) > 0 && time.Since(began) < turn; arrivals = arrivals[1:] {
					err = b.add(arrivals[0])
				}
				return err
			})
		})
		if len(arrivals) > 0 {
			time.Sleep(pause)
		}
	}
	return err
}
