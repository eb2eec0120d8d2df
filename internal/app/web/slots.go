package web

import (
	"context"
	"net/http"
	"time"
)

// slotWait is how long a request waits for its turn before it is refused.
const slotWait = 3 * time.Second

// slots bound how many requests do one kind of work at once.
type slots chan struct{}

// run calls work in a slot. If ctx ended meanwhile, its cause stands for work's error.
func (s slots) run(ctx context.Context, work func() error) error {
	if err := s.take(ctx); err != nil {
		return err
	}
	defer func() { <-s }()
	err := work()
	if err != nil && ctx.Err() != nil {
		return context.Cause(ctx)
	}
	return err
}

func (s slots) take(ctx context.Context) error {
	select {
	case s <- struct{}{}:
		return nil
	case <-ctx.Done():
		return context.Cause(ctx)
	case <-time.After(slotWait):
		return refuse(http.StatusTooManyRequests, "the daemon is busy: it runs at most %d queries at once (max_queries under [http] in the settings)", cap(s))
	}
}

// takeAll waits for the work in progress, and lets no more begin.
func (s slots) takeAll() {
	for range cap(s) {
		s <- struct{}{}
	}
}
