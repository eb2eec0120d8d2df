package mirror

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"xmledge/conf"
	"xmledge/internal/disk"
	"xmledge/internal/xml/xmlfiles"
	"xmledge/watch"
)

// A scope is a path to compare, with all under it that belongs to the same folder.
type scope struct {
	path   string
	folder *folder
	named  bool // it is a file that a user named, which a walk of its folder might not choose
}

// watchedScopes turns a watcher's paths into scopes. A DTD may serve documents
// anywhere in its home, so a change to one widens the scope to all of that.
func (u *update) watchedScopes(paths []string) []scope {
	var scopes []scope
	for _, path := range withPackedTwins(paths) {
		f := u.folders.governing(path)
		if f != nil && u.needed.has(path) {
			path, f = f.home, u.folders[f.home]
		}
		if f != nil && f.watched && f.rules.Reaches(path) {
			scopes = append(scopes, scope{path: path, folder: f})
		}
		for _, inner := range u.folders.below(path) {
			if inner.watched {
				scopes = append(scopes, scope{path: inner.Path, folder: inner})
			}
		}
	}
	return withoutOverlap(scopes)
}

// withPackedTwins adds the compressed files that are read or skipped according to whether one of the paths is there.
func withPackedTwins(paths []string) []string {
	all := slices.Clone(paths)
	for _, path := range paths {
		all = append(all, xmlfiles.PackedTwins(path)...)
	}
	return all
}

// namedScopes turns a user's paths into scopes, and makes the new folders among them known.
func (u *update) namedScopes(given []string) ([]scope, error) {
	paths := make([]string, len(given))
	for i, path := range given {
		var err error
		if paths[i], err = filepath.Abs(path); err != nil {
			return nil, err
		}
	}
	for i, path := range u.withContainers(paths) {
		if err := u.admit(path); err != nil {
			return nil, fmt.Errorf("%s: %w", given[i], err)
		}
	}
	if u.flags != (Flags{}) {
		var err error
		if u.remembered, err = u.rememberFlags(u.ctx, paths); err != nil {
			return nil, err
		}
		u.loadRetentions()
	}
	u.folders = u.loadFolders(u.notes)
	var scopes []scope
	for _, path := range paths {
		scopes = append(scopes, u.namedScope(path))
		for _, inner := range u.folders.below(path) {
			scopes = append(scopes, scope{path: inner.Path, folder: inner})
		}
	}
	return withoutOverlap(scopes), nil
}

// admit refuses a path at which there is nothing to index or remove, and gives a new folder a note.
func (u *update) admit(path string) error {
	info, err := os.Stat(path)
	switch {
	case err != nil:
		if u.folders[path] != nil || holdsAny(u.store, path) {
			return nil
		}
		return withoutPath(err)
	case u.own.has(path):
		return errors.New("this is the store's own file")
	case !info.IsDir() && !disk.IsRegular(info):
		return watch.ErrNotFile
	}
	if _, noted := u.notes[path]; info.IsDir() && !noted {
		u.notes[path], u.fresh[path] = note{}, true
	}
	return nil
}

func (u *update) namedScope(path string) scope {
	if f := u.folders[path]; f != nil {
		return scope{path: path, folder: f}
	}
	f := u.folderOf(path)
	return scope{path: path, folder: f, named: !isFolder(path) && f.rules.Judge(path) != xmlfiles.Take || u.folders[f.Path] != f}
}

// folderOf returns the known folder that reaches a path, or else a passing one for the path's parent.
func (u *update) folderOf(path string) *folder {
	parent := filepath.Dir(path)
	outer := u.folders.governing(parent)
	if outer != nil && outer.reaches(parent) {
		return outer
	}
	f := &folder{Folder: conf.Folder{Path: parent}}
	u.complete(f, outer)
	return f
}

// withoutOverlap orders scopes, and drops those that another covers.
func withoutOverlap(scopes []scope) []scope {
	slices.SortStableFunc(scopes, func(a, b scope) int { return strings.Compare(a.path, b.path) })
	scopes = slices.CompactFunc(scopes, func(a, b scope) bool { return a.path == b.path })
	walked := make(map[string]bool, len(scopes))
	return slices.DeleteFunc(scopes, func(s scope) bool {
		for path := s.path; len(path) > len(s.folder.Path) && !s.named; {
			if path = filepath.Dir(path); walked[path] {
				return true
			}
		}
		walked[s.path] = true
		return false
	})
}

func isFolder(path string) bool {
	info, err := os.Lstat(path)
	return err == nil && info.IsDir()
}

func withoutPath(err error) error {
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		return e.Err
	}
	return err
}
