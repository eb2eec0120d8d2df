package edit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"sync"

	"github.com/klauspost/readahead"
	"github.com/zeebo/xxh3"

	"xmledge/internal/disk"
	"xmledge/internal/xml/label"
	"xmledge/store"
)

// aheadBuffers lets the indexer go on while the copy waits for the disk.
const aheadBuffers = 16

// rewrite makes a splice in the file and in the store. It calls ready, with the
// bytes taken out and the new file's hash, when only the renaming is left.
// What ready writes is committed before that, so a kill after it loses nothing.
// After an error the file is as it was, unless the error is ErrStoreBehind.
func (s *session) rewrite(ctx context.Context, change splice, labels label.Map, ready func(removed []byte, hash [16]byte) error) error {
	if err := s.Writer.Durable(); err != nil {
		return err
	}
	next, err := beginReplacement(s.file.Path)
	if err != nil {
		return fmt.Errorf("%s cannot be edited: %w", s.file.Path, err)
	}
	defer next.close()
	copying := s.startCopy(ctx, change, next)
	defer copying.stop()

	var acceptErr error
	source := s.source
	source.Open = func() (io.ReadCloser, error) { return readahead.NewReaderSize(copying.output, aheadBuffers, copyBytes) }
	source.Accept = func(file *store.File) error {
		if acceptErr = copying.stop(); acceptErr == nil {
			acceptErr = errors.Join(ready(copying.removed, file.Hash), s.Writer.ExpectLabels(s.file.ID, file.Hash, labels), s.Writer.Commit())
		}
		if acceptErr == nil {
			acceptErr = s.install(next, file)
		}
		return acceptErr
	}
	// Once the file has changed the store must follow, so only the copy heeds ctx.
	outcome, err := s.Index(context.WithoutCancel(ctx), source)
	if next.installed {
		return s.revertIfFailed(next, cmp.Or(acceptErr, err))
	}
	if copyErr := copying.stop(); !errors.Is(copyErr, io.ErrClosedPipe) {
		err = cmp.Or(err, copyErr, acceptErr)
	}
	if flaw := outcome.Failure; err == nil && flaw != nil {
		err = refusef("the edit would leave the file unreadable: %s:%d:%d: %s", s.file.Path, flaw.Line, flaw.Column, flaw.Message)
	}
	return s.unlessChanged(cmp.Or(ctx.Err(), err, store.ErrBusy))
}

// revertIfFailed takes the new file back if the store could not follow it, so that the edit can be tried again.
func (s *session) revertIfFailed(next *replacement, err error) error {
	switch {
	case err == nil:
		return nil
	case next.revert():
		return fmt.Errorf("%s was not edited: %w", s.file.Path, err)
	}
	return fmt.Errorf("%s has been edited, but %w; index it again: %w", s.file.Path, ErrStoreBehind, err)
}

func (s *session) install(next *replacement, file *store.File) error {
	if !next.holds(next.oldInfo) {
		return changedOnDisk(s.file.Path)
	}
	if err := next.install(); err != nil {
		return err
	}
	// Without a stamp the file is only read once more.
	now, _ := s.Source(s.file)
	file.Stamp, file.Modified = now.Stamp, now.Modified
	return nil
}

// unlessChanged returns err, unless the file has changed on disk, which is then the real cause.
func (s *session) unlessChanged(err error) error {
	file, openErr := disk.Open(s.file.Path)
	if openErr != nil {
		return err
	}
	defer file.Close()
	hasher := xxh3.New()
	if _, readErr := io.Copy(hasher, file); readErr == nil && hasher.Sum128().Bytes() != s.file.Hash {
		return changedOnDisk(s.file.Path)
	}
	return err
}

// copier writes the new file, and gives the same bytes to the indexer.
type copier struct {
	output  *io.PipeReader
	removed []byte
	// stop ends the copy if it is still going, and returns its error. Without one,
	// the new file is on the disk and the old one was the one in the store.
	stop func() error
}

func (s *session) startCopy(ctx context.Context, change splice, next *replacement) *copier {
	output, input := io.Pipe()
	c, done := &copier{output: output}, make(chan error, 1)
	release := context.AfterFunc(ctx, func() { input.CloseWithError(ctx.Err()) })
	go func() {
		defer release()
		var err error
		hasher := xxh3.New()
		c.removed, err = change.apply(io.MultiWriter(next, input), io.TeeReader(next.old, hasher))
		if err == nil && hasher.Sum128().Bytes() != s.file.Hash {
			err = changedOnDisk(s.file.Path)
		}
		if input.CloseWithError(err); err == nil {
			err = next.finish()
		}
		done <- err
	}()
	c.stop = sync.OnceValue(func() error {
		output.Close()
		return <-done
	})
	return c
}
