package standing

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"xmledge/conf"
	"xmledge/internal/live/stream"
	"xmledge/internal/model/window"
	"xmledge/store"
)

// Groups divides the queries that have sources so that those with a source in common are together.
func Groups(queries []conf.Standing) (groups [][]conf.Standing) {
	for _, q := range queries {
		if len(q.Sources) == 0 {
			continue
		}
		paths := slices.Collect(maps.Values(q.Sources))
		var joined []conf.Standing
		groups = slices.DeleteFunc(groups, func(group []conf.Standing) bool {
			shares := hasSource(group, func(path string) bool { return slices.Contains(paths, path) })
			if shares {
				joined = append(joined, group...)
			}
			return shares
		})
		groups = append(groups, append(joined, q))
	}
	return groups
}

func hasSource(queries []conf.Standing, holds func(path string) bool) bool {
	return slices.ContainsFunc(queries, func(q conf.Standing) bool { return slices.ContainsFunc(slices.Collect(maps.Values(q.Sources)), holds) })
}

// Streams runs a group of queries in one pass over their sources.
type Streams struct {
	Queries []conf.Standing
	// Prepare returns a query's plan, and the Open and Budget of its answer.
	Prepare func(conf.Standing) (window.Query, window.Options, error)
	// Reserve is told by how many bytes the windows that the queries keep have grown, or shrunk.
	Reserve func(bytes int64)
	Reading stream.Options
	Store   *store.Store
	Log     func(line string)
	// Retry is how long the others go on after a query has failed, before Run returns so that it can be tried again.
	Retry time.Duration
}

// Rows are saved soon after they are found. Progress without rows can be made again, and waits, to spare the disk.
const (
	saveWhenIdle = 50 * time.Millisecond
	saveWhenBusy = 250 * time.Millisecond
	saveProgress = 5 * time.Second
	saveBytes    = 2 << 20
	lastSave     = 10 * time.Second // the longest wait for the store's writer at the end
)

var errRetry = errors.New("a query is to be tried again")

// Run goes on from where the queries were, until ctx ends or a query is due to
// be tried again. Its error is the store's; a query's own is logged and recorded.
func (s Streams) Run(ctx context.Context) error {
	s.Reading.Follow = true
	group, jobs, err := s.begin(ctx)
	for _, q := range group {
		defer q.close()
	}
	if err != nil {
		return err
	}
	// What has been read from a pipe cannot be read again, so the others on it are not disturbed.
	mayRetry := !hasSource(s.Queries, stream.IsPipe)
	saved, retry := s.Reading.Clock.Now(), time.Time{}
	reserved := int64(0)
	defer func() { s.Reserve(-reserved) }()
	s.Reading.Pause = func(now time.Time, idle bool) (due time.Time, err error) {
		if held := heldBy(group); held != reserved {
			s.Reserve(held - reserved)
			reserved = held
		}
		wait := time.Duration(-1)
		for _, q := range group {
			if q.noteFailure() && retry.IsZero() && mayRetry {
				retry = now.Add(s.Retry)
			}
			if after := q.savesAfter(idle); after >= 0 && (wait < 0 || after < wait) {
				wait = after
			}
		}
		if !retry.IsZero() && now.After(retry) {
			return due, errRetry
		}
		if due = saved.Add(wait); wait < 0 {
			return retry, nil
		} else if due.After(now) {
			return due, nil
		}
		err, saved = save(ctx, s.Store, group), s.Reading.Clock.Now()
		return retry, err
	}
	err = stream.Run(ctx, s.Reading, jobs...)
	if errors.Is(err, errUnsaved) {
		return err
	}
	for _, q := range group {
		if ctx.Err() == nil {
			q.noteFailure()
		}
	}
	ending, cancel := context.WithTimeout(context.WithoutCancel(ctx), lastSave)
	defer cancel()
	return save(ending, s.Store, group)
}

// heldBy goes by each join's peak, since one that is bounded soon comes back to that.
func heldBy(group []*follower) (bytes int64) {
	for _, q := range group {
		if q.session != nil {
			bytes += q.session.Stats().MostKeptBytes
		}
	}
	return bytes
}

func (s Streams) begin(ctx context.Context) (group []*follower, jobs []*stream.Job, err error) {
	err = write(ctx, s.Store, func(w *store.Writer) error {
		for _, q := range s.Queries {
			l, err := openLedger(w, q, s.Log, s.Reading.Clock.Now)
			if err != nil {
				return err
			}
			l.record.Error = ""
			group = append(group, &follower{ledger: l, savedSkips: l.record.Skipped})
		}
		return nil
	})
	if err != nil {
		return nil, nil, err
	}
	for _, q := range group {
		if q.job.Err = q.begin(ctx, s); q.job.Err == nil {
			jobs = append(jobs, &q.job)
		}
	}
	return group, jobs, nil
}

// errUnsaved marks a save that failed part of the way. The queries must then begin again from what the store has.
var errUnsaved = errors.New("the results of standing queries cannot be saved")

func save(ctx context.Context, st *store.Store, group []*follower) error {
	w, err := st.Write(ctx)
	if err != nil && ctx.Err() != nil {
		return err
	}
	if err == nil {
		defer w.Abort()
		var ledgers []*ledger
		for _, q := range group {
			ledgers, err = append(ledgers, q.ledger), errors.Join(err, q.write(w))
		}
		if err == nil {
			err = settle(w, ledgers...)
		}
	}
	if err != nil {
		return fmt.Errorf("%w: %w", errUnsaved, err)
	}
	for _, q := range group {
		q.savedError, q.savedSkips = q.record.Error, q.record.Skipped
	}
	return nil
}
