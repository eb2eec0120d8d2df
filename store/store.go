// Package store keeps documents and their indexes in one SQLite file, as packed
// blocks. It is the only code that knows SQL.
//
// A Snapshot reads one consistent state and never waits. A Writer changes the
// store; there is one at a time, across all processes.
//
// Blocks and keys come in through a Writer, and documents and sets of blocks go out through a
// Snapshot. Start with schema.go. This is a low-level package: to embed xmledge, use the root
// package.
package store

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"

	codes "modernc.org/sqlite/lib"

	"xmledge/internal/disk"
	"xmledge/store/internal/lru"
)

// Options say how to open a store.
type Options struct {
	// Create makes the file and its folder if they are missing. Otherwise a
	// missing store is an error that wraps fs.ErrNotExist.
	Create bool
	// Temporary skips waiting for the disk and checksums on pages, for a store that will be thrown away.
	Temporary bool
	// CacheBytes bounds the decoded blocks that snapshots share; 0 means 96 MB.
	// Fewer are kept while the program is near Go's memory limit.
	CacheBytes int64
	// Lazy, if set, makes a new store one that only this Store can read, and that builds its keyword,
	// value and reference indexes only when they have been missed enough.
	Lazy *LazyIndexes
}

// Store is an open store. It is safe for concurrent use.
type Store struct {
	path    string
	options Options
	cache   *lru.Cache[cacheKey, any]
	latest  atomic.Pointer[state]
	keeps   atomic.Pointer[func(path string) (bool, int)] // see KeepVersions
	lazy    *lazy                                         // or nil

	unadoptable atomic.Bool

	mu     sync.Mutex
	idle   []*connection
	closed bool
}

const maxIdleConnections = 4

// Open is OpenContext without a context.
func Open(path string, options Options) (*Store, error) {
	return OpenContext(context.Background(), path, options)
}

// OpenContext opens the store in a file. It migrates the truth of an earlier release's store, or
// returns an *UpgradeError. If the indexes are of another format too, see ErrNeedsRebuild.
func OpenContext(ctx context.Context, path string, options Options) (*Store, error) {
	s, err := open(ctx, path, options)
	if err != nil {
		return nil, fmt.Errorf("store %s: %w", path, err)
	}
	return s, nil
}

func open(ctx context.Context, path string, options Options) (*Store, error) {
	path, err := locate(path, options.Create)
	if err != nil {
		return nil, err
	}
	s := &Store{path: path, options: options, cache: lru.New[cacheKey, any](cmp.Or(options.CacheBytes, 96<<20))}
	s.cache.YieldToHeap()
	if options.Lazy != nil {
		s.lazy = newLazy(path, s.cache.Capacity())
	}
	// While another process migrates the store, it cannot even be read.
	if err = s.connect(); err == errOlderFormat || sqliteCode(err) == codes.SQLITE_BUSY {
		if err = s.migrate(ctx); err == nil {
			err = s.connect()
		}
	}
	if err != nil {
		return nil, err
	}
	return s, nil
}

// locate returns the file's real path, so that all its names share one lock.
func locate(path string, create bool) (string, error) {
	info, err := os.Stat(path)
	if errors.Is(err, fs.ErrNotExist) && create {
		err = createPrivate(path)
	} else if err == nil && info.IsDir() {
		err = errors.New("this is a folder; name a file, such as xmledge.db")
	}
	if err != nil {
		return "", err
	}
	if path, err = filepath.Abs(path); err != nil {
		return "", err
	}
	return filepath.EvalSymlinks(path)
}

// createPrivate makes an empty file that only its owner can read. SQLite gives
// its other files the same permissions.
func createPrivate(path string) error {
	if err := makeFolder(filepath.Dir(path)); err != nil {
		return err
	}
	file, err := os.OpenFile(path, os.O_CREATE|os.O_EXCL|os.O_WRONLY, 0o600)
	if errors.Is(err, fs.ErrExist) {
		return nil
	} else if err != nil {
		return err
	}
	return file.Close()
}

// makeFolder syncs the name of each folder that it makes, or a power cut could take the
// whole store. SQLite syncs only the folder that the store is in.
func makeFolder(path string) error {
	parent := filepath.Dir(path)
	if _, err := os.Stat(path); !errors.Is(err, fs.ErrNotExist) || parent == path {
		return err
	}
	if err := makeFolder(parent); err != nil {
		return err
	}
	return cmp.Or(os.MkdirAll(path, 0o700), disk.SyncFolder(parent))
}

// connect makes the store's first connection, if the file is of today's format.
func (s *Store) connect() error {
	c, err := s.dialToRead(s.checkFormat)
	if err == nil {
		s.release(c)
	}
	return err
}

var errClosed = errors.New("the store is closed")

// acquire returns an idle connection, or a new one that may be able only to read.
func (s *Store) acquire() (*connection, error) {
	c, err := s.takeIdle()
	if c == nil && err == nil {
		c, err = s.dialToRead(readHeader)
	}
	if err != nil {
		return nil, err
	}
	return s.adoptIfForeign(c)
}

func (s *Store) acquireToWrite() (*connection, error) {
	if c, err := s.takeIdle(); c != nil || err != nil {
		return c, err
	}
	return s.dial(readWrite)
}

func (s *Store) takeIdle() (c *connection, err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed {
		return nil, errClosed
	}
	if last := len(s.idle) - 1; last >= 0 {
		c, s.idle = s.idle[last], s.idle[:last]
	}
	return c, nil
}

// release keeps no connection that can only read, since the disk may have room again next time.
func (s *Store) release(c *connection) {
	c.pages.Exempt, c.exemptAsOf, c.pages.TempPrefix = nil, 0, ""
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(s.idle) < maxIdleConnections && c.mode == readWrite && !s.closed {
		s.idle = append(s.idle, c)
	} else {
		c.close()
	}
}

func (s *Store) closeIdle() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	var errs []error
	for _, c := range s.idle {
		errs = append(errs, c.close())
	}
	s.idle = nil
	return errors.Join(errs...)
}

// Path returns the store's file. Its other files have names that begin with it.
func (s *Store) Path() string { return s.path }

// Bytes returns the store's size on disk.
func (s *Store) Bytes() int64 {
	var total int64
	for _, suffix := range []string{"", "-wal"} {
		if info, err := os.Stat(s.path + suffix); err == nil {
			total += info.Size()
		}
	}
	return total
}

// LimitCache keeps the cache below CacheBytes until the next call, though not below an eighth of that.
func (s *Store) LimitCache(bytes int64) { s.cache.Limit(bytes) }

// Shrink drops what the store keeps in memory for speed.
func (s *Store) Shrink() {
	s.cache.Clear()
	s.latest.Store(nil)
	s.mu.Lock()
	defer s.mu.Unlock()
	for ; len(s.idle) > 1; s.idle = s.idle[:len(s.idle)-1] {
		s.idle[len(s.idle)-1].close()
	}
	for _, c := range s.idle {
		_ = c.script("PRAGMA shrink_memory") // Memory that is not freed is still bounded.
	}
}

// Close closes the store. Its snapshots and writer must be closed first.
func (s *Store) Close() error {
	s.mu.Lock()
	s.closed = true
	s.mu.Unlock()
	if s.lazy != nil {
		return errors.Join(s.lazy.close(), s.closeIdle())
	}
	return s.closeIdle()
}

// newBareStore returns enough of a store for a snapshot that reads only the truth.
func newBareStore() *Store { return &Store{cache: lru.New[cacheKey, any](1 << 20)} }
