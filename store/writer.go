package store

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"

	codes "modernc.org/sqlite/lib"

	"xmledge/internal/xml/tree"
	"xmledge/store/internal/pages"
)

// Writer changes the store. It is safe for concurrent use. Its changes show,
// all at once, at each Commit. After a failure every call returns that error,
// and the store stays as the last Commit left it.
type Writer struct {
	store  *Store
	unlock func()

	// whole is read-locked by each change that takes several turns at mu and
	// must not be committed in part.
	whole sync.RWMutex

	mu          sync.Mutex // guards all below
	c           *connection
	err         error
	begun       bool // a transaction is open
	changed     bool // it changes what snapshots keep in memory
	rebuilding  bool // it must last until the rebuild ends
	held        bool // it must last until Atomically ends
	hasVersions bool // the store has kept versions
	uncommitted int  // bytes of blocks in it
	counters    counters
	totals      *pathTotals // nil until needed
	drafts      map[string]*Draft
	resources   resourceLedger
}

// Write waits until no other writer, in any process, has the store.
func (s *Store) Write(ctx context.Context) (*Writer, error) {
	unlock, err := s.lock(ctx)
	if err != nil {
		return nil, err
	}
	c, err := s.acquireToWrite()
	if err != nil {
		unlock()
		return nil, err
	}
	w := &Writer{store: s, unlock: unlock, c: c, drafts: map[string]*Draft{}}
	if err := w.prepare(); err != nil {
		w.Abort()
		return nil, err
	}
	return w, nil
}

func (w *Writer) prepare() error {
	settings := "PRAGMA journal_mode = WAL; PRAGMA journal_size_limit = 1048576;"
	if !w.store.options.Temporary {
		settings += "PRAGMA synchronous = NORMAL;"
	}
	// VACUUM makes a temporary copy of the store, and the system's folder for those may be small.
	w.c.pages.TempPrefix = w.store.path + "-temp-"
	if err := w.c.script(settings); err != nil {
		return err
	}
	// A store is migrated only while no connection is open, but this one may have had none for a moment.
	_, format, err := readFormat(w.c)
	if err = cmp.Or(err, compareFormat(format)); err != nil {
		return err
	}
	if w.counters, err = readCounters(w.c); err != nil {
		return err
	}
	if err := w.c.get("SELECT EXISTS (SELECT 1 FROM kept_versions)", nil, &w.hasVersions); err != nil {
		return err
	}
	if w.c.pages.State() == pages.Foreign {
		// An empty transaction adopts the file.
		if err := cmp.Or(w.do(func(*connection) error { return nil }), w.Commit()); err != nil {
			return err
		}
	}
	return w.discardAbandoned()
}

// do runs work in the open transaction, beginning one if need be.
func (w *Writer) do(work func(c *connection) error) error {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.err == nil && !w.begun {
		w.err = w.c.exec("BEGIN IMMEDIATE")
		if w.begun = w.err == nil; w.begun && !w.store.options.Temporary {
			w.err = w.c.admitForeignWrites()
		}
	}
	if w.err == nil {
		w.err = work(w.c)
	}
	return w.err
}

// read runs work on the writer's connection, which sees what is not yet committed.
func (w *Writer) read(work func(c *connection) error) error {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.err != nil {
		return w.err
	}
	return work(w.c)
}

// pathTotals needs mu.
func (w *Writer) pathTotals() (*pathTotals, error) {
	if w.counters.indexFormat != indexFormat {
		return nil, ErrNeedsRebuild
	}
	if w.totals == nil {
		totals, err := readPathTotals(w.c)
		if err != nil {
			return nil, err
		}
		w.totals = totals
	}
	return w.totals, nil
}

// Path returns the number of the path one step below parent, giving it one if
// it is new. The number holds for as long as the writer is open.
func (w *Writer) Path(parent tree.PathID, kind tree.Kind, role tree.Role, name tree.Name) (id tree.PathID, err error) {
	err = w.read(func(*connection) error {
		totals, err := w.pathTotals()
		if err == nil {
			id = totals.child(parent, kind, role, name)
		}
		if id > maxPathID {
			return fmt.Errorf("the store is over its limit of %d distinct paths", maxPathID)
		}
		return err
	})
	return id, err
}

// Commit makes the changes so far visible and safe from a crash.
func (w *Writer) Commit() error {
	w.whole.Lock()
	defer w.whole.Unlock()
	return w.commit()
}

// Atomically commits all that work changes at once, whatever calls Commit meanwhile.
// If work fails, so does the writer, and none of it is kept.
func (w *Writer) Atomically(work func() error) error {
	w.mu.Lock()
	w.held = true
	w.mu.Unlock()
	err := work()
	w.mu.Lock()
	w.held, w.err = false, cmp.Or(err, w.err)
	w.mu.Unlock()
	return w.Commit()
}

// commitBytes bounds the write-ahead log while blocks pour in.
const commitBytes = 8 << 20

func (w *Writer) commitIfLarge() error {
	w.mu.Lock()
	large := w.uncommitted > commitBytes
	w.mu.Unlock()
	if !large || !w.whole.TryLock() {
		return nil
	}
	defer w.whole.Unlock()
	return w.commit()
}

func (w *Writer) commit() error {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.err == nil && w.begun && !w.rebuilding && !w.held {
		if w.err = w.settle(); w.err == nil {
			w.err = w.c.exec("COMMIT")
		}
		w.begun, w.changed, w.uncommitted = w.err != nil, false, 0
	}
	return w.err
}

// settle writes what the writer has kept in memory since the last commit.
func (w *Writer) settle() error {
	if !w.changed {
		return nil
	}
	for _, draft := range w.drafts {
		if err := draft.hide(w.c); err != nil {
			return err
		}
	}
	if w.totals != nil {
		if err := w.totals.write(w.c); err != nil {
			return err
		}
	}
	if err := w.resources.dropUnused(w.c); err != nil {
		return err
	}
	w.counters.generation++
	return w.counters.write(w.c)
}

// Durable commits, and makes each later commit survive a power cut too.
func (w *Writer) Durable() error {
	if w.store.options.Temporary {
		return nil
	}
	return w.outsideTransaction("PRAGMA synchronous = FULL")
}

func (w *Writer) outsideTransaction(statements string) error {
	return w.betweenTransactions(func(c *connection) error { return c.script(statements) })
}

func (w *Writer) betweenTransactions(work func(*connection) error) error {
	w.whole.Lock()
	defer w.whole.Unlock()
	if err := w.commit(); err != nil {
		return err
	}
	return w.read(work)
}

var errWriterClosed = errors.New("the store's writer is closed")

// Close commits, and lets the next writer in. It does nothing the second time.
func (w *Writer) Close() error {
	err := w.Commit()
	w.Abort()
	if err == errWriterClosed {
		return nil
	}
	return err
}

// Abort drops the changes since the last commit, and lets the next writer in.
// It does nothing after Close.
func (w *Writer) Abort() {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.c == nil {
		return
	}
	if w.err == nil && !w.begun {
		w.store.release(w.c)
	} else {
		w.c.close() // Closing rolls back, whatever state a failure has left.
	}
	if sqliteCode(w.err) == codes.SQLITE_READONLY {
		_ = w.store.closeIdle() // They would stay read-only after the cause had gone.
	}
	w.unlock()
	w.c, w.err = nil, errWriterClosed
}

// Store returns the store that w changes.
func (w *Writer) Store() *Store { return w.store }
