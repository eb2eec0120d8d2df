// Package daemon keeps a store in step with its watched folders for as long as
// it runs, and runs services, such as the page, beside that.
//
// Nothing that happens to a file, a folder or the store's disk ends it: it
// reports the cause, and tries again. The loss of the store's own file does.
//
// Folders and services come in, and a log and a series of States go out. Start with Run.
package daemon

import (
	"context"
	"errors"
	"log/slog"
	"os"
	"time"

	"golang.org/x/sync/errgroup"

	"xmledge/internal/engine"
	"xmledge/internal/engine/presence"
	"xmledge/internal/ingest/mirror"
)

// Options say what a daemon is to do beside following the folders that the
// settings name and the store remembers.
type Options struct {
	// Folders are remembered in the store, and followed too.
	Folders  []string
	Watching mirror.Watching
	Log      *slog.Logger
	// Reload has the settings read again each time it gives a value.
	Reload   <-chan os.Signal
	Services []Service
}

// A Service runs beside the daemon until ctx ends. If it returns an error, the
// daemon stops with that. It learns of changes through [Daemon.States].
type Service func(ctx context.Context, d *Daemon) error

// A Daemon is what services see of a running daemon.
type Daemon struct {
	engine *engine.Engine
	path   string
	log    *slog.Logger
	board  *board
	rest   rest
	// restart ends the current watch, and has another begin with the settings and folders as they are now.
	restart chan struct{}
}

// Engine returns the engine, whose store is open.
func (d *Daemon) Engine() *engine.Engine { return d.engine }

// StorePath returns the absolute path of the store.
func (d *Daemon) StorePath() string { return d.path }

// Log returns the daemon's log.
func (d *Daemon) Log() *slog.Logger { return d.log }

// Run runs a daemon until ctx ends, which is not an error. It refuses a store that has one already.
func Run(ctx context.Context, e *engine.Engine, options Options) error {
	path, err := e.StorePath()
	if err != nil {
		return err
	}
	first := presence.State{PID: os.Getpid(), Started: time.Now().Truncate(time.Second), Pending: 1}
	claim, err := presence.Take(path, first)
	if err != nil {
		return err
	}
	defer claim.Release()
	d := &Daemon{engine: e, path: path, log: options.Log, board: newBoard(first), restart: make(chan struct{}, 1)}
	err = e.Documents.Remember(ctx, options.Folders, options.Watching)
	if err == nil {
		err = d.run(ctx, claim, options)
	}
	if ctx.Err() != nil && errors.Is(err, context.Canceled) {
		return nil
	}
	return err
}

func (d *Daemon) run(ctx context.Context, claim *presence.Claim, options Options) error {
	file, err := noteStoreFile(d.path)
	if err != nil {
		return err
	}
	group, ctx := errgroup.WithContext(ctx)
	for _, service := range options.Services {
		group.Go(func() error { return service(ctx, d) })
	}
	group.Go(func() error { return d.board.publish(ctx, claim) })
	group.Go(func() error { return d.keepHouse(ctx, file, options.Reload) })
	group.Go(func() error { return d.keepPluginsAndViews(ctx) })
	group.Go(func() error { return d.watchAgainAndAgain(ctx) })
	return group.Wait()
}

func signal(wake chan<- struct{}) {
	select {
	case wake <- struct{}{}:
	default:
	}
}

// Sleep is time.Sleep for a daemon and its services: it returns early if ctx ends.
func Sleep(ctx context.Context, length time.Duration) {
	select {
	case <-ctx.Done():
	case <-time.After(length):
	}
}
