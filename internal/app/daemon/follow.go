package daemon

import (
	"cmp"
	"context"
	"slices"
	"time"

	"xmledge/internal/ingest/mirror"
	"xmledge/watch"
)

// After a failure of the store, the time to the next try doubles from firstRetry to lastRetry.
const (
	firstRetry = 500 * time.Millisecond
	lastRetry  = 30 * time.Second
)

// watchAgainAndAgain begins a new watch whenever the settings or the folders change.
func (d *Daemon) watchAgainAndAgain(ctx context.Context) error {
	for ctx.Err() == nil {
		watching, stop := context.WithCancel(ctx)
		go func() {
			select {
			case <-d.restart:
				stop()
			case <-watching.Done():
			}
		}()
		if err := d.watch(watching); watching.Err() == nil {
			d.fail(err)
			Sleep(watching, lastRetry)
		}
		stop()
	}
	return nil
}

// A follower is one watch of a fixed set of folders.
type follower struct {
	*Daemon
	watcher *watch.Watcher
	roots   []string
	begun   bool          // it has caught up once
	retry   time.Duration // 0 unless the store has failed
	retryAt time.Time
	updates int
	warned  map[[2]string]int // by file and gist: the update that logged the warning
}

// watch follows the folders until ctx ends.
func (d *Daemon) watch(ctx context.Context) error {
	d.board.edit(func(b *board) { b.waiting = nil })
	m, err := d.engine.Documents.Mirror()
	if err != nil {
		return err
	}
	folders, err := watchedFolders(m)
	if err != nil {
		return err
	}
	f := &follower{Daemon: d}
	settings := m.Settings().Watch
	options := watch.Options{
		Keep: m.Matters, IsLog: m.IsLog, Locked: d.engine.IsLocked, Settle: settings.Settle.Duration, Rescan: settings.Rescan.Duration,
		Log: d.log, Noticed: func() { signal(d.board.wake) },
	}
	for _, folder := range folders {
		f.roots = append(f.roots, folder.Path)
		options.Roots = append(options.Roots, watch.Root{Path: folder.Path, Poll: folder.Poll})
	}
	twins, err := m.Twins()
	if err != nil {
		return err
	}
	d.announce(folders)
	for _, warning := range twins {
		d.log.Warn(warning)
	}
	f.watcher = watch.New(options)
	defer f.watcher.Close()
	return f.follow(ctx)
}

func watchedFolders(m *mirror.Mirror) ([]mirror.Folder, error) {
	folders, err := m.Folders()
	return slices.DeleteFunc(folders, func(f mirror.Folder) bool { return !f.Watched }), err
}

func (f *follower) follow(ctx context.Context) error {
	if len(f.roots) == 0 {
		f.update(ctx, nil, true)
	}
	for {
		paths, isRetry := f.next(ctx)
		if ctx.Err() != nil {
			return ctx.Err()
		}
		f.update(ctx, paths, isRetry || !f.begun)
	}
}

// next waits for changes, or for the time to try everything again. Changes go on
// meanwhile: one file that does not fit on the disk must not hold up the rest.
func (f *follower) next(ctx context.Context) (paths []string, isRetry bool) {
	if f.retry > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithDeadline(ctx, f.retryAt)
		defer cancel()
	}
	paths, err := f.watcher.Next(ctx)
	if err != nil {
		return f.roots, true
	}
	return paths, false
}

// update stores the changes at paths. With whole, those are all the roots, and it
// also catches up with whatever a crash or a failure has left undone.
func (f *follower) update(ctx context.Context, paths []string, whole bool) {
	began, allocated := time.Now(), allocatedBytes()
	result, err := f.engine.Documents.Refresh(ctx, paths, f.observer())
	if err == nil && whole && !result.Changed() {
		err = f.engine.Documents.CatchUp(ctx)
	}
	f.rest.noteUpdate(allocatedBytes()-allocated, result.Changed())
	if ctx.Err() != nil {
		return
	}
	if err != nil {
		f.fail(err)
		if whole || f.retry == 0 {
			f.retry = min(max(2*f.retry, firstRetry), lastRetry)
			f.retryAt = time.Now().Add(f.retry)
		}
	} else if result.Changed() || result.Archived > 0 || whole && result.Unchanged > 0 {
		f.log.Info(result.String() + " in " + time.Since(began).Round(time.Millisecond).String())
	}
	if err == nil && whole {
		f.retry = 0
		f.resume()
	}
	f.begun = true
	f.noteRevision()
	f.board.edit(func(b *board) { b.waiting, b.progress = f.watcher.Pending, mirror.Progress{} })
}

// isNews reports whether no earlier update has logged a warning. A log that grows has the same ones each time.
func (f *follower) isNews(r mirror.Remark) bool {
	const remembered = 10_000
	if f.warned == nil || len(f.warned) > remembered {
		f.warned = map[[2]string]int{}
	}
	key := [2]string{r.Path, r.Gist()}
	f.warned[key] = cmp.Or(f.warned[key], f.updates)
	return f.warned[key] == f.updates
}

func (f *follower) observer() mirror.Observer {
	f.updates++
	return mirror.Observer{
		Hold:     f.watcher.Hold,
		Again:    f.watcher.Touch,
		Progress: func(p mirror.Progress) { f.board.edit(func(b *board) { b.progress = p }) },
		Remark: func(r mirror.Remark) {
			switch {
			case r.Kind == mirror.Warning && f.isNews(r):
				f.log.Info(r.String())
			case r.Kind == mirror.Failure && (!r.Earlier || !f.begun):
				f.log.Warn(r.String())
			}
		},
	}
}

// fail shows why the store cannot be written. It logs each cause once, however long that lasts.
func (d *Daemon) fail(err error) {
	var news bool
	d.board.edit(func(b *board) { news, b.next.Error = b.next.Error != err.Error(), err.Error() })
	if news {
		d.log.Error("indexing has stopped, and will be tried again: " + err.Error())
	}
}

func (d *Daemon) resume() {
	var news bool
	d.board.edit(func(b *board) { news, b.next.Error = b.next.Error != "", "" })
	if news {
		d.log.Info("indexing has resumed")
	}
}
