package xmledge

import (
	"cmp"
	"context"
	"iter"

	"golang.org/x/sync/errgroup"

	"xmledge/internal/app/daemon"
)

// Status is the state of a watched store.
type Status struct {
	// Documents counts those in the store, and Failed the files that cannot be read.
	Documents, Failed int64
	// Revision grows whenever a document comes, changes or goes.
	Revision int64
	// Stalled says why the store cannot be written, for as long as that lasts. The watch keeps trying.
	Stalled string
}

// Watch follows folders, beside those that the store remembers and the settings name, and runs the
// standing queries. The loop gets a Status once the store is up to date, and again after each change;
// a slow loop gets only the latest. Leaving the loop or ending ctx ends the watch, which is no error.
// A store has one watch at a time, across all processes.
func (db *DB) Watch(ctx context.Context, folders ...string) iter.Seq2[Status, error] {
	return loop(ctx, db, func(ctx context.Context, emit func(Status) error) error {
		group, running := errgroup.WithContext(ctx)
		running, stop := context.WithCancel(running)
		defer group.Wait() // The loop's body may panic.
		defer stop()
		started := make(chan *daemon.Daemon, 1)
		announce := func(_ context.Context, d *daemon.Daemon) error {
			started <- d
			return nil
		}
		group.Go(func() error {
			return daemon.Run(running, db.engine, daemon.Options{Folders: folders, Log: db.log, Services: []daemon.Service{daemon.KeepStanding, announce}})
		})
		var err error
		select {
		case d := <-started:
			err = db.follow(running, d, emit)
		case <-running.Done():
		}
		if ctx.Err() != nil {
			err = nil
		}
		stop()
		return cmp.Or(group.Wait(), err, db.closedError())
	})
}

// follow emits each new Status in which the daemon has nothing left that it can do.
func (db *DB) follow(ctx context.Context, d *daemon.Daemon, emit func(Status) error) error {
	last := Status{Revision: -1}
	for state := range d.States(ctx) {
		if state.Pending > 0 && state.Error == "" {
			continue
		}
		stored, err := db.engine.Upkeep.Status(0)
		if err != nil {
			return err
		}
		if now := (Status{stored.Documents, stored.FailedTotal, stored.Revision, state.Error}); now != last {
			if last = now; emit(now) != nil {
				break
			}
		}
	}
	return nil
}
