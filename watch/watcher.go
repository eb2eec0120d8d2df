package watch

import (
	"context"
	"errors"
	"log/slog"
	"slices"
	"sync"
	"time"

	"github.com/fsnotify/fsnotify"
)

// A Root is a folder to follow, with everything under it. It need not exist yet.
type Root struct {
	Path string
	// Poll, if not 0, names the root at this interval and asks for no notifications.
	Poll time.Duration
}

// Options configure a [Watcher].
type Options struct {
	Roots []Root
	// Keep chooses the paths below the roots that matter. A file that it
	// refuses is never opened. It is called from several goroutines.
	Keep Filter
	// Locked, if not nil, names the files on which the process holds locks, which it loses if any
	// descriptor of theirs is closed. Where a watch opens all of a folder's files, as on macOS,
	// a root that holds one is polled.
	Locked func(path string) bool
	// IsLog, if not nil, names the files that are worth reading while they are still being
	// written. Such a file does not wait for its writer. It is asked at most once a second for each.
	IsLog func(path string) bool
	// Settle is how long a path must be left alone before it is named.
	Settle time.Duration
	// Rescan, if not 0, names every root at this interval.
	Rescan time.Duration
	// Noticed, if not nil, is called when a change is heard while none is waiting. It must not block.
	Noticed func()
	// Log receives the reasons for polling and for unplanned rescans.
	Log *slog.Logger
}

// A Watcher names the paths that may have changed, once they have settled.
// One goroutine calls Next; the other methods are safe from any.
type Watcher struct {
	options Options
	roots   []*root
	queue   *queue
	tree    *watchTree
	drained sync.WaitGroup
}

// New starts following the roots. If the system gives no notifications, it polls them.
func New(options Options) *Watcher {
	w := &Watcher{options: options, queue: newQueue(options.Settle), tree: &watchTree{watched: map[string]bool{}}}
	w.queue.noticed, w.queue.isLog = options.Noticed, options.IsLog
	for _, r := range options.Roots {
		w.roots = append(w.roots, &root{Root: r})
	}
	notifier, events, failures, err := newNotifier()
	if err != nil {
		w.tree.add = func(string) error { return err }
		return w
	}
	w.tree.notifier, w.tree.add = notifier, notifier.Add
	if watchOpensFiles {
		w.tree.locked = options.Locked
	}
	w.drained.Go(func() { w.drain(events, failures) })
	return w
}

// Next waits for paths that may have changed, and returns them in order. Each
// may be a file, a folder with all that is under it, or gone. The first call
// returns the roots. The old and new paths of a rename come together.
func (w *Watcher) Next(ctx context.Context) ([]string, error) {
	for ctx.Err() == nil {
		now := time.Now()
		paths, wake := w.queue.release(now)
		lost := w.queue.takeOverflow()
		if lost {
			w.options.Log.Warn("too many changes at once to follow one by one; rescanning every folder")
		}
		for _, r := range w.roots {
			if r.due(now) || lost {
				paths = append(paths, r.Path)
			}
			wake = earliest(wake, r.nextLook())
		}
		if len(paths) > 0 {
			slices.Sort(paths)
			paths = slices.Compact(paths)
			w.rewatch(paths, now)
			return paths, nil
		}
		w.sleep(ctx, wake)
	}
	return nil, ctx.Err()
}

func (w *Watcher) sleep(ctx context.Context, until time.Time) {
	var timeout <-chan time.Time
	if !until.IsZero() {
		timeout = time.After(time.Until(until))
	}
	select {
	case <-ctx.Done():
	case <-timeout:
	case <-w.queue.wake:
	}
}

// earliest returns the earlier of two times, of which zero means never.
func earliest(a, b time.Time) time.Time {
	if a.IsZero() || !b.IsZero() && b.Before(a) {
		return b
	}
	return a
}

// Hold reports whether a path found under a folder that Next named is still
// changing, and so should be left alone for now. If so, a later Next names it.
// For a path that is gone, the entry has the zero Stamp.
func (w *Watcher) Hold(entry Entry) bool { return w.queue.hold(entry, time.Now()) }

// Touch makes a later Next name the path, as if it had just changed.
func (w *Watcher) Touch(path string) { w.queue.touch(time.Now(), path) }

// Pending returns the number of paths that are waiting to settle, or that
// have settled and were named by the last Next. Calling Next again says that those are dealt with.
func (w *Watcher) Pending() int { return w.queue.len() }

// Close gives back the system's watches.
func (w *Watcher) Close() error {
	err := w.tree.close()
	w.drained.Wait()
	return err
}

// drain only notes what it hears: a slow reader overflows the system's queue,
// and adding a watch from here can deadlock on Windows.
func (w *Watcher) drain(events <-chan fsnotify.Event, failures <-chan error) {
	var last rename
	for {
		select {
		case event, ok := <-events:
			if !ok {
				return
			}
			last = w.note(event, last)
		case err, ok := <-failures:
			if !ok {
				return
			}
			if errors.Is(err, fsnotify.ErrEventOverflow) {
				w.queue.overflow()
			} else {
				w.options.Log.Debug("notification failed", "error", err)
			}
		}
	}
}

// A rename is what the latest events have told of one: its old path, and then its new one.
type rename struct{ from, to string }

// note queues an event's path. The two paths of a rename are queued at the same
// moment, so that they settle together.
func (w *Watcher) note(event fsnotify.Event, last rename) rename {
	if event.Op == closedWrite {
		w.queue.noteWriter(event.Name, writerClosed)
		return last
	}
	watched := w.tree.has(event.Name)
	if watched && event.Op == fsnotify.Write {
		return rename{} // Windows says this of a folder whenever something in it changes
	}
	if !watched && !w.options.Keep(event.Name, false) && !(isFolder(event.Name) && w.options.Keep(event.Name, true)) {
		return rename{}
	}
	defer w.queue.noteWriter(event.Name, writerAfter(event.Op))
	switch {
	case event.Has(fsnotify.Create) && last.from != "" && last.to == "":
		last.to = event.Name
	case event.Has(fsnotify.Rename) && event.Name == last.from && last.to != "":
		// A folder's own watch tells of its move again.
	case event.Has(fsnotify.Rename):
		w.queue.touch(time.Now(), event.Name)
		return rename{from: event.Name}
	default:
		w.queue.touch(time.Now(), event.Name)
		return rename{}
	}
	w.queue.touch(time.Now(), last.from, last.to)
	return last
}
