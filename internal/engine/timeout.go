package engine

import (
	"cmp"
	"context"
	"fmt"
	"time"
)

// TimeoutError reports a query that ran out of time. It is a context.DeadlineExceeded.
type TimeoutError struct{ Limit time.Duration }

func (e *TimeoutError) Error() string {
	return fmt.Sprintf("the query was stopped at its timeout of %s", e.Limit)
}

func (e *TimeoutError) Unwrap() error { return context.DeadlineExceeded }

// withTimeout applies the shorter of two timeouts, where 0 is none.
func withTimeout(ctx context.Context, a, b time.Duration) (context.Context, context.CancelFunc) {
	limit := cmp.Or(min(a, b), a, b)
	if limit == 0 {
		return ctx, func() {}
	}
	return context.WithTimeoutCause(ctx, limit, &TimeoutError{limit})
}
