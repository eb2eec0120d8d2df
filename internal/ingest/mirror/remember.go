package mirror

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"time"

	"xmledge/store"
)

// Watching says how to watch folders. A nil field leaves what the store remembers.
type Watching struct {
	Archive *bool
	Poll    *time.Duration // 0 asks for notifications
}

// Remember notes in the store that the folders are to be watched. With no
// paths, it changes how all the watched folders are.
func (m *Mirror) Remember(ctx context.Context, paths []string, how Watching) error {
	if len(paths) == 0 && how == (Watching{}) && m.flags == (Flags{}) {
		return nil
	}
	var changed map[string]note
	err := m.withWriter(ctx, func(w *store.Writer, notes map[string]note) (err error) {
		changed, err = m.notesToChange(paths, notes)
		for path, n := range changed {
			if how.Archive != nil {
				n.Archive = *how.Archive
			}
			if how.Poll != nil {
				n.Poll = *how.Poll
			}
			if old, ok := notes[path]; ok && old == n {
				continue
			}
			if n.Archive {
				err = errors.Join(err, w.Durable())
			}
			err = errors.Join(err, n.write(w, path))
		}
		return err
	})
	if err == nil && m.flags != (Flags{}) {
		_, err = m.rememberFlags(ctx, slices.Collect(maps.Keys(changed)))
	}
	return err
}

func (m *Mirror) notesToChange(paths []string, notes map[string]note) (map[string]note, error) {
	known, changed := m.loadFolders(notes), map[string]note{}
	for _, path := range paths {
		path, err := filepath.Abs(path)
		if err != nil {
			return nil, err
		}
		if known[path] == nil {
			if err := checkFolder(path); err != nil {
				return nil, err
			}
		}
		n := notes[path]
		n.Watch = true
		changed[path] = n
	}
	for path, f := range known {
		if len(paths) == 0 && f.watched {
			changed[path] = f.note
		}
	}
	return changed, nil
}

func checkFolder(path string) error {
	info, err := os.Stat(path)
	if err != nil {
		return fmt.Errorf("cannot watch %s: %w", path, withoutPath(err))
	}
	if !info.IsDir() {
		return fmt.Errorf("cannot watch %s: it is a file; name its folder", path)
	}
	return nil
}

// withWriter calls change with the store's writer, and commits unless it fails.
func (m *Mirror) withWriter(ctx context.Context, change func(*store.Writer, map[string]note) error) error {
	w, err := m.store.Write(ctx)
	if err != nil {
		return err
	}
	notes, err := readNotes(m.store)
	if err == nil {
		err = change(w, notes)
	}
	if err != nil {
		w.Abort()
		return err
	}
	return w.Close()
}
