package stream

import (
	"context"
	"time"
)

// A Clock tells the time and waits for it. Tests supply one that they move themselves.
type Clock interface {
	Now() time.Time
	// Sleep returns at a time, when wake receives, or when ctx ends. The zero time never comes.
	Sleep(ctx context.Context, until time.Time, wake <-chan struct{})
}

// SystemClock is the machine's clock.
type SystemClock struct{}

// Now implements Clock.
func (SystemClock) Now() time.Time { return time.Now() }

// Sleep implements Clock.
func (SystemClock) Sleep(ctx context.Context, until time.Time, wake <-chan struct{}) {
	var alarm <-chan time.Time
	if !until.IsZero() {
		alarm = time.After(time.Until(until))
	}
	select {
	case <-ctx.Done():
	case <-wake:
	case <-alarm:
	}
}

// earlier takes the zero time for never.
func earlier(a, b time.Time) time.Time {
	if a.IsZero() || !b.IsZero() && b.Before(a) {
		return b
	}
	return a
}
