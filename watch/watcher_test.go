package watch

import (
	"context"
	"log/slog"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/fsnotify/fsnotify"
)

const testSettle = 20 * time.Millisecond

type fixture struct {
	*Watcher
	t    *testing.T
	root string
	log  strings.Builder
}

// newFixture makes a watcher on a new folder that holds the files.
func newFixture(t *testing.T, poll time.Duration, files ...string) *fixture {
	t.Parallel()
	f := &fixture{t: t, root: filepath.Join(t.TempDir(), "root")}
	must(t, os.Mkdir(f.root, 0o755))
	for _, name := range files {
		write(t, f.path(name), "x")
	}
	f.Watcher = New(Options{
		Roots: []Root{{Path: f.root, Poll: poll}}, Keep: visible, Settle: testSettle,
		Log: slog.New(slog.NewTextHandler(&f.log, nil)),
	})
	t.Cleanup(func() { must(t, f.Close()) })
	return f
}

func (f *fixture) path(name string) string { return filepath.Join(f.root, name) }

// expect waits until every name has been named, and returns the last batch.
func (f *fixture) expect(names ...string) (batch []string) {
	f.t.Helper()
	ctx, cancel := context.WithTimeout(f.t.Context(), 20*time.Second)
	defer cancel()
	for len(names) > 0 {
		var err error
		if batch, err = f.Next(ctx); err != nil {
			f.t.Fatalf("never named: %q", names)
		}
		names = slices.DeleteFunc(names, func(name string) bool { return slices.Contains(batch, f.path(name)) })
	}
	return batch
}

func TestAnAtomicSaveNamesOnlyItsTarget(t *testing.T) {
	f := newFixture(t, 0, "a")
	f.expect(".")
	write(t, f.path(".a.tmp"), "new")
	must(t, os.Rename(f.path(".a.tmp"), f.path("a")))
	if batch := f.expect("a"); len(batch) != 1 {
		t.Errorf("got %q", batch)
	}
}

func TestFoldersAreFollowedAsTheyComeAndMove(t *testing.T) {
	f := newFixture(t, 0)
	f.expect(".")
	outside := filepath.Join(filepath.Dir(f.root), "outside")
	write(t, filepath.Join(outside, "b", "c", "file"), "x")
	must(t, os.Rename(outside, f.path("a")))
	f.expect("a")
	write(t, f.path("a/b/c/file"), "y")
	f.expect("a/b/c/file")

	must(t, os.Rename(f.path("a"), f.path("z")))
	write(t, f.path("a/b/other"), "x")
	f.expect("a", "z")
	write(t, f.path("z/b/c/file"), "z")
	write(t, f.path("a/b/other"), "z")
	f.expect("z/b/c/file", "a/b/other")
}

func TestARootThatReturnsIsWatchedAgain(t *testing.T) {
	f := newFixture(t, 0, "sub/a")
	f.expect(".")
	must(t, os.Rename(f.root, f.root+".away"))
	f.expect(".")
	must(t, os.Rename(f.root+".away", f.root))
	f.expect(".")
	write(t, f.path("sub/a"), "y")
	f.expect("sub/a")
}

func TestOverflowNamesTheRoot(t *testing.T) {
	f := newFixture(t, 0)
	f.expect(".")
	failures := make(chan error, 1)
	failures <- fsnotify.ErrEventOverflow
	close(failures)
	f.drain(nil, failures)
	f.expect(".")
}

func TestRunningOutOfWatchesFallsBackToPolling(t *testing.T) {
	f := newFixture(t, 0, "sub/a")
	add := f.tree.add
	f.tree.add = func(folder string) error {
		if folder != f.root {
			return syscall.ENOSPC
		}
		return add(folder)
	}
	f.expect(".")
	if log := f.log.String(); !strings.Contains(log, "polling") || !strings.Contains(log, "max_user_watches") {
		t.Errorf("the log says %q", log)
	}
	if f.tree.has(f.root) || !f.roots[0].due(time.Now().Add(fallbackPoll)) {
		t.Error("the root is not polled")
	}
}

