package mirror

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"strings"

	"xmledge/internal/xml/xmlfiles"
	"xmledge/store"
	"xmledge/watch"
)

// Forgotten is what Forget did.
type Forgotten struct {
	Files, Folders int
	// StillWatched, if not "", is a watched folder from which the files will come back.
	StillWatched string
}

// Forget drops the documents at or under a path, archived ones too, and the
// versions, folders and flags remembered there. It touches no file.
func (m *Mirror) Forget(ctx context.Context, path string) (Forgotten, error) {
	var done Forgotten
	path, err := filepath.Abs(path)
	if err != nil {
		return done, err
	}
	err = m.withWriter(ctx, func(w *store.Writer, notes map[string]note) error {
		for folder := range notes {
			if watch.Within(folder, path) {
				done.Folders++
				delete(notes, folder)
				if err := w.DeleteNote(notePrefix + folder); err != nil {
					return err
				}
			}
		}
		if err := m.forgetFlags(w, path); err != nil {
			return err
		}
		done.StillWatched = m.loadFolders(notes).watching(containerOf(path))
		gone, err := countDeleted(m.store, path)
		if err == nil {
			done.Files, err = m.forgetFiles(ctx, w, path)
		}
		if done.Files += gone; err != nil {
			return err
		}
		return w.ForgetVersions(path, func(file string) bool { return isAtOrIn(file, path) })
	})
	return done, err
}

// isAtOrIn reports whether a file is path, or lies in the folder or container there.
func isAtOrIn(file, path string) bool {
	return watch.Within(file, path) || strings.HasPrefix(file, path+xmlfiles.MemberMark)
}

// countDeleted counts the files at or under a path of which only versions are left.
func countDeleted(st *store.Store, path string) (count int, err error) {
	snapshot, err := st.Snapshot()
	if err != nil {
		return 0, err
	}
	defer snapshot.Close()
	last := ""
	for v, err := range snapshot.Versions(path) {
		if err != nil {
			return 0, err
		}
		if file := v.File.Path; file != last && isAtOrIn(file, path) {
			if _, err := snapshot.File(file); errors.Is(err, store.ErrNoDocument) {
				count++
			}
		}
		last = v.File.Path
	}
	return count, nil
}

// forgetFiles counts the documents and failures that it removes.
func (m *Mirror) forgetFiles(ctx context.Context, w *store.Writer, path string) (count int, err error) {
	remove := func(file *store.File) error {
		if !file.IsContainer() || file.Failure != nil {
			count++
		}
		if file.IsMember() && !watch.Within(file.Container, path) {
			// A member comes back as a file does, when its folder is next compared.
			if outer, err := w.File(file.Container); err == nil {
				err = w.Restamp(outer.Path, outer.Root, decodeStamp(outer.Stamp).with(unsure).encode())
				return errors.Join(err, ctx.Err(), w.Remove(file.Path))
			}
		}
		return errors.Join(ctx.Err(), w.Remove(file.Path))
	}
	err = eachFile(m.store, path, (*store.Snapshot).FilesAfter, remove)
	if err == nil {
		err = eachFile(m.store, path+"!", (*store.Snapshot).FilesAfter, func(file *store.File) error {
			if !file.IsMember() || len(file.Container) > len(path) {
				return nil
			}
			return remove(file)
		})
	}
	if err == nil { // The containers themselves are left.
		err = eachFile(m.store, path, (*store.Snapshot).FilesOnDisk, func(file *store.File) error {
			if !file.IsContainer() {
				return nil
			}
			return w.Remove(file.Path)
		})
	}
	return count, err
}

// watching returns a watched folder that has files at or under path, or "".
func (s folderSet) watching(path string) string {
	if _, err := os.Stat(path); err != nil {
		return ""
	}
	for _, f := range append(s.below(path), s.governing(path)) {
		if f != nil && f.watched {
			return f.Path
		}
	}
	return ""
}
