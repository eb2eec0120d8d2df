package mirror

import (
	"errors"
	"iter"
	"slices"
	"strings"

	"xmledge/store"
	"xmledge/watch"
)

// walk yields what is on the disk in a scope, in order of path.
func (u *update) walk(s scope) iter.Seq2[watch.Entry, error] {
	keep := func(path string, isFolder bool) bool {
		if isFolder {
			return u.folders[path] == nil && s.folder.rules.Keep(path, true)
		}
		return !u.own.has(path) && (s.named || s.folder.rules.Keep(path, false))
	}
	if s.path == s.folder.Path || isFolder(s.path) && keep(s.path, true) {
		return watch.Walk(s.path, keep)
	}
	return func(yield func(watch.Entry, error) bool) {
		if entry, err := watch.Stat(s.path); !watch.Absent(err) && keep(s.path, false) {
			yield(entry, err)
		}
	}
}

// A pair is what the disk and the store have at one path. One of them may be missing.
type pair struct {
	scope
	disk    watch.Entry
	onDisk  bool
	diskErr error
	stored  *store.File
}

// compare visits the pairs of a scope in order. It passes over the stored
// files of inner folders, and those in folders that cannot be listed.
func (u *update) compare(s scope, visit func(pair) error) error {
	files, spared := newListing(u.store, s.path, (*store.Snapshot).FilesOnDisk), u.innerPrefixes(s)
	defer files.close()
	// catchUp visits the stored files before limit, or all that are left if it is "".
	catchUp := func(limit string) error {
		for f := files.current(); f != nil && (limit == "" || f.Path < limit); f = files.current() {
			files.advance()
			if slices.ContainsFunc(spared, func(prefix string) bool { return strings.HasPrefix(f.Path, prefix) }) {
				continue
			}
			if err := visit(pair{scope: s, stored: f}); err != nil {
				return err
			}
		}
		return files.err
	}
	for entry, diskErr := range u.walk(s) {
		if watch.Absent(diskErr) {
			continue
		}
		if err := errors.Join(u.ctx.Err(), catchUp(entry.Path)); err != nil {
			return err
		}
		p := pair{scope: s, disk: entry, onDisk: true, diskErr: diskErr}
		if f := files.current(); f != nil && f.Path == entry.Path {
			p.stored = f
			files.advance()
		}
		if diskErr != nil {
			spared = append(spared, strings.TrimSuffix(entry.Path, separator)+separator)
		}
		if err := visit(p); err != nil {
			return err
		}
	}
	return catchUp("")
}

func (u *update) innerPrefixes(s scope) (prefixes []string) {
	for _, inner := range u.folders.below(s.path) {
		prefixes = append(prefixes, inner.Path+separator)
	}
	return prefixes
}
