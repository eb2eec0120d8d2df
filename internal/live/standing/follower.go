package standing

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"time"

	"xmledge/internal/live/stream"
	"xmledge/internal/model/window"
	"xmledge/langs"
	"xmledge/store"
)

// A follower is a standing query at work on streams.
type follower struct {
	*ledger
	job     stream.Job
	session window.Session // nil unless it has begun

	// rows have yet to be saved. The first whole of them, and counters, are
	// those of windows that were answered in full; the rest are saved only if theirs is.
	rows     []store.StandingRow
	whole    int
	bytes    int64
	counters []int64

	savedUpTo  []int64 // by side: the number of the last window saved
	savedError string
	savedSkips int64
	stopped    bool // its failure has been reported
}

// begin restores the query to where it was at its last save.
func (q *follower) begin(ctx context.Context, s Streams) error {
	query, answer, err := s.Prepare(q.Standing)
	if err != nil {
		return err
	}
	answer.Count, answer.Age, answer.Emit = q.Window.Count, q.Window.Age, q.emit
	q.job = stream.Job{Query: query, Sources: q.Sources, Answer: answer, Report: q.skip, Notice: q.notice, Taken: q.taken}
	session, err := q.job.Prepare(ctx, s.Reading)
	if err != nil {
		return err
	}
	q.savedUpTo = make([]int64, len(query.Sides()))
	if err := q.restore(s.Store, session); err != nil {
		session.Close()
		return fmt.Errorf("it cannot go on from where it was: %w", err)
	}
	q.session, q.counters = session, slices.Clone(session.Counters())
	return nil
}

func (q *follower) restore(st *store.Store, session window.Session) error {
	snapshot, err := st.Snapshot()
	if err != nil {
		return err
	}
	defer snapshot.Close()
	if q.record.Counters != nil {
		var counters []int64
		if err := json.Unmarshal(q.record.Counters, &counters); err != nil {
			return err
		}
		copy(session.Counters(), counters)
	}
	err = snapshot.StandingMarks(q.Name, func(source, file string, data []byte) error {
		mark := new(stream.Mark)
		q.job.Marks.Restore(stream.MarkKey{Source: source, File: file}, mark)
		return json.Unmarshal(data, mark)
	})
	if err != nil {
		return err
	}
	return snapshot.StandingWindows(q.Name, func(side int, number int64, data []byte) error {
		if side < 0 || side >= len(q.savedUpTo) {
			return fmt.Errorf("a saved window belongs to side %d, of %d", side, len(q.savedUpTo))
		}
		q.savedUpTo[side] = number
		return session.Restore(side, number, data)
	})
}

func (q *follower) close() {
	if q.session != nil {
		q.session.Close()
	}
}

func (q *follower) emit(item langs.Item) error {
	if q.OnlyNew && !q.job.Repeats.IsNew(hashOf(item), q.Keep) {
		return nil
	}
	row, err := q.rowOf(item, q.job.File)
	if err != nil {
		return err
	}
	const rowBytes = 96
	q.rows, q.bytes = append(q.rows, row), q.bytes+rowBytes+int64(len(row.Value)+len(row.JSON))
	if q.bytes > q.job.Answer.Budget+saveBytes {
		return fmt.Errorf("stopped at the memory budget: %d results of %s came at once", len(q.rows), q.job.File)
	}
	return nil
}

func (q *follower) taken() {
	q.whole = len(q.rows)
	copy(q.counters, q.session.Counters())
}

// noteFailure reports whether the query has stopped, and logs why the first time.
func (q *follower) noteFailure() bool {
	if q.job.Err != nil && !q.stopped {
		q.stopped, q.failures = true, 0
		q.report(fmt.Errorf("it has stopped: %w", q.job.Err))
	}
	return q.stopped
}

// savesAfter returns how long after the last save the query wants the next, or -1.
func (q *follower) savesAfter(idle bool) time.Duration {
	news := q.whole > 0 || q.record.Error != q.savedError || q.record.Skipped != q.savedSkips
	switch {
	case q.whole > 0 && q.bytes > saveBytes:
		return 0
	case news && idle:
		return saveWhenIdle
	case news:
		return saveWhenBusy
	case len(q.job.Marks.Unsaved()) > 0:
		return saveProgress
	}
	return -1
}

// write writes all that has changed since the last save, but for the record itself.
func (q *follower) write(w *store.Writer) error {
	if q.session == nil {
		return nil
	}
	for _, row := range q.rows[:q.whole] {
		if err := w.AddStandingRow(&q.record, row); err != nil {
			return err
		}
	}
	q.rows, q.whole, q.bytes = nil, 0, 0
	q.record.Counters, _ = json.Marshal(q.counters) // Numbers cannot fail to encode, nor can marks.
	for key, mark := range q.job.Marks.Unsaved() {
		var data []byte
		if mark != nil {
			data, _ = json.Marshal(mark)
		}
		if err := w.PutStandingMark(q.Name, key.Source, key.File, data); err != nil {
			return err
		}
	}
	q.job.Marks.Saved()
	return q.writeWindows(w)
}

func (q *follower) writeWindows(w *store.Writer) error {
	for side := range q.savedUpTo {
		for number, data := range q.session.Kept(side, q.savedUpTo[side]) {
			if err := w.PutStandingWindow(q.Name, side, number, data); err != nil {
				return err
			}
			q.savedUpTo[side] = number
		}
		if err := w.DropStandingWindows(q.Name, side, q.session.Oldest(side)); err != nil {
			return err
		}
	}
	return nil
}