func TestPollingHoldsAFreshFileAndNamesItLater(t *testing.T) {
	f := newFixture(t, 10*time.Millisecond, "a")
	f.expect(".")
	f.expect(".")
	entry, err := Stat(f.path("a"))
	must(t, err)
	if !f.queue.hold(entry, entry.Stamp.touched()) {
		t.Fatal("a file changed this moment was not held")
	}
	f.expect("a")
	if f.Hold(entry) {
		t.Error("a file that was just named is held again")
	}
}

// released returns what the queue lets go at a time after start.
func released(q *queue, start time.Time, after time.Duration) []string {
	paths, _ := q.release(start.Add(after))
	return paths
}

func TestASlowCopyWaitsForItsWriter(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("only Linux tells whether a file is open for writing")
	}
	path := filepath.Join(t.TempDir(), "a")
	file, err := os.Create(path)
	must(t, err)
	q, start := newQueue(testSettle), time.Now()
	q.touch(start, path)
	if got := released(q, start, 2*time.Second); len(got) > 0 {
		t.Fatalf("named while open: %q", got)
	}
	must(t, file.Close())
	if got := released(q, start, 2*time.Second+lookAgain); len(got) != 1 {
		t.Fatalf("not named once closed: %q", got)
	}
}

func TestALogDoesNotWaitForItsWriter(t *testing.T) {
	file, err := os.Create(filepath.Join(t.TempDir(), "a"))
	must(t, err)
	defer file.Close()
	q, start := newQueue(testSettle), time.Now()
	q.isLog = func(path string) bool { return path == file.Name() }
	q.touch(start, file.Name())
	if got := released(q, start, testSettle); len(got) != 1 {
		t.Fatalf("got %q", got)
	}
}

func TestAFileThatNeverRestsIsStillNamed(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a")
	write(t, path, "x")
	q, start := newQueue(testSettle), time.Now()
	for after := time.Duration(0); after <= patience; after += testSettle / 2 {
		q.touch(start.Add(after), path)
		if len(released(q, start, after)) > 0 {
			if after < overdue {
				t.Errorf("named after only %v", after)
			}
			return
		}
	}
	t.Error("never named")
}

// A link stands for the file of another user: of neither will Linux say whether it is open.
func TestNotificationsTellOfAWriterWhereTheSystemWillNot(t *testing.T) {
	if !notifiesOfCloses {
		t.Skip("only Linux tells when a file is closed")
	}
	f := newFixture(t, 0, "real")
	must(t, f.Close())
	must(t, os.Symlink("real", f.path("link")))
	start := time.Now()
	f.note(fsnotify.Event{Name: f.path("link"), Op: fsnotify.Write}, rename{})
	if got := released(f.queue, start, 2*time.Second); len(got) > 0 {
		t.Fatalf("named while open: %q", got)
	}
	f.note(fsnotify.Event{Name: f.path("link"), Op: closedWrite}, rename{})
	if got := released(f.queue, start, 2*time.Second+lookAgain); len(got) != 1 {
		t.Fatalf("not named once closed: %q", got)
	}
}

func TestTheNotifierTellsOfAClose(t *testing.T) {
	if !notifiesOfCloses {
		t.Skip("only Linux tells when a file is closed")
	}
	n, events, _, err := newNotifier()
	must(t, err)
	folder := t.TempDir()
	must(t, n.Add(folder))
	write(t, filepath.Join(folder, "a"), "x")
	for _, op := range []fsnotify.Op{fsnotify.Create, fsnotify.Write, closedWrite} {
		if got, want := <-events, (fsnotify.Event{Name: filepath.Join(folder, "a"), Op: op}); got != want {
			t.Errorf("got %v, want %v", got, want)
		}
	}
	must(t, n.Close())
}

func TestAWatchThatOpensFilesKeepsAwayFromLockedOnes(t *testing.T) {
	f := newFixture(t, 0, "sub/store.db")
	f.tree.locked = func(path string) bool { return path == f.path("sub/store.db") }
	add := f.tree.add
	f.tree.add = func(folder string) error {
		if folder == f.path("sub") {
			t.Error("the store's folder is watched")
		}
		return add(folder)
	}
	f.expect(".")
	if log := f.log.String(); !strings.Contains(log, "store.db") || f.roots[0].Poll == 0 {
		t.Errorf("the root is not polled; the log says %q", log)
	}
}
