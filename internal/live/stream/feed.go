package stream

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"sync/atomic"
	"time"

	"xmledge/internal/disk"
	"xmledge/internal/model/window"
	"xmledge/internal/xml/xmlscan"
	"xmledge/watch"
)

// A feed is the coroutine that reads one source.
type feed struct {
	*runner
	path    string
	size    int64 // -1 unless it is files that end
	readers []*reader
	pass    *window.Pass
	scanner *xmlscan.Scanner
	warned  map[string]bool
	eager   bool // a bounded join has two sides here, which must take each window before the next

	yield  func(struct{}) bool
	resume func() (struct{}, bool)
	stop   func()

	keepsTurn bool // in lockstep, reading more of a file does not count as a turn

	// While idle, it has its next turn when it is signalled or due.
	idle      bool
	due       time.Time
	signalled atomic.Bool

	document
}

// A reader is one job at one feed.
type reader struct {
	*Job
	taps []*tap
	// mark is how far it has come in the file being read; nil if it leaves that file out.
	mark *Mark
	key  MarkKey
}

// A tap is one side of a job.
type tap struct {
	*window.Cutter
	side   int
	source string
}

func newFeed(r *runner, path string) *feed {
	f := &feed{runner: r, path: path, size: -1, warned: map[string]bool{}, pass: window.NewPass(r.MaxPaths), scanner: xmlscan.New(nil, xmlscan.Options{})}
	if info, err := os.Stat(path); path == Stdin {
		f.size = r.stdinSize()
	} else if err != nil || r.Follow {
		return f
	} else if disk.IsRegular(info) {
		f.size = info.Size()
	} else if info.IsDir() {
		f.size = 0
		for entry := range watch.Walk(path, f.keep) {
			f.size += entry.Stamp.Size
		}
	}
	return f
}

func (f *feed) attach(job *Job, side int, shape *window.Shape) {
	i := slices.IndexFunc(f.readers, func(r *reader) bool { return r.Job == job })
	if i < 0 {
		i, f.readers = len(f.readers), append(f.readers, &reader{Job: job})
	}
	r, t := f.readers[i], &tap{f.pass.Add(shape), side, shape.Source}
	t.Late = func(step string) {
		job.Report(fmt.Errorf("%s:%d: another <%s> follows results that were given as if there were no more; "+
			"later ones wait for its parent's end, unless the query reads only %[3]s[1]", f.file, f.scanner.Line(), step))
	}
	r.taps = append(r.taps, t)
	f.eager = f.eager || len(r.taps) > 1 && job.isBounded()
}

// errStopped unwinds a feed whose run has ended, or which no job needs any more.
var errStopped = errors.New("the stream was stopped")

func (f *feed) run(yield func(struct{}) bool) {
	f.yield = yield
	err := f.readSource()
	for _, r := range f.readers {
		if err != nil && !errors.Is(err, errStopped) {
			r.fail(err)
		}
		for _, t := range r.taps {
			if err == nil && r.isLive() {
				r.session.End(t.side)
			}
		}
	}
}

func (f *feed) readSource() error {
	if f.path == Stdin {
		return f.readPipe()
	}
	info, err := f.awaitPath()
	switch {
	case err != nil:
		return err
	case f.Own(f.path):
		return fmt.Errorf("%s is one of the store's own files", f.path)
	case info.IsDir():
		return f.readFolder()
	case !disk.IsRegular(info):
		return f.readPipe()
	case f.Follow:
		return f.followFile()
	}
	file, err := f.openFile(f.path)
	if err != nil {
		return err
	}
	defer file.Close()
	return f.readFile(file, "", func(*reader) (*Mark, bool) { return nil, true })
}

// pollEvery is the time between looks at a file that has stopped growing.
const pollEvery = 100 * time.Millisecond

// awaitPath waits for a followed source to exist.
func (f *feed) awaitPath() (os.FileInfo, error) {
	for first := true; ; first = false {
		info, err := os.Stat(f.path)
		if !f.Follow || !errors.Is(err, os.ErrNotExist) {
			return info, err
		}
		if first {
			f.notice("waiting for %s to appear", f.path)
		}
		if err := f.rest(f.now.Add(pollEvery)); err != nil {
			return nil, err
		}
	}
}

func (f *feed) isReady(now time.Time) bool {
	return !f.idle || f.signalled.Load() || !f.due.IsZero() && !now.Before(f.due)
}

// signal gives an idle feed a turn. Any goroutine may call it.
func (f *feed) signal() {
	f.signalled.Store(true)
	select {
	case f.wake <- struct{}{}:
	default:
	}
}

// turn lets the other feeds have theirs.
func (f *feed) turn() error {
	if !f.yield(struct{}{}) || !slices.ContainsFunc(f.readers, (*reader).isLive) {
		return errStopped
	}
	return nil
}

// rest gives up the turn until a signal comes, or a time unless that is zero.
func (f *feed) rest(due time.Time) error {
	f.idle, f.due = true, due
	err := f.turn()
	f.idle, f.due = false, time.Time{}
	f.signalled.Store(false)
	return err
}

// reading yields the readers of the file being read.
func (f *feed) reading(yield func(*reader) bool) {
	for _, r := range f.readers {
		if r.mark != nil && r.isLive() && !yield(r) {
			return
		}
	}
}

func (f *feed) notice(format string, args ...any) {
	for _, r := range f.readers {
		if r.isLive() {
			r.Notice(fmt.Sprintf(format, args...))
		}
	}
}
