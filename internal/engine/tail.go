package engine

import (
	"cmp"
	"context"
	"time"

	"xmledge/store"
)

// TailRequest asks for a standing query's rows.
type TailRequest struct {
	Name string
	// After is the ID after which they begin.
	After int64
	// Limit is the most rows wanted, 0 for all.
	Limit  int
	Follow bool
	// Missed is told of rows that were dropped before they could be shown.
	Missed func(rows int64)
}

// tailEvery is the time between looks for new rows.
const tailEvery = 100 * time.Millisecond

// Tail passes a standing query's rows to show, a page at a time. If it follows them, the end of ctx is no error.
func (s Standing) Tail(ctx context.Context, r TailRequest, show func([]store.StandingRow) error) error {
	const pageRows = 500
	for shown := 0; r.Limit == 0 || shown < r.Limit; {
		rows, err := s.Rows(r.Name, r.After, min(pageRows, cmp.Or(r.Limit, shown+pageRows)-shown))
		if err == nil && len(rows) > 0 {
			if missed := rows[0].ID - r.After - 1; missed > 0 && r.After > 0 {
				r.Missed(missed)
			}
			r.After, shown, err = rows[len(rows)-1].ID, shown+len(rows), show(rows)
		}
		switch {
		case err != nil || !r.Follow && (len(rows) == 0 || ctx.Err() != nil):
			return cmp.Or(err, ctx.Err())
		case ctx.Err() != nil:
			return nil
		case len(rows) == 0:
			select {
			case <-ctx.Done():
			case <-time.After(tailEvery):
			}
		}
	}
	return nil
}
