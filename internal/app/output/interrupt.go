package output

import (
	"context"
	"io"
	"os"
	"time"
)

// grace is how long writing goes on once its context has ended, so that the results so far come out whole.
const grace = 300 * time.Millisecond

// Interruptible returns a writer that fails soon after ctx ends, even if w is a pipe or a terminal that nobody reads.
func Interruptible(ctx context.Context, w io.Writer) io.Writer {
	i := &interruptible{ctx: ctx, w: w}
	if file, ok := w.(*os.File); ok {
		info, err := file.Stat()
		i.mayBlock = err != nil || !info.Mode().IsRegular()
	}
	return i
}

type interruptible struct {
	ctx      context.Context
	w        io.Writer
	mayBlock bool
	deadline time.Time // zero until a write has seen ctx end
	piece    []byte    // A write that is given up on keeps reading its bytes, so they are a copy.
}

func (i *interruptible) Write(p []byte) (int, error) {
	if i.ctx.Err() != nil && i.timeLeft() <= 0 {
		return 0, context.Cause(i.ctx)
	}
	if !i.mayBlock {
		return i.w.Write(p)
	}
	for done := 0; done < len(p); done += len(i.piece) {
		i.piece = append(i.piece[:0], p[done:min(len(p), done+256<<10)]...)
		if err := i.writePiece(); err != nil {
			return done, err
		}
	}
	return len(p), nil
}

func (i *interruptible) writePiece() error {
	written := make(chan error, 1)
	go func() {
		_, err := i.w.Write(i.piece)
		written <- err
	}()
	select {
	case err := <-written:
		return err
	case <-i.ctx.Done():
	}
	select {
	case err := <-written:
		return err
	case <-time.After(i.timeLeft()):
		return context.Cause(i.ctx)
	}
}

func (i *interruptible) timeLeft() time.Duration {
	if i.deadline.IsZero() {
		i.deadline = time.Now().Add(grace)
	}
	return time.Until(i.deadline)
}
