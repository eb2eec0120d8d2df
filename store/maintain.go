package store

import (
	"cmp"
	"context"
	"slices"

	"xmledge/internal/xml/tree"
	"xmledge/store/internal/run"
)

// Small segments merge early, since each costs every look-up a row. Large ones
// merge late, since that costs more than it saves, and never past maxSegment,
// which bounds a merge's memory and its transaction.
const (
	smallestTier = 64 << 10
	tierRatio    = 8
	largeSegment = 4 << 20
	smallFanIn   = 8
	largeFanIn   = 32
	maxSegment   = 256 << 20
	maxFanIn     = 256
)

// liveBytes estimates the segment's size without its dead blocks.
func (s *segment) liveBytes() int64 { return s.bytes * int64(s.live) / int64(max(len(s.blocks), 1)) }

func (s *segment) tier() (tier int) {
	for size := s.liveBytes(); size > smallestTier; size /= tierRatio {
		tier++
	}
	return tier
}

// Maintain merges the segments that are due, and gives back the space of dead
// blocks once there is enough of it. It commits as it goes, and costs little when
// nothing is due. It does nothing while a draft is open.
func (w *Writer) Maintain(ctx context.Context) error {
	if err := w.mergeWhile(ctx, dueForMerging); err != nil {
		return err
	}
	if err := w.freePages(); err != nil {
		return err
	}
	return w.emptyLog()
}

// Compact drops every dead block, merges the segments, and rewrites the file as
// small as it can be. It needs twice the store's size free on the store's disk.
func (w *Writer) Compact(ctx context.Context) error {
	if err := w.mergeWhile(ctx, worthMerging); err != nil {
		return err
	}
	if err := w.vacuum(); err != nil {
		return err
	}
	return w.emptyLog()
}

// vacuum writes the whole file again, and with checksums even if it had none.
func (w *Writer) vacuum() error {
	if w.store.options.Temporary {
		return w.outsideTransaction("VACUUM")
	}
	return w.betweenTransactions(func(c *connection) error {
		if err := c.exemptForeignTables(); err != nil {
			return err
		}
		c.exemptAsOf = 0 // Their pages are about to move.
		return c.pages.Rewrite(func() error { return c.script("VACUUM") })
	})
}

// dueForMerging chooses from segments that are ordered by live size.
func dueForMerging(segments []segment) []segment {
	for start, end := 0, 0; start < len(segments); start = end {
		for end < len(segments) && segments[end].tier() == segments[start].tier() {
			end++
		}
		fanIn := smallFanIn
		if segments[start].liveBytes() > largeSegment {
			fanIn = largeFanIn
		}
		if group := fitting(segments[start:end]); end-start >= fanIn && len(group) > 1 {
			return group
		}
	}
	return firstWithDead(segments, func(dead, all int) bool { return 3*dead >= all })
}

func worthMerging(segments []segment) []segment {
	if group := fitting(segments); len(group) > 1 {
		return group
	}
	return firstWithDead(segments, func(dead, _ int) bool { return dead > 0 })
}

// fitting returns as many of the first segments as can be merged into one.
func fitting(segments []segment) []segment {
	var total int64
	for i := range segments {
		if total += segments[i].liveBytes(); total > maxSegment || i == maxFanIn {
			return segments[:i]
		}
	}
	return segments
}

func firstWithDead(segments []segment, enough func(dead, all int) bool) []segment {
	for i, s := range segments {
		if enough(len(s.blocks)-s.live, len(s.blocks)) {
			return segments[i : i+1]
		}
	}
	return nil
}

func (w *Writer) mergeWhile(ctx context.Context, choose func([]segment) []segment) error {
	for {
		var segments []segment
		var drafting bool
		err := w.read(func(c *connection) (err error) {
			if w.counters.indexFormat != indexFormat {
				return ErrNeedsRebuild
			}
			drafting = len(w.drafts) > 0
			segments, err = readSegments(c)
			return err
		})
		if err != nil || drafting {
			return err
		}
		slices.SortStableFunc(segments, func(a, b segment) int { return cmp.Compare(a.liveBytes(), b.liveBytes()) })
		group := choose(segments)
		if len(group) == 0 {
			return w.forgetDead(segments)
		}
		// What is done so far must not be lost if the merge is cancelled.
		if err := w.Commit(); err != nil {
			return err
		}
		if err := w.merge(ctx, group); err != nil {
			return err
		}
	}
}

