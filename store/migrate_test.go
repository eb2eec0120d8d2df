package store

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"sync"
	"sync/atomic"
	"testing"
)

// oldStore makes a store of today's format with one note, which is old once a test adds steps.
func oldStore(t *testing.T) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "x.db")
	s, err := Open(path, Options{Create: true})
	if err == nil {
		err = errors.Join(s.withConnection(readWrite, func(c *connection) error {
			return c.script("INSERT INTO notes VALUES ('trail', 'old')")
		}), s.Close())
	}
	if err != nil {
		t.Fatal(err)
	}
	return path
}

// addSteps adds two steps that leave their mark on the note, and are large enough to reach the
// disk before they are committed. They call reach before and after each of their statements.
func addSteps(t *testing.T, reach func() error) (undo func()) {
	released := migrations
	step := func(name string) migration {
		return func(_ context.Context, c *connection) error {
			for _, statement := range []string{
				"UPDATE notes SET value = value || ' " + name + "' WHERE key = 'trail'",
				"CREATE TABLE " + name + " AS SELECT zeroblob(4000000) AS filling",
			} {
				if err := errors.Join(reach(), c.script(statement)); err != nil {
					return err
				}
			}
			return reach()
		}
	}
	migrations = append(released[:len(released):len(released)], step("first"), step("second"))
	undo = func() { migrations = released }
	t.Cleanup(undo)
	return undo
}

func nothing() error { return nil }

const pointsInSteps = 6

func trailOf(path string) (string, error) {
	s, err := Open(path, Options{})
	if err != nil {
		return "", err
	}
	defer s.Close()
	snapshot, err := s.Snapshot()
	if err != nil {
		return "", err
	}
	defer snapshot.Close()
	trail, _, err := snapshot.Note("trail")
	return string(trail), err
}

func expectTrail(t *testing.T, path, want string) {
	t.Helper()
	if got, err := trailOf(path); got != want || err != nil {
		t.Errorf("got %q, %v, want %q", got, err, want)
	}
}

func TestStepsRunOnceAndInOrderHoweverManyOpenTheStore(t *testing.T) {
	path := oldStore(t)
	var reached atomic.Int32
	undo := addSteps(t, func() error {
		reached.Add(1)
		return nil
	})
	var group sync.WaitGroup
	for range 4 {
		group.Go(func() { expectTrail(t, path, "old first second") })
	}
	if group.Wait(); reached.Load() != pointsInSteps {
		t.Errorf("the steps reached %d points, want %d", reached.Load(), pointsInSteps)
	}
	undo()
	if _, err := trailOf(path); err == nil {
		t.Error("the earlier release still opens the store")
	}
}

func TestAFailedOrCancelledMigrationChangesNothing(t *testing.T) {
	path := oldStore(t)
	for point := 1; point <= 2*pointsInSteps; point++ {
		ctx, cancel := context.WithCancelCause(t.Context())
		cause, left := errors.New("planted"), (point+1)/2
		undo := addSteps(t, func() error {
			if left--; left == 0 && point%2 == 0 {
				return cause
			} else if left == 0 {
				cancel(cause)
			}
			return nil
		})
		if _, err := OpenContext(ctx, path, Options{}); !errors.Is(err, cause) {
			t.Errorf("at point %d: got %v", point, err)
		}
		cancel(nil)
		undo()
		expectTrail(t, path, "old")
	}
}

func TestAKilledMigrationChangesNothing(t *testing.T) {
	if left, err := strconv.Atoi(os.Getenv("KILL_AT_POINT")); err == nil {
		addSteps(t, func() error {
			if left--; left > 0 {
				return nil
			}
			self, _ := os.FindProcess(os.Getpid())
			return self.Kill()
		})
		t.Fatal(trailOf(os.Getenv("KILL_STORE")))
	}
	for point := 1; point <= pointsInSteps; point++ {
		path := oldStore(t)
		child := exec.Command(os.Args[0], "-test.run", t.Name())
		child.Env = append(os.Environ(), fmt.Sprint("KILL_AT_POINT=", point), "KILL_STORE="+path)
		if report, err := child.CombinedOutput(); err == nil || len(report) > 0 {
			t.Fatalf("the migration was not killed: %v\n%s", err, report)
		}
		if point%2 == 0 { // Otherwise the new release is the first to meet what the kill left.
			expectTrail(t, path, "old")
		}
		undo := addSteps(t, nothing)
		expectTrail(t, path, "old first second")
		undo()
	}
}

func TestAStoreInUseIsNotMigrated(t *testing.T) {
	path := oldStore(t)
	daemon, err := Open(path, Options{})
	if err != nil {
		t.Fatal(err)
	}
	undo := addSteps(t, nothing)
	if _, err := trailOf(path); !errors.As(err, new(*UpgradeError)) || !errors.Is(err, errInUse) {
		t.Errorf("got %v", err)
	}
	if err := Copy(t.Context(), path, path+".copy"); err != nil {
		t.Error(err)
	}
	expectTrail(t, path+".copy", "old first second")

	undo()
	w, err := daemon.Write(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	if err := errors.Join(w.PutNote("trail", []byte("later")), w.Close(), daemon.Close()); err != nil {
		t.Fatal(err)
	}
	addSteps(t, nothing)
	expectTrail(t, path, "later first second")
}
