package watch

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
)

// A watchTree makes the system's watches, which cover one folder each, recursive.
type watchTree struct {
	notifier notifier // nil if the system gives none
	add      func(folder string) error
	// locked, if not nil, names the files that a watch must not open.
	locked func(path string) bool

	mu      sync.Mutex // never held during a call of the notifier
	watched map[string]bool
}

func (t *watchTree) has(folder string) bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.watched[folder]
}

func (t *watchTree) hasAny(paths []string) bool { return slices.ContainsFunc(paths, t.has) }

// addUnder watches a folder, then lists it and does the same for the folders
// in it that keep accepts. It passes over those that are gone or unreadable:
// their parent's watch tells when that changes.
func (t *watchTree) addUnder(folder string, keep func(string) bool) error {
	if t.has(folder) {
		return nil
	}
	if kind := silentFileSystem(folder); kind != "" {
		return fmt.Errorf("%s is on %s, which may not report changes", folder, kind)
	}
	if path, ok := t.lockedIn(folder); ok {
		return fmt.Errorf("notifications would open %s, and so drop this process's locks on it; keep it outside the watched folders", path)
	}
	if err := t.add(folder); Absent(err) || errors.Is(err, fs.ErrPermission) {
		return nil
	} else if err != nil {
		return err
	}
	t.mu.Lock()
	t.watched[folder] = true
	t.mu.Unlock()

	open, names, err := list(folder)
	if err != nil {
		return nil
	}
	open.Close()
	for _, name := range names {
		if !strings.HasSuffix(name, separator) {
			continue
		}
		if sub := filepath.Join(folder, name); keep(sub) {
			if err := t.addUnder(sub, keep); err != nil {
				return err
			}
		}
	}
	return nil
}

// lockedIn returns a locked file in the folder, or a link to one.
func (t *watchTree) lockedIn(folder string) (path string, ok bool) {
	if t.locked == nil {
		return "", false
	}
	entries, _ := os.ReadDir(folder) // What cannot be listed cannot be watched either.
	for _, entry := range entries {
		if path = filepath.Join(folder, entry.Name()); !entry.IsDir() && t.locked(path) {
			return path, true
		}
	}
	return "", false
}

// removeUnder drops the watches of the chosen folders and of all under them.
func (t *watchTree) removeUnder(chosen func(string) bool) {
	t.removeIf(func(folder string) bool { return hasAncestor(folder, chosen) })
}

func (t *watchTree) removeIf(chosen func(string) bool) {
	t.mu.Lock()
	folders := slices.Collect(maps.Keys(t.watched))
	t.mu.Unlock()
	for _, folder := range folders {
		if chosen(folder) {
			_ = t.notifier.Remove(folder) // fails if the system has dropped it already
			t.mu.Lock()
			delete(t.watched, folder)
			t.mu.Unlock()
		}
	}
}

func (t *watchTree) close() error {
	if t.notifier == nil {
		return nil
	}
	return t.notifier.Close()
}

// hasAncestor reports whether path, or a folder above it, is chosen.
func hasAncestor(path string, chosen func(string) bool) bool {
	for !chosen(path) {
		parent := filepath.Dir(path)
		if parent == path {
			return false
		}
		path = parent
	}
	return true
}