// merge replaces segments by one that has only their live blocks.
func (w *Writer) merge(ctx context.Context, group []segment) error {
	slices.SortFunc(group, func(a, b segment) int { return cmp.Compare(a.id, b.id) })
	var live []BlockRef
	numbers := make([][]int, len(group))
	for i, s := range group {
		for _, block := range s.blocks {
			number := -1
			if block.Document != 0 {
				number, live = len(live), append(live, block)
			}
			numbers[i] = append(numbers[i], number)
		}
	}
	if len(live) > 0 {
		err := w.writeSegment(live, func(index int, rows *run.Writer) error {
			var inputs []*run.Input
			for i, s := range group {
				if s.live > 0 {
					inputs = append(inputs, &run.Input{Cursor: w.cursor(ctx, indexes[index], s.id), Numbers: numbers[i]})
				}
			}
			return indexes[index].blame(group[0].id, run.Merge(rows, indexes[index].form, inputs))
		})
		if err != nil {
			return err
		}
	}
	return w.do(func(c *connection) error { return w.dropSegments(c, group) })
}

func (w *Writer) cursor(ctx context.Context, x index, segment int64) run.Cursor {
	fetch := x.cursor(w.c, segment).Fetch
	return run.Cursor{Fetch: func(key []byte) (lastKey, row []byte, err error) {
		err = w.read(func(*connection) (err error) {
			lastKey, row, err = fetch(key)
			return cmp.Or(err, ctx.Err())
		})
		return lastKey, row, err
	}}
}

func (w *Writer) dropSegments(c *connection, segments []segment) error {
	w.changed = true
	for _, s := range segments {
		for _, x := range indexes {
			if err := c.exec("DELETE FROM "+x.table+" WHERE segment = ?", s.id); err != nil {
				return err
			}
		}
		if err := c.exec("DELETE FROM segments WHERE id = ?", s.id); err != nil {
			return err
		}
	}
	return nil
}

// forgetDead deletes the rows of hidden_blocks that no segment needs.
func (w *Writer) forgetDead(segments []segment) error {
	var listed map[tree.BlockID]struct{}
	for _, s := range segments {
		for _, block := range s.blocks {
			if block.Document == 0 {
				listed = with(listed, block.Block)
			}
		}
	}
	var dead []tree.BlockID
	err := w.read(func(c *connection) (err error) {
		dead, err = readIDs(c, "SELECT id FROM hidden_blocks WHERE NOT pending")
		return err
	})
	dead = slices.DeleteFunc(dead, func(id tree.BlockID) bool {
		_, ok := listed[id]
		return ok
	})
	if err != nil || len(dead) == 0 {
		return err
	}
	return w.do(func(c *connection) error { return forEachID(c, "DELETE FROM hidden_blocks WHERE id = ?", dead) })
}

// freePages shortens the file when an eighth of it is unused.
func (w *Writer) freePages() error {
	var free, all int64
	err := w.read(func(c *connection) error {
		return c.get("SELECT * FROM pragma_freelist_count, pragma_page_count", nil, &free, &all)
	})
	if err != nil || 8*free < all {
		return err
	}
	return w.do(func(c *connection) error {
		return c.each("PRAGMA incremental_vacuum", nil, nil, func() error { return nil })
	})
}

// emptyLog commits and moves the write-ahead log into the file, as far as it can
// without waiting for readers.
func (w *Writer) emptyLog() error {
	if w.store.options.Temporary {
		return w.Commit()
	}
	err := w.outsideTransaction("PRAGMA busy_timeout = 0; PRAGMA wal_checkpoint(TRUNCATE)")
	return cmp.Or(err, w.outsideTransaction("PRAGMA busy_timeout = "+busyTimeout))
}
