package watch

import (
	"errors"
	"fmt"
	"os"
	"syscall"
	"time"
)

const (
	// probeEvery is the time between checks that a root is still the same
	// folder. The system says nothing when a volume is mounted or unmounted.
	probeEvery = 2 * time.Second
	// fallbackPoll is the interval for a root that notifications cannot cover.
	fallbackPoll = 5 * time.Second
)

// A root is a Root and the state of its timers. Only Next's goroutine uses it.
type root struct {
	Root
	id        identity
	present   bool
	nextProbe time.Time
	nextScan  time.Time // zero for never
}

// due reports whether the whole root should be named now.
func (r *root) due(now time.Time) bool {
	if !r.nextProbe.After(now) {
		first := r.nextProbe.IsZero()
		r.nextProbe = now.Add(probeEvery)
		if r.probe() || first {
			return true
		}
	}
	return !r.nextScan.IsZero() && !r.nextScan.After(now)
}

// probe reports whether the root has come, gone or been swapped since the last probe.
func (r *root) probe() bool {
	id, err := identify(r.Path)
	changed := id != r.id || (err == nil) != r.present
	r.id, r.present = id, err == nil
	return changed
}

func (r *root) nextLook() time.Time { return earliest(r.nextProbe, r.nextScan) }

// rootOf returns the innermost root that holds path, or nil.
func (w *Watcher) rootOf(path string) *root {
	var innermost *root
	for _, r := range w.roots {
		if Within(path, r.Path) && (innermost == nil || len(r.Path) > len(innermost.Path)) {
			innermost = r
		}
	}
	return innermost
}

// rewatch renews the watches under the paths that Next is about to name, so
// that whatever their listing misses is notified. Every folder that has moved
// loses its watches first: they would go on reporting its old path.
func (w *Watcher) rewatch(paths []string, now time.Time) {
	named := make(map[string]bool, len(paths))
	for _, path := range paths {
		named[path] = true
	}
	var folders []string
	for _, r := range w.roots {
		if hasAncestor(r.Path, func(path string) bool { return named[path] }) {
			r.probe()
			r.schedule(now, w.options.Rescan)
			folders = append(folders, r.Path)
		}
	}
	for _, path := range paths {
		if r := w.rootOf(path); r != nil && r.Path != path && isFolder(path) && w.options.Keep(path, true) {
			folders = append(folders, path)
		}
	}
	if len(folders) > 0 || w.tree.hasAny(paths) {
		w.tree.removeUnder(func(path string) bool { return named[path] || w.queue.has(path) })
	}
	for _, folder := range folders {
		w.watchUnder(w.rootOf(folder), folder, now)
	}
}

func (r *root) schedule(now time.Time, rescan time.Duration) {
	r.nextScan = time.Time{}
	if r.Poll > 0 {
		r.nextScan = now.Add(r.Poll)
	} else if rescan > 0 {
		r.nextScan = now.Add(rescan)
	}
}

// watchUnder watches a folder of r and those under it, or else turns r to polling.
func (w *Watcher) watchUnder(r *root, folder string, now time.Time) {
	if r.Poll > 0 {
		return
	}
	err := w.tree.addUnder(folder, func(path string) bool { return w.rootOf(path) == r && w.options.Keep(path, true) })
	if err == nil {
		return
	}
	w.options.Log.Warn("falling back to polling", "folder", r.Path, "every", fallbackPoll, "cause", explain(err))
	w.tree.removeIf(func(path string) bool { return w.rootOf(path) == r })
	r.Poll = fallbackPoll
	r.schedule(now, 0)
}

// explain words the errors that Linux gives misleading names.
func explain(err error) error {
	switch {
	case errors.Is(err, syscall.ENOSPC):
		return errors.New("the system is out of watches; raise fs.inotify.max_user_watches")
	case errors.Is(err, syscall.EMFILE):
		return fmt.Errorf("%w; raise ulimit -n or, on Linux, fs.inotify.max_user_instances", err)
	}
	return err
}

func isFolder(path string) bool {
	info, err := os.Lstat(path)
	return err == nil && info.IsDir()
}
