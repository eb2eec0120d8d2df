package store

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"
)

// lock waits for the right to write. A writer numbers paths and blocks over
// many transactions, so SQLite's own lock is not enough. The system frees the
// lock if its process dies.
func (s *Store) lock(ctx context.Context) (unlock func(), err error) {
	lock := s.newLock()
	if _, err := lock.TryLockContext(ctx, 5*time.Millisecond); err != nil {
		if ctx.Err() != nil {
			return nil, fmt.Errorf("waiting for another process to finish writing the store: %w", err)
		}
		if reason := cmp.Or(whyUnwritable(lock.Path()), whyUnwritable(filepath.Dir(s.path))); reason != "" {
			return nil, fmt.Errorf("the store is read-only: %s (%w)", reason, err)
		}
		return nil, fmt.Errorf("the store is read-only, or its folder is: %w", err)
	}
	giveToOwner(lock.Path(), s.path)
	return func() { lock.Close() }, nil
}

func (s *Store) newLock() *flock.Flock { return flock.New(s.path+"-lock", flock.SetPermissions(0o600)) }

// tryLock is lock without waiting.
func (s *Store) tryLock() (unlock func(), ok bool) {
	lock := s.newLock()
	if ok, _ = lock.TryLock(); ok {
		giveToOwner(lock.Path(), s.path)
	}
	return func() { lock.Close() }, ok
}

// lockForCreation gives up after a while, and the caller looks again: whoever
// made the store first may have gone on to a long write.
func (s *Store) lockForCreation() (unlock func(), err error) {
	ctx, cancel := context.WithTimeout(context.Background(), 5*time.Second)
	defer cancel()
	if unlock, err = s.lock(ctx); err != nil && ctx.Err() != nil {
		return func() {}, nil
	}
	return unlock, err
}
