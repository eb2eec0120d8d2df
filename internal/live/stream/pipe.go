package stream

import (
	"context"
	"errors"
	"io"
	"os"
	"syscall"
	"time"
)

// A chunk is what one read of a pipe gave.
type chunk struct {
	bytes []byte
	err   error
}

// readPipe reads standard input, a named pipe or a device. Another goroutine
// does the waiting, so that the other sources go on meanwhile.
func (f *feed) readPipe() error {
	ctx, cancel := context.WithCancel(f.ctx)
	defer cancel()
	chunks := make(chan chunk, 1)
	go f.pump(ctx, chunks)
	for _, r := range f.readers {
		r.mark = &Mark{Taken: make([]int64, len(r.taps))}
	}
	var next chunk
	return f.scan(&part{name: nameOf(f.path), Reader: readerFunc(func(p []byte) (int, error) {
		for len(next.bytes) == 0 {
			if next.err != nil {
				return 0, next.err
			}
			select {
			case next = <-chunks:
			default:
				if err := f.wait(time.Time{}); err != nil {
					return 0, err
				}
			}
		}
		n := copy(p, next.bytes)
		next.bytes = next.bytes[n:]
		return n, nil
	})})
}

func (f *feed) pump(ctx context.Context, chunks chan<- chunk) {
	source, err := f.openPipe(ctx)
	// One buffer is being scanned, one is in the channel, and one is being filled.
	var buffers [3][64 << 10]byte
	for i := 0; ; i = (i + 1) % len(buffers) {
		n := 0
		if err == nil {
			n, err = source.Read(buffers[i][:])
		}
		select {
		case <-ctx.Done():
			return
		case chunks <- chunk{buffers[i][:n], err}:
		}
		if f.signal(); err != nil {
			return
		}
	}
}

// openPipe returns what reads the pipe until ctx ends. A followed pipe outlasts its writers.
func (f *feed) openPipe(ctx context.Context) (io.Reader, error) {
	if f.path == Stdin {
		return f.Stdin, nil
	}
	flags := os.O_RDONLY
	if f.Follow {
		flags |= syscall.O_NONBLOCK
	}
	pipe, err := os.OpenFile(f.path, flags, 0)
	if err != nil {
		return nil, err
	}
	context.AfterFunc(ctx, func() { pipe.Close() })
	return readerFunc(func(p []byte) (int, error) {
		for {
			n, err := pipe.Read(p)
			if !f.Follow || err != io.EOF && !errors.Is(err, syscall.EAGAIN) {
				return n, err
			}
			time.Sleep(pollEvery)
		}
	}), nil
}
