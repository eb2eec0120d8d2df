// Package stream reads XML as it arrives, from pipes, files and folders, and
// passes its windows to queries. Each source is read once, for all of them.
// Start at Run, which answers each Job; a feed reads one source.
//
// Everything happens on one goroutine. Each source is a coroutine that hands
// back control whenever it needs more input, so between two turns every query
// has taken exactly the windows that its marks say.
package stream

import (
	"context"
	"io"
	"iter"
	"slices"
	"time"

	"xmledge/internal/xml/xmlscan"
)

// Stdin is the path of standard input.
const Stdin = "-"

// Options say how sources are read.
type Options struct {
	// Follow waits for files to grow, folders to fill and named pipes to get another writer.
	Follow bool
	// Finite says that pipes will end.
	Finite bool
	Stdin  io.Reader
	// Scan returns the options for a file whose DTDs may be read from a folder, which is "" for a pipe.
	Scan     func(file, folder string) xmlscan.Options
	MaxPaths int
	// MaxDictionary is the memory that an xz or zstd file may ask for.
	MaxDictionary int64
	// Own names the files that must never be opened.
	Own func(path string) bool
	// Settle and Rescan are those of a followed folder's watcher.
	Settle, Rescan time.Duration
	Clock          Clock
	// Pause, if not nil, is called between turns; idle says that no source has
	// anything to read. It returns when it wants to be called again, or the zero time.
	Pause func(now time.Time, idle bool) (time.Time, error)
}

// A runner gives turns to the feeds of one Run.
type runner struct {
	Options
	ctx   context.Context
	jobs  []*Job
	feeds []*feed // in the order of their next turns
	wake  chan struct{}
	now   time.Time
	// lockstep makes a turn one window long. A join that keeps only its latest
	// windows then sees files side by side, not one after another.
	lockstep bool
}

// Run answers jobs until their sources end, they all are over or ctx ends. Each
// job must have been prepared. A job's own failure is its Err, and leaves the others running.
func Run(ctx context.Context, options Options, jobs ...*Job) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	r := &runner{Options: options, ctx: ctx, jobs: jobs, wake: make(chan struct{}, 1)}
	for _, job := range jobs {
		defer job.session.Close()
		r.lockstep = r.lockstep || job.isBounded()
		for side, shape := range job.shapes {
			r.feedOf(job.Sources[shape.Source]).attach(job, side, shape)
		}
	}
	for _, f := range r.feeds {
		f.resume, f.stop = iter.Pull(f.run)
		defer f.stop()
	}
	if err := r.takeTurns(); err != nil {
		return err
	}
	for _, job := range jobs {
		if job.Err == nil {
			job.fail(job.session.Finish())
		}
	}
	return nil
}

func (r *runner) feedOf(path string) *feed {
	if i := slices.IndexFunc(r.feeds, func(f *feed) bool { return f.path == path }); i >= 0 {
		return r.feeds[i]
	}
	r.feeds = append(r.feeds, newFeed(r, path))
	return r.feeds[len(r.feeds)-1]
}

func (r *runner) takeTurns() error {
	for len(r.feeds) > 0 && slices.ContainsFunc(r.jobs, (*Job).isLive) {
		if r.ctx.Err() != nil {
			return context.Cause(r.ctx)
		}
		r.now = r.Clock.Now()
		next := r.next()
		due, err := r.pause(next < 0)
		if err != nil {
			return err
		}
		if next < 0 {
			r.sleep(due)
			continue
		}
		f := r.feeds[next]
		r.feeds = slices.Delete(r.feeds, next, next+1)
		f.keepsTurn = false
		if _, goesOn := f.resume(); goesOn && f.keepsTurn {
			r.feeds = slices.Insert(r.feeds, 0, f)
		} else if goesOn {
			r.feeds = append(r.feeds, f)
		}
	}
	return nil
}

// next returns the place of the feed whose turn it is, or -1. Of the files that
// end it takes the smallest first, and a small one before any pipe, so that a
// join need keep nothing of the largest source.
func (r *runner) next() int {
	const small = 16 << 20
	var smallest *feed
	for _, f := range r.feeds {
		if f.size >= 0 && (smallest == nil || f.size < smallest.size || f.size == smallest.size && f.path < smallest.path) {
			smallest = f
		}
	}
	return slices.IndexFunc(r.feeds, func(f *feed) bool {
		inTurn := r.lockstep || f == smallest || f.size < 0 && (smallest == nil || smallest.size > small)
		return inTurn && f.isReady(r.now)
	})
}

func (r *runner) pause(idle bool) (due time.Time, err error) {
	for _, job := range r.jobs {
		if job.isLive() {
			due = earlier(due, job.session.Pause(r.now))
		}
	}
	if r.Pause == nil {
		return due, nil
	}
	wanted, err := r.Pause(r.now, idle)
	return earlier(due, wanted), err
}

func (r *runner) sleep(due time.Time) {
	for _, f := range r.feeds {
		due = earlier(due, f.due)
	}
	r.Clock.Sleep(r.ctx, due, r.wake)
}
