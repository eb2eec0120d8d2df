// Package xmledge indexes folders of XML into one file, and answers queries and searches on them.
//
//	db, err := xmledge.Open("invoices.db")
//	report, err := db.Index(ctx, "invoices")
//	for item, err := range db.Query(ctx, `//total[. > $n]`, xmledge.Var("n", 100)) { ... }
//	for hit, err := range db.Search(ctx, "late fee") { ... }
//	err = db.Close()
//
// Results are plain values, which outlive the loop and Close. An error is the last thing that a loop gets.
package xmledge

import (
	"context"
	"errors"
	"iter"
	"log/slog"
	"sync"

	"xmledge/internal/engine"
	"xmledge/langs"
)

// DB is an open store. It is safe for concurrent use, also beside other processes on the same store.
type DB struct {
	engine *engine.Engine
	log    *slog.Logger

	closing context.Context // ends when Close is called
	cancel  context.CancelFunc
	mu      sync.Mutex // orders the start of each call with Close
	calls   sync.WaitGroup
}

// Open opens the store in a file, which the first Index or Watch makes if it is missing.
// A store of an earlier release is upgraded here, which takes about as long as indexing it did.
func Open(path string, options ...Option) (*DB, error) {
	if path == "" {
		return nil, errors.New("name the store's file, such as xmledge.db")
	}
	c := config{log: slog.New(slog.DiscardHandler), engine: engine.Options{DB: path, Embedded: true, Extensions: langs.NewRegistry()}}
	for _, option := range options {
		if err := option(&c); err != nil {
			return nil, err
		}
	}
	c.engine.Log = func(line string) { c.log.Warn(line) }
	e, err := engine.Open(c.engine)
	if err != nil {
		return nil, err
	}
	if _, err := e.Store(); err != nil && !errors.As(err, new(*engine.NoStoreError)) {
		return nil, errors.Join(err, e.Close())
	}
	e.Documents.RecoverEdit(context.Background())
	db := &DB{engine: e, log: c.log}
	db.closing, db.cancel = context.WithCancel(context.Background())
	return db, nil
}

// Close ends the calls under way with ErrClosed, waits for them, and closes the store.
// Since it waits for loops too, do not call it from inside one.
func (db *DB) Close() error {
	db.mu.Lock()
	db.cancel()
	db.mu.Unlock()
	db.calls.Wait()
	return db.engine.Close()
}

// call runs work with a context that Close also ends, and gives its error a public type.
func (db *DB) call(ctx context.Context, work func(context.Context) error) error {
	if err := db.begin(); err != nil {
		return err
	}
	defer db.calls.Done()
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	defer context.AfterFunc(db.closing, func() { cancel(ErrClosed) })()
	if err := ctx.Err(); err != nil {
		return err
	}
	err := work(ctx)
	if errors.Is(err, context.Canceled) && context.Cause(ctx) == ErrClosed {
		return ErrClosed
	}
	return publicError(err)
}

func (db *DB) begin() error {
	db.mu.Lock()
	defer db.mu.Unlock()
	err := db.closedError()
	if err == nil {
		db.calls.Add(1)
	}
	return err
}

func (db *DB) closedError() error {
	if db.closing.Err() != nil {
		return ErrClosed
	}
	return nil
}

// errLoopEnded stops the work behind a loop that its user has left.
var errLoopEnded = errors.New("the loop has ended")

// loop makes a sequence of work that emits values. The work runs anew for each loop over it.
func loop[T any](ctx context.Context, db *DB, work func(ctx context.Context, emit func(T) error) error) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		ended := false
		err := db.call(ctx, func(ctx context.Context) error {
			return work(ctx, func(value T) error {
				if ended = ended || !yield(value, nil); ended {
					return errLoopEnded
				}
				return context.Cause(ctx)
			})
		})
		if err != nil && !ended {
			var zero T
			yield(zero, err)
		}
	}
}
